"""Pixels that share their ground, so that it is looked up once for a dozen of them."""

from enum import IntEnum
from functools import cache
from typing import NamedTuple

import numpy as np
import xarray as xr

from clavr.ancillary import surface
from clavr.ancillary.climatology import FINE_CELLS_PER_DEGREE
from clavr.ancillary.surface import POINTS_PER_DEGREE, read_land_cover
from clavr.core.compiled import inlined, kernel
from clavr.core.layout import LOCATION, field
from clavr.masks.bayes.priors import BIOME_OF_COVER, Biome

NOWHERE = 0  # the patch of pixels without a location or a Sun
ROWS, COLUMNS = 180 * FINE_CELLS_PER_DEGREE, 360 * FINE_CELLS_PER_DEGREE
# Toward the poles a patch takes several of the climatology's fine cells, to stay 18 km wide.
_STRIDES = np.rint(1 / np.sin(np.pi * (np.arange(ROWS + 1).clip(0, ROWS - 1) + 0.5) / ROWS))
_COLUMNS_PER_DEGREE = FINE_CELLS_PER_DEGREE / _STRIDES
ABREAST = 64  # patches in a row. They are of one minute, so a row is looked up as a scan line is
_RECENT = 256  # rows and columns of patches that are remembered: wider than any swath


class Kind(IntEnum):
    """On a coast, land and water both lie within the navigation's error."""

    WATER = 0
    WET_COAST = 1
    DRY_COAST = 2
    LAND = 3
    ICE_SHEET = 4


KINDS = len(Kind)
_KIND_BITS = 3


class Places(NamedTuple):
    """Arrays of one shape. Angles are in degrees."""

    kind: np.ndarray
    latitude: np.ndarray
    longitude: np.ndarray
    solar_zenith: np.ndarray
    sensor_zenith: np.ndarray

    @property
    def on_land(self) -> np.ndarray:
        """By the map."""
        return self.kind >= Kind.DRY_COAST.value

    @property
    def is_coast(self) -> np.ndarray:
        """Of a sea or a lake."""
        return (self.kind == Kind.WET_COAST.value) | (self.kind == Kind.DRY_COAST.value)


class Patches(NamedTuple):
    """A patch is the pixels of one kind in a square of 18 km, in one minute.

    Those that only fill a minute's last row have no location.
    """

    of_pixel: np.ndarray  # (y, x)
    biome: np.ndarray  # likewise
    line: np.ndarray  # each patch's first
    square: np.ndarray  # a number for its place and kind, which is the same on every day
    places: Places  # the means over its pixels, in rows of ABREAST


def patches_of(swath: xr.Dataset, sensor_zenith: np.ndarray) -> Patches:
    """`sensor_zenith` has no missing value."""
    minute = swath["time"].values.astype("datetime64[m]").view(np.int64)
    period = np.cumsum(np.diff(minute, prepend=0) != 0)
    latitude, longitude, sun = (field(swath, name) for name in (*LOCATION, "solar_zenith"))
    pixels = latitude, longitude, sun, sensor_zenith.reshape(sun.shape)
    of_pixel, biome, first, sums = _gather(_grounds(), period, *pixels)
    with np.errstate(invalid="ignore"):
        means = (sums[:, 1:] / sums[:, :1]).T.astype(np.float32, order="C")
    line, square = first.T.copy()
    places = Places._make(values.reshape(-1, ABREAST) for values in (square % KINDS, *means))
    return Patches(of_pixel, biome, line, square, places)


@cache
def _grounds() -> np.ndarray:
    """The map of land cover, with each point's biome in the high bits and its kind in the low."""
    grounds = read_land_cover()
    _mark_grounds(grounds, BIOME_OF_COVER)
    return grounds


@kernel
def _mark_grounds(cover: np.ndarray, biomes: np.ndarray) -> None:
    """In place. A point is on a coast if the four next to it differ. The poles' rows are unused."""
    rows, columns = cover.shape
    is_wet = np.empty((3, columns + 2), np.uint8)  # the last three rows, wrapped around
    for y in range(rows):
        south, own, north = is_wet[(y + 1) % 3], is_wet[(y + 2) % 3], is_wet[y % 3]
        for x in range(columns):
            north[x + 1] = cover[y, x] == 0
        north[0], north[-1] = north[-2], north[1]
        for x in range(columns if y > 1 else 0):
            wet = own[x] + own[x + 1] + own[x + 2] + south[x + 1] + north[x + 1]
            biome = biomes[cover[y - 1, x]]
            if 0 < wet < 5:
                kind = Kind.WET_COAST if own[x + 1] else Kind.DRY_COAST
            elif biome == Biome.ICE_SHEET:
                kind = Kind.ICE_SHEET
            else:
                kind = Kind.WATER if own[x + 1] else Kind.LAND
            cover[y - 1, x] = biome << _KIND_BITS | kind.value


@kernel
def _gather(
    grounds: np.ndarray,
    period: np.ndarray,
    latitude: np.ndarray,
    longitude: np.ndarray,
    solar_zenith: np.ndarray,
    sensor_zenith: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    (height, width), points = latitude.shape, grounds.ravel()
    of_pixel, biome = np.empty((height, width), np.uint32), np.empty((height, width), np.uint8)
    most, count = latitude.size + ABREAST * (period[-1] + 1), 1
    keys, first, sums = np.empty(most, np.int64), np.empty((most, 2), np.int32), np.empty((most, 5))
    keys[NOWHERE], first[NOWHERE], sums[NOWHERE] = -1, 0, 0
    recent = np.zeros((KINDS, _RECENT, _RECENT), np.uint32)
    point, row, column = (
        np.empty(width, np.int32),
        np.empty(width, np.int32),
        np.empty(width, np.int32),
    )
    from_west = np.empty(width)
    for y in range(height):
        _locate(latitude[y], longitude[y], solar_zenith[y], from_west, point, row, column)
        for x in range(width):  # apart, so that the processor waits for many points at once
            biome[y, x] = points[np.uint32(point[x])]
        for x in range(width):
            if row[x] < 0:
                of_pixel[y, x], biome[y, x] = NOWHERE, Biome.WATER
                continue
            kind, biome[y, x] = biome[y, x] % (1 << _KIND_BITS), biome[y, x] >> _KIND_BITS
            square = (row[x] * COLUMNS + column[x]) * KINDS + kind
            key = (period[y] << 32) + square
            place = np.uint8(kind), np.uint8(row[x]), np.uint8(column[x])  # modulo _RECENT
            patch = recent[place]
            if keys[patch] != key:
                patch = recent[place] = np.uint32(count)
                keys[patch], first[patch, 0], first[patch, 1], count = key, y, square, count + 1
                for n in range(5):
                    sums[patch, n] = 0
            of_pixel[y, x] = patch
            sums[patch, 0] += 1
            sums[patch, 1] += latitude[y, x]
            sums[patch, 2] += from_west[x] - 180
            sums[patch, 3] += solar_zenith[y, x]
            sums[patch, 4] += sensor_zenith[y, x]
        while count % ABREAST and (y + 1 == height or period[y + 1] != period[y]):
            first[count], sums[count], count = 0, 0, count + 1
    return of_pixel, biome, first[:count], sums[:count]


@inlined
def _locate(
    latitude: np.ndarray,
    longitude: np.ndarray,
    solar_zenith: np.ndarray,
    from_west: np.ndarray,
    point: np.ndarray,
    row: np.ndarray,
    column: np.ndarray,
) -> None:
    """A line's flat points on the map, and its squares. Without a place or a Sun, the row is -1."""
    for x in range(len(latitude)):
        is_known = (abs(latitude[x]) <= 90) & (abs(longitude[x]) <= 540) & (solar_zenith[x] >= 0)
        north, east = (latitude[x] + 90.0, longitude[x] + 180.0) if is_known else (0.0, 0.0)
        east += 360 * ((east < 0) - (east >= 360) - (east >= 720))
        map_row = np.int32(min(max(north * POINTS_PER_DEGREE, 1), surface.ROWS - 2))
        map_column = np.int32(min(east * POINTS_PER_DEGREE, surface.COLUMNS - 1))
        from_west[x], point[x] = east, map_row * surface.COLUMNS + map_column
        row[x] = np.int32(north * FINE_CELLS_PER_DEGREE) if is_known else -1
    for x in range(len(latitude)):
        column[x] = np.int32(from_west[x] * _COLUMNS_PER_DEGREE[np.uint32(max(row[x], 0))])
