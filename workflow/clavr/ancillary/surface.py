"""The bundled surface map: MODIS MCD12C1 IGBP land cover of 2019 at 0.05° (NASA LP DAAC)."""

from enum import IntEnum
from functools import cache
from pathlib import Path

import numpy as np

from clavr.core.compiled import kernel

POINTS_PER_DEGREE = 20
ROWS, COLUMNS = 180 * POINTS_PER_DEGREE, 360 * POINTS_PER_DEGREE
NOWHERE = -1


class Cover(IntEnum):
    """The IGBP classes."""

    WATER = 0
    EVERGREEN_NEEDLELEAF_FOREST = 1
    EVERGREEN_BROADLEAF_FOREST = 2
    DECIDUOUS_NEEDLELEAF_FOREST = 3
    DECIDUOUS_BROADLEAF_FOREST = 4
    MIXED_FOREST = 5
    CLOSED_SHRUBLAND = 6
    OPEN_SHRUBLAND = 7
    WOODY_SAVANNA = 8
    SAVANNA = 9
    GRASSLAND = 10
    WETLAND = 11
    CROPLAND = 12
    URBAN = 13
    CROPLAND_MOSAIC = 14
    SNOW_AND_ICE = 15
    BARREN = 16


@cache
def land_cover() -> np.ndarray:
    """The whole map as uint8: 3600 rows from 90°S northward, 7200 columns from 180°W eastward."""
    return read_land_cover()


@cache
def land_bits() -> np.ndarray:
    """The same with a bit for each point, set on land. It is small enough for the CPU's cache."""
    return np.packbits(read_land_cover(), axis=1)


def land_cover_at(latitude: np.ndarray, longitude: np.ndarray) -> np.ndarray:
    """The class under each location. A missing location gives water.

    >>> [Cover(c).name for c in land_cover_at(np.array([25.0, 0.0]), np.array([10.0, 330.0]))]
    ['BARREN', 'WATER']
    """
    point = _points(latitude, longitude)
    return land_cover().take(point) * (point != NOWHERE)


def is_land(latitude: np.ndarray, longitude: np.ndarray) -> np.ndarray:
    """Whether each location is on land."""
    point = _points(latitude, longitude)
    land = np.empty(point.shape, bool)
    _test_bits(land_bits().ravel(), point.ravel(), land.ravel())
    return land


def read_land_cover() -> np.ndarray:
    """A copy of `land_cover` that is the caller's own."""
    with np.load(Path(__file__).parent / "data" / "land_cover.npz") as archive:
        return archive["igbp"]


def _points(latitude: np.ndarray, longitude: np.ndarray) -> np.ndarray:
    """The flat index on the map of each location."""
    latitude, longitude = np.broadcast_arrays(latitude, longitude)
    point = np.empty(latitude.shape, np.int32)
    _find_points(latitude.ravel(), longitude.ravel(), point.ravel())
    return point


@kernel
def _find_points(latitude: np.ndarray, longitude: np.ndarray, point: np.ndarray) -> None:
    real = latitude.dtype.type  # so that float32 is not widened
    for i in range(len(point)):
        north = (latitude[i] + real(90)) * real(POINTS_PER_DEGREE)
        east = (longitude[i] + real(180)) * real(POINTS_PER_DEGREE)
        row, column = int(np.int32(north)), int(np.int32(east))
        column -= COLUMNS if column >= COLUMNS else 0
        inside = min(max(row, 0), ROWS - 1) * COLUMNS + min(max(column, 0), COLUMNS - 1)
        point[i] = inside if np.isfinite(north + east) else NOWHERE


@kernel
def _test_bits(bits: np.ndarray, point: np.ndarray, is_set: np.ndarray) -> None:
    for i, at in enumerate(point):
        is_set[i] = at != NOWHERE and bits[np.uint32(at >> 3)] << (at & 7) & 128 != 0
