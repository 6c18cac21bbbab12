"""Gridded ancillary fields at the pixels of a swath (docs/ancillary.md)."""

import logging
from collections.abc import Iterable
from itertools import pairwise
from pathlib import Path

import numpy as np

from clavr.ancillary.catalogue import SST_MAX_AGE, Catalogue, Moment, Step, files_of, spelled
from clavr.ancillary.maps import Map, read_map
from clavr.ancillary.quantities import Quantity
from clavr.compiled import inlined, kernel
from clavr.errors import ClavrError

MAPS_KEPT = 4  # enough for blocks that overlap across a time step
DAILY_CYCLE_STEP = np.timedelta64(6, "h")  # NCEP's daily means have its 6-hourly files' names
NO_DAILY_CYCLE = "the skin temperature has steps of over 6 hours, which miss the land's daily cycle"


def open_field(
    paths: Iterable[Path],
    quantity: str | Quantity,
    start: Moment,
    end: Moment,
    *,
    max_age_days: int = SST_MAX_AGE,
    days_older: int = 0,
) -> "Field":
    """Find a quantity in files or folders, for the scan lines from `start` to `end`.

    `quantity` is a key of QUANTITIES, or a Quantity of your own. A daily field is that of
    `days_older` days before each line, or else the latest within `max_age_days` before that.
    """
    found = Catalogue(paths, quantity)
    steps = found.steps(start, end, max_age_days, days_older)
    departures = found.departures
    coarse = any(a.leads_on and b.time - a.time > DAILY_CYCLE_STEP for a, b in pairwise(steps))
    if coarse and quantity == "skin_temperature":
        departures += (NO_DAILY_CYCLE,)
    for departure in departures:
        logging.getLogger(__name__).warning("%s: %s.", steps[0].source.path, departure)
    return Field(found.quantity, steps, departures)


class Field:
    """A quantity over a period. Time steps are read when they are first needed."""

    def __init__(self, quantity: Quantity, steps: list[Step], departures: tuple[str, ...]) -> None:
        self.quantity = quantity
        self.files = files_of(steps)
        self.simulated = any(step.source.simulated for step in steps)
        self.departures = departures  # for the provenance of what is made from it
        ages = ((s.first.astype("M8[D]") - s.time.astype("M8[D]")).astype(int) for s in steps)
        self.age_days = int(max(ages)) if quantity.timing == "daily" else 0
        self._steps = steps
        self._maps: dict[int, Map] = {}

    def at(
        self,
        latitude: np.ndarray,
        longitude: np.ndarray,
        time: np.ndarray,
        along: np.ndarray | None = None,
    ) -> np.ndarray:
        """Float32 values at pixels (y, x), given the time (y) of each line.

        `along` (y, x) is each pixel's place on the quantity's extra dimension, if it has one.
        """
        if (along is None) != (self.quantity.along is None):
            raise ValueError("give `along` for a quantity with an extra dimension, and only then")
        given = latitude, longitude, latitude if along is None else along
        pixels = [np.require(array, np.float32, ["C", "W"]) for array in given]
        time = np.asarray(time, "datetime64[ms]")
        values = np.full(pixels[0].shape, np.nan, np.float32)
        if {array.shape for array in pixels} != {values.shape} or time.shape != values.shape[:1]:
            raise ValueError("positions must be (y, x), and times (y)")
        numbers, weights = self._place_in_time(time)
        kinds = 2 * numbers + (weights > 0)
        edges = [*np.flatnonzero(np.diff(kinds, prepend=-9)), len(time)]
        for first, stop in pairwise(edges):
            if numbers[first] < 0:
                continue
            lines, (early, late) = slice(first, stop), self._pair(numbers[first], weights[first])
            _interpolate(
                (early.values, late.values),
                (early.levels, early.latitudes, early.longitudes),
                (pixels[2][lines], pixels[0][lines], pixels[1][lines]),
                weights[lines],
                values[lines],
            )
        return values

    def _place_in_time(self, time: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each line, its step (-1 if it has no time) and the weight of the next step."""
        weights, steps = np.zeros(time.size, np.float32), self._steps
        if self.quantity.timing == "static" or not steps[0].source.times.size:
            return np.zeros(time.size, int), weights
        numbers = np.full(time.size, -1)
        for number, step in enumerate(steps):
            is_followed = step.leads_on and number + 1 < len(steps)
            last = step.time if step.leads_on and not is_followed else step.last
            served = (time >= step.first) & (time <= last)
            numbers[served] = number
            if is_followed:
                weights[served] = (time[served] - step.time) / (steps[number + 1].time - step.time)
        if (unserved := time[(numbers < 0) & ~np.isnat(time)]).size:
            raise ClavrError(
                f"{self.files[0]}: a scan line of {spelled(unserved[0])} is outside the "
                f"{self.quantity.description} in use, from {spelled(steps[0].time)} to "
                f"{spelled(steps[-1].time)}. Add its date to ancillary.{self.quantity.setting}."
            )
        return numbers, weights

    def _pair(self, number: int, weight: float) -> tuple[Map, Map]:
        early, late = self._map(number), self._map(number + 1 if weight else number)
        if not early.shares_grid(late):
            one, other = (step.source.path for step in self._steps[number : number + 2])
            raise ClavrError(
                f"{one} and {other} are on different grids. "
                f"Set ancillary.{self.quantity.setting} to files from one source."
            )
        return early, late

    def _map(self, number: int) -> Map:
        kept = self._maps.pop(number, None) or read_map(self._steps[number], self.quantity)
        self._maps[number] = kept
        if len(self._maps) > MAPS_KEPT:
            del self._maps[next(iter(self._maps))]
        return kept


Arrays = tuple[np.ndarray, ...]


@kernel
def _interpolate(
    maps: Arrays, axes: Arrays, pixels: Arrays, lateness: np.ndarray, result: np.ndarray
) -> None:
    """Linear along every axis. Missing corners are left out of the weights."""
    (early, late), (levels, latitudes, longitudes) = maps, axes
    along, latitude, longitude = pixels
    one, turn = np.float32(1), np.float32(360)
    level = row = column = 0  # each search starts from the last pixel's cell
    for y in range(result.shape[0]):
        for x in range(result.shape[1]):
            north, east, up = latitude[y, x], longitude[y, x], np.float32(0)
            if not longitudes[0] <= east <= longitudes[-1]:
                east -= turn * np.floor((east - longitudes[0]) / turn)
            if not (latitudes[0] <= north <= latitudes[-1] and east <= longitudes[-1]):
                continue
            if levels.size > 1:
                if not levels[0] <= along[y, x] <= levels[-1]:
                    continue
                level, up = _cell(levels, along[y, x], level)
            row, north = _cell(latitudes, north, row)
            column, east = _cell(longitudes, east, column)
            total = weights = np.float32(0)
            for k in range(min(levels.size, 2)):
                for j in range(2):
                    share = (up if k else one - up) * (north if j else one - north)
                    for i in range(2):
                        corner = np.uint64(level + k), np.uint64(row + j), np.uint64(column + i)
                        value = early[corner] + lateness[y] * (late[corner] - early[corner])
                        if not np.isnan(value):
                            weight = share * (east if i else one - east)
                            total += weight * value
                            weights += weight
            result[y, x] = total / weights


@inlined
def _cell(axis: np.ndarray, value: np.float32, cell: int) -> tuple[int, np.float32]:
    """The interval of an ascending axis that holds a value, and how far along it the value is."""
    while cell > 0 and value < axis[cell]:
        cell -= 1
    while cell < axis.size - 2 and value >= axis[cell + 1]:
        cell += 1
    return cell, (value - axis[cell]) / (axis[cell + 1] - axis[cell])
