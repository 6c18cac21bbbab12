"""pygac reads the files, and gives back what the simulator put in."""

from types import SimpleNamespace

import numpy as np
import pygac
import pytest
from pygac.utils import calculate_sun_earth_distance_correction
from pyorbital import astronomy
from pyorbital.orbital import Orbital

from clavr.settings.simulation import Simulation
from clavr.simulation import orbit, scan
from clavr.simulation.archive import orbits
from clavr.simulation.recorder import record
from clavr.simulation.satellites import SATELLITES, as_datetime, as_seconds
from clavr.simulation.scan import vertical
from truths import read_truth

pytestmark = pytest.mark.filterwarnings("ignore")

ELEMENTS = {
    "noaa11": (
        "1 19531U 88089A   89244.07334312  .00000660  00000-0  37644-3 0  1207",
        "2 19531  98.9432 187.7475 0013239  22.4745 337.6985 14.11125601 48170",
    ),
    "noaa16": (  # nominal
        "1 26536U 00055A   01152.00000000  .00000000  00000-0  00000-0 0  9991",
        "2 26536  98.8300  98.3000 0010000  90.0000 270.0000 14.11000000 35602",
    ),
}
KLM = {"satellite": "NOAA-16", "start": "2001-06-01"}
CASES = {
    "POD across midnight": ({}, -1, slice(1000, 1500)),
    "POD thinned": ({"thinning": 16}, 8, slice(None)),
    "POD thinned by a multiple of five": ({"thinning": 20}, 8, slice(None)),
    "KLM thinned": (KLM | {"thinning": 16}, 8, slice(None)),
}


@pytest.fixture(scope="module", params=CASES)
def case(request, tmp_path_factory, observe):
    given, number, part = CASES[request.param]
    settings, folder = Simulation(**given), tmp_path_factory.mktemp("pygac")
    for name, elements in ELEMENTS.items():
        (folder / name).write_text("\n".join(elements) + "\n")
    lines = orbits(settings, settings.start)[number][part]
    path = record(settings, lines, folder)
    reader = pygac.get_reader_class(str(path))(tle_dir=str(folder), tle_name="%(satname)s")
    reader.read(str(path))
    longitude, latitude = reader.get_lonlat()
    channels = reader.get_calibrated_channels()
    names = ["solar_1", "solar_2", "solar_3a", "bt_3", "bt_4", "bt_5"]
    if settings.satellite == "NOAA-11":
        names.remove("solar_3a")
    return SimpleNamespace(
        settings=settings,
        lines=lines,
        path=path,
        reader=reader,
        places=vertical(latitude, longitude),
        channels=dict(zip(names, np.moveaxis(channels, 2, 0), strict=True)),
        sent=observe(settings, lines),
    )


@pytest.mark.parametrize("name", ["bt_3", "bt_4", "bt_5"])
def test_temperatures_come_back(case, name):
    sent = getattr(case.sent, name)
    is_measured = (sent > 270) & (sent < 320)
    if name == "bt_3" and "solar_3a" in case.channels:
        is_measured &= case.sent.cos_sun[:, 204:205] < -0.02
    error = (case.channels[name] - sent)[is_measured]
    assert error.size > 1000
    # Noise in radiance skews temperatures, so it is their median that is unbiased.
    is_noisy = name == "bt_3" and case.settings.satellite == "NOAA-11"  # and so is its calibration
    assert abs(np.median(error)) < (0.06 if is_noisy else 0.03)
    assert 0.02 < error.std() < (1.2 if is_noisy else 0.35 if name == "bt_3" else 0.12)


def test_channel_3_noise_depends_on_the_satellite_and_grows_in_the_cold(case):
    error = case.channels["bt_3"] - case.sent.bt_3
    mild, warm = (np.nanstd(error[np.abs(case.sent.bt_3 - kelvin) < 2]) for kelvin in (280, 292))
    assert mild == pytest.approx(1 if case.settings.satellite == "NOAA-11" else 0.17, rel=0.2)
    assert mild > 1.4 * warm


def test_the_calibration_views_show_the_noise(case):
    _, blackbody, space = case.reader.get_telemetry()
    sent = np.isfinite(case.channels["bt_3"]).any(axis=1)
    # pygac gives each line's mean of ten samples, and a GAC pixel is the mean of four.
    expected = SATELLITES[case.settings.satellite].noise[0] * np.sqrt(4 / 10)
    for view in blackbody, space:
        steps = np.diff(view[sent, 0])[::2]
        assert 1.48 * np.median(np.abs(steps)) / np.sqrt(2) == pytest.approx(expected, rel=0.35)


def test_cold_tops_come_back(case):
    is_cold = case.sent.bt_4 < 240
    assert abs((case.channels["bt_4"] - case.sent.bt_4)[is_cold].mean()) < 0.05


def test_sunlight_comes_back(case):
    # pygac brings the values to the mean Sun distance.
    factor = calculate_sun_earth_distance_correction(case.settings.start.timetuple().tm_yday)
    for name in (name for name in case.channels if name.startswith("solar")):
        sent = getattr(case.sent, name)
        is_lit = (sent > 1) & (case.sent.cos_sun[:, 204:205] > 0.02)
        error = (case.channels[name] / factor - sent)[is_lit]
        assert abs(error.mean()) < 0.03, name
        assert error.std() < 0.12, name


def test_channel_3a_is_sent_by_day_and_only_by_klm(case):
    sun = case.sent.cos_sun[:, 204]
    has_3b = np.isfinite(case.channels["bt_3"]).any(axis=1)
    assert has_3b[sun < -0.02].all()
    assert (has_3b[sun > 0.02] == (case.settings.satellite == "NOAA-11")).all()


def test_places_times_and_angles_come_back(case):
    apart = case.places - vertical(case.sent.latitude, case.sent.longitude)
    kilometres = 6371 * np.linalg.norm(apart, axis=0)
    assert 1 < kilometres.mean() < 5  # the navigation's error
    assert kilometres.max() < 25  # at the ends of the scan, where a roll moves pixels most
    assert np.abs(case.reader.get_times() - case.sent.time).max() <= np.timedelta64(2, "ms")
    _, sensor, _, sun, azimuth = np.radians(case.reader.get_angles())
    phase = np.cos(sun) * np.cos(sensor) + np.sin(sun) * np.sin(sensor) * np.cos(azimuth)
    assert np.abs(np.cos(sun) - case.sent.cos_sun).max() < 0.002
    assert np.abs(np.cos(sensor) - case.sent.cos_sensor).max() < 0.01  # with the roll
    assert np.abs(phase - case.sent.cos_phase).max() < 0.01


def test_places_come_back_exactly_without_the_navigations_error(case, tmp_path, monkeypatch):
    monkeypatch.setattr(scan, "TIMING_ERROR", 0)
    monkeypatch.setattr(scan, "ROLL_ERROR", 0)
    path = record(case.settings, case.lines[:60], tmp_path)
    reader = type(case.reader)(tle_dir=str(case.path.parent), tle_name="%(satname)s")
    reader.read(str(path))
    sent = vertical(case.sent.latitude[:60], case.sent.longitude[:60])
    kilometres = 6371 * np.linalg.norm(vertical(*reader.get_lonlat()[::-1]) - sent, axis=0)
    assert kilometres.mean() < 0.8
    assert kilometres.max() < 6  # at the ends of the scan, where pygac extrapolates


def test_truth_is_found_by_the_times_that_pygac_gives(case):
    truth = read_truth(case.path, case.reader.get_times())
    assert np.abs(truth["cloud_fraction"].values - case.sent.fraction).max() < 0.0101
    assert np.abs(truth["shadow"].values - case.sent.shadow).max() < 0.0251
    np.testing.assert_array_equal(truth["cloud_type"], case.sent.kind)
    np.testing.assert_array_equal(truth["surface_type"], case.sent.surface)
    for name in "cloud_fraction", "optical_depth":  # any cloud, however thin
        np.testing.assert_array_equal(truth[name] > 0, case.sent.fraction > 0)
    np.testing.assert_allclose(truth["optical_depth"], case.sent.depth, rtol=0.032, atol=0.006)
    np.testing.assert_array_equal(truth["cloud_fraction"] == 0, truth["cloud_type"] == 0)


def test_orbit_and_sun_follow_pyorbital_for_ten_days():
    seconds = as_seconds("1989-09-01") + np.linspace(0, 864_000, 500)
    times, track = as_datetime(seconds), orbit.track(SATELLITES["NOAA-11"].elements, seconds)
    first, second = ELEMENTS["noaa11"]
    (x, y, z), _ = Orbital("NOAA 11", line1=first, line2=second).get_position(times, False)
    turned = (x + 1j * y) * np.exp(-1j * astronomy.gmst(times))
    assert np.linalg.norm(track.position - [turned.real, turned.imag, z], axis=0).max() < 1
    cos_sun = vertical(np.array(20.0), np.array(70.0)) @ track.sun
    np.testing.assert_allclose(cos_sun, astronomy.cos_zen(times, 70, 20), atol=5e-4)
