"""Files that satpy, level1c4pps and pygac-fdr write give the swath that their Level 1b gives."""

import shutil

import netCDF4
import numpy as np
import pytest
import satpy
import xarray as xr
from level1c4pps import avhrr2pps_lib, gac2pps_lib
from pygac_fdr.reader import read_gac
from pygac_fdr.writer import NetcdfWriter

from clavr.core.errors import ClavrError
from clavr.reading.day import lines_of_day
from clavr.reading.scene import open_scene, scene_of
from clavr.reading.survey import survey
from clavr.settings.reading import Reading
from reading.level1b_files import generated, kilometres, read, saved
from reading.test_netcdf_formats import opened
from reading.test_satpy_formats import TIMES, aapp

pytestmark = [pytest.mark.filterwarnings("ignore"), pytest.mark.xdist_group("cf")]
ANGLES = ["solar_zenith_angle", "sensor_zenith_angle", "sun_sensor_azimuth_difference_angle"]


@pytest.fixture(scope="module")
def orbit(tmp_path_factory):
    """Sunlit lines across midnight, near perihelion: the file, pygac's options and our swath."""
    folder = tmp_path_factory.mktemp("cf")
    file = generated("NOAA-19", lines=16, start="2015-01-03T23:59:56")
    (folder / "tle").write_text("\n".join(file.elements) + "\n")
    swath = read(folder, file, file.name)
    return folder / file.name, {"tle_dir": str(folder), "tle_name": "tle"}, swath


@pytest.fixture(scope="module")
def by_satpy(orbit):
    path, options, _ = orbit
    scene = satpy.Scene([str(path)], "avhrr_l1b_gaclac", reader_kwargs=dict(options))
    scene.load(
        ["1", "2", "3b", "4", "5", *ANGLES[:2], "solar_azimuth_angle", "sensor_azimuth_angle"]
    )
    scene.save_datasets(writer="cf", filename=str(path.with_name("cf.nc")))
    return path.with_name("cf.nc")


@pytest.fixture(scope="module")
def by_pps(orbit):
    path, options, _ = orbit
    return path.with_name(
        gac2pps_lib.process_one_file(str(path), str(path.parent), dict(options)).split("/")[-1]
    )


@pytest.fixture(scope="module")
def by_fdr(orbit):
    path, options, _ = orbit
    attributes = {"Conventions": "CF-1.8", "product_version": "1.0.0", "simulated": 1}
    written = NetcdfWriter(str(path.parent), attributes).write(read_gac(str(path), dict(options)))
    return path.with_name(written.split("/")[-1])


@pytest.mark.parametrize(
    ("writer", "name"),
    [("by_satpy", "satpy CF"), ("by_pps", "PPS Level 1c"), ("by_fdr", "GAC FDR")],
)
def test_the_swath_is_that_of_the_level_1b(orbit, writer, name, request):
    ours, theirs = orbit[2], opened(request.getfixturevalue(writer))
    assert (theirs.format, theirs.platform, theirs.verdict) == (name, "NOAA-19", "good")
    assert theirs.simulated == (name == "GAC FDR")
    np.testing.assert_array_equal(theirs["time"], ours["time"])
    places = (swath[part] for swath in (ours, theirs) for part in ("latitude", "longitude"))
    assert kilometres(*places).mean() < 0.2
    for channel in "bt_3", "bt_4", "bt_5":
        np.testing.assert_allclose(theirs[channel], ours[channel], atol=0.05)
    high_sun, slant = ours["solar_zenith"].values < 70, ours["sensor_zenith"].values > 20
    assert high_sun.mean() > 0.3
    for channel in "albedo_1", "albedo_2":  # the Sun's distance alone makes 3.4 %
        values = (swath[channel].values[high_sun] for swath in (theirs, ours))
        np.testing.assert_allclose(*values, rtol=0.003, atol=0.03)
    assert np.abs(theirs["relative_azimuth"] - ours["relative_azimuth"]).values[slant].max() < 2


@pytest.mark.parametrize("writer", ["level1c4pps", "plain", "sunz_corrected"])
def test_aapp_albedos_get_the_cosine_and_the_distance_once(writer, tmp_path):
    header, lines, _ = aapp()
    lines["ang"] = 8000, 3000, -4000  # hundredths of a degree
    path = str(saved(tmp_path, header + lines.tobytes(), "hrpt_M01_20170704_1200_00001.l1b"))
    if writer == "level1c4pps":
        avhrr2pps_lib.process_one_scene([path], str(tmp_path))
    else:
        scene = satpy.Scene([path], "avhrr_l1b_aapp")
        scene.load(ANGLES)
        scene.load(["1"], modifiers=() if writer == "plain" else (writer,))
        scene.save_datasets(writer="cf", filename=str(tmp_path / "cf.nc"))
    swath = opened(next(tmp_path.glob("*.nc")))
    np.testing.assert_allclose(swath["albedo_1"], 20 * 1.0167**2 / np.cos(np.radians(80)), 1e-3)
    np.testing.assert_allclose(swath["relative_azimuth"], 40, atol=0.01)
    assert abs(swath["time"].values - TIMES).max() <= np.timedelta64(1, "ms")


def changed(name, **attributes):
    return lambda file: file.assign({name: file[name].assign_attrs(attributes)})


def anonymous(file):
    return file[["CHANNEL_4"]].drop_attrs().rename(latitude="lat", longitude="lon")


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda file: file.drop_vars("solar_zenith_angle"), "A swath that lacks solar_zenith"),
        (lambda file: changed("CHANNEL_4", calibration="counts")(file[["CHANNEL_4"]]), "of counts"),
        (lambda file: file.assign(copy=file["CHANNEL_4"]), "CHANNEL_4 and copy could both be bt_4"),
        (changed("CHANNEL_1", modifiers="sunz_corrected rayleigh_corrected"), "rayleigh_corrected"),
        (changed("CHANNEL_1", grid_mapping="europe"), "resampled to a map"),
        (anonymous, "A swath, but with no channel that clavr knows"),
    ],
)
def test_a_swath_that_cannot_be_used_is_called_what_it_is(by_satpy, spoil, message, tmp_path):
    with xr.open_dataset(by_satpy, decode_times=False) as file:
        spoil(file).to_netcdf(tmp_path / "bad.nc")
    with pytest.raises(ClavrError, match=f"bad.nc: .*{message}"):
        open_scene(tmp_path / "bad.nc", Reading())
    assert survey(tmp_path / "bad.nc", Reading()).verdict != "stray"


def test_fdr_lines_that_noaa_misplaced_are_dropped(by_fdr, tmp_path):
    path = shutil.copy(by_fdr, tmp_path / "a.nc")
    with netCDF4.Dataset(path, "a") as file:
        file["longitude"][5:8] += 1
    assert open_scene(path, Reading()).lines["record"].values.tolist() == [*range(5), *range(8, 16)]


def test_fdr_lines_go_to_their_own_day_and_to_the_better_file(by_fdr, tmp_path):
    scenes = []
    for name, marks in {
        "redundant": {"global_quality_flag": 5},
        "ok": {"overlap_free_end": 11},
    }.items():
        with netCDF4.Dataset(shutil.copy(by_fdr, tmp_path / name), "a") as file:
            for mark, value in marks.items():
                file.createVariable(mark, "i2")[...] = value
        scenes.append(open_scene(tmp_path / name, Reading()))
    first, second = (
        lines_of_day([scene.lines for scene in scenes], scenes.__getitem__, np.datetime64(day))
        for day in ("2015-01-03", "2015-01-04")
    )
    assert (first["row"].values.tolist(), second["row"].values.tolist()) == (
        [*range(8)],
        [*range(8, 16)],
    )
    assert (first["file"] == 1).all() and (second["file"][:4] == 1).all()


@pytest.mark.parametrize("days", [[0, 1, 2, 3], [0, 0.4, 2.9, 9], [2, 0, 3, 1]], ids=str)
def test_a_swath_of_several_days_keeps_its_lines(orbit, days, tmp_path):
    swath = orbit[2]
    time = swath["time"].values + np.repeat(np.multiply(days, 86_400), 4).astype("m8[s]")
    swath.assign_coords(time=("y", time)).to_netcdf(tmp_path / "a.nc")
    np.testing.assert_array_equal(opened(tmp_path / "a.nc")["time"], np.sort(time))


@pytest.mark.parametrize(
    ("lines", "days"), [([15], 2), ([5, 6, 7], 2), ([13, 14, 15], 365)], ids=str
)
def test_wild_times_are_still_dropped(orbit, lines, days):
    time = orbit[2]["time"].values.copy()
    time[lines] += np.timedelta64(days, "D")
    kept = scene_of(orbit[2].assign_coords(time=("y", time))).lines["time"]
    np.testing.assert_array_equal(kept, np.delete(time, lines))
