"""One time step of a gridded file as a map: unpacked, in our units, on ascending axes."""

from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from clavr.ancillary.grids import SAME_POINT, Grid
from clavr.ancillary.quantities import Quantity
from clavr.ancillary.series import Step, time_text
from clavr.ancillary.sources import FieldSource
from clavr.ancillary.values import Subset, read_values
from clavr.core.errors import ClavrError


@dataclass(frozen=True)
class Map:
    """Values on (level, latitude, longitude). A global map reaches the poles and wraps round."""

    values: np.ndarray
    levels: np.ndarray
    latitudes: np.ndarray
    longitudes: np.ndarray

    def shares_grid(self, other: "Map") -> bool:
        """Whether two maps can be blended point by point."""
        return self is other or (
            self.values.shape == other.values.shape
            and np.allclose(self.levels, other.levels)
            and np.allclose(self.latitudes, other.latitudes, atol=1e-3)
            and np.allclose(self.longitudes, other.longitudes, atol=1e-3)
        )


class Tile(NamedTuple):
    """Values on (level, latitude, longitude), in the order of their file."""

    source: FieldSource
    values: np.ndarray
    latitudes: np.ndarray
    longitudes: np.ndarray


class Patch(NamedTuple):
    """A square of the globe, in degrees."""

    south: float
    west: float
    size: float


def read_map(step: Step, quantity: Quantity, patch: Patch | None = None) -> Map | None:
    """Read one time step, or a patch of it, and join its tiles. None if nothing lies there."""
    tiles, levels = [], np.zeros(1)
    for source, number in (*step.parts, *step.copies):
        for subset in _subsets(source.grid, number, patch) if patch else [Subset(number)]:
            values, levels = read_values(source, subset, quantity)
            levels, layers = np.unique(levels, return_index=True)
            axes = source.grid.latitudes[subset.rows], source.grid.longitudes[subset.columns]
            tiles.append(Tile(source, values[layers], *axes))
    if not tiles:
        return None
    _, values, latitudes, longitudes = _joined(tiles, step, quantity) if tiles[1:] else tiles[0]
    if min(latitudes.size, longitudes.size) < 2:
        return None
    longitudes, columns, wraps = _eastward(longitudes)
    latitudes, rows = _northward(latitudes, wraps or bool(patch))
    values = np.ascontiguousarray(values.take(rows, axis=1).take(columns, axis=2))
    return Map(values, *(np.array(axis, np.float32) for axis in (levels, latitudes, longitudes)))


def conflict(
    one: FieldSource, other: FieldSource, quantity: Quantity, when: str = ""
) -> ClavrError:
    """The error for two variables that could serve, and say different things."""
    return ClavrError(
        f"{one} and {other} both hold the {quantity.description}{when}, and they differ. "
        f"Set ancillary.{quantity.setting} to the files of one source, or name the "
        "variable under ancillary.variables."
    )


def _subsets(grid: Grid, number: int, patch: Patch) -> list[Subset]:
    """The patch and two cells around it, which may lie on both sides of the grid's seam."""
    north, east = (2 * spacing for spacing in grid.spacing)
    rows = abs(grid.latitudes - patch.south - patch.size / 2) <= patch.size / 2 + north
    columns = (grid.longitudes - patch.west + east) % 360 <= patch.size + 2 * east
    return [Subset(number, *part) for part in product(_runs(rows), _runs(columns))]


def _runs(chosen: np.ndarray) -> list[slice]:
    edges = np.flatnonzero(np.diff(chosen, prepend=False, append=False))
    return [slice(first, stop) for first, stop in edges.reshape(-1, 2).tolist()]


def _joined(tiles: list[Tile], step: Step, quantity: Quantity) -> Tile:
    """Tiles of one grid. Where they overlap they must agree."""
    near_north, near_east = (SAME_POINT * spacing for spacing in tiles[0].source.grid.spacing)
    norths = [tile.latitudes for tile in tiles]
    easts = [(tile.longitudes + near_east) % 360 - near_east for tile in tiles]
    latitudes, longitudes = _union(norths, near_north), _union(easts, near_east)
    values = np.full((len(tiles[0].values), latitudes.size, longitudes.size), np.nan, np.float32)
    owners = np.zeros(values.shape, np.uint16)
    for number, (tile, north, east) in enumerate(zip(tiles, norths, easts, strict=True)):
        rows = latitudes.searchsorted(north - near_north)
        place = slice(None), rows[:, np.newaxis], longitudes.searchsorted(east - near_east)
        if len(tile.values) != len(values):
            raise conflict(tiles[0].source, tile.source, quantity)
        if (differ := quantity.differ(values[place], tile.values)).any():
            when = f" of {time_text(step.time)}" * (quantity.timing != "static")
            raise conflict(tiles[owners[place][differ][0]].source, tile.source, quantity, when)
        is_new = np.isnan(values[place])
        values[place] = np.where(is_new, tile.values, values[place])
        owners[place] = np.where(is_new, number, owners[place])
    return Tile(tiles[0].source, values, latitudes, longitudes)


def _union(axes: list[np.ndarray], near: float) -> np.ndarray:
    points = np.sort(np.concatenate(axes))
    return points[np.diff(points, prepend=-np.inf) > near]


def _eastward(longitudes: np.ndarray) -> tuple[np.ndarray, np.ndarray, bool]:
    """Longitudes from the grid's western edge, their columns, and whether they circle the globe.

    >>> _eastward(np.array([0.0, 10.0, 350.0]))
    (array([-10.,   0.,  10.]), array([2, 0, 1]), False)
    """
    east, columns = np.unique(np.round(longitudes % 360, 4) % 360, return_index=True)
    gaps = np.diff(east, append=east[0] + 360)
    if east.size > 2 and gaps.max() < 1.5 * np.median(gaps):
        return np.append(east, east[0] + 360), np.append(columns, columns[0]), True
    edge = int(gaps.argmax()) + 1
    return np.append(east[edge:] - 360, east[:edge]), np.roll(columns, -edge), False


def _northward(latitudes: np.ndarray, wraps: bool) -> tuple[np.ndarray, np.ndarray]:
    """Ascending latitudes and their rows. A global grid's last row also serves its polar cap."""
    north, rows = np.unique(latitudes, return_index=True)
    spacing = np.diff(north).max()
    if wraps and 0 < north[0] + 90 <= spacing:
        north, rows = np.append(-90, north), np.append(rows[0], rows)
    if wraps and 0 < 90 - north[-1] <= spacing:
        north, rows = np.append(north, 90), np.append(rows, rows[-1])
    return north, rows
