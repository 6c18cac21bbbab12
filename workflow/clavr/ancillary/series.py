"""One product's maps of a quantity through time, and those that a period needs."""

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from clavr.ancillary.clocks import ANY_YEAR, DAY, HOUR
from clavr.ancillary.grids import Grid
from clavr.ancillary.quantities import Quantity
from clavr.ancillary.sources import FieldSource
from clavr.core.errors import ClavrError

LONGEST_STEP = DAY  # steps further apart, such as monthly means, are not interpolated
LONE_REACH = 3 * HOUR  # how far to either side a field's only step serves
HALF_HOUR = HOUR // 2  # MERRA-2's hourly means start at 00:30, and have no bounds
MONTH = 31 * DAY


class Part(NamedTuple):
    """One map in a file."""

    source: FieldSource
    number: int  # among the source's times


@dataclass(frozen=True)
class Step:
    """The maps of one time, and the period for which they stand without a later step."""

    parts: tuple[Part, ...]  # tiles
    copies: tuple[Part, ...]  # the same tiles in other files, which must agree with them
    time: np.datetime64
    first: np.datetime64
    last: np.datetime64
    is_interpolated: bool = False  # whether it is interpolated toward the next step

    @property
    def source(self) -> FieldSource:
        """The first tile's, to name the step by."""
        return self.parts[0].source


class Series:
    """Variables of one name on one grid, or on adjoining tiles of it."""

    def __init__(self, sources: list[FieldSource], quantity: Quantity) -> None:
        self.sources, self.quantity = sources, quantity
        self.is_climatology = sources[0].clock.is_climatology
        sizes = [source.clock.times.size for source in sources]
        self._owners = np.repeat(np.arange(len(sizes)), sizes)
        self._numbers = np.concatenate([np.arange(size) for size in sizes])
        self._stamps = np.concatenate([source.clock.times for source in sources])
        self.times = np.unique(self._stamps[~np.isnat(self._stamps)])

    def steps(
        self, start: np.datetime64, end: np.datetime64, max_age: int, older: int, whole: bool
    ) -> list[Step]:
        """The steps that serve a period: all of it, or else as much as they can."""
        if self.is_timeless:
            parts = _tiles_and_copies([Part(source, 0) for source in self.sources])
            return [Step(*parts, start, start, end)]
        if not self.times.size:
            raise ClavrError(
                f"{self.sources[0].path}: the {self.quantity.description} has no date. "
                "Give it a time coordinate with units such as 'hours since 1900-01-01'."
            )
        if self.quantity.timing == "daily" and not self.is_climatology:
            return self._daily(start, end, max_age, older)
        return self._interpolated(start, end, whole)

    @property
    def is_timeless(self) -> bool:
        """Whether one map serves every date."""
        return self.quantity.timing == "static" or (self.quantity.undated and not self.times.size)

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
            (parts,) = self._holders(np.array([time]))
            steps.append(Step(*parts, time, day + 0 * HOUR, day + DAY - 1))
        return steps

    def _interpolated(self, start: np.datetime64, end: np.datetime64, whole: bool) -> list[Step]:
        stamps = times = self.times
        if self.is_climatology:
            years = np.arange(start.astype(ANY_YEAR.dtype) - 1, end.astype(ANY_YEAR.dtype) + 2)
            months = stamps.astype("datetime64[M]")
            times = (np.add.outer(years, months - ANY_YEAR) + (stamps - months)).ravel()
            stamps = np.tile(stamps, years.size)
        firsts, lasts, is_interpolated = self._periods(times)
        serves = (firsts <= end) & (lasts >= start)
        if not serves.any():
            raise self._uncovered(start)
        begins, ends = np.append(firsts[serves], end + 1), np.append(start, lasts[serves] + 1)
        if whole and (begins > ends).any():
            raise self._uncovered(ends[begins > ends][0])
        serves[1:] |= (serves & is_interpolated & (times < end))[:-1]
        chosen = np.flatnonzero(serves)
        return [
            Step(*parts, times[i], firsts[i], lasts[i], bool(is_interpolated[i]))
            for i, parts in zip(chosen, self._holders(stamps[chosen]), strict=True)
        ]

    def _periods(self, times: np.ndarray) -> tuple[np.ndarray, ...]:
        """The first and last moment that each step serves, and whether it leads on to the next."""
        gaps = np.diff(times)
        before: np.timedelta64
        if self.is_climatology:
            joined, before, after = gaps <= MONTH + DAY, MONTH // 2, MONTH // 2
        else:
            usual = np.sort(gaps)[(gaps.size - 1) // 2] if gaps.size else LONGEST_STEP
            after = min(usual, LONGEST_STEP)
            # A first step serves back to NCEP's stamp, or to the start of the period of its mean.
            clock = self.sources[0].clock
            before = max(clock.lead, min(min(clock.mean_days, 1) * DAY, after) // 2, HALF_HOUR)
            joined = gaps <= 1.5 * after
        is_interpolated, follows = np.append(joined, False), np.append(False, joined)
        lone = ~is_interpolated & ~follows & (not self.is_climatology)
        firsts = np.where(lone, times - LONE_REACH, np.where(follows, times, times - before))
        lasts = np.where(lone, times + LONE_REACH, times + after)
        # A step's period ends where the next one's begins.
        lasts[:-1] = np.minimum(np.where(joined, times[1:], lasts[:-1]), firsts[1:] - 1)
        return firsts, lasts, is_interpolated

    def _holders(self, times: np.ndarray) -> list[tuple[tuple[Part, ...], tuple[Part, ...]]]:
        """Where each time is stored. Of files that repeat one, the most useful comes first."""
        places = [np.flatnonzero(self._stamps == time) for time in times]
        uses = Counter(self._owners[np.concatenate(places)])
        ranked = [sorted(same, key=lambda place: -uses[self._owners[place]]) for same in places]
        return [_tiles_and_copies([self._part(place) for place in same]) for same in ranked]

    def _part(self, place: int | np.integer) -> Part:
        return Part(self.sources[self._owners[place]], int(self._numbers[place]))

    def _uncovered(self, time: np.datetime64, rule: str = "") -> ClavrError:
        needs = f"the scene needs the {self.quantity.description} of {time_text(time)}{rule}"
        setting = f"ancillary.{self.quantity.setting}"
        if self.is_climatology:
            path = self.sources[0].path
            return ClavrError(f"{path}: {needs}. Give {setting} that season's climatology too.")
        nearest = self.times[np.argmin(abs(self.times - time))]
        source = self._part(int(np.argmax(self._stamps == nearest))).source
        return ClavrError(
            f"{source.path}: {needs}, but the nearest is of {time_text(nearest)} "
            f"(the files run from {time_text(self.times[0])} to {time_text(self.times[-1])}). "
            f"Add files of the scene's date to {setting}{self.quantity.offer}."
        )


def series_of(sources: list[FieldSource], quantity: Quantity) -> list[Series]:
    """Sort variables into the products that they belong to."""
    mosaics: list[list[Grid]] = []
    for grid in dict.fromkeys(source.grid for source in sources):
        touched = [mosaic for mosaic in mosaics if any(map(grid.adjoins, mosaic))]
        mosaics = [mosaic for mosaic in mosaics if mosaic not in touched]
        mosaics.append([grid, *(tile for mosaic in touched for tile in mosaic)])
    numbers = {grid: number for number, mosaic in enumerate(mosaics) for grid in mosaic}
    groups: dict[tuple[str, int], list[FieldSource]] = {}
    for source in sources:
        groups.setdefault((source.variable.lower(), numbers[source.grid]), []).append(source)
    return [Series(group, quantity) for group in groups.values()]


def _tiles_and_copies(parts: list[Part]) -> tuple[tuple[Part, ...], tuple[Part, ...]]:
    tiles: dict[Grid, Part] = {}
    copies = tuple(part for part in parts if tiles.setdefault(part.source.grid, part) is not part)
    return tuple(tiles.values()), copies


def time_text(time: np.datetime64) -> str:
    """A time for a message.

    >>> time_text(np.datetime64("1989-09-09T06:00:00"))
    '1989-09-09 06:00'
    """
    return str(time)[:16].replace("T", " ")
