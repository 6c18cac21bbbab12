"""Raw HRPT frames in 16-bit words (KLM guide, section 4.1).

A frame tells the day and the time, but neither the year nor the place. Those come from the file's
path and from orbital elements.
"""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from clavr.core.errors import ClavrError, Unusable
from clavr.files.source import Source
from clavr.instrument.scanning import DAY, FULL_WIDTH
from clavr.instrument.tiepoints import fitted, track_of
from clavr.reading.counts.records import (
    CHANNEL_3B,
    FRAME_SYNC,
    FRAME_WORDS,
    MOST_LINES,
    Records,
    frame_words,
    milliseconds,
)
from clavr.reading.counts.scan_lines import Scans, check_platform, record_count, telemetry_means
from clavr.reading.damage import Damage
from clavr.reading.demodulated import SEARCHED_BYTES
from clavr.reading.hrpt.channel_3 import channel_3_states
from clavr.reading.hrpt.tle import CATALOGUE_NUMBERS, Elements, nearest, read_elements
from clavr.reading.hrpt.year import year_of
from clavr.reading.level1b.timing import JITTER, SHORTEST_STRETCH
from clavr.reading.recognition import RAW_HRPT

LONGEST_PASS = 20 * 60_000  # ms
SYNC_ERRORS = 3  # wrong bits of the 60 that a frame may have
_ADDRESSES = {7: "NOAA-15", 3: "NOAA-16", 11: "NOAA-17", 13: "NOAA-18", 15: "NOAA-19"}
_NAMED_SATELLITE = re.compile(r"noaa[ _-]?0?(\d\d?)(?!\d)|(tiros)", re.IGNORECASE)


def find_frames(source: Source, head: bytes) -> Records | None:
    """How the frames lie, if the file holds any."""
    length = 2 * FRAME_WORDS
    if b"\0" in head and not _sync_places(head):
        head = source.head(SEARCHED_BYTES)
    for order, start in _sync_places(head):
        return Records("HRPT", FULL_WIDTH, start % length, length, 16, byte_order=order)
    return None


@dataclass(frozen=True)
class Frames:
    """A pass whose satellite, times and orbit are known."""

    records: Records
    platform: str
    elements: list[Elements]  # the nearest set first
    time: np.ndarray
    words: np.ndarray
    damage: Damage

    @classmethod
    def of(cls, source: Source, records: Records, tle: Path | None) -> "Frames":
        """Read the start of every frame."""
        path, length = source.path, records.record_bytes
        source.limit = min(source.limit, MOST_LINES * length)
        damage = Damage(record_count(source, records))
        starts = records.first_byte + length * np.arange(damage.size)
        words = frame_words(source.pieces_at(starts, 204), records).astype(np.int64)
        errors = np.bitwise_count(words[:, :6] ^ FRAME_SYNC).sum(axis=1)
        damage.drop(errors > SYNC_ERRORS, "without frame sync")
        of_day = (words[:, 9] & 127) << 20 | words[:, 10] << 10 | words[:, 11]
        day = words[:, 8] >> 1
        dated = damage.kept & (day >= 1) & (day <= 366) & (of_day < DAY)
        if not dated.any():
            raise Unusable(path, "Raw HRPT in which no frame has a time. Leave it out.")

        platform = _platform(path, int(np.bincount(words[damage.kept, 6] >> 3 & 15).argmax()))
        usual_day = int(np.bincount(day[dated]).argmax())
        sets = _sets(path, tle, platform)
        year = year_of(path, usual_day, sets)
        # A pass can cross New Year.
        years = year + (usual_day - day > 360) - (day - usual_day > 360)
        declared = np.where(dated, milliseconds("HRPT", years, day, of_day), np.nan)
        time = _steady_times(declared, records.interval, damage)
        damage.require_a_line(path)
        check_platform(path, platform, start := np.nanmin(time))
        if not (elements := nearest(sets, start)):
            raise Unusable(
                path,
                f"{tle} has no elements of {platform} within 7 days of "
                f"{np.datetime64(int(start), 'ms').astype('datetime64[D]')}. Give a file that has.",
            )
        return cls(records, platform, elements, time, words, damage)

    def scans(self, path: Path) -> Scans:
        """The lines, with their telemetry and direction."""
        from clavr.reading.hrpt.navigation import navigated

        time = np.where(self.damage.kept, self.time, np.nanmin(self.time))
        ties = navigated(path, self.platform, self.elements, time, self.damage)
        has_3a = self.platform in _ADDRESSES.values()
        state = (
            channel_3_states(self.words, self.damage) if has_3a else np.full(len(time), CHANNEL_3B)
        )
        return Scans(
            format=RAW_HRPT,
            platform=self.platform,
            simulated=False,
            records=self.records,
            time=self.time,
            ascending=track_of(fitted(ties)).forward[:, 2] > 0,
            channel_3=state.astype(np.int8),
            telemetry=telemetry_means(self.words),
            faults=np.zeros(len(time), int),
            damage=self.damage,
            attributes={"tle": self.elements[0].lines},
        )


def _sync_places(content: bytes) -> list[tuple[str, int]]:
    """The byte order, and where a frame starts."""
    places = []
    for order, kind in ("big", ">u2"), ("little", "<u2"):
        start = content.find(np.array(FRAME_SYNC, kind).tobytes())
        # Level 1b holds the sync too, but is not 10-bit words throughout.
        words = content[start : start + 2 * FRAME_WORDS] if start >= 0 else b""
        if words and np.frombuffer(words, kind, len(words) // 2).max() < 1024:
            places.append((order, start))
    return places


def _platform(path: Path, address: int) -> str:
    """The older satellites share addresses with the newer, so only a name can tell them."""
    match = _NAMED_SATELLITE.search(path.name)
    named = "" if not match else "TIROS-N" if match[2] else f"NOAA-{match[1]}"
    if named in CATALOGUE_NUMBERS and named not in _ADDRESSES.values():
        return named
    if address not in _ADDRESSES:
        raise Unusable(
            path, "Raw HRPT of an unknown satellite. Put it in the file's name, as in NOAA_14."
        )
    if named in CATALOGUE_NUMBERS and named != _ADDRESSES[address]:
        raise Unusable(
            path, f"Named {named}, but its frames are {_ADDRESSES[address]}'s. Rename it."
        )
    return _ADDRESSES[address]


def _sets(path: Path, tle: Path | None, platform: str) -> tuple[Elements, ...]:
    if tle is None:
        raise Unusable(
            path,
            f"Raw HRPT of {platform}, which needs orbital elements. "
            "Give a TLE or OMM file with --tle, or as the setting reading.tle.",
        )
    try:
        return read_elements(tle, platform)
    except ClavrError as error:
        raise Unusable(path, f"Its orbit is unknown: {error}") from None


def _steady_times(declared: np.ndarray, interval: float, damage: Damage) -> np.ndarray:
    """Believe runs of frames that keep the pace, and mend what lies between two that agree."""
    index = np.arange(len(declared))
    epoch = declared - index * interval
    run = np.cumsum(~(np.abs(np.diff(epoch, prepend=np.nan)) <= JITTER))
    sound = np.isfinite(epoch) & (np.bincount(run)[run] >= min(SHORTEST_STRETCH, len(index)))
    if sound.any():
        middle = np.quantile(declared[sound], 0.5, method="lower")
        sound &= np.abs(declared - middle) <= LONGEST_PASS
    known = np.append(np.where(sound, epoch, np.nan), np.nan)
    before = known[np.maximum.accumulate(np.where(sound, index, -1))]
    after = known[np.minimum.accumulate(np.where(sound, index, len(index))[::-1])[::-1]]
    mended = np.where(np.abs(after - before) <= JITTER, np.rint(before + index * interval), np.nan)
    right = sound | (np.abs(declared - mended) <= JITTER)
    damage.drop(np.isnan(mended), "with a wrong time")
    damage.repair(~right, "with a wrong time")
    return np.where(damage.kept, np.where(right, declared, mended), np.nan)
