import bz2

import numpy as np
import pytest
from pygac.calibration.noaa import Calibrator, calibrate_thermal

from clavr.core.errors import ClavrError
from clavr.reading.hrpt.tle import read_elements
from clavr.reading.scene import open_scene
from clavr.reading.survey import survey
from clavr.settings.reading import Reading
from clavr.simulation.satellites import Elements
from reading.level1b_files import assert_same, kilometres, located, read, saved, two_lines

NAME = "20120130134606_NOAA_18.hmf"


@pytest.fixture
def frames(samples):
    return np.fromfile(samples / NAME, ">u2").reshape(30, 11_090)


@pytest.fixture(scope="module")
def tle(samples):
    return samples / "tle" / "TLE_noaa18.txt"


@pytest.fixture(scope="module")
def sound(samples, tle):
    return open_scene(samples / NAME, Reading(tle=tle)).pixels()


def test_the_known_values(sound):
    means = {"bt_3": 297.4, "bt_4": 278.0, "bt_5": 277.5, "albedo_1": 37.3, "albedo_2": 41.8}
    assert {name: float(sound[name].mean()) for name in means} == pytest.approx(means, abs=0.1)
    assert sound["longitude"].values[0, [0, -1]] == pytest.approx([22.4, -9.6], abs=0.1)
    assert (sound.platform, sound.verdict, sound.sizes["y"]) == ("NOAA-18", "good", 30)
    assert sound["ascending"].all()


@pytest.mark.filterwarnings("ignore")
def test_agrees_with_pygac_and_pyorbital(sound, frames, samples, tle):
    words = frames.astype(float)
    telemetry = words[:, 17:20], words[:, 23:52:3], words[:, 55:102:5]
    kelvin = calibrate_thermal(
        words[:, 753:10990:5],
        *(t.mean(1) for t in telemetry),
        np.arange(30),
        4,
        Calibrator("noaa18"),
    )
    np.testing.assert_allclose(sound["bt_4"], kelvin, atol=0.01)
    elements = open_scene(samples / NAME, Reading(tle=tle)).lines.tle.split("\n")
    time = sound["time"].values.astype("datetime64[ms]")
    theirs = located(elements, time, np.arange(2048), nadir_convention="geodetic")
    km = kilometres(sound["latitude"], sound["longitude"], *theirs)
    print(f"\nraw HRPT mean km {km.mean():.2f} most km {km.max():.2f}")
    assert km.mean() < 1


@pytest.mark.parametrize(
    "wrap",
    [
        lambda frames: frames.astype("<u2").tobytes(),
        lambda frames: bz2.compress(frames.tobytes(), 1),
        lambda frames: frames.tobytes()[-1001:] + frames.tobytes(),
    ],
    ids=["little-endian", "bzip2", "begins in mid-frame"],
)
@pytest.mark.parametrize("name", [NAME, "pass"])
def test_wrappings_and_names(frames, sound, tle, tmp_path, wrap, name):
    assert_same(read(tmp_path, wrap(frames), name, tle=tle), sound)
    found = survey(tmp_path / name, Reading(tle=tle))
    assert (found.format, found.platform, found.start[:16]) == (
        "raw HRPT",
        "NOAA-18",
        "2012-01-30T13:46",
    )


def test_damaged_frames(frames, sound, tle, tmp_path):
    frames[0] = np.random.default_rng(0).integers(0, 1024, 11_090)
    frames[8, 0] ^= 1  # one wrong bit of sync is no loss
    frames[12, 9] ^= 4
    frames[20, 8:12] = frames[29, 8:12] = 0
    swath = read(tmp_path, frames.tobytes() + bytes(100), NAME, tle=tle)
    expected = sound.isel(y=slice(1, 29))
    assert np.abs(swath["time"].values - expected["time"].values).max() <= np.timedelta64(1, "ms")
    for name, tolerance in ("bt_4", 0.1), ("albedo_1", 0.001), ("latitude", 0.0001):
        np.testing.assert_allclose(swath[name], expected[name], atol=tolerance)
    assert (swath.lines_repaired, swath.lines_dropped) == (2, 3)


def test_missing_and_repeated_frames(frames, sound, tle, tmp_path):
    swath = read(tmp_path, frames[np.r_[:10, 15:22, 21:30]].tobytes(), NAME, tle=tle)
    np.testing.assert_array_equal(swath["time"], sound["time"][np.r_[:10, 15:30]])


def test_a_pass_across_new_year(frames, tmp_path):
    time = np.rint(np.arange(-15, 15) * 1000 / 6).astype(int)
    of_day = time % 86_400_000
    frames[:, 8:12] = np.stack(
        [np.where(time < 0, 365, 1) << 1, of_day >> 20, of_day >> 10 & 1023, of_day & 1023], 1
    )
    elements = two_lines(Elements("2012-01-01", 99, 0, 0.001, 0, 0, 14.1, 0, 0))
    tle = saved(tmp_path, "\n".join(elements).encode(), "tle")
    swath = read(tmp_path, frames.tobytes(), "20111231235957.hmf", tle=tle)
    np.testing.assert_array_equal(swath["time"], np.datetime64("2012-01-01", "ms") + time)


@pytest.mark.parametrize(
    ("name", "elements", "message"),
    [
        (NAME, None, "needs orbital elements.*--tle"),
        (NAME, "TLE_noaa11.txt", "no two-line elements of NOAA-18"),
        (NAME, "absent.txt", "absent.txt: No such file"),
        ("20130130_NOAA_18.hmf", "TLE_noaa18.txt", "within 7 days of 2013-01-30"),
        ("20120601_NOAA_18.hmf", "TLE_noaa18.txt", "Put the date of the pass in its name"),
        ("20120130_NOAA_19.hmf", "TLE_noaa18.txt", "frames are NOAA-18's"),
    ],
)
def test_refusals(frames, samples, tmp_path, name, elements, message):
    tle = elements and samples / "tle" / elements
    with pytest.raises(ClavrError, match=message):
        read(tmp_path, frames.tobytes(), name, tle=tle)
    assert survey(tmp_path / name, Reading(tle=tle)).verdict == "refused"


SETS = [
    two_lines(Elements(day, 99, 0, 0.001, 0, 0, 14.1, 0, 0)) for day in ("2012-01-29", "2012-02-01")
]
PLAIN = "".join(f"{first}\n{second}\n" for first, second in SETS)


@pytest.mark.parametrize(
    "content",
    [
        PLAIN.replace("\n", "  \r\n\r\n").encode("utf-16"),
        PLAIN.replace("1 28654", "NOAA 18 [+]\n1 28654").encode("utf-8-sig"),
        PLAIN.replace(" ", "\N{NO-BREAK SPACE}").encode("cp1252"),
        ("# newest first\n" + "\n".join([*SETS[1], *SETS[0], *SETS[1]])).encode(),
    ],
)
def test_elements_as_people_save_them(content, tmp_path):
    sets = read_elements(saved(tmp_path, content), "NOAA-18")
    assert [tuple(one.lines.split("\n")) for one in sets] == SETS
    assert sets[0].epoch == np.datetime64("2012-01-29", "ms").astype(float)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLAIN.replace("99.0000", "98.0000"), "line 2: .*checksum"),
        (PLAIN.replace("  ", " "), "line 1: .*69 columns"),
        (PLAIN[:210], "lacks its line 2"),
    ],
)
def test_damaged_elements(text, message, tmp_path):
    with pytest.raises(ClavrError, match=message):
        read_elements(saved(tmp_path, text.encode()), "NOAA-18")
