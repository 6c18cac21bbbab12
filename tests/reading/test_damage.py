"""Every kind of damage leaves the same good lines: on the real file, and on POD and KLM ones."""

import bz2
import gzip

import numpy as np
import pytest

from clavr.core.errors import ClavrError
from clavr.files import source
from clavr.reading.scene import open_scene
from clavr.reading.survey import survey
from clavr.settings.reading import Reading
from reading.level1b_files import assert_same, generated, read, saved, tiros_n

HOUR = np.timedelta64(1, "h")


@pytest.fixture(params=["real", "NOAA-11", "NOAA-19"])
def file(request):
    if request.param == "real":
        return tiros_n(request.getfixturevalue("samples"))
    return generated(request.param, lines=16)


@pytest.fixture
def check(file, tmp_path):
    """Read a damaged copy, and compare it with the sound file less the lines that must go."""
    sound = read(tmp_path, file, "sound", clock_drift=False)

    def check(content, *, lost=(), repaired=0, dropped=None, reason="", smoothed=False):
        swath = read(tmp_path, content, clock_drift=False)
        # Sixteen lines are calibrated three at a time, so a neighbour's loss shows; most in the
        # real file's noisy channel 3.
        expected = sound.drop_isel(y=list(lost))
        if smoothed:
            assert np.abs(swath["bt_3"] - expected["bt_3"]).median() < 2
        noisy = ["bt_3"] * smoothed
        assert_same(swath.drop_vars(noisy), expected.drop_vars(noisy), kelvin=0.3 * smoothed)
        assert swath.lines_repaired == repaired
        assert swath.lines_dropped == (len(lost) if dropped is None else dropped)
        assert reason in swath.reason
        found = survey(tmp_path / "orbit", Reading(clock_drift=False))
        assert np.datetime64(found.start) <= swath["time"][0] <= sound["time"][-1]
        assert swath["time"][-1] <= np.datetime64(found.end) < sound["time"][-1] + 2 * HOUR
        return swath

    check.time = sound["time"].values
    return check


@pytest.mark.parametrize("declared", [0, 7, 15, 17, 12_660, 65_535])
def test_a_wrong_count_of_lines(file, check, declared):
    check(file.declaring(declared), reason=f"declares {declared:,} lines")


def test_a_last_line_cut_short(file, check):
    check(file.content()[:-1000], lost=[15], reason="1 line cut short", smoothed=True)


@pytest.mark.parametrize("filler", ["zeros", "copy", "noise"])
def test_fillers_are_no_damage(samples, tmp_path, filler):
    file = tiros_n(samples).copy(slice(15))
    fillers = {"zeros": bytes(3220), "copy": file.rows[-1].tobytes()}
    extra = fillers.get(filler, np.random.default_rng(0).bytes(3220))
    swath = read(tmp_path, file.content()[:3220] + extra + file.rows.tobytes() + extra)
    assert_same(swath, read(tmp_path, file))
    assert swath.verdict == "good"


def test_a_missing_filler_after_the_header(samples, tmp_path):
    file = tiros_n(samples)
    assert_same(read(tmp_path, file.content()[:3220] + file.rows.tobytes()), read(tmp_path, file))


@pytest.mark.parametrize(
    ("size", "reason"), [(0, "Empty"), (200, "header alone"), (None, "header alone")]
)
def test_a_file_without_lines(file, tmp_path, size, reason):
    path = saved(tmp_path, file.header.tobytes()[:size])
    with pytest.raises(ClavrError, match=f"orbit: .*{reason}.*Fetch it again"):
        open_scene(path, Reading())
    assert survey(path, Reading()).verdict == "refused"


def test_gzip_cut_in_half(file, check, tmp_path):
    content = gzip.compress(file.content())
    content = content[: len(content) // 2]
    count = read(tmp_path, content).sizes["y"]
    assert 5 <= count <= 8
    check(content, lost=range(count, 16), dropped=1, reason="gzip data end early", smoothed=True)


@pytest.mark.parametrize("compress", [gzip.compress, bz2.compress])
def test_corrupt_compressed_data_are_refused(compress, tmp_path):
    content = bytearray(compress(generated().content()))
    content[len(content) // 2] ^= 1
    with pytest.raises(ClavrError, match="Corrupt"):
        read(tmp_path, content)


@pytest.mark.parametrize("compress", [bytes, gzip.compress])
def test_the_size_limit(compress, tmp_path, monkeypatch):
    monkeypatch.setattr(source, "LIMIT_BYTES", 2**20)
    with pytest.raises(ClavrError, match="limit of 1 MB"):
        read(tmp_path, compress(generated().content() + bytes(2**20)))


@pytest.mark.parametrize(
    ("lines", "numbers"),
    [([5], [5]), ([5, 6], [7, 6]), ([0], [30_000]), ([8], [0]), ([15], [9_999])],
    ids=["repeated", "swapped", "wild first", "zero", "wild last"],
)
def test_wrong_line_numbers(file, check, lines, numbers):
    file.scans["scan_line_number"][lines] = numbers
    check(file, repaired=len(lines), reason="wrong line number")


def test_line_numbers_need_not_start_at_one(file, check):
    file.scans["scan_line_number"] += 1233
    assert check(file).verdict == "good"


def test_swapped_records(file, check):
    file.rows[[5, 9]] = file.rows[[9, 5]]
    check(file, repaired=2, reason="out of order")


def test_repeated_records(file, check):
    check(file.copy([*range(9), 7, 8, *range(9, 16)]), dropped=2, reason="2 lines repeated")


def test_missing_records_are_no_damage(file, check):
    swath = check(file.copy(np.r_[:6, 11:16]), lost=range(6, 11), dropped=0, smoothed=True)
    assert swath.verdict == "good"


@pytest.mark.parametrize("lines", [[0], [7], [15], [0, 1, 2], [6, 7, 8, 9], range(5, 16)], ids=str)
@pytest.mark.parametrize("fault", ["zero", "year", "hour ahead", "hour behind"])
def test_wrong_times(file, check, lines, fault):
    lines = list(lines)
    shift = {"year": 366 * 24 * HOUR, "hour ahead": HOUR, "hour behind": -HOUR}
    if fault == "zero":
        file.rows[lines, 2 : 8 if file.family == "POD" else 12] = 0
    else:
        file.set_times(check.time[lines] + shift[fault], lines)
    check(file, repaired=len(lines), reason="wrong time")


@pytest.mark.parametrize("platform", ["NOAA-14", "NOAA-18"])
@pytest.mark.parametrize("day", ["06-30", "12-30", "12-31"])
@pytest.mark.parametrize("leap", [False, True])
def test_midnight_new_year_and_day_366(platform, day, leap, tmp_path):
    year = {"NOAA-14": 1995, "NOAA-18": 2011}[platform] + leap
    start = np.datetime64(f"{year}-{day}T23:59:56")
    swath = read(tmp_path, generated(platform, lines=16, start=str(start)), clock_drift=False)
    np.testing.assert_array_equal(swath["time"], start + np.arange(16) * np.timedelta64(500, "ms"))
    assert swath.verdict == "good"


def test_a_day_that_turns_late(tmp_path):
    file = generated("NOAA-18", lines=16, start="2011-12-31T23:59:56")
    sound = read(tmp_path, file)
    file.scans["scan_line_year"], file.scans["scan_line_day_of_year"][8:] = 2011, 366
    assert_same(read(tmp_path, file), sound)
    file.scans["scan_line_day_of_year"] = 365
    assert_same(read(tmp_path, file), sound)


def test_a_file_of_fatal_lines_is_refused(file, tmp_path):
    file.rows[:, 8 if file.family == "POD" else 24] = 0x80
    with pytest.raises(ClavrError, match="16 lines flagged as fatal"):
        read(tmp_path, file)


def test_impossible_tie_points(file, check):
    place = file.scans["earth_location"]
    place[3] = 0
    place["lats"][9, 20] += 128 if file.family == "POD" else 10_000
    check(file, lost=[3, 9], reason="impossible tie points", smoothed=True)


@pytest.mark.parametrize("count", [0, 150, 800, 1023])
@pytest.mark.parametrize(
    "words", [np.s_[17:20], np.s_[23:52:3], np.s_[55:102:5]], ids=["PRT", "blackbody", "space"]
)
def test_a_spike_in_the_telemetry(file, check, words, count):
    telemetry = file.telemetry()
    line = 6 + int(telemetry[6, 17] < 50)
    telemetry[line, words] = count
    file.set_telemetry(telemetry)
    check(file, repaired=1, reason="spike", smoothed=True)


def test_spikes_leave_no_trace_in_a_longer_file(tmp_path):
    file = generated(lines=200)
    sound, telemetry = read(tmp_path, file), file.telemetry()
    telemetry[[0, 50, 51], 17:20], telemetry[90:95, 22:52], telemetry[199, 52:102] = 700, 130, 500
    telemetry[120, 55] = 0  # one sample of the ten
    file.set_telemetry(telemetry)
    swath = read(tmp_path, file)
    assert_same(swath, sound, kelvin=0.02)
    assert swath.lines_repaired == 10


@pytest.mark.parametrize("lines", [np.s_[60:140], np.s_[::3]], ids=["burst", "every third"])
@pytest.mark.parametrize("words", [np.s_[17:20], np.s_[22:52], np.s_[52:102]], ids=str)
def test_noise_in_the_telemetry_cannot_outvote_the_sound_lines(tmp_path, lines, words):
    file = generated(lines=200)
    sound, telemetry = read(tmp_path, file), file.telemetry()
    noisy = telemetry[lines, words]
    noisy[:] = np.random.default_rng(0).integers(0, 1024, noisy.shape)
    file.set_telemetry(telemetry)
    swath = read(tmp_path, file)
    assert_same(swath, sound, kelvin=0.2)
    assert "spike" in swath.reason


@pytest.mark.parametrize("rate", [0.01, 0.03, 0.05, 0.1, 0.2, 0.5])
def test_a_long_stretch_of_flipped_bits_in_the_telemetry(tmp_path, rate):
    file = generated(lines=600)
    sound, clean = read(tmp_path, file), file.telemetry()
    for seed in range(3):
        flips = np.random.default_rng(seed).random((400, 85, 10)) < rate
        telemetry = clean.copy()
        telemetry[100:500, 17:102] ^= (flips @ (1 << np.arange(10))).astype(clean.dtype)
        file.set_telemetry(telemetry)
        assert_same(read(tmp_path, file), sound, kelvin=0.5)


def test_thermometers_of_pure_noise_are_refused(tmp_path):
    telemetry = (file := generated(lines=600)).telemetry()
    telemetry[:, 17:20] = np.random.default_rng(0).integers(0, 1024, (600, 3))
    file.set_telemetry(telemetry)
    with pytest.raises(ClavrError, match="without usable calibration counts"):
        read(tmp_path, file)


def test_stuck_blackbody_counts_get_a_warning(tmp_path):
    telemetry = (file := generated(lines=200)).telemetry()
    telemetry[60:140, 22:52] = 512
    file.set_telemetry(telemetry)
    assert "calibration counts jump" in read(tmp_path, file).reason


def test_dead_telemetry_is_refused(file, tmp_path):
    file.set_telemetry(0 * file.telemetry())
    with pytest.raises(ClavrError, match="without usable calibration counts"):
        read(tmp_path, file)


def test_lines_between_3a_and_3b_have_neither(tmp_path):
    file = generated()
    file.rows[:, 13] = [1] * 20 + [2] * 2 + [0] * 38
    swath = read(tmp_path, file)
    assert swath["albedo_3a"].notnull().all("x").values.tolist() == [True] * 20 + [False] * 40
    assert swath["bt_3"].notnull().any("x").values.tolist() == [False] * 22 + [True] * 38
    assert swath["albedo_3a"][20:].isnull().all() and swath["bt_4"].notnull().all()


def test_a_file_that_never_has_3b(tmp_path):
    file = generated()
    file.rows[:, 13] = 1
    swath = read(tmp_path, file)
    assert "bt_3" not in swath and "albedo_3a" in swath and swath.verdict == "good"


def test_a_header_that_names_two_satellites_is_refused(tmp_path):
    file = generated("NOAA-14")
    file.header[0] = 5
    with pytest.raises(ClavrError, match="NOAA-12 and NOAA-14"):
        read(tmp_path, file)


@pytest.mark.parametrize("thinning", [2, 5, 16, 100])
def test_a_thinned_file_is_good(thinning, tmp_path):
    from clavr.simulation.archive import thinned

    file = generated("NOAA-11", lines=1200)
    lines = thinned(np.arange(1200), thinning)
    swath = read(tmp_path, file.copy(lines))
    assert swath.verdict == "good", swath.reason
    whole = open_scene(saved(tmp_path, file), Reading())
    assert_same(swath.isel(y=[0, 1]), whole.pixels(slice(2)), kelvin=0.7)
    np.testing.assert_array_equal(swath["time"], whole.lines["time"][lines])
