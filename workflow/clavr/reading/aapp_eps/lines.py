"""The scan lines of AAPP and MetOp EPS files, whose channels satpy calibrates.

Both carry KLM's quality bits and its 51 tie points, so they are checked and located as Level 1b is.
"""

import re
from dataclasses import dataclass
from importlib.util import find_spec

import numpy as np

from clavr.core.errors import Unusable
from clavr.files.source import Source
from clavr.instrument.faults import Fault, has
from clavr.instrument.scanning import DAY
from clavr.instrument.tiepoints import Track, survey_ties
from clavr.reading.counts.quality import ALL_VIEWS, drop_faulty, flagged_faults
from clavr.reading.counts.records import MOST_LINES, field, milliseconds
from clavr.reading.counts.scan_lines import BLOCK_LINES
from clavr.reading.damage import Damage
from clavr.reading.level1b.header import SATELLITES
from clavr.reading.level1b.timing import JITTER, StatedPeriod, true_times
from clavr.reading.recognition import AAPP, EPS

INTERVAL = 1000 / 6  # ms
RECORD_BYTES = {AAPP: 22_016, EPS: 26_660}
_EPS_SATELLITES = {b"M01": "MetOp-B", b"M02": "MetOp-A", b"M03": "MetOp-C"}
_EPS_EPOCH = np.datetime64("2000-01-01", "ms").astype(float)
_EPS_LINE, _EPS_HEADING_BYTES, _EPS_LONGEST_RECORD = 8, 20, 2**16
_LONGEST_HEADER = 2**20


@dataclass(frozen=True)
class SatpyFile:
    """A file whose scan lines have been found."""

    source: Source
    format: str
    platform: str
    starts: np.ndarray  # the first byte of each line
    unread_bytes: int

    @classmethod
    def of(cls, source: Source, head: bytes, name: str) -> "SatpyFile":
        """Find the lines."""
        if not find_spec("satpy"):
            raise Unusable(
                source.path, f"{name} is read through satpy. Install it: pip install satpy"
            )
        length, size = RECORD_BYTES[name], source.size()
        if name == AAPP:
            platform = SATELLITES["KLM"].get(int.from_bytes(head[72:74], "little"))
            starts, unread = length * np.arange(1, size // length), size % length
        else:
            code = re.search(rb"SPACECRAFT_ID *= (\w+)", head)
            platform = _EPS_SATELLITES.get(code[1]) if code else None
            starts, unread = _eps_lines(source, size)
        if platform is None:
            raise Unusable(source.path, "The header names no known satellite. Fetch it again.")
        if not starts.size or starts[0] > _LONGEST_HEADER:
            raise Unusable(
                source.path,
                "No whole scan line of 2,048 pixels. Fetch it again, at full resolution.",
            )
        return cls(source, name, platform, starts, unread)

    def span(self) -> tuple[float, float]:
        """The first and the last time. Only a file that does not keep the pace is read in full."""
        time = _times(self.source.pieces_at(self.starts, _EPS_HEADING_BYTES), self.format)
        if not np.ptp(time - INTERVAL * np.arange(len(time))) <= JITTER:
            time, _, damage = self.lines()
            damage.require_a_line(self.source.path)
        return np.nanmin(time), np.nanmax(time)

    def lines(self) -> tuple[np.ndarray, dict[str, np.ndarray], Damage]:
        """Each line's true time, what else is known of it, and the damage."""
        blocks = np.split(self.starts, range(BLOCK_LINES, len(self.starts), BLOCK_LINES))
        parts = [self._fields(starts) for starts in blocks]
        fields = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
        damage = Damage(len(self.starts))
        drop_faulty(fields["faults"], damage)
        # The counts and their calibration are satpy's, so we can neither check nor bridge them.
        doubtful = has(fields["faults"], ALL_VIEWS | Fault.THERMOMETER | Fault.RECEPTION)
        damage.doubt(doubtful, "flagged for questionable reception or calibration")
        damage.drop(~fields["located"], "with impossible tie points")
        kept = np.flatnonzero(damage.kept)
        track = Track(fields["nadir"], fields["forward"])[kept]
        timing = true_times(kept, kept, fields["time"][kept], track, INTERVAL, StatedPeriod())
        damage.drop(kept[np.isnan(timing.time)], "whose time and place cannot be reconciled")
        damage.repair(kept[timing.wrong_time], "with a wrong time")
        if self.unread_bytes:
            cut = -(-self.unread_bytes // RECORD_BYTES[self.format])
            damage.dropped["cut short or out of step"] += cut
        time = np.full(damage.size, np.nan)
        time[kept] = timing.time
        return time, fields, damage

    def _fields(self, starts: np.ndarray) -> dict[str, np.ndarray]:
        rows = self.source.pieces_at(starts, RECORD_BYTES[self.format])
        track, located = survey_ties(*satpy_ties(rows, self.format))
        if self.format == AAPP:
            quality, state = field(rows, 24, "<u4", 2), rows[:, 12] & 3
            is_3a, is_3b = state == 0, state == 1  # the reverse of NOAA's own files
        else:
            quality = field(rows, 22_204, ">u4", 2)
            is_3a = field(rows, 26_580, ">u4") >> 16 & 1 == 1
            is_3b = ~is_3a
        return {
            "faults": flagged_faults({"indicator": quality[:, 0], "problem": quality[:, 1]}),
            "time": _times(rows, self.format),
            "nadir": track.nadir,
            "forward": track.forward,
            "located": located,
            "is_3a": is_3a,
            "is_3b": is_3b,
        }


def satpy_ties(rows: np.ndarray, name: str) -> tuple[np.ndarray, np.ndarray]:
    """Latitudes and longitudes. EPS has 103 tie points, of which every other one is KLM's."""
    if name == AAPP:
        pairs = field(rows, 640, "<i4", 102).reshape(len(rows), 51, 2)
    else:
        pairs = field(rows, 21_380, ">i4", 206).reshape(len(rows), 103, 2)[:, 1::2]
    degrees = pairs.astype(np.float32) / np.float32(10_000)
    return degrees[..., 0], degrees[..., 1]


def _times(rows: np.ndarray, name: str) -> np.ndarray:
    if name == AAPP:
        year, day = field(rows, 2, "<u2", 2).T
        return milliseconds("KLM", year, day, field(rows, 8, "<u4"))
    days, of_day = field(rows, 8, ">u2").astype(float), field(rows, 10, ">u4")
    valid = (days > 0) & (days < 60 * 365) & (of_day < DAY + 1000)
    return np.where(valid, _EPS_EPOCH + days * DAY + of_day, np.nan)


def _eps_lines(source: Source, size: int) -> tuple[np.ndarray, int]:
    """Walk the records, each of which gives its length. Short ones of a line's class mark gaps."""
    starts, place = [], 0
    for _ in range(MOST_LINES):
        if place + _EPS_HEADING_BYTES > size:
            break
        heading = source.pieces_at(np.array([place]), _EPS_HEADING_BYTES)
        kind, length = heading[0, 0], int(field(heading, 4, ">u4")[0])
        longest = min(_EPS_LONGEST_RECORD, size - place)
        if not (1 <= kind <= _EPS_LINE and _EPS_HEADING_BYTES < length <= longest):
            break
        if (kind, length) == (_EPS_LINE, RECORD_BYTES[EPS]):
            starts.append(place)
        place += length
    return np.array(starts, np.int64), size - place
