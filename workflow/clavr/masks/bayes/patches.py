"""Pixels that share their ground, so that it is looked up once for a dozen of them."""

from enum import IntEnum
from functools import cache, reduce
from typing import NamedTuple

import numpy as np
import xarray as xr

from clavr.ancillary import surface
from clavr.ancillary.climatology import FINE_CELLS_PER_DEGREE
from clavr.ancillary.surface import POINTS_PER_DEGREE, Cover, read_land_cover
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
# What a point of the map can be, as its biome and kind.
_GROUNDS = np.array(
    [(Biome.WATER, Kind.WATER), (Biome.WATER, Kind.WET_COAST), (Biome.ICE_SHEET, Kind.ICE_SHEET)]
    + [(biome, Kind.LAND) for biome in Biome if biome not in (Biome.WATER, Biome.ICE_SHEET)]
    + [(biome, Kind.DRY_COAST) for biome in Biome if biome != Biome.WATER],
    np.uint8,
)
_BAND = 100  # rows of the map that are taken at a time
_NO_CELL = 2**32 - 1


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
    of_pixel, biome, first = _gather(_grounds(), period, latitude, longitude, sun)
    pixels = latitude, longitude, sun, sensor_zenith
    means = _means(of_pixel.ravel(), len(first), *(values.ravel() for values in pixels))
    line, square = first.T.copy()
    places = Places._make(values.reshape(-1, ABREAST) for values in (square % KINDS, *means))
    return Patches(of_pixel, biome, line, square, places)


@cache
def _grounds() -> np.ndarray:
    """The map as places in _GROUNDS, two points to a byte. The poles' own rows are not used."""
    cover, numbers = read_land_cover(), np.zeros((2, len(Cover)), np.uint8)
    for number, (biome, kind) in enumerate(_GROUNDS):
        numbers[int(kind in (Kind.WET_COAST, Kind.DRY_COAST)), biome == BIOME_OF_COVER] = number
    packed = np.zeros((surface.ROWS, surface.COLUMNS // 2), np.uint8)
    for y in range(1, surface.ROWS - 1, _BAND):
        band = cover[y - 1 : y + _BAND + 1]
        is_wet = band == Cover.WATER.value
        own = is_wet[1:-1]
        around = is_wet[:-2], is_wet[2:], np.roll(own, 1, 1), np.roll(own, -1, 1)
        is_coast = reduce(np.logical_or, (other != own for other in around))
        _pack(numbers, is_coast.view(np.uint8).ravel(), band[1:-1].ravel(), packed[y:].ravel())
    return packed.ravel()


@kernel
def _pack(numbers: np.ndarray, is_coast: np.ndarray, cover: np.ndarray, packed: np.ndarray) -> None:
    for n in range(len(cover) // 2):
        even, odd = np.uint32(2 * n), np.uint32(2 * n + 1)
        packed[n] = numbers[is_coast[even], cover[even]] | numbers[is_coast[odd], cover[odd]] << 4


@kernel
def _gather(
    grounds: np.ndarray,
    period: np.ndarray,
    latitude: np.ndarray,
    longitude: np.ndarray,
    solar_zenith: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each pixel's patch and biome, and each patch's first line and square."""
    height, width = latitude.shape
    of_pixel, biome = np.empty((height, width), np.uint32), np.empty((height, width), np.uint8)
    first = np.empty((latitude.size + ABREAST * (period[-1] + 1), 2), np.int32)
    recent = np.zeros(KINDS * _RECENT * _RECENT, np.uint32)
    places, ground = np.empty((3, width), np.uint32), np.empty(width, np.uint8)
    count, oldest, first[NOWHERE] = 1, 1, 0  # the oldest is the first of this minute
    for y in range(height):
        point, cell, slot = places[0], places[1], places[2]
        _locate(latitude[y], longitude[y], solar_zenith[y], point, cell, slot)
        for x in range(width):  # apart, so that the processor waits for many points at once
            ground[x] = grounds[point[x] >> np.uint32(1)] >> 4 * (point[x] & 1) & 15
        for x in range(width):
            if cell[x] == _NO_CELL:
                of_pixel[y, x], biome[y, x] = NOWHERE, Biome.WATER
                continue
            biome[y, x], kind = _GROUNDS[ground[x], 0], _GROUNDS[ground[x], 1]
            square, place = np.int32(cell[x] * KINDS + kind), np.uint32(slot[x] * KINDS + kind)
            patch = recent[place]
            if patch < oldest or first[patch, 1] != square:
                patch = recent[place] = np.uint32(count)
                first[patch, 0], first[patch, 1], count = y, square, count + 1
            of_pixel[y, x] = patch
        if y + 1 == height or period[y + 1] != period[y]:
            while count % ABREAST:
                first[count, 0], first[count, 1], count = 0, 0, count + 1
            oldest = count
    return of_pixel, biome, first[:count]


@inlined
def _locate(
    latitude: np.ndarray,
    longitude: np.ndarray,
    solar_zenith: np.ndarray,
    point: np.ndarray,
    cell: np.ndarray,
    slot: np.ndarray,
) -> None:
    """A line's flat places: on the map, among all the squares, and among the recent ones."""
    for x in range(len(latitude)):
        is_known = (abs(latitude[x]) <= 90) & (abs(longitude[x]) <= 540) & (solar_zenith[x] >= 0)
        north, east = (latitude[x] + 90.0, _from_west(longitude[x])) if is_known else (0.0, 0.0)
        map_row = np.int32(min(max(north * POINTS_PER_DEGREE, 1), surface.ROWS - 2))
        map_column = np.int32(min(east * POINTS_PER_DEGREE, surface.COLUMNS - 1))
        row = np.int32(north * FINE_CELLS_PER_DEGREE)
        column = np.int32(east * _COLUMNS_PER_DEGREE[np.uint32(row)])
        point[x] = map_row * surface.COLUMNS + map_column
        cell[x] = row * COLUMNS + column if is_known else _NO_CELL
        slot[x] = np.uint8(row) * _RECENT + np.uint8(column)


@inlined
def _from_west(longitude: np.float32) -> float:
    """Degrees from 180°W."""
    east = np.float64(longitude) + 180
    return east - (-360 if east < 0 else 0 if east < 360 else 360 if east < 720 else 720)


@kernel
def _means(
    patch: np.ndarray,
    count: int,
    latitude: np.ndarray,
    longitude: np.ndarray,
    solar_zenith: np.ndarray,
    sensor_zenith: np.ndarray,
) -> np.ndarray:
    """Of those four, in each patch."""
    sums, pixels = np.zeros((count, 4)), np.zeros(count, np.int32)
    for n in range(len(patch)):
        own, east = patch[n], _from_west(longitude[n]) - 180
        north, sun, view = latitude[n], solar_zenith[n], sensor_zenith[n]
        sums[own, 0] += north
        sums[own, 1] += east
        sums[own, 2] += sun
        sums[own, 3] += view
        pixels[own] += 1
    sums[NOWHERE] = np.nan
    means = np.empty((4, count), np.float32)
    for row in range(4):
        for own in range(count):
            means[row, own] = sums[own, row] / pixels[own]
    return means
