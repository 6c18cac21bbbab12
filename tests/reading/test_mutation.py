"""Seeded damage gives a sound scene or a message; never a traceback, a warning or a crash."""

import numpy as np
import pytest

from clavr.core.errors import ClavrError
from clavr.reading.scene import open_scene
from clavr.reading.survey import survey
from clavr.settings.reading import Reading
from reading.level1b_files import generated, saved, tiros_n

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
TRIALS = 60


def mutated(content, first_line, line_bytes, random):
    data = np.frombuffer(content, np.uint8).copy()
    lines = (len(data) - first_line) // line_bytes
    for _ in range(random.integers(1, 5)):
        line = first_line + line_bytes * random.integers(lines)
        start = random.choice([0, line]) + random.integers(random.choice([32, 140, 1300]))
        size = random.choice([1, 1, 2, 4, 50, 5000])
        # One place, or the same place in every record from there on.
        part = data[start : start + size] if random.random() < 0.8 else data[start::line_bytes]
        part[:] = [
            0,
            255,
            part ^ 1 << int(random.integers(8)),
            random.integers(256, size=len(part)),
        ][random.integers(4)]
    if random.random() < 0.2:
        cut = random.integers(len(data))
        data = np.delete(data, np.s_[cut : cut + random.choice([1, 100, len(data)])])
    return data.tobytes()


def survives(content, first_line, line_bytes, folder, trials=TRIALS, reading=None):
    reading, read = reading or Reading(), 0
    for seed in *range(trials), 14, 405:  # the last two once misled the survey
        print("seed", seed)
        path = saved(
            folder, mutated(content, first_line, line_bytes, np.random.default_rng(seed)), str(seed)
        )
        found = survey(path, reading)
        try:
            scene = open_scene(path, reading)
        except ClavrError as error:
            assert str(path) in str(error)
        else:
            swath, read = scene.pixels(), read + 1
            time = swath["time"].values
            assert (np.diff(time) > np.timedelta64(0)).all()
            assert (np.abs(swath["latitude"].values) <= 90).all()
            assert (found.verdict, found.platform) == ("good", swath.platform)
            assert np.datetime64(found.start) <= time[0] and time[-1] <= np.datetime64(found.end)
        path.unlink()
    assert read > trials / 4


def test_the_real_level_1b_file(samples, tmp_path):
    survives(tiros_n(samples).content(), 6440, 3220, tmp_path)


@pytest.mark.parametrize(
    ("platform", "mode", "lines"),
    [("NOAA-11", "GAC", 60), ("NOAA-16", "GAC", 60), ("MetOp-A", "FRAC", 8)],
)
def test_generated_level_1b(platform, mode, lines, tmp_path):
    file = generated(platform, mode, lines)
    survives(file.content(), len(file.header), file.rows.shape[1], tmp_path)


def test_raw_hrpt(samples, tmp_path):
    content = (samples / "20120130134606_NOAA_18.hmf").read_bytes()[: 12 * 22_180]
    survives(content, 0, 22_180, tmp_path, reading=Reading(tle=samples / "tle/TLE_noaa18.txt"))


@pytest.mark.parametrize("name", ["aapp", "eps"])
def test_satpy_formats(name, tmp_path):
    from reading import test_satpy_formats

    header, lines, _ = getattr(test_satpy_formats, name)()
    survives(header + lines.tobytes(), len(header), lines.itemsize, tmp_path, TRIALS // 10)
