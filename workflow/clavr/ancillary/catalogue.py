"""Which gridded files hold a quantity, and which of their time steps a period needs.

Only headers are read, and nothing heavy is imported, since the workflow plans with this.
"""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, date, datetime
from pathlib import Path

import numpy as np

from clavr.ancillary.quantities import AIR_TEMPERATURE, QUANTITIES, Quantity
from clavr.ancillary.sources import Source, netcdf_files, sources_of
from clavr.errors import ClavrError
from clavr.settings.ancillary import Ancillary

Moment = np.datetime64 | datetime | date | str

SST_MAX_AGE = Ancillary.model_fields["sst_max_age"].default
DAY = np.timedelta64(86_400_000, "ms")
LONGEST_STEP = DAY  # steps further apart, such as monthly means, are not interpolated
LONE_REACH = np.timedelta64(3, "h")  # how far to either side a field's only step serves


@dataclass(frozen=True)
class Step:
    """One map in a file, and the period for which it stands without a later one."""

    source: Source
    index: int
    time: np.datetime64
    first: np.datetime64
    last: np.datetime64
    leads_on: bool = False  # whether it is interpolated toward the next step


def files_of(steps: Iterable[Step]) -> tuple[Path, ...]:
    """Each file once, in order of time."""
    return tuple(dict.fromkeys(step.source.path for step in steps))


def moment(value: Moment) -> np.datetime64:
    """A time in UTC, to the millisecond."""
    if isinstance(value, datetime) and value.tzinfo:
        value = value.astimezone(UTC).replace(tzinfo=None)
    return np.datetime64(value).astype("datetime64[ms]")


class Catalogue:
    """Every time step of a quantity in some files and folders."""

    def __init__(self, paths: Iterable[Path], quantity: str | Quantity) -> None:
        wanted = QUANTITIES[quantity] if isinstance(quantity, str) else quantity
        given = [Path(path) for path in paths]
        self.quantity, self.departures = wanted, tuple[str, ...]()
        self.sources = sources_of(netcdf_files(given, wanted), wanted)
        if not self.sources and wanted == QUANTITIES["skin_temperature"]:
            # Only a file that the user named stands in, never one that lies in a folder.
            self.sources = sources_of([path for path in given if path.is_file()], AIR_TEMPERATURE)
            self.departures = ("2 m air temperature stands in for skin temperature",)
        if not self.sources:
            cause = (
                f"{', '.join(map(str, given[:3]))}: no {wanted.description} "
                f"({' or '.join(wanted.names)}) on a latitude-longitude grid"
                if given
                else f"The {wanted.description} is needed, and no file is given"
            )
            raise ClavrError(f"{cause}. Set ancillary.{wanted.setting} to {wanted.remedy}.")
        self._stamps = np.concatenate([source.times for source in self.sources])
        sizes = [source.times.size for source in self.sources]
        self._owners = np.repeat(np.arange(len(sizes)), sizes)
        self._indices = np.concatenate([np.arange(size) for size in sizes])
        self.times = np.unique(self._stamps[~np.isnat(self._stamps)])

    def steps(
        self, start: Moment, end: Moment, max_age_days: int, days_older: int, whole: bool = True
    ) -> list[Step]:
        """The steps that serve a period: all of it, or else as much as they can."""
        start, end = moment(start), moment(end)
        is_users_own = self.quantity not in QUANTITIES.values()
        if self.quantity.timing == "static" or (is_users_own and not self.times.size):
            if len(self.sources) > 1:
                raise ClavrError(
                    f"{self.sources[0].path} and {self.sources[1].path} both hold the "
                    f"{self.quantity.description}. Set ancillary.{self.quantity.setting} to one."
                )
            return [Step(self.sources[0], 0, start, start, end)]
        if not self.times.size:
            raise ClavrError(
                f"{self.sources[0].path}: the {self.quantity.description} has no date. "
                "Give it a time coordinate with units such as 'hours since 1900-01-01'."
            )
        if self.quantity.timing == "daily":
            return self._daily(start, end, max_age_days, days_older)
        return self._interpolated(start, end, whole)

    def _daily(
        self, start: np.datetime64, end: np.datetime64, max_age: int, older: int
    ) -> list[Step]:
        dates, steps = self.times.astype("datetime64[D]"), []
        for day in np.arange(start.astype(dates.dtype), end.astype(dates.dtype) + 1):
            wanted = day - np.timedelta64(older, "D")
            earlier = dates[dates <= wanted]
            if not earlier.size or wanted - earlier[-1] > max_age * DAY:
                rule = f" or of up to {max_age} days before it (ancillary.sst_max_age)"
                raise self._uncovered(wanted, rule)
            times = self.times[dates == earlier[-1]]
            time = times[np.argmin(abs(times - (earlier[-1] + DAY // 2)))]
            ((source, index),) = self._holders(np.array([time]))
            steps.append(Step(source, index, time, moment(day), day + DAY - 1))
        return steps

    def _interpolated(self, start: np.datetime64, end: np.datetime64, whole: bool) -> list[Step]:
        times, gaps = self.times, np.diff(self.times)
        usual = min(np.sort(gaps)[(gaps.size - 1) // 2], LONGEST_STEP) if gaps.size else None
        joined = gaps <= 1.5 * usual if usual is not None else np.zeros(0, bool)
        leads_on, follows = np.append(joined, False), np.append(False, joined)
        lone = ~leads_on & ~follows
        firsts = np.where(lone, times - LONE_REACH, times)
        lasts = np.where(lone, times + LONE_REACH, times + (usual or LONE_REACH))
        # A step's period ends where the next one's begins.
        lasts[:-1] = np.where(joined, times[1:] - 1, np.minimum(lasts[:-1], firsts[1:] - 1))
        serves = (firsts <= end) & (lasts >= start)
        if not serves.any():
            raise self._uncovered(start)
        begins, ends = np.append(firsts[serves], end + 1), np.append(start, lasts[serves] + 1)
        if whole and (begins > ends).any():
            raise self._uncovered(ends[begins > ends][0])
        serves[1:] |= (serves & leads_on & (times < end))[:-1]
        chosen = np.flatnonzero(serves)
        return [
            Step(source, index, times[i], firsts[i], lasts[i], bool(leads_on[i]))
            for i, (source, index) in zip(chosen, self._holders(times[chosen]), strict=True)
        ]

    def _holders(self, times: np.ndarray) -> list[tuple[Source, int]]:
        """Where each time is stored. Of files that repeat one, the most useful is taken."""
        places = [np.flatnonzero(self._stamps == time) for time in times]
        uses = Counter(self._owners[np.concatenate(places)])
        best = [max(same, key=lambda place: uses[self._owners[place]]) for same in places]
        return [(self.sources[self._owners[place]], int(self._indices[place])) for place in best]

    def _uncovered(self, time: np.datetime64, rule: str = "") -> ClavrError:
        nearest = self.times[np.argmin(abs(self.times - time))]
        ((source, _),) = self._holders(np.array([nearest]))
        return ClavrError(
            f"{source.path}: the scene needs the {self.quantity.description} of "
            f"{spelled(time)}{rule}, but the nearest is of {spelled(nearest)} (the files run from "
            f"{spelled(self.times[0])} to {spelled(self.times[-1])}). "
            f"Add files of the scene's date to ancillary.{self.quantity.setting}."
        )


def spelled(time: np.datetime64) -> str:
    """A time for a message.

    >>> spelled(np.datetime64("1989-09-09T06:00:00"))
    '1989-09-09 06:00'
    """
    return str(time)[:16].replace("T", " ")
