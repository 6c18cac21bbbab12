"""The scan lines of a NOAA Level 1b file: which can be used, and when each was scanned."""

from dataclasses import dataclass, replace

import numpy as np

from clavr.core.errors import Unusable
from clavr.files.source import HEAD_BYTES, Source
from clavr.instrument.faults import Fault, has
from clavr.instrument.scanning import GAC_WIDTH
from clavr.instrument.tiepoints import Track, survey_ties
from clavr.reading.counts.quality import drop_faulty, line_faults
from clavr.reading.counts.records import (
    MOST_LINES,
    Records,
    channel_3_state,
    frame_words,
    line_numbers,
    line_times,
    tie_degrees,
)
from clavr.reading.counts.scan_lines import (
    BLOCK_LINES,
    Scans,
    check_platform,
    record_count,
    telemetry_means,
)
from clavr.reading.damage import Damage
from clavr.reading.level1b.header import Header, find_records
from clavr.reading.level1b.timing import (
    HEADER_TOLERANCE,
    JITTER,
    LONGEST_GAP,
    MINUTE,
    StatedPeriod,
    true_times,
)

_SEARCHED_BYTES = 2**24  # for lines with dates, when the first ones have none
_SAMPLE_LINES, _SAMPLE_END_LINES = 24, 6
_UNRECONCILED = "whose time and place cannot be reconciled"


@dataclass(frozen=True)
class Level1b:
    """A Level 1b file whose layout is known."""

    source: Source
    header: Header
    records: Records

    @classmethod
    def of(cls, source: Source, head: bytes, header: Header) -> "Level1b":
        """Establish the layout, from the file's first bytes if they suffice."""
        try:
            records = find_records(source.path, head, header, None)
        except Unusable:
            if len(head) < HEAD_BYTES:
                raise
            records = find_records(
                source.path, head, header, np.frombuffer(source.head(_SEARCHED_BYTES), np.uint8)
            )
        source.limit = min(source.limit, MOST_LINES * records.record_bytes)
        return cls(source, header, _with_filler_if_a_line(head, records))

    def scans(self) -> Scans:
        """Read every line."""
        records = self.records
        damage = Damage(record_count(self.source, records))
        index = np.arange(damage.size)
        parts = [
            self._fields(self._rows(index[at : at + BLOCK_LINES])) for at in index[::BLOCK_LINES]
        ]
        fields = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
        padded = self._ends_in_filler(fields)
        damage.kept[-1] = not padded
        time = self._settle(index, fields, damage)
        if padded:
            time[-1] = np.nan
        if self.header.lines != damage.size - padded:
            damage.notes.append(
                f"the header declares {self.header.lines:,} lines, "
                f"and the file holds {damage.size - padded:,}"
            )
        platform = self._platform(time, damage)
        self._hear_witnesses(time[damage.kept], damage)
        return Scans(
            format=self.header.format,
            platform=platform,
            simulated=self.header.simulated,
            records=records,
            time=time,
            ascending=fields["forward"][:, 2] > 0,
            channel_3=fields["channel_3"],
            telemetry=fields["telemetry"],
            faults=fields["faults"],
            damage=damage,
        )

    def span(self, head: bytes) -> tuple[str, float, float]:
        """The satellite, and times that enclose the lines, from a sample of them."""
        if self.source.is_packed and (span := self._span_from_head(head)):
            return span
        count = record_count(self.source, self.records)
        ends = np.arange(min(count, _SAMPLE_END_LINES))
        spread = np.linspace(0, count - 1, _SAMPLE_LINES).astype(int)
        index = np.unique(np.concatenate([ends, spread, count - 1 - ends]))
        damage = Damage(len(index))
        fields = self._fields(self._rows(index))
        time = self._settle(index, fields, damage)
        if (
            (time != fields["time"])[damage.kept].any()
            or damage.dropped[_UNRECONCILED]
            or not (damage.kept[ends].any() and damage.kept[-1 - ends].any())
            or _exceeds(time[damage.kept], self.header.named_period, MINUTE)
        ):
            scans = self.scans()  # the sample cannot tell when the good lines begin or end
            time = scans.time[scans.damage.kept]
            return scans.platform, time.min(), time.max()
        kept = np.flatnonzero(damage.kept)
        first, last = time[kept].min(), time[kept].max()
        # The lines dropped at either end may yet be repaired when their neighbours are known.
        pace = max(self.records.interval, (last - first) / max(np.ptp(index[kept]), 1))
        before, after = index[kept[0]], count - 1 - index[kept[-1]]
        return self._platform(time, damage), first - before * pace, last + after * pace

    def _span_from_head(self, head: bytes) -> tuple[str, float, float] | None:
        """The header's span, if it agrees with itself and with the first lines."""
        header, records = self.header, self.records
        rows = _whole_rows(head, records.first_byte, records.record_bytes)
        damage = Damage(len(rows))
        time = self._settle(np.arange(len(rows)), self._fields(rows), damage)
        shortest = (header.lines - 1) * records.interval - HEADER_TOLERANCE
        if (
            len(head) == HEAD_BYTES
            and header.lines >= len(rows)
            and damage.kept.any()
            and abs(time[damage.kept].min() - header.start) <= HEADER_TOLERANCE
            and not _exceeds(time[damage.kept], header.named_period, MINUTE)
            and shortest <= header.end - header.start <= LONGEST_GAP
            # Counts hardly pack, so a header that declares too few lines shows in the size.
            and self.source.stored_bytes <= (header.lines + 4) * records.record_bytes
        ):
            start = min(header.start, time[damage.kept].min())
            return self._platform(time, damage), start, max(header.end, time[damage.kept].max())
        return None

    def _rows(self, index: np.ndarray) -> np.ndarray:
        return self.source.records(self.records.first_byte, self.records.record_bytes, index)

    def _fields(self, rows: np.ndarray) -> dict[str, np.ndarray]:
        family = self.records.family
        track, located = survey_ties(*tie_degrees(rows, family))
        return {
            "faults": line_faults(rows, self.records),
            "number": line_numbers(rows),
            "time": line_times(rows, family),
            "nadir": track.nadir,
            "forward": track.forward,
            "located": located,
            "channel_3": channel_3_state(rows, self.records),
            "telemetry": telemetry_means(frame_words(rows, self.records)),
        }

    def _settle(
        self, index: np.ndarray, fields: dict[str, np.ndarray], damage: Damage
    ) -> np.ndarray:
        """The true times. A dropped line keeps its own if that is sound, for its telemetry."""
        drop_faulty(fields["faults"], damage)
        damage.drop(~fields["located"], "with impossible tie points")
        kept, interval = np.flatnonzero(damage.kept), self.records.interval
        number, declared = fields["number"], fields["time"]
        track = Track(fields["nadir"], fields["forward"])[kept]
        header = self.header
        stated = StatedPeriod((header.start, header.end), header.named_period, header.lines)
        timing = true_times(index[kept], number[kept], declared[kept], track, interval, stated)
        sound = np.abs(declared - number * interval - timing.epoch) <= JITTER
        time = np.where(sound, declared, np.nan)
        time[kept] = np.where(np.isnan(timing.time), time[kept], timing.time)
        damage.drop(kept[np.isnan(timing.time)], _UNRECONCILED)
        damage.repair(kept[timing.wrong_time], "with a wrong time")
        damage.repair(kept[timing.wrong_number], "with a wrong line number")
        unexplained = timing.leap & ~has(fields["faults"][kept], Fault.GAP)
        if unexplained.any():
            damage.notes.append(
                f"the time leaps to {_spelt(timing.time[unexplained][0])} with no gap in the line "
                "numbers, so check the places"
            )
        return time

    def _hear_witnesses(self, time: np.ndarray, damage: Damage) -> None:
        """Refuse lines that the name disowns, since their places may be as wrong as their times."""
        header, span = self.header, (time.min(), time.max())
        named = f"data set's name says {_spelt(*header.named_period)}"
        if _exceeds(time, header.named_period, MINUTE):
            if (np.abs(np.subtract(span, header.named_period)) > 2 * MINUTE).all():
                raise Unusable(
                    self.source.path,
                    f"The {named}, but the time codes say {_spelt(*span)}. "
                    "Fetch it again, or leave it out.",
                )
            damage.notes.append(f"the {named}, so check the times")
        if _exceeds(time, (header.start, header.end), HEADER_TOLERANCE):
            damage.notes.append(
                f"lines lie outside the header's period, {_spelt(header.start, header.end)}, "
                "so check the date and time"
            )

    def _ends_in_filler(self, fields: dict[str, np.ndarray]) -> bool:
        """POD GAC pads an odd number of lines with one more record, of any content."""
        time, lines = fields["time"], self.header.lines
        is_paired = (self.records.family, self.records.width) == ("POD", GAC_WIDTH)
        if not (is_paired and lines % 2 and len(time) == lines + 1):
            return False
        return not abs(time[-1] - time[-2] - self.records.interval) <= JITTER

    def _platform(self, time: np.ndarray, damage: Damage) -> str:
        damage.require_a_line(self.source.path)
        first = time[damage.kept].min()
        return check_platform(
            self.source.path, self.header.platform(self.source.path, first), first
        )


def _exceeds(time: np.ndarray, period: tuple[float, float], leeway: float) -> bool:
    return bool(time.min() < period[0] - leeway or time.max() > period[1] + leeway)


def _spelt(*times: float) -> str:
    stamps = np.array(times).astype("datetime64[ms]")
    return " to ".join(np.datetime_as_string(stamps, "s"))


def _whole_rows(head: bytes, start: int, length: int) -> np.ndarray:
    body = np.frombuffer(head, np.uint8)[start:]
    return body[: len(body) - len(body) % length].reshape(-1, length)


def _with_filler_if_a_line(head: bytes, records: Records) -> Records:
    """Some POD GAC files have their first line where the filler after the header should be."""
    if (records.family, records.width) != ("POD", GAC_WIDTH):
        return records
    earlier = replace(records, first_byte=records.first_byte - records.record_bytes)
    step = np.diff(
        line_times(_whole_rows(head, earlier.first_byte, earlier.record_bytes)[:2], "POD")
    )
    return earlier if (np.abs(step - records.interval) <= JITTER).any() else records
