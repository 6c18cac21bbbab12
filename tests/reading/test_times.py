"""Wrong times, whether or not NOAA located the lines from them."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from clavr.core.errors import ClavrError
from clavr.reading.scene import open_scene
from clavr.reading.survey import survey
from clavr.settings.reading import Reading
from reading.level1b_files import SATELLITES, generated, read, saved, tiros_n

LINES = 40
PLAIN = Reading(clock_drift=False)
both_families = pytest.mark.parametrize("platform", ["NOAA-11", "NOAA-19"])


def noon(platform):
    return np.datetime64(f"{SATELLITES[platform][2]}T12:00", "ms")


def times(platform):
    return noon(platform) + 500 * np.arange(LINES)


def later(platform, jump):
    """The file that the same orbit gives so many milliseconds later."""
    return generated(platform, lines=LINES, delay=jump)


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(
    platform=st.sampled_from(["NOAA-11", "NOAA-19"]),
    jump=st.sampled_from([1024, 4096, 65_536, 3_600_000, 86_400_000]),
    sign=st.sampled_from([1, -1]),
    ends=st.sets(st.sampled_from([0, 1, 4, 20, 37, 39, 40]), min_size=2, max_size=2),
    place_follows=st.booleans(),
)
def test_no_line_keeps_a_wrong_time(tmp_path_factory, platform, jump, sign, ends, place_follows):
    file, wrong = generated(platform, lines=LINES), np.arange(*sorted(ends))[: LINES - 1]
    if place_follows:
        file.rows[wrong] = later(platform, sign * jump).rows[wrong]
    else:
        file.set_times(times(platform)[wrong] + sign * jump, wrong)
    path = saved(tmp_path_factory.getbasetemp(), file)
    lines, found = open_scene(path, PLAIN).lines, survey(path, PLAIN)
    expected = np.delete(times(platform), wrong if place_follows else [])
    np.testing.assert_array_equal(lines["time"], expected)
    assert lines.lines_dropped + lines.lines_repaired == len(wrong)
    assert np.datetime64(found.start) <= expected[0] <= expected[-1] <= np.datetime64(found.end)


@both_families
@pytest.mark.parametrize(("jump", "flag"), [(1000, 0), (-250, 0), (90_000, 0x20), (90_000, 0)])
def test_a_step_that_the_header_bears_out_is_kept(platform, jump, flag, tmp_path):
    """A clock update, or a gap that the numbers do not show."""
    file, after = generated(platform, lines=LINES), later(platform, jump)
    end, quality = (np.s_[10:16], 8) if file.family == "POD" else (np.s_[96:104], 24)
    file.rows[15:], file.header[end] = after.rows[15:], after.header[end]
    file.rows[15, quality] = flag
    swath = read(tmp_path, file, clock_drift=False)
    np.testing.assert_array_equal(swath["time"], times(platform) + jump * (np.arange(LINES) >= 15))
    assert ("time leaps" in swath.reason) == (jump > 2000 and not flag)


@both_families
@pytest.mark.parametrize("hours", [2, -24, 366 * 24])
@pytest.mark.parametrize("header_too", [False, True])
def test_lines_that_the_name_disowns_are_refused(platform, hours, header_too, tmp_path):
    file, other = generated(platform, lines=LINES), later(platform, hours * 3_600_000)
    file.rows = other.rows
    if header_too:
        period = np.s_[2:16] if file.family == "POD" else np.s_[84:104]
        file.header[period] = other.header[period]
    with pytest.raises(ClavrError, match=f"name says {SATELLITES[platform][2]}T12:00"):
        read(tmp_path, file)
    assert survey(tmp_path / "orbit", PLAIN).verdict == "refused"


def test_a_header_without_a_name_can_only_warn(samples, tmp_path):
    file = tiros_n(samples)
    file.set_times(read(tmp_path, file)["time"].values + np.timedelta64(2, "h"))
    assert "outside the header's period, 1980-01-03T11:47" in read(tmp_path, file).reason


@pytest.mark.parametrize(
    ("start", "shift"),
    [
        ("2000-08-29T12:00", -700),  # the last entry of pygac's table
        ("2000-08-30T00:00", 0),
        ("2001-01-02T23:59:58", 0),
        ("2001-01-23T12:00", -700),
        ("2001-01-24T00:00", 0),
    ],
)
def test_a_clock_that_noaa_corrected_is_left_alone(start, shift, tmp_path):
    swath = read(tmp_path, generated("NOAA-14", lines=8, start=start))
    expected = np.datetime64(start, "ms") + shift + 500 * np.arange(8)
    np.testing.assert_array_equal(swath["time"], expected)
