"""The swath layout, the GAC FDR and VGAC."""

import gzip
import shutil

import netCDF4
import numpy as np
import pytest
import xarray as xr
from pyorbital.astronomy import sun_zenith_angle

from clavr.core.errors import ClavrError
from clavr.reading.scene import open_scene, resume_scene, scene_of
from clavr.reading.survey import survey
from clavr.settings.reading import Reading
from reading.level1b_files import assert_same, generated, read, saved


def opened(path):
    scene = open_scene(path, Reading())
    swath, found = scene.pixels(), survey(path, Reading())
    assert (found.platform, found.width) == (swath.platform, swath.sizes["x"])
    assert np.datetime64(found.start) <= swath["time"].min()
    assert np.datetime64(found.end) >= swath["time"].max()
    assert_same(resume_scene(path, scene.lines).pixels(slice(2, 5)), swath.isel(y=slice(2, 5)))
    return swath


@pytest.fixture
def fdr(samples, tmp_path):
    return shutil.copyfile(next(samples.glob("AVHRR-GAC_FDR*")), tmp_path / "renamed")


@pytest.fixture
def swath(tmp_path):
    return read(tmp_path, generated(lines=8))


def test_the_real_fdr(fdr):
    swath = opened(fdr)
    with netCDF4.Dataset(fdr) as file:
        np.testing.assert_allclose(swath["bt_4"], file["brightness_temperature_channel_4"][:], 1e-6)
    assert (swath.platform, swath.format) == ("NOAA-6", "GAC FDR")
    assert "bt_5" not in swath and swath["albedo_1"].isnull().all()
    sun = sun_zenith_angle(
        swath["time"].values[:, None], swath["longitude"].values, swath["latitude"].values
    )
    np.testing.assert_allclose(swath["solar_zenith"], sun, atol=0.05)
    with netCDF4.Dataset(fdr) as file:
        theirs = file["sun_sensor_azimuth_difference_angle"][:]
    np.testing.assert_allclose(swath["relative_azimuth"], theirs, atol=0.02)


def test_fdr_marks_and_albedos(fdr):
    with netCDF4.Dataset(fdr, "a") as file:
        file["overlap_free_start"][...], file["overlap_free_end"][...] = 2, 8
        file["qual_flags"][4, 1] = file["qual_flags"][5, 5] = 1  # fatal; sunlight on the blackbody
        file["solar_zenith_angle"][:], file["reflectance_channel_1"][:] = 60, 20
    scene = open_scene(fdr, Reading())
    assert scene.lines["overlap"].values.tolist() == [1, 1, 0, 0, 0, 0, 0, 0, 1, 1]
    assert "Dropped 1 line flagged" in scene.lines.reason
    assert "kept 1 line flagged for sunlight" in scene.lines.reason
    np.testing.assert_allclose(scene.pixels()["albedo_1"], 40, rtol=1e-5)


def test_fdr_lines_that_share_a_time_are_dropped(fdr):
    with netCDF4.Dataset(fdr, "a") as file:
        file["acq_time"][5], file["acq_time"][9] = file["acq_time"][4], np.nan
    assert open_scene(fdr, Reading()).lines["record"].values.tolist() == [0, 1, 2, 3, 6, 7, 8, 10]


def test_an_fdr_file_with_invalid_times_is_refused(fdr):
    with netCDF4.Dataset(fdr, "a") as file:
        file["global_quality_flag"][...] = 1
    with pytest.raises(ClavrError, match="invalid timestamp"):
        open_scene(fdr, Reading())


@pytest.mark.parametrize(("name", "platform"), [("VJ102", "NOAA-20"), ("VNPP02", "Suomi-NPP")])
def test_the_real_vgac_files(samples, name, platform):
    path = next(samples.glob(f"VGAC_{name}*"))
    swath = opened(path)
    assert (swath.platform, swath.verdict) == (platform, "good")
    seen = swath["bt_4"].notnull().values
    assert not seen[:, 0].any() and np.isnan(swath["solar_zenith"].values[~seen]).all()
    sun = sun_zenith_angle(
        swath["time"].values[:, None], swath["longitude"].values, swath["latitude"].values
    )
    np.testing.assert_allclose(swath["solar_zenith"].values[seen], sun[seen], atol=0.6)
    with netCDF4.Dataset(path) as file:  # Planck's law at M15's 10.74 µm
        kelvin = 14387.77 / 10.74 / np.log1p(1.191042e8 / 10.74**5 / file["M15"][:][seen])
    np.testing.assert_allclose(swath["bt_4"].values[seen], kelvin, atol=0.5)


def test_clear_sea_in_vgac_is_brighter_than_air_alone(samples):
    """It is not, unless the albedos of this file are divided by the cosine."""
    swath = opened(next(samples.glob("VGAC_VJ102*")))
    clear = swath.where((swath["albedo_2"] < 1.7) & (swath["sensor_zenith"] > 35))
    sun, view, azimuth = (
        np.radians(clear[name]) for name in ("solar_zenith", "sensor_zenith", "relative_azimuth")
    )
    cosines = np.cos(sun) * np.cos(view)
    phase = 0.75 * (1 + (cosines + np.sin(sun) * np.sin(view) * np.cos(azimuth)) ** 2)
    rayleigh = 100 * 0.0434 * phase / (4 * cosines)  # single scattering at 672 nm
    assert 1.1 < (clear["albedo_1"] / rayleigh).mean() < 1.5


def test_the_real_seviri_file(samples):
    path = samples / "seviri_20131112T0830.nc"
    swath = opened(path)
    with xr.open_dataset(path) as file:
        for name in "albedo_1", "albedo_3a", "bt_4", "latitude", "relative_azimuth":
            np.testing.assert_allclose(swath[name], file[name], rtol=1e-6)


def test_a_swath_as_others_write_it(swath, tmp_path):
    theirs = swath.isel(y=slice(None, None, -1)).transpose("x", "y").drop_vars("ascending")
    theirs["bt_4"] = (theirs["bt_4"].astype(float) - 273.15).assign_attrs(units="degC")
    theirs["albedo_1"] = (theirs["albedo_1"] / 100).assign_attrs(units="1")
    theirs["sensor_zenith"] = -theirs["sensor_zenith"]
    theirs.attrs = {"platform": "noaa19"}
    theirs.to_netcdf(tmp_path / "plain.nc")
    (tmp_path / "packed").write_bytes(gzip.compress((tmp_path / "plain.nc").read_bytes(), 1))
    for ours in (
        opened(tmp_path / "plain.nc"),
        opened(tmp_path / "packed"),
        scene_of(theirs).pixels(),
    ):
        xr.testing.assert_allclose(ours, swath)
        assert ours.platform == "NOAA-19"


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda swath: swath.drop_vars("solar_zenith"), "Lacks solar_zenith"),
        (lambda swath: swath.drop_attrs(deep=False), "Lacks the attribute platform"),
        (lambda swath: swath.rename(x="pixel"), r"not \(y, x\)"),
        (lambda swath: swath.assign_coords(time=("y", np.arange(8))), "time must hold a date"),
        (lambda swath: swath.assign(bt_4=swath["bt_4"] - 273), "bt_4 runs from"),
        (lambda swath: swath.assign(bt_4=swath["bt_4"].assign_attrs(units="F")), "unknown units"),
        (lambda swath: swath.isel(y=slice(0)), "no pixels"),
        (lambda swath: swath.where(False), "only missing values in every channel"),
        (lambda swath: xr.full_like(swath, -999, "f4"), "only missing values in every channel"),
        (
            lambda swath: swath.assign_coords(longitude=swath["longitude"].where(False).variable),
            "only missing values in longitude",
        ),
    ],
)
def test_a_swath_that_cannot_be_right_is_refused(swath, spoil, message, tmp_path):
    spoil(swath).to_netcdf(tmp_path / "bad.nc")
    with pytest.raises(ClavrError, match=f"bad.nc: .*{message}"):
        open_scene(tmp_path / "bad.nc", Reading())


@pytest.mark.parametrize(
    ("solar_zenith", "blank", "reported"),
    [
        (40, "sensor_zenith", "sensor_zenith"),
        (40, "solar_zenith", "solar_zenith"),
        (40, "albedo_2 bt_4", "albedo_2, bt_4"),
        (40, "albedo_3a", ""),
        (40, "bt_3", ""),
        (40, "albedo_3a bt_3", "albedo_3a, bt_3"),
        (87, "albedo_1 albedo_2 albedo_3a", ""),
        (120, "albedo_3a bt_3", "bt_3"),
    ],
)
def test_a_blank_variable_is_reported(swath, tmp_path, solar_zenith, blank, reported):
    image = xr.ones_like(swath["bt_4"]).drop_attrs()
    lit = dict.fromkeys(["albedo_1", "albedo_2", "albedo_3a"], 30 * image)
    swath = swath.assign(lit | {"solar_zenith": solar_zenith * image, "bt_3": swath["bt_4"]})
    for kept, expected in (-1, reported), (7, ""):  # no line, or only the last, has values
        is_kept = xr.DataArray(np.arange(8) == kept, dims="y")
        spoilt = swath.assign({name: swath[name].where(is_kept) for name in blank.split()})
        spoilt.to_netcdf(path := tmp_path / f"{kept}.nc")
        for scene in open_scene(path, Reading()), scene_of(spoilt):
            reason = f"It holds only missing values in {expected}."
            assert scene.lines.reason == (reason if expected else "No damage found.")


def test_a_byte_that_empties_an_angle_of_the_real_fdr_is_reported(fdr):
    content = bytearray(fdr.read_bytes())
    content[76634] = 27  # HDF5 then finds no chunk of the variable, and gives its fill value
    fdr.write_bytes(content)
    assert "only missing values in sensor_zenith." in open_scene(fdr, Reading()).lines.reason


@pytest.mark.parametrize(
    ("name", "factor", "offset", "units"),
    [
        ("bt_4", 1, -273.15, None),
        ("bt_4", 1, -273.15, "K"),
        ("bt_4", 1, 0, "degC"),
        ("bt_4", 100, 0, None),
        ("albedo_1", 0.01, 0, None),
        ("albedo_1", 0.01, 0, "%"),
        ("albedo_1", 1, 0, "1"),
        ("albedo_2", 0.01, 0, None),
        ("solar_zenith", np.pi / 180, 0, None),
        ("sensor_zenith", np.pi / 180, 0, None),
        ("relative_azimuth", np.pi / 180, 0, None),
    ],
)
def test_a_stray_value_does_not_vouch_for_a_unit(swath, name, factor, offset, units):
    values = swath[name].values * factor + offset
    values[0, 0] = swath[name][0, 0]
    with pytest.raises(ClavrError, match=f"{name} runs from .* not plausible"):
        scene_of(swath.assign({name: (("y", "x"), values, {"units": units} if units else {})}))


def test_places_in_radians_are_refused(swath):
    places = {n: (("y", "x"), np.radians(swath[n].values)) for n in ("latitude", "longitude")}
    with pytest.raises(ClavrError, match="not plausible in degrees"):
        scene_of(swath.assign_coords(places))


@pytest.mark.parametrize("fill", [-999, -99.9, 0, 65_535])
def test_undeclared_fills_do_not_discredit_a_unit(swath, fill):
    filled = swath.drop_attrs().assign_attrs(swath.attrs).copy(deep=True)
    filled["bt_4"][:, 100:] = fill
    expected = swath["bt_4"].where(swath["x"] < 100)
    np.testing.assert_array_equal(scene_of(filled).pixels()["bt_4"], expected)


def test_one_value_in_the_last_block_makes_a_swath_usable(swath, tmp_path, monkeypatch):
    monkeypatch.setattr("clavr.reading.netcdf.decoding._BLOCK_PIXELS", 3 * 409)
    blank = swath.where(False)
    blank["bt_4"][-1, -1] = 280
    blank.to_netcdf(tmp_path / "a.nc")
    assert open_scene(tmp_path / "a.nc", Reading()).pixels()["bt_4"].count() == 1


def test_damage_deep_in_a_file_is_found_on_opening(tmp_path):
    swath = read(tmp_path, generated(lines=200))[
        ["bt_4", "solar_zenith", "sensor_zenith", "relative_azimuth"]
    ]
    swath["bt_4"][100] = 277.25  # between the lines that are sampled
    swath.to_netcdf(
        tmp_path / "a.nc", encoding={"bt_4": {"fletcher32": True, "chunksizes": (1, 409)}}
    )
    content = (tmp_path / "a.nc").read_bytes().replace(np.float32(277.25).tobytes() * 2, bytes(8))
    with pytest.raises(ClavrError, match="Not readable as netCDF"):
        open_scene(saved(tmp_path, content), Reading())


def test_thinned_pairs_keep_their_node_near_a_turn(swath):
    """One pair of lines in 16 around the northernmost point, with places rounded as the FDR's."""
    seconds = np.add.outer([-24, -8, 8, 24], [0, 0.5]).ravel()
    height = np.sin(np.radians(81)) * np.cos(2 * np.pi * seconds / 6120)
    latitude = np.degrees(np.arcsin(height)).round(2)[:, None] + np.zeros(swath.sizes["x"])
    thinned = swath.drop_vars("ascending").assign_coords(
        time=("y", swath["time"].values[0] + (seconds * 1000).astype("timedelta64[ms]")),
        latitude=(("y", "x"), latitude),
    )
    assert latitude[4, 0] == latitude[5, 0]
    assert scene_of(thinned).pixels()["ascending"].values[2:6].tolist() == [1, 1, 0, 0]
