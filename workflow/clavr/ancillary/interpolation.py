"""One product's maps, interpolated to the times and places of pixels."""

from functools import lru_cache
from itertools import pairwise

import numpy as np

from clavr.ancillary.maps import Map, Patch, read_map
from clavr.ancillary.series import Series, Step, time_text
from clavr.core.compiled import inlined, kernel
from clavr.core.errors import ClavrError

MAPS_KEPT = 4  # enough for blocks that overlap across a time step
# A larger grid, such as OSTIA's or MUR's, is read in the patches that the pixels fall in.
# MUR then suits a region, but is slow for global days.
MOST_POINTS_WHOLE = 8_000_000
PATCH_CELLS, PATCHES_KEPT = 1500, 16  # 150 MB in all
Arrays = tuple[np.ndarray, ...]


class Interpolator:
    """Reads each step when it is first needed."""

    def __init__(self, series: Series, steps: list[Step]) -> None:
        self.quantity, self.source = series.quantity, steps[0].source
        self._steps, self._is_timeless = steps, series.is_timeless
        self._mosaics = {frozenset(part.source.grid for part in step.parts) for step in steps}
        points = max(sum(g.latitudes.size * g.longitudes.size for g in m) for m in self._mosaics)
        self._patch_size = (
            PATCH_CELLS * min(self.source.grid.spacing) * (points > MOST_POINTS_WHOLE)
        )
        self._map = lru_cache(PATCHES_KEPT if self._patch_size else MAPS_KEPT)(
            lambda number, patch: read_map(steps[number], series.quantity, patch)
        )

    def __call__(
        self, north: np.ndarray, east: np.ndarray, time: np.ndarray, along: np.ndarray | None = None
    ) -> np.ndarray:
        pixels = north if along is None else along, north, east
        values = np.full(north.shape, np.nan, np.float32)
        numbers, weights = self._place_in_time(time)
        kinds = 2 * numbers + (weights > 0)
        for first, stop in pairwise([*np.flatnonzero(np.diff(kinds, prepend=-9)), len(time)]):
            if numbers[first] >= 0:
                lines, fill = slice(first, stop), self._by_patch if self._patch_size else self._from
                values[lines] = fill(
                    numbers[first], tuple(p[lines] for p in pixels), weights[lines]
                )
        return values

    def _from(
        self, number: int, pixels: Arrays, lateness: np.ndarray, patch: Patch | None = None
    ) -> np.ndarray:
        early, late = (self._map(number + n, patch) for n in (0, int(lateness[0] > 0)))
        if not (early and late):
            return np.full(pixels[0].shape, np.nan, np.float32)
        return _between(early, late, pixels, lateness)

    def _by_patch(self, number: int, pixels: Arrays, lateness: np.ndarray) -> np.ndarray:
        (_, north, east), size = pixels, self._patch_size
        values = np.full(north.shape, np.nan, np.float32)
        y, x = np.nonzero(np.isfinite(north + east))
        across = int(360 / size) + 1
        squares = (north[y, x] + 90.0) // size * across + east[y, x] % 360 // size
        for square in np.unique(squares).tolist():
            here, (row, column) = squares == square, divmod(square, across)
            chosen = y[here, np.newaxis], x[here, np.newaxis]  # each pixel as a line of its own
            patch = Patch(row * size - 90, column * size, size)
            own = tuple(p[chosen] for p in pixels)
            values[chosen] = self._from(number, own, lateness[y[here]], patch)
        return values

    def covers(self, north: np.ndarray, east: np.ndarray) -> np.ndarray:
        """Whether each place lies within some tile, at every step."""
        inside = np.ones(north.shape, bool)
        for tiles in self._mosaics:
            seam = 0.5 if len(tiles) > 1 else 0
            inside &= np.any([tile.covers(north, east, seam) for tile in tiles], axis=0)
        return inside

    def _place_in_time(self, time: np.ndarray) -> Arrays:
        """For each line, its step (-1 if it has no time) and the weight of the next step."""
        weights, steps = np.zeros(time.size, np.float32), self._steps
        if self._is_timeless:
            return np.zeros(time.size, int), weights
        numbers = np.full(time.size, -1)
        for number, step in enumerate(steps):
            is_followed = step.is_interpolated and number + 1 < len(steps)
            last = step.time if step.is_interpolated and not is_followed else step.last
            served = (time >= step.first) & (time <= last)
            numbers[served] = number
            if is_followed:
                weights[served] = (time[served] - step.time) / (steps[number + 1].time - step.time)
        if (unserved := time[(numbers < 0) & ~np.isnat(time)]).size:
            raise ClavrError(
                f"{self.source.path}: a scan line of {time_text(unserved[0])} is outside the "
                f"{self.quantity.description} in use, from {time_text(steps[0].time)} to "
                f"{time_text(steps[-1].time)}. Add its date to ancillary.{self.quantity.setting}."
            )
        return numbers, weights.clip(0)


def _between(early: Map, late: Map, pixels: Arrays, lateness: np.ndarray) -> np.ndarray:
    if not early.shares_grid(late):  # the two times have different tiles
        one, other = (_between(alone, alone, pixels, lateness) for alone in (early, late))
        return one + lateness[:, np.newaxis] * (other - one)
    values = np.full(pixels[0].shape, np.nan, np.float32)
    axes = early.levels, early.latitudes, early.longitudes
    _interpolate((early.values, late.values), axes, pixels, lateness, values)
    return values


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
