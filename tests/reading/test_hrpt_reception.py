"""Raw HRPT as a receiving station leaves it: flipped bits, dated folders, and other framings."""

import gzip
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from clavr.reading.hrpt.tle import Elements
from clavr.reading.hrpt.year import year_of
from clavr.reading.survey import survey
from clavr.settings.reading import Reading
from reading.hrpt_files import elements_of, made_frames
from reading.level1b_files import assert_same, read, saved
from wrapped import zipped

LINES = np.arange(30)
PASSES = {"3B": LINES < 0, "3A": LINES >= 0, "dawn": LINES >= 15, "dusk": LINES < 15}


def swath_of(folder, frames, name="20120130"):
    return read(folder, frames.tobytes(), name, tle=elements_of(folder, 2012))


def lines_with(swath, name):
    return swath[name].notnull().any("x").values if name in swath else np.zeros(30, bool)


@pytest.mark.parametrize(
    "flipped", [[7, 16, 22], [0], [29], [0, 1], [8, 9], [13, 16], [*range(12)]]
)
@pytest.mark.parametrize("kind", PASSES)
def test_a_flipped_channel_3_bit_is_mended(kind, flipped, tmp_path):
    sound = swath_of(tmp_path, frames := made_frames(PASSES[kind]))
    assert sound.verdict == "good"
    np.testing.assert_array_equal(lines_with(sound, "albedo_3a"), PASSES[kind])
    frames[flipped, 6] ^= 1
    swath = swath_of(tmp_path, frames)
    assert_same(swath, sound)
    assert (swath.verdict, swath.lines_repaired) == ("repaired", len(flipped))


@pytest.mark.parametrize("view", [None, 0, 1023])
@pytest.mark.parametrize("line", [14, 15])
def test_a_wrong_bit_at_a_switch_costs_that_line_its_channel_3(line, view, tmp_path):
    frames = made_frames(PASSES["dawn"])
    frames[line, 6] ^= 1
    if view is not None:
        frames[line, 54:102:5] = view
    swath = swath_of(tmp_path, frames)
    np.testing.assert_array_equal(lines_with(swath, "albedo_3a"), PASSES["dawn"] & (line != LINES))
    np.testing.assert_array_equal(lines_with(swath, "bt_3"), PASSES["dusk"] & (line != LINES))
    assert "1 line without channel 3" in swath.reason


def test_without_views_of_space_the_bits_vote(tmp_path):
    frames = made_frames(PASSES["dawn"])
    frames[:, 54:102:5] = 0
    frames[[0, 5, 6, 24, 29], 6] ^= 1
    np.testing.assert_array_equal(lines_with(swath_of(tmp_path, frames), "albedo_3a"), LINES >= 15)


@given(st.integers(0, 30), st.booleans(), st.sets(st.integers(0, 29)))
def test_no_line_gets_the_wrong_channel_3(tmp_path_factory, switch, at_dawn, flipped):
    frames = made_frames(is_3a := (switch <= LINES) == at_dawn)
    frames[list(flipped), 6] ^= 1
    swath = swath_of(tmp_path_factory.mktemp("bits"), frames)
    solar, thermal = lines_with(swath, "albedo_3a"), lines_with(swath, "bt_3")
    assert not (solar & ~is_3a).any() and not (thermal & is_3a).any()
    assert set(LINES[is_3a & ~solar]) <= flipped


def test_the_bit_means_nothing_before_noaa_15(tmp_path):
    lines = elements_of(tmp_path, 2000).read_text().replace("28654", "23455").split("\n")
    # The digits of the two catalogue numbers add up to 25 and 19.
    tle = saved(tmp_path, "\n".join(f"{t[:-1]}{(int(t[-1]) - 6) % 10}" for t in lines).encode())
    frames = made_frames()
    frames[3:20, 6] ^= 1
    swath = read(tmp_path, frames.tobytes(), "NOAA_14", tle=tle)
    assert lines_with(swath, "bt_3").all() and "3A" not in swath.reason


def test_a_flipped_bit_in_the_real_pass(samples, tmp_path):
    frames = np.fromfile(samples / "20120130134606_NOAA_18.hmf", ">u2").reshape(30, -1)
    sound = swath_of(tmp_path, frames)
    frames[[0, 7, 8, 29], 6] ^= 1
    assert_same(swath_of(tmp_path, frames), sound)


def year_or_reason(folder, path, *years):
    found = survey(Path(path), Reading(tle=elements_of(folder, *years)))
    return int(found.start[:4]) if found.start else found.reason


def a_pass(path):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(made_frames()[:10].tobytes())
    return path


@pytest.mark.parametrize(
    "name",
    [
        "2012-01-30_13-46_noaa_hrpt_1.7 GHz/noaa_hrpt.raw16",
        "2012-01-31_00-46/raw/frames/a",
        "2012/01/30/2013.raw16",
        "2012/030/a",
        "20120130T134606Z/a",
        "2012.1.30/a",
        "30.01.2012/a",
        "01-30-2012/a",
        "30012012_1346",
        "30Jan2012/a",
        "January 30th, 2012/a",
        "n18.2012030.1346",
        "backup 2013-01-30/2012-01-30/a",
        "backup 2013-05-05/2012-01-30/a",
        "2012-01-30/reprocessed 20130505/a",
        "2012-01-30/130130.raw16",
        "2012-01-30/noaa18_0130_2013.raw16",  # at 20:13
        "2012-01-30/noaa18_12-01-30_2013.raw16",
        "2012-01-30/12_01_30_2013.raw16",
    ],
)
def test_a_date_in_the_path_gives_the_year(name, tmp_path):
    path = a_pass(tmp_path / "top" / name)
    assert year_or_reason(tmp_path, path, 2011, 2012, 2013) == 2012
    assert "no elements of NOAA-18 within 7 days of 2012-01-30" in year_or_reason(
        tmp_path, path, 2013
    )


@pytest.mark.parametrize(
    "name",
    [
        "120130_1346",
        "30-01-12/raw/a",
        "D12030.S1346",
        "N18_12030134606",
        "1327931166/a",
        "2012/n18/raw/a",
        "201201/n18/a",
        "hrpt_2012/n18/a",
        "winter 2012/a",
        "2012-06-01_13-46_noaa_hrpt/raw/a",
        "2013/120130",
    ],
)
def test_a_hint_in_the_path_settles_nothing_but_is_never_overruled(name, tmp_path):
    path = a_pass(tmp_path / "top" / name)
    assert year_or_reason(tmp_path, path, 2012) == 2012
    assert "path suggests 2012, but" in year_or_reason(tmp_path, path, 2013)
    assert "Put the date of the pass" in year_or_reason(tmp_path, path, 2012, 2013)


@pytest.mark.parametrize(
    "name", ["backup_2013-01-31/2012/a", "made20130131_seen20120130", "noaa18_0130_2013"]
)
def test_a_path_that_leaves_two_years_open_settles_none(name, tmp_path):
    path = a_pass(tmp_path / name)
    assert "of the pass" in year_or_reason(tmp_path, path, 2012, 2013)


@pytest.mark.parametrize("name", ["backup 2020-05-05/passes/a", "thesis2019/data/a", "a_2048px"])
def test_another_date_higher_up_is_passed_over(name, tmp_path):
    assert year_or_reason(tmp_path, a_pass(tmp_path / name), 2012) == 2012


def test_the_folder_counts_from_inside_through_a_link_and_in_a_bundle(tmp_path, monkeypatch):
    path = a_pass(tmp_path / "2012-01-30_13-46/a")
    (tmp_path / "link").symlink_to(path)
    named = saved(tmp_path, zipped({"a": path.read_bytes()}), "2012-01-30.zip")
    holding = saved(tmp_path, zipped({"2012-01-30/a": path.read_bytes()}), "order")
    monkeypatch.chdir(path.parent)
    for given_as in "a", "../link", named / "a", holding / "2012-01-30/a":
        assert year_or_reason(tmp_path, given_as, 2012, 2013) == 2012
    a_pass(tmp_path / "undated")
    assert year_or_reason(tmp_path, "../undated", 2013) == 2013


@given(
    st.dates(date(1979, 1, 2), date(2040, 1, 1)),
    st.integers(-1, 1),
    st.sampled_from(["%Y-%m-%d_%H-%M", "%Y%m%d%H%M%S", "%Y/%m/%d", "%d.%m.%Y", "%d%b%Y", "%Y_%j"]),
)
def test_any_day_in_any_spelling(day, off, spelling):
    path = Path("/passes", (day + timedelta(off)).strftime(spelling), "a")
    assert year_of(path, day.timetuple().tm_yday, (Elements(0, ""),)) == day.year


def bits_of(frames):
    return np.unpackbits(frames.view(np.uint8).reshape(-1, 2), axis=1)[:, 6:].ravel()


def in_threes(frames, order):
    words = np.pad(frames, ((0, 0), (0, 1))).astype(np.uint32).reshape(-1, 3)
    return (words[:, 0] << 20 | words[:, 1] << 10 | words[:, 2]).astype(order)


def lowest_first(frames):
    return np.packbits(bits_of(frames).reshape(-1, 10)[:, ::-1], bitorder="little")


def cadus(spacecraft=11):
    frames = np.random.default_rng(0).integers(0, 256, (40, 1024), np.uint8)
    frames[:, :9] = 0x1A, 0xCF, 0xFC, 0x1D, 64 | spacecraft >> 2, spacecraft % 4 << 6 | 9, 0, 7, 0
    frames[:, 8] = np.arange(40)
    return frames


@pytest.mark.parametrize("name", ["pass.bin", "pass.raw16"])
@pytest.mark.parametrize(
    ("content", "message"),
    [
        (np.packbits(bits_of(made_frames())), "packed in 10 bits"),
        (bits_of(made_frames()[:2]), "a byte for each bit"),
        ((made_frames() << 6).astype("<u2"), "high bits"),
        (in_threes(made_frames(), ">u4"), "three 10-bit words"),
        (in_threes(made_frames(), "<u4"), "three 10-bit words"),
        (lowest_first(made_frames()), "the lowest first"),
        ((made_frames() >> 2).astype("u1"), "cut to 8 bits"),
        (made_frames().astype("<u4"), "32 bits each"),
        (cadus(), "CADU"),
        (cadus(12)[:, 4:896], "VCDU"),
        (cadus(13)[:, 4:], "VCDU"),
    ],
)
def test_other_framings_are_refused_by_name(content, message, name, tmp_path):
    for wrap in bytes, gzip.compress:
        found = survey(saved(tmp_path, wrap(content.tobytes()), name), Reading())
        assert found.verdict == "refused" and message in found.reason
        assert ("AAPP" if "DU" in message else "SatDump's .raw16") in found.reason


@given(st.booleans(), st.integers(0, 2_000_000), st.integers(0, 1))
def test_a_bit_stream_may_start_anywhere_in_either_polarity(tmp_path_factory, metop, noise, flip):
    bits = np.unpackbits(cadus()) if metop else bits_of(made_frames()[:2])
    stream = np.append(np.random.default_rng(0).integers(0, 2, noise, np.uint8), bits ^ flip)
    path = saved(tmp_path_factory.mktemp("stream"), np.packbits(stream).tobytes())
    assert ("CADU" if metop else "packed in 10 bits") in survey(path, Reading()).reason


@pytest.mark.parametrize(
    "content",
    [
        np.random.default_rng(0).integers(0, 256, 2**22, np.uint8),
        np.linspace(100, 250, 99_999).astype(">f4"),  # its first bytes are those of a VCDU
        cadus()[:1],
    ],
    ids=["noise", "floats", "one marker"],
)
def test_other_bytes_stay_strays(content, tmp_path):
    assert survey(saved(tmp_path, content.tobytes(), "other"), Reading()).verdict == "stray"
