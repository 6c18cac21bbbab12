"""Explanations against values worked by hand, and against the masks' own classes and bits."""

import operator
import sys
from datetime import date
from enum import IntEnum
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import settings as examples
from hypothesis import strategies as st
from scipy.special import expit

import clavr
from clavr import explain
from clavr.core.observations import Observations
from clavr.masks.common import Masker, mask_dataset, prepare
from clavr.masks.explaining.explanation import table_of_tests
from clavr.reading.scene import scene_of
from clavr.settings.methods import METHODS, Method
from clavr.settings.simulation import Simulation
from clavr.simulation.archive import orbits
from clavr.simulation.recorder import record
from swaths import DAY, FRANCE, NIGHT, PACIFIC, swath

NAN = np.nan
ANCILLARY = dict.fromkeys(["skin_temperature", "sst", "water_vapour"], "climatology")
SETTINGS = clavr.load_settings(ancillary=ANCILLARY)
LOCAL = clavr.load_settings(clavr3={"local_thresholds": True})
WITH_TESTS = ["clavr1", "clavr3", "chen", "ccrs", "ceres", "acspo"]
SIGNS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
# The tests that the papers write with an "or". All others need every condition.
ALTERNATIVES = {"glint_cloud", "cold_snow", "snow_cloud", "channel_3"}

SEA_DAY = PACIFIC | DAY | {"albedo_1": 5, "albedo_2": 3, "bt_4": 290, "bt_5": 289}
SEA_NIGHT = PACIFIC | NIGHT | {"bt_3": 291, "bt_4": 290, "bt_5": 289}
LAND_NIGHT = FRANCE | NIGHT | {"bt_3": 280, "bt_4": 280, "bt_5": 279}
COLD_LAND = NIGHT | {"latitude": 65, "longitude": 100, "bt_3": 245, "bt_4": 245, "bt_5": 245}
TEXAS = DAY | {"latitude": 31, "longitude": -97, "albedo_3a": 28, "bt_4": 290}
GLINT = SEA_DAY | {"albedo_2": 31, "relative_azimuth": 180, "bt_4": [290, 290, 290, 290.25]}


def why(values, method="clavr1", settings=SETTINGS):
    return explain(swath(**values), 0, 0, method, settings=settings)


@pytest.mark.parametrize(
    ("method", "values", "test", "expected"),
    [
        ("clavr1", SEA_DAY | {"albedo_2": [3, 35, 32, 3]}, "rgct", [("A2", 35, ">", 30, "%")]),
        (
            "clavr1",
            SEA_DAY | FRANCE | {"albedo_1": [5, 9, 7, 5]},
            "rut",
            [("range of A1", 4, ">", 9, "%")],
        ),
        (
            "clavr1",
            SEA_DAY | FRANCE | {"albedo_2": [3, 9, 5.25, 6]},
            "rrct",
            [("A2/A1", 1.05, ">", 0.9, "1"), ("A2/A1", 1.05, "<", 1.1, "1")],
        ),
        (
            "clavr1",
            GLINT,
            "glint_restoral",
            [("range of T4", 0.25, "<", 0.5, "K"), ("glint angle", 10, "<", 40, "degree")],
        ),
        (
            "clavr1",
            SEA_DAY | FRANCE | {"albedo_1": 50, "albedo_2": 50, "bt_4": [300, 292, 299, 300]},
            "hot_restoral",
            [("T4", 292, ">", 293, "K")],
        ),
        # The ocean's polynomial, which float32 would miss by 0.1 K.
        ("clavr1", SEA_DAY | {"bt_4": 280, "bt_5": 279}, "fmft", [("T4 − T5", 1, ">", 1.693, "K")]),
        # exp(−9.37528 + 0.0341962 × 280) − 3
        ("clavr1", LAND_NIGHT, "ulst", [("T3 − T5", 1, "<", -1.779, "K")]),
        # 2/289 and −0.485 + 0.001775 × 290
        ("clavr1", SEA_NIGHT, "cirt", [("(T3 − T5)/T5", 0.00692, ">", 0.02975, "1")]),
        ("clavr1", COLD_LAND, "cold_land_restoral", [("pixels that fail FMFT", 0, "<", 1, "1")]),
        (
            "chen",
            TEXAS | {"albedo_1": 20, "albedo_2": 25},
            "albedo_difference",
            [
                ("NDVI", 1 / 9, ">=", 0, "1"),
                ("NDVI", 1 / 9, "<", 0.33, "1"),
                ("A2 − A3A", -3, ">", -5, "%"),
            ],
        ),
        ("ceres", SEA_NIGHT | {"bt_3": 287}, "low_stratus", [("T4 − T3", 3, ">", 1, "K")]),
        ("ceres", SEA_NIGHT, "night_cirrus", [("T3 − T5", 2, ">", 4, "K")]),
        # Equation (12) at 10° from the glint: 5 (0.85 + 0.4 exp(−(10/35)²))
        ("acspo", GLINT, "rrct", [("A2", 31, ">", 6.093, "%")]),
    ],
)
def test_values_and_thresholds_are_those_of_the_papers(method, values, test, expected):
    table = why(values, method).table.set_index("test").loc[[test]]
    assert table[["quantity", "comparison", "unit"]].values.tolist() == [
        list(r[::2]) for r in expected
    ]
    np.testing.assert_allclose(table[["value", "threshold"]], [r[1::2] for r in expected], 1e-3)


def test_a_threshold_is_the_users():
    found = why(SEA_NIGHT, settings=clavr.load_settings(clavr1={"tgct_ocean": 290.5}))
    assert (found.sky, found.method_class) == (clavr.Sky.CLOUDY, "tgct_cloudy")
    assert found.table["threshold"][0] == 290.5


def test_it_prints_the_tests_in_the_order_of_the_tree():
    assert str(why(SEA_NIGHT | {"bt_4": [290, 290, 290, 289]})).splitlines() == [
        "MIXED (tut_mixed): tut fired on the 2 × 2 array (range of T4 = 1 K > 0.5 K).",
        "",
        "test  fired  quantity     value  condition  met",
        "tgct  no     T4           289 K  < 271 K    no",
        "tut   yes    range of T4  1 K    > 0.5 K    yes",
        "",
        "Not run: rgct, rut, rrct, c3at, fmft, ulst, cirt, frozen_restoral, glint_restoral, "
        "hot_restoral,",
        "cold_land_restoral.",
    ]


@pytest.mark.parametrize(
    ("method", "values", "words"),
    [
        ("clavr1", GLINT, "rgct fired (A2 = 31 % > 30 %), but glint_restoral held"),
        ("clavr1", COLD_LAND | {"bt_5": 244}, "tgct fired on 4 of"),  # though FMFT fired last
        ("clavr3", SEA_NIGHT, "CLAVR-1's class stands: no test fired"),
        (
            "clavr3",
            GLINT,
            "bright_glint is retested against the scene's clear sky, and there is no",
        ),
        ("ceres", SEA_NIGHT | {"bt_3": 248, "bt_4": 250, "bt_5": 250}, "low_stratus fired"),
        (
            "ceres",
            SEA_NIGHT | {"solar_zenith": 88, "bt_3": 299, "bt_4": 299, "bt_5": 298},
            "twilight",
        ),
        (
            "bayes",
            SEA_NIGHT | {"bt_3": 230, "bt_4": 230, "bt_5": 230},
            "cloud is that of temperature",
        ),
    ],
)
def test_the_reason_names_what_decided(method, values, words):
    assert words in why(values, method).reason


@pytest.mark.parametrize(
    ("method", "values", "words"),
    [
        ("clavr1", SEA_NIGHT | {"bt_4": [NAN, 290, 290, 290]}, "no value of bt_4"),
        ("bayes", SEA_NIGHT | {"bt_4": [NAN, 290, 290, 290]}, "no value of bt_4"),
        ("clavr1", SEA_NIGHT | {"bt_4": [290, NAN, 290, 290]}, "2 × 2 arrays of neighbours"),
        ("clavr1", SEA_NIGHT | {"shape": (4, 2), "seconds": [0, 60, 60.5, 61]}, "of neighbours"),
        ("chen", TEXAS | {"albedo_1": 9, "albedo_2": 9, "solar_zenith": 86}, "zenith of 86.0°"),
        ("acspo", LAND_NIGHT, "channels 4 and 5; this pixel is land at a solar zenith of 120.0°"),
    ],
)
def test_a_pixel_without_a_decision_says_why(method, values, words):
    found = why(values, method)
    assert (found.sky, found.method_class, found.cloud_probability) == (0, None, None)
    assert words in found.reason
    assert not found.table["ran"].any()


def test_so_does_a_line_without_a_time():
    pixels = swath((5, 2), **SEA_NIGHT | {"bt_4": [290] * 6 + [250] * 4})
    pixels["time"].values[2] = np.datetime64("NaT")
    found = [explain(pixels, y, 0) for y in (1, 2, 3)]
    assert [one.sky.name for one in found] == ["CLEAR", "NO_DECISION", "CLOUDY"]
    assert "scan line cannot be used" in str(found[1])
    assert "time" in found[1].reason


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((2, 0), "y: is 2.* from 0 to 1"),
        ((0, -1), "x: is -1.* from 0 to 2"),
        ((0.0, 0), "y: is 0.0. Give"),
        ((0, True), "x: is True"),
        ((0, np.array([0])), "x: is a ndarray"),
        ((0, 0, "clavr2"), "unknown method 'clavr2'"),
    ],
)
def test_wrong_arguments_are_refused(arguments, words):
    with pytest.raises(clavr.ClavrError, match=words):
        explain(swath((2, 3), **SEA_NIGHT), *arguments)


def test_a_position_may_come_from_argmin():
    pixels = swath((2, 4), **SEA_NIGHT | {"bt_4": [290] * 7 + [250]})
    assert explain(pixels, **pixels["bt_4"].argmin(...)).method_class == "tgct_mixed"


@pytest.mark.parametrize(
    ("kept", "words", "tests"),
    [
        (["cloud_mask"], "Cold gives only the class, and no tests.", []),
        (["cloud_mask", "tests_run", "tests_fired"], "cold fired; Cold gives no values", ["cold"]),
    ],
)
def test_another_mask_tells_no_more_than_it_gives(monkeypatch, kept, words, tests):
    def classify(block):
        one = np.ones(block["bt_4"].shape, np.uint8)
        return mask_dataset("Cold", 4 * one, IntEnum("Test", "COLD"), one, one)[kept]

    monkeypatch.setitem(sys.modules, "cold", SimpleNamespace(prepare=lambda *_: Masker(classify)))
    monkeypatch.setitem(METHODS, "cold", Method("Cold", "cold"))
    found = why(SEA_NIGHT, "cold")
    assert (found.sky, found.table["test"].tolist()) == (clavr.Sky.CLOUDY, tests)
    assert words in str(found)


@pytest.fixture(scope="module")
def orbit(tmp_path_factory):
    """A thinned orbit in April, by day and night. Channel 3A is made up, for Chen."""
    settings = Simulation(start=date(1990, 4, 1), thinning=64)
    path = record(settings, orbits(settings, settings.start)[4], tmp_path_factory.mktemp("orbit"))
    pixels = clavr.open_swath(path).isel(x=slice(100, 301))
    return pixels.assign(albedo_3a=pixels["albedo_2"] * np.linspace(0.1, 1.5, 201, dtype="f4"))


def bits(pixel, name):
    about = pixel[name].attrs
    flags = zip(about["flag_meanings"].split(), about["flag_masks"], strict=True)
    return {test: bool(pixel[name].item() & bit) for test, bit in flags}


def assert_agrees(table, pixel):
    tests = {}
    for row in table.itertuples():
        tests.setdefault(row.test, []).append(row)
        assert bool(row.comparison) == row.ran
        assert row.met == (row.ran and SIGNS[row.comparison](row.value, row.threshold)), row
    for test, rows in tests.items():
        met = [row.met for row in rows]
        possible = {all(met), any(met)} if test in ALTERNATIVES else {all(met)}
        assert rows[0].fired in possible, rows
    for name, column in ("tests_run", "ran"), ("tests_fired", "fired"):
        expected = bits(pixel, name)
        assert {test: getattr(tests[test][0], column) for test in expected} == expected


def check_each_way(pixels, method, settings=SETTINGS, most=25):
    """In each block, a pixel for each way through the tests, the rarest first. Gives how many."""
    observations = Observations.of_scene(scene_of(pixels))
    masker, count = prepare(method, settings, observations), 0
    for block in observations.blocks(masker.halo):
        mask = masker.classify(block.swath)
        way = mask["tests_run"].values.astype(int) << 32 | mask["tests_fired"].values
        _, first, sizes = np.unique(way, return_index=True, return_counts=True)
        for index in first[sizes.argsort(kind="stable")][:most]:
            y, x = divmod(int(index), way.shape[1])
            assert_agrees(table_of_tests(masker.trace(block.swath, y, x)), mask.isel(y=y, x=x))
            count += 1
    return count


@pytest.mark.parametrize("method", WITH_TESTS)
def test_simulated_pixels_agree_with_their_bits(orbit, method):
    assert check_each_way(orbit, method) >= 8


def test_so_do_local_thresholds_and_four_channels(orbit):
    assert check_each_way(orbit, "clavr3", LOCAL) >= 10
    for method in "clavr1", "ceres":
        assert check_each_way(orbit.drop_vars("bt_5"), method) >= 10


@pytest.mark.parametrize("name", ["AVHRR-GAC_FDR*", "VGAC_VJ1*", "VGAC_VN*", "seviri_2013*.nc"])
def test_real_pixels_agree_with_their_bits(samples, name):
    real, count = clavr.open_swath(next(samples.glob(name))), 0
    for method in WITH_TESTS:
        try:
            count += check_each_way(real, method, most=12)
        except clavr.ClavrError:  # for a channel or an SST equation
            assert method in ("chen", "acspo")
    assert count >= 10


def test_every_module_of_ceres_agrees_with_its_bits():
    """Any values, on sea, forest, desert, ice and frozen land."""
    random, shape = np.random.default_rng(0), (40, 100)
    places = [(10, -140), (0, 22), (25, 10), (78, -40), (72, -50), (47, 2), (-65, -140)]
    latitude, longitude = np.moveaxis(random.choice(places, shape), 2, 0)
    t4, albedo = random.uniform(235, 320, shape), random.uniform(2, 8, shape) ** 2
    values = {"latitude": latitude, "longitude": longitude, "albedo_1": albedo, "albedo_2": albedo}
    for name, differences in ("bt_3", [-2, 2, 9, 18, 35, NAN]), ("bt_5", [0, -2, -5, NAN]):
        values[name] = t4 + random.choice(differences, shape)
    values |= {"bt_4": t4, "solar_zenith": random.choice([30, 60, 88, 120], shape)}
    pixels = swath(shape, **DAY | values | {"relative_azimuth": random.choice([0, 180], shape)})
    sand = {"latitude": 25, "longitude": 10, "solar_zenith": 30, "albedo_1": 30, "albedo_2": 35}
    for name, value in (sand | {"bt_3": 315, "bt_4": 310, "bt_5": 309}).items():
        pixels[name].values[:4] = value  # clear, so that the desert's albedo is learned
    fired = clavr.mask(pixels, "ceres", settings=SETTINGS)["tests_fired"]
    never = fired.attrs["flag_masks"] & ~np.bitwise_or.reduce(fired.values, axis=None)
    assert never.nonzero()[0].tolist() == [24]  # the climatology's, without skin temperature
    check_each_way(pixels, "ceres", most=300)
    check_each_way(pixels, "ceres", clavr.load_settings(), most=100)


def near(*middles):
    """Four values around one of these, which often tie, or lie on a threshold."""
    steps = st.lists(st.sampled_from([0, 0, 0.25, -0.25, 1]), min_size=4, max_size=4)
    return st.builds(np.add, st.sampled_from(middles), steps)


@examples(max_examples=60)
@given(
    st.sampled_from([SEA_DAY, GLINT, SEA_DAY | FRANCE, SEA_NIGHT, LAND_NIGHT, COLD_LAND]),
    near(4, 20, 30, 44),
    near(249, 271, 280, 293),
    near(-2, 1, 9),
    near(0, 3, NAN),
)
def test_any_array_agrees_with_its_bits(base, albedo, t4, t3_t4, t4_t5):
    values = {"albedo_1": albedo[::-1], "albedo_2": albedo, "bt_3": t4 + t3_t4, "bt_4": t4}
    for method in "clavr1", "ccrs":
        check_each_way(swath(**base | values | {"bt_5": t4 - t4_t5}), method)


@pytest.mark.parametrize("method", [*WITH_TESTS, "bayes"])
def test_each_class_of_a_turned_swath_is_the_masks(orbit, method):
    turned = orbit.isel(y=slice(None, None, -1), x=slice(150, 49, -1)).transpose("x", "y")
    mask = clavr.mask(turned, method, settings=SETTINGS).transpose("y", "x")
    for sky in np.unique(mask["cloud_mask"]):
        places = np.argwhere(mask["cloud_mask"].values == sky)
        y, x = places[len(places) // 2]
        found, pixel = explain(turned, y, x, method, settings=SETTINGS), mask.isel(y=y, x=x)
        assert found.sky == sky
        assert str(found).startswith(clavr.Sky(sky).name)
        if method != "bayes":
            assert_agrees(found.table, pixel)


def assert_adds_up(pixels, count):
    mask = clavr.mask(pixels, "bayes", settings=clavr.load_settings(bayes={"evidence": True}))
    doubt = abs(mask["cloud_probability"].values - 0.5).ravel()
    ranked = doubt.argsort()[: np.isfinite(doubt).sum()]
    for index in ranked[np.geomspace(1, len(ranked), count).astype(int) - 1]:
        y, x = divmod(index, pixels.sizes["x"])
        found, pixel = explain(pixels, y, x, "bayes"), mask.isel(y=y, x=x)
        table = found.table.set_index("feature")
        assert (found.sky, found.cloud_probability) == (
            pixel["cloud_mask"],
            pixel["cloud_probability"],
        )
        assert expit(table["evidence"].sum()) == pytest.approx(found.cloud_probability, abs=5e-4)
        assert table["evidence"].to_dict() == {n: pixel[f"evidence_{n}"] for n in table.index}
        assert table["ran"][1:].to_dict() == bits(pixel, "tests_run")
        assert table["fired"][1:].equals(table["evidence"][1:] >= np.log(3))
        assert table["value"]["temperature"] == pixels["bt_4"][y, x]


def test_simulated_evidence_adds_up_to_the_probability(orbit):
    assert_adds_up(orbit, 10)


@pytest.mark.parametrize("name", ["NSS.GHRR.TN*", "VGAC_VJ1*", "VGAC_VN*"])
def test_real_evidence_adds_up_to_the_probability(samples, name):
    assert_adds_up(clavr.open_swath(next(samples.glob(name))), 8)


def test_a_feature_stands_beside_what_clear_sky_would_give():
    """The tropical Pacific is at 301 K, and its air takes 3 to 8 K at 11 µm and more at 12 µm."""
    table = why(SEA_NIGHT | {"bt_4": [280, 290, 291, 290], "bt_5": 279}, "bayes").table
    value, expected = (table.set_index("feature")[name] for name in ("value", "expected"))
    assert value[["temperature", "split_window", "thermal_texture"]].tolist() == [280, 1, 11]
    assert 293 < expected["temperature"] < 298
    assert 1.5 < expected["split_window"] < 4


def test_channel_3b_is_expected_only_in_the_dark():
    """Planck's law at 2680 cm⁻¹ gives 0.0185 from 290 to 291 K. Clear air gives under 3 K."""
    night, day = (
        why(v, "bayes").table.set_index("feature").loc["channel_3b"]
        for v in (SEA_NIGHT, SEA_DAY | {"bt_3": 291})
    )
    assert night["value"] == day["value"] == pytest.approx(0.0185, rel=0.02)
    assert 0 < night["expected"] < 0.06
    assert np.isnan(day["expected"])


def test_on_snow_the_expected_temperature_is_that_of_snow():
    """Bare ground at noon in April would be well above freezing."""
    snow = DAY | {"latitude": 55, "longitude": 40, "start": np.datetime64("1990-04-10T09", "ms")}
    snow |= {"albedo_1": 70, "albedo_2": 65, "bt_3": 273, "bt_4": 271, "bt_5": 270.5}
    assert why(snow, "bayes").table.set_index("feature")["expected"]["temperature"] < 273.15
