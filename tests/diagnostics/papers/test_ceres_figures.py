"""The figures of CERES ATBD 4.1, from values that can be checked by eye."""

from types import SimpleNamespace

import numpy as np
import pytest
import xarray as xr

from clavr.clearsky import cells
from clavr.core.cloud_codes import Code
from clavr.core.observations import Block, Node, Observations
from clavr.core.sky import Sky
from clavr.diagnostics.figures.data import data_of
from clavr.diagnostics.papers.ceres import clear_sky, ocean, scenes
from clavr.masks.ceres import boxes, codes
from clavr.masks.ceres.codes import Class
from clavr.masks.ceres.samples import daily_samples
from clavr.physics.planck import brightness_temperature
from clavr.settings.root import Settings
from clavr.validation.ocean_region import ocean_region
from swaths import DAY, FRANCE, NIGHT, PACIFIC, swath

Bit, NAN = codes.Test, np.nan
INDIAN_OCEAN, PAPERS_REGION = (-15, 75), (15, -115)


def words(figure):
    return " ".join(" ".join(t.get_text() for axes in figure.axes for t in axes.texts).split())


def mask_of(found, run, fired=0):
    arrays = np.broadcast_arrays(np.atleast_2d(np.uint8(found)), np.uint32(run), np.uint32(fired))
    return {n: xr.DataArray(a, dims=("y", "x")) for n, a in zip(scenes.MASKS, arrays, strict=True)}


def test_a_scene_shows_the_classes_of_its_module_alone():
    glint, strong = Bit.GLINT_CLOUD, Bit.GLINT_STRONG
    mask = mask_of(
        [Class.CLEAR, Class.CLOUD, Class.SUNGLINT, Class.SUNGLINT, Class.CLEAR, Class.CLOUD],
        [glint, glint, glint, glint | Bit.SNOW, glint, Bit.COLD_SNOW],
        [0, 0, 0, strong, strong, 0],
    )
    piece = swath((1, 6), **PACIFIC, albedo_1=80, albedo_2=0, bt_3=300, bt_4=280).assign(mask)

    def shown(number):
        figure = scenes.scene_figure(number, "", piece, "")[0]
        assert figure.axes[0].images[0].get_array()[0, 0].tolist() == [1, 0, 0.5]
        return " ".join(data_of(figure)["ceres_class"])

    assert shown("4.1-2") == "clear cloud sunglint strong_sunglint clear elsewhere"
    assert shown("4.1-3") == "elsewhere " * 5 + "cloud"
    assert "forest. It ran nowhere" in words(scenes.scene_figure("4.1-4", "", piece, "")[0])
    assert "On tape" in words(scenes.scene_figure("4.1-4", "", None, "On tape")[0])


def test_the_piece_has_what_the_module_seeks_and_then_most_classes():
    clear, cloud, smoke, fire = Class.CLEAR, Class.CLOUD, Class.SMOKE, Class.FIRE
    rows = [
        [clear, cloud] * 20,
        [smoke] * 40,
        [smoke, fire] + [Class.NO_DECISION] * 35 + [clear, cloud, smoke],
        [smoke, fire, clear, cloud] * 10,  # but not in forest
    ]
    mask = mask_of(rows, [[Bit.FIRE]] * 3 + [[Bit.SNOW]])
    number = np.arange(4)
    lines = {"time": number.astype("M8[s]"), "row": number, "file": 0 * number}
    lines = xr.Dataset({n: ("y", v) for n, v in (lines | {"ascending": number >= 0}).items()})
    mask["ceres_class"] = mask["ceres_class"].copy()

    def chosen():
        day = Observations(lines, SimpleNamespace)
        return scenes.chosen_lines(scenes.MODULES["4.1-4"], day, mask, 1)[0].start

    assert chosen() == 1  # 41 against 3 × 2 × 2 × 2
    mask["ceres_class"][2, 2] = clear
    mask["ceres_class"][2, 3] = cloud
    assert chosen() == 2  # 3 × 2 × 3 × 3


def subregions(place, count, node=Node.ASCENDING, **changes):
    """On the ATBD's curves: glint within 30°, seen at 2° of forward scattering and backward."""
    zenith = np.resize([2.0, 41, 61], count)
    glint = np.where(zenith < 30, np.resize([0.0, 10], count), 50)
    mu = np.cos(np.radians(zenith))
    values = {
        "node": node.value,
        "box": boxes.box_of(*np.array([place], float).T),
        "bt_4": brightness_temperature(927.8, 110 - 5 / mu),
        "reflectance": np.where(zenith < 30, 20 * np.exp(-(glint**2) / 100), 1 / (0.1 + 0.2 * mu)),
        "sensor_zenith": zenith,
        "glint_angle": glint,
        "relative_azimuth": np.where(zenith < 30, 150, 30),
    } | changes
    return xr.Dataset(
        {f"ocean_{n}": ("square", np.broadcast_to(v, count).copy()) for n, v in values.items()}
    )


def test_the_models_figure_has_the_curves_that_the_subregions_lie_on():
    region = ocean_region(lambda: [subregions(PAPERS_REGION, 48)] * 2, 2)
    data = data_of(ocean.models_figure("", region)).set_index(["quantity", "signed_zenith_degrees"])
    expected = {
        ("radiance", -62.5): 110 - 5 / 0.4848,
        ("radiance", -42.5): 110 - 5 / 0.7547,
        ("radiance", 2.5): 110 - 5 / 0.9994,
        ("reflectance", -62.5): 1 / (0.1 + 0.2 * 0.4848),
        ("reflectance", -42.5): 1 / (0.1 + 0.2 * 0.7547),
        ("reflectance", 2.5): (20 + 20 / np.e) / 2,
    }
    for column in "model_mean", "observed_mean":
        assert data[column].to_dict() == pytest.approx(expected, rel=1e-4)
    assert set(data["subregions"]) == {32}
    limb = ocean.models_table(region, 2).rows[0]
    assert (limb["Subregions"], limb["Intercept"], limb["Slope"]) == pytest.approx((96, 110, -5))


def test_a_cold_subregion_is_marked_and_a_warm_one_is_not():
    day = subregions(PAPERS_REGION, 96)
    day["ocean_bt_4"][[4, 7]] += np.array([-5, 5])
    region = ocean_region(lambda: [day], 2)
    assert np.flatnonzero(data_of(ocean.subregions_figure("", region))["outlier"]).tolist() == [4]
    assert ocean.models_table(region, 2).rows[0]["No outliers (%)"] == pytest.approx(9400 / 96)


@pytest.mark.parametrize(("count", "corner"), [(30, (10, -120)), (29, (-20, 70))])
def test_the_region_is_the_atbds_if_that_has_enough_sunlit_subregions(count, corner):
    night = subregions(PAPERS_REGION, 99, Node.DESCENDING, reflectance=NAN)
    days = [subregions(PAPERS_REGION, count), subregions(INDIAN_OCEAN, 40), night]
    region = ocean_region(lambda: days, 2)
    assert (region.corner, region.node) == (corner, Node.ASCENDING)
    assert bool(ocean.which_region(region)) == (count < 30)


def test_too_little_ocean_gives_the_reason():
    assert ocean_region(lambda: [subregions(PAPERS_REGION, 40, reflectance=NAN)], 2) is None
    assert "no clear open water" in words(ocean.subregions_figure("", None))
    assert "no clear open water" in ocean.models_table(None, 2).caption
    few = ocean_region(lambda: [subregions(PAPERS_REGION, 3)], 2)
    assert "needs 30 subregions" in words(ocean.models_figure("", few))


def test_the_revised_maps_have_the_days_boxes_over_the_first_guess():
    glint = DAY | PACIFIC | {"relative_azimuth": 170, "albedo_1": 25, "bt_4": 295}
    given = [
        (Node.DESCENDING, DAY | FRANCE | {"albedo_1": 9, "bt_4": 300}),
        (Node.DESCENDING, glint),
        (Node.ASCENDING, NIGHT | FRANCE | {"bt_4": 280}),
    ]
    blocks = []
    for number, (node, values) in enumerate(given):
        pixels = swath((1, 1), **values).assign(cloud_code=(("y", "x"), [[np.uint8(Code.CLEAR)]]))
        blocks += [(Block(pixels, slice(None), slice(0, 1), 0, node, number), np.ones((1, 1)))]
    samples = xr.decode_cf(daily_samples(blocks, Settings()))
    assert samples["ocean_relative_azimuth"].values.tolist() == [170]
    by_node = {"bt_4_count": (9, 9), "bt_4_mean": (270, 290), "albedo_1_mean": (NAN, 12)}
    by_node |= {"bt_4_std": (1, 1), "albedo_1_std": (NAN, 2)}
    north = np.where(cells.LATITUDE > 40, 1, NAN)[:, None] * [1, NAN]
    crds = xr.Dataset(
        {
            n: (("node", "cell", "cloud_class"), np.multiply.outer(v, north))
            for n, v in by_node.items()
        },
        {"cloud_class": [Sky.CLEAR, Sky.PROBABLY_CLEAR]},
    ).assign(land_fraction=("cell", cells.land_fraction()))

    figures = {n: parts[0] for n, parts in clear_sky.clear_sky_figures("", crds, samples)}
    assert set(data_of(figures["4.1-7"])["reflectance_percent"]) == {12}
    assert set(data_of(figures["4.1-9"])["temperature_k"]) == {290}
    for number, guess, at_sea, on_land in ("4.1-8", 12, 25, 9), ("4.1-10", 290, 295, 300):
        rows = [[10.583, -139.417, at_sea], [47.25, 2.583, on_land]]
        assert data_of(figures[number]).values.tolist() == rows
        image = figures[number].axes[0].images[0].get_array()
        assert image[137 * 6 + 1, 182 * 6 + 2 : 182 * 6 + 5].tolist() == [guess, on_land, guess]


def test_each_night_has_the_same_weight_in_the_map_of_emittance():
    def night(box, emittance, pixels):
        values = {"box": box, "emittance": emittance, "pixels": pixels}
        return xr.Dataset({name: ("sample", value) for name, value in values.items()})

    mean = clear_sky.mean_emittance([night([0, 2161], [0.7, 1], [9, 9]), night([0], [0.9], [1])])
    rows = data_of(clear_sky.emittance_figure("", mean)[0]).values
    np.testing.assert_allclose(rows, [[-89.917, -179.917, 0.8], [-89.75, -179.75, 1]])
    nothing = clear_sky.emittance_figure("", clear_sky.mean_emittance([]))[0]
    assert "no clear land by night" in words(nothing)
