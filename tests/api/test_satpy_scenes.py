"""A Scene that satpy has read gives the swath that we read from the same file."""

from datetime import timedelta

import numpy as np
import pytest
import satpy
from pyresample import create_area_def

import clavr
from clavr.core.layout import ANGLES, CHANNELS, LOCATION
from clavr.reading import satpy_scene
from clavr.reading.satpy_scene import swath_of
from reading.level1b_files import generated, saved
from reading.test_satpy_formats import TIMES, aapp

pytestmark = pytest.mark.filterwarnings("ignore")
ZENITHS = ["solar_zenith_angle", "sensor_zenith_angle"]
AZIMUTH = "sun_sensor_azimuth_difference_angle"
VGAC = ["M05", "M07", "M10", "M12", "M15", "M16", "sza", "vza", "azi", "azn", "latitude"]
VGAC += ["longitude", "scanline_timestamps"]
FDR = [f"reflectance_channel_{n}" for n in "12"] + [*ZENITHS, "qual_flags"]
FDR += ["solar_azimuth_angle", "sensor_azimuth_angle"]
FDR += [f"brightness_temperature_channel_{n}" for n in "34"]


def loaded(path, reader, names, **options):
    scene = satpy.Scene([str(path)], reader, reader_kwargs=options)
    scene.load(names)
    return scene


@pytest.mark.parametrize(
    ("pattern", "reader", "names"),
    [
        ("AVHRR-GAC_FDR*", "avhrr_l1c_eum_gac_fdr_nc", FDR),
        ("VGAC_VJ1*", "viirs_vgac_l1c_nc", VGAC),
        ("VGAC_VN*", "viirs_vgac_l1c_nc", VGAC),
    ],
)
def test_real_files(samples, pattern, reader, names):
    scene = loaded(path := next(samples.glob(pattern)), reader, names)
    ours, (theirs, doubts) = clavr.open_swath(path), swath_of(scene)
    assert (theirs.platform, doubts) == (ours.platform, [])
    assert abs(theirs["time"] - ours["time"]).max() <= np.timedelta64(1, "ms")
    for name in (name for name in LOCATION + ANGLES + CHANNELS if name in ours):
        np.testing.assert_allclose(theirs[name], ours[name], rtol=1e-5, atol=1e-3, err_msg=name)
    np.testing.assert_array_equal(clavr.mask(scene)["cloud_mask"], clavr.mask(path)["cloud_mask"])


def test_vgac_from_noaa_is_not_divided_by_the_cosine_again(samples):
    scene = loaded(next(samples.glob("VGAC_VJ1*")), "viirs_vgac_l1c_nc", VGAC)
    scene["M05"].attrs["Note"] = "Calibrated TOA reflectance included NOAA VIIRS SDR"
    albedo = swath_of(scene)[0]["albedo_1"].values[:, 400]
    np.testing.assert_allclose(albedo, scene["M05"].values[:, 400], rtol=1e-5)
    scene["M05"].attrs["modifiers"] = ("sunz_corrected",)
    with pytest.raises(clavr.ClavrError, match="Load M05 without a modifier"):
        clavr.mask(scene)
    with pytest.raises(clavr.ClavrError, match="scanline_timestamps"):
        clavr.mask(loaded(next(samples.glob("VGAC_VJ1*")), "viirs_vgac_l1c_nc", VGAC[:-1]))


@pytest.fixture(scope="module")
def orbit(tmp_path_factory):
    """Sunlit lines near perihelion, where the Sun's distance makes 3.4 %."""
    folder = tmp_path_factory.mktemp("scene")
    file = generated("NOAA-19", lines=16, start="2015-01-03T23:59:56")
    (folder / "tle").write_text("\n".join(file.elements) + "\n")
    return saved(folder, file, file.name)


@pytest.fixture
def scene(orbit):
    names = ["2", "3b", "4", "5", *ZENITHS, AZIMUTH]
    return loaded(orbit, "avhrr_l1b_gaclac", names, tle_dir=str(orbit.parent), tle_name="tle")


@pytest.mark.parametrize("modifiers", [(), ("sunz_corrected",)])
def test_albedos_get_the_cosine_and_the_distance_once(orbit, scene, modifiers):
    scene.load(["1"], modifiers=modifiers)
    ours, (theirs, doubts) = clavr.open_swath(orbit), swath_of(scene)
    high_sun = ours["solar_zenith"].values < 70
    assert high_sun.mean() > 0.3
    assert not doubts
    albedos = (swath["albedo_1"].values[high_sun] for swath in (theirs, ours))
    np.testing.assert_allclose(*albedos, rtol=0.003, atol=0.03)
    np.testing.assert_array_equal(theirs["time"], ours["time"])


def retimed(scene, times):
    for array in scene:
        array.coords["acq_time"] = "y", times(array["acq_time"].values)


def test_a_line_without_a_time_keeps_its_place(scene):
    scene.load(["1"])
    retimed(scene, lambda time: np.where(np.arange(16) == 5, np.datetime64("NaT"), time))
    with pytest.warns(UserWarning, match="no decision on 1 of 16 lines"):
        mask = clavr.mask(scene)
    assert np.flatnonzero(~mask["cloud_mask"].any("x")).tolist() == [5]
    np.testing.assert_allclose(mask["latitude"][6:], scene["4"].area.lats[6:], atol=1e-4)


def test_an_untried_reader_is_warned_of(scene):
    scene["2"].attrs["reader"] = "other"
    with pytest.warns(UserWarning, match="not been tried with satpy's reader other"):
        clavr.mask(scene)


def untimed(scene, more=0):
    for array in scene:
        time = array["acq_time"].values.astype("datetime64[ms]").tolist()
        array.attrs |= {"start_time": time[0], "end_time": time[-1] + timedelta(seconds=more)}
        del array.coords["acq_time"]


def test_lines_that_fill_their_period_need_no_times(orbit, scene):
    untimed(scene)
    np.testing.assert_array_equal(clavr.mask(scene)["time"], clavr.open_swath(orbit)["time"])


MAP = create_area_def("map", 4326, shape=(16, 409), area_extent=(0, 0, 10, 10))
SPOILED = {
    "lacks sensor_zenith. Load": lambda scene: scene.__delitem__(ZENITHS[1]),
    "Holds no channel": lambda scene: [scene.__delitem__(n) for n in ("2", "3b", "4", "5")],
    "rayleigh": lambda scene: scene["2"].attrs.update(modifiers=("rayleigh_corrected",)),
    "could both be albedo_2": lambda scene: scene.load(["2"], modifiers=("sunz_corrected",)),
    "map projection": lambda scene: [array.attrs.update(area=MAP) for array in scene],
    "no time for each line": lambda scene: untimed(scene, more=60),
    "solar zenith angles lie": lambda scene: retimed(scene, lambda t: t + np.timedelta64(1, "h")),
}


@pytest.mark.parametrize(("cause", "spoil"), SPOILED.items(), ids=SPOILED)
def test_a_scene_that_could_mislead_is_refused(scene, cause, spoil):
    spoil(scene)
    with pytest.raises(clavr.ClavrError, match=f"^the satpy Scene: .*{cause}"):
        clavr.mask(scene)


def test_aapp_albedos_get_the_cosine_and_the_distance(tmp_path, monkeypatch):
    monkeypatch.setattr(satpy_scene, "SUN_TOLERANCE", 180)  # the angles are made up
    header, lines, _ = aapp()
    lines["ang"] = 8000, 3000, -4000  # hundredths of a degree
    path = saved(tmp_path, header + lines.tobytes(), "hrpt_M01_20170704_1200_00001.l1b")
    swath, doubts = swath_of(loaded(path, "avhrr_l1b_aapp", ["1", "4", *ZENITHS, AZIMUTH]))
    np.testing.assert_allclose(swath["albedo_1"], 20 * 1.0167**2 / np.cos(np.radians(80)), 1e-3)
    np.testing.assert_allclose(swath["relative_azimuth"], 40, atol=0.01)
    assert abs(swath["time"].values - TIMES).max() <= np.timedelta64(1, "ms")
    assert not doubts
