"""The normal state of each day of the year, on a 1° grid.

Temperatures are those of the bundled climatology, which masks may use too, plus biases that no
mask knows. The rest comes from round climatological figures.
"""

from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from clavr.ancillary import climatology
from clavr.ancillary.surface import POINTS_PER_DEGREE, Cover, land_cover
from clavr.process.memo import cached_on_disk
from clavr.simulation.noise import bilinear, fractal, generator, mix, ramp
from clavr.simulation.world import regions

LATITUDE = np.arange(-90, 92, dtype=np.float32)[:, None]  # one spare row, for interpolation
LONGITUDE = np.arange(-180, 180, dtype=np.float32)
FREEZING, SEA_FREEZING = 273.15, 271.35  # K
LAPSE_RATE = 6.5  # K/km
LAND_BIAS, SEA_BIAS = 1.5, 0.4  # K, standard deviations of the biases, which never change
# K, standard deviation of the air over land as air masses pass, by degrees from the equator
WINTER_WEATHER = {0: 1.0, 12: 1.2, 25: 3.0, 38: 4.8, 52: 6.0, 90: 6.0}
SUMMER_WEATHER = {0: 1.0, 12: 1.2, 25: 2.6, 45: 3.2, 70: 2.5, 90: 2.0}

# The share of the ground under green leaves at the height of the season, by IGBP class.
FOLIAGE = np.array(
    [0, 0.8, 0.95, 0.75, 0.92, 0.86, 0.45, 0.18, 0.72, 0.6, 0.38, 0.55, 0.66, 0.3, 0.72, 0, 0],
    np.float32,
)


class Climate(NamedTuple):
    """Normals, as grids or at chosen places."""

    land: np.ndarray  # share of the surroundings
    foliage: np.ndarray  # of the surrounding land, at the height of the season
    leaf: np.ndarray  # share of that foliage which is green today
    sand: np.ndarray  # brightness of bare soil, 0 to 1
    desert: np.ndarray  # share of the surroundings
    height: np.ndarray  # km
    relief: np.ndarray  # km, standard deviation of height that `height_at` does not resolve
    land_air: np.ndarray  # K, daily mean at that height
    air_sigma: np.ndarray  # K, standard deviation of the weather about `land_air`
    sea: np.ndarray  # K
    eddies: np.ndarray  # K
    ice: np.ndarray  # concentration before it is cut to between 0 and 1
    humidity: np.ndarray  # water vapour, relative to the usual amount at the air's temperature
    aerosol: np.ndarray  # optical depth in channel 1
    low: np.ndarray  # share of pixels with low cloud, as a standard normal quantile
    thick: np.ndarray
    cirrus: np.ndarray
    stratiform: np.ndarray  # 0 for cumulus, 1 for stratus


def climate_at(day: int, latitude: np.ndarray, longitude: np.ndarray) -> Climate:
    """The normals of a day, counted from 1970, at some places."""
    return Climate(*bilinear(_grids(day), latitude + 90, (longitude + 180) % 360))


def ocean_at(day: int, latitude: np.ndarray, longitude: np.ndarray) -> np.ndarray:
    """Only `sea`, `eddies` and `ice`, which is quicker on a fine grid."""
    wanted = [Climate._fields.index(name) for name in ("sea", "eddies", "ice")]
    return bilinear(_grids(day)[wanted], latitude + 90, (longitude + 180) % 360)


def height_at(latitude: np.ndarray, longitude: np.ndarray) -> np.ndarray:
    """The height of the ground in km, resolved to some 18 km."""
    cells = climatology.FINE_CELLS_PER_DEGREE
    return bilinear(_terrain(), (latitude + 90) * cells + 0.5, (longitude + 180) * cells + 0.5)


@lru_cache(maxsize=2)
def _grids(day: int) -> np.ndarray:
    land, foliage = _land()
    desert = land * ramp(foliage, 0.35, 0.05) * ramp(np.abs(LATITUDE), 55, 45)
    land_air, air_before = _land_air(day), _land_air(day - 15)
    sea, ice = _sea(day, air_before)
    height, relief, _ = _landforms()
    winter = (1 + np.sign(LATITUDE) * _season(day, 15)) / 2
    rain = _convection(day) * (1 - 0.85 * desert)
    decks = _regions(regions.STRATUS_DECKS) * (1 - land)
    storms = _zonal(
        {-90: 0.1, -75: 0.4, -60: 0.9, -48: 0.72, -25: 0, 25: 0, 46: 0.7, 60: 0.85, 90: 0.6},
        shift=3 * _season(day, 215),
    )
    low_at_sea = 0.66 + 0.25 * storms + 0.32 * decks
    low = mix(low_at_sea, 0.46 + 0.24 * storms + 0.25 * rain, land) * (1 - 0.9 * desert)
    thick = (0.06 + 0.37 * storms + 0.3 * rain) * (1 - 0.7 * desert) * (1 - 0.8 * decks)
    cirrus = (0.23 + 0.22 * storms + 0.52 * rain) * (1 - 0.5 * desert) * (1 - 0.75 * decks)
    # Leaves need warmth, and in the outer tropics the rains of the summer.
    summer = np.sign(LATITUDE) * _season(day, 240)
    drought = _zonal({-35: 0, -20: 1, -9: 1, -2: 0, 4: 0, 11: 1, 22: 1, 35: 0}) * (1 - summer) / 2
    warmth = mix(0.3, 1, ramp(air_before, 274, 286))
    climate = Climate(
        land=land,
        foliage=foliage,
        leaf=warmth * (1 - 0.7 * drought * ramp(foliage, 0.95, 0.7)),
        sand=(0.4 * desert + _regions(regions.BRIGHT_SAND) * desert).clip(0, 1),
        desert=desert,
        height=height,
        relief=relief,
        land_air=land_air,
        air_sigma=mix(_mirrored(SUMMER_WEATHER), _mirrored(WINTER_WEATHER), winter),
        sea=sea,
        eddies=0.2 + _regions(regions.EDDIES) + 0.4 * _bell(LATITUDE + 50, 8),
        ice=ice,
        humidity=(0.88 + 0.32 * rain + 0.12 * storms - 0.15 * decks) * (1 - 0.6 * desert),
        aerosol=0.07 + 0.05 * land * ramp(np.abs(LATITUDE), 70, 50) + _regions(regions.DUST),
        low=_quantile(low),
        thick=_quantile(thick),
        cirrus=_quantile(cirrus),
        stratiform=0.15 + 1.4 * decks + storms * (0.75 - 0.3 * land),
    )
    grids = np.stack(np.broadcast_arrays(*climate)).astype(np.float32)
    return np.pad(grids, ((0, 0), (0, 0), (0, 2)), "wrap")


def _land_air(day: int) -> np.ndarray:
    at_sea_level = _monthly("air", day) + LAND_BIAS * _biases()[0]
    return at_sea_level - LAPSE_RATE * _landforms()[0]


def _sea(day: int, air: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The water's temperature, and its ice. Lakes follow the `air`."""
    sea = _monthly("sst", day)
    sea += SEA_BIAS * _biases()[1] * ramp(sea, SEA_FREEZING, 275)
    lake = ramp(_landforms()[2], 0.05, 0)
    ice = mix(((SEA_FREEZING + 1.25) - sea).clip(-2, 1.25), ((270 - air) / 4).clip(-2, 1.25), lake)
    return np.maximum(mix(sea, np.minimum(air, 303), lake), SEA_FREEZING), ice


def _monthly(name: str, day: int) -> np.ndarray:
    return np.pad(
        climatology.monthly(name, np.datetime64(day, "D"))[:, :-1], ((0, 1), (0, 0)), "edge"
    )


@cache
def _biases() -> np.ndarray:
    """Standard normal fields for land and sea, some 500 to 5000 km across, that spare the poles."""
    random, shape = generator(0, "biases"), (len(LATITUDE), len(LONGITUDE))
    fields = np.stack([fractal(random, shape, 45, 5, 0.5) for _ in range(2)])
    return fields * ramp(np.abs(LATITUDE), 90, 75)


@cached_on_disk
def _terrain() -> np.ndarray:
    """Heights in km, with a margin of one cell."""
    rows = np.pad(climatology.stored("height") / 1000, ((1, 1), (0, 0)), "edge")
    return np.pad(rows, ((0, 0), (1, 1)), "wrap")


@cached_on_disk
def _landforms() -> list[np.ndarray]:
    """Around each node: height and relief in km, and the share that is sea and not lake or land."""
    cells = climatology.FINE_CELLS_PER_DEGREE
    fields = _terrain()[1:-1, 1:-1], climatology.stored("relief") / 1000, climatology.stored("sea")
    height, relief, sea = (_around_nodes(field, cells) for field in fields)
    return [height, relief, _smooth(sea, 1)]


def _convection(day: int) -> np.ndarray:
    """How active deep convection is, from 0 to 1. The ITCZ follows the Sun further over land."""
    season = _season(day, 220)
    continental = _regions({"Old World": (0, 70, 90, 80, 1), "America": (0, -60, 90, 20, 0.7)})
    itcz = _bell(LATITUDE - mix(6.5 + 3 * season, 1 + 11 * season, continental), 5.5)
    monsoons = max(season, 0) * _regions(regions.NORTHERN_MONSOON)
    monsoons += max(-season, 0) * _regions(regions.SOUTHERN_MONSOON)
    return np.tanh(1.3 * (0.8 * itcz + _regions(regions.CONVECTION) + monsoons))


@cached_on_disk
def _land() -> tuple[np.ndarray, np.ndarray]:
    """The share of land around each node, and that land's foliage."""
    cover = land_cover()[:: POINTS_PER_DEGREE // 4, :: POINTS_PER_DEGREE // 4]
    land, foliage = (
        _smooth(_around_nodes(field, 4), 1) for field in (cover != Cover.WATER, FOLIAGE[cover])
    )
    return land, foliage / np.maximum(land, 1e-3)


def _around_nodes(cells: np.ndarray, per_degree: int) -> np.ndarray:
    """The mean over 1° around each node, of cells that start at 90°S, 180°W."""
    half = per_degree // 2
    cells = np.roll(np.pad(cells, ((half, 3 * half), (0, 0)), "edge"), half, axis=1)
    rows = cells.reshape(len(LATITUDE), per_degree, -1).mean(axis=1, dtype=np.float32)
    return rows.reshape(len(LATITUDE), len(LONGITUDE), per_degree).mean(axis=2)


def _smooth(grid: np.ndarray, reach: int) -> np.ndarray:
    weights = np.hanning(2 * reach + 3)[1:-1] / (reach + 1)
    padded = np.pad(np.pad(grid, ((reach, reach), (0, 0)), "edge"), ((0,), (reach,)), "wrap")
    for axis in 0, 1:
        padded = np.lib.stride_tricks.sliding_window_view(padded, len(weights), axis) @ weights
    return padded


def _regions(places: regions.Regions) -> np.ndarray:
    total = np.zeros((len(LATITUDE), len(LONGITUDE)))
    for latitude, longitude, height, width, peak in places.values():
        east = (LONGITUDE - longitude + 180) % 360 - 180
        total += peak * _bell(LATITUDE - latitude, height) * _bell(east, width)
    return total


def _bell(distance: np.ndarray, width: float) -> np.ndarray:
    return np.exp(-np.minimum((distance / width) ** 2, 30))


def _zonal(by_latitude: dict[int, float], shift: float = 0) -> np.ndarray:
    return np.interp(LATITUDE - shift, list(by_latitude), list(by_latitude.values()))


def _mirrored(by_latitude: dict[int, float]) -> np.ndarray:
    return np.interp(np.abs(LATITUDE), list(by_latitude), list(by_latitude.values()))


def _season(day: int, peak: int) -> float:
    """1 on a given day of the year, and −1 half a year later."""
    return float(np.cos(2 * np.pi * (day - peak) / 365.2422))


def _quantile(share: np.ndarray) -> np.ndarray:
    """The logistic approximation of the standard normal quantile."""
    share = share.clip(0.005, 0.97)
    return np.log(share / (1 - share)) / 1.7
