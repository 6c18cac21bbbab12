"""The bundled climatology: what to expect, and how surely (docs/how-to/ancillary.md).

Positions are arrays of one shape. `time` is one time, or one for each line (the first axis).
A missing position or time gives NaN.
"""

from collections.abc import Callable, Iterator
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from clavr.core.compiled import inlined, kernel

# Nodes lie at whole degrees, and fine cells between them; both run from 90°S and 180°W.
ARCHIVE = Path(__file__).parent / "data" / "climatology.npz"
FINE_CELLS_PER_DEGREE = 6
STEPS = {  # what one stored count stands for
    "air": 0.2,  # K, monthly at 2 m, reduced to sea level
    "sst": 0.05,  # K, monthly
    "vapour": 0.02,  # cm, the year's mean
    "vapour_sigma": 0.02,  # cm, through the year
    "daily_range": 1.0,  # K, of the skin under an overhead Sun
    "height": 20.0,  # m, in fine cells
    "relief": 50.0,  # m, the standard deviation of height around a fine cell
    "sea": 1.0,  # whether a fine cell holds sea
}

LAPSE_RATE = 0.0065  # K/m, of the standard atmosphere
FREEZING = 273.15  # K
# The spreads are round figures for the size of the weather, from memory; none is fitted.
TROPICAL_WEATHER, WINTER_WEATHER = 2.0, 7.5  # K, from day to day over land
WEATHER_AIR = (298.0, 266.0)  # K: the air temperatures at which those two hold
SEA_WEATHER = 1.0  # K: SST anomalies, from year to year
EL_NINO = 1.2  # K more, on the equator in the eastern Pacific
FRONT_SHIFT = 1.0  # degrees by which an ocean front strays from its smoothed mean place
LAKE_DEPTH_SPREAD = 3.0  # K: a deep lake lags the air by months, a shallow one by days
CYCLE_SPREAD = 0.35  # of the daily cycle, for soil moisture, wind and cover
VAPOUR_PER_KELVIN = 0.05  # below Clausius-Clapeyron's 0.07: the column varies less than the ground
LEAST_VAPOUR_SPREAD = 0.15  # of the mean
SOIL_ADMITTANCE = 0.6  # the ground's uptake of heat over the air's: the peak comes at 13 h
TIMES_OF_DAY = 96
NODE_LATITUDES = np.arange(-90.0, 91)[:, np.newaxis]

_HEIGHT_STEP, _RELIEF_STEP = np.float32(STEPS["height"]), np.float32(STEPS["relief"])
Arrays = tuple[np.ndarray, ...]


class Estimate(NamedTuple):
    """The expected value at each pixel, and the standard deviation of the truth about it."""

    mean: np.ndarray
    sigma: np.ndarray

    def replaced(self, by: "Estimate", where: np.ndarray) -> "Estimate":
        """With another in some of the pixels."""
        return Estimate(*(np.where(where, new, old) for new, old in zip(by, self, strict=True)))

    def ravel(self) -> "Estimate":
        """With the pixels in one row."""
        return Estimate(self.mean.ravel(), self.sigma.ravel())


def surface_temperature(
    latitude: np.ndarray, longitude: np.ndarray, time: np.ndarray, is_land: np.ndarray
) -> Estimate:
    """The skin temperature in K, under a clear sky, of land, sea, sea ice or lake."""
    north, east, result = _pixels(latitude, longitude)
    land = np.require(np.broadcast_to(is_land, np.shape(latitude)), bool, ["C", "W"])
    pixels = north, east, land.reshape(north.shape)
    fine = _counts("height"), _counts("relief"), _counts("sea")
    for day, lines, elapsed in _days(time, len(north)):
        _skin(_surfaces(day), fine, pixels, lines, elapsed, result)
    return Estimate(*result.reshape(2, *np.shape(latitude)))


def water_vapour(latitude: np.ndarray, longitude: np.ndarray, time: np.ndarray) -> Estimate:
    """The total column of water vapour in cm."""
    return _at_nodes(_vapour, latitude, longitude, time)


def sea_temperature(latitude: np.ndarray, longitude: np.ndarray, time: np.ndarray) -> Estimate:
    """The SST in K, which under ice is that of the water. NaN away from the sea."""
    return _at_nodes(_open_sea, latitude, longitude, time, at_sea=True)


def sea_ice(latitude: np.ndarray, longitude: np.ndarray, time: np.ndarray) -> np.ndarray:
    """How likely ice is, from 0 to 1: a rough guess from temperatures. NaN away from the sea."""
    return _at_nodes(_ice, latitude, longitude, time, at_sea=True).mean


def height(latitude: np.ndarray, longitude: np.ndarray) -> Estimate:
    """The height of the surface above sea level in m. Its sigma is the unresolved relief."""
    north, east, result = _pixels(latitude, longitude)
    _terrain(_counts("height"), _counts("relief"), north, east, result)
    return Estimate(*result.reshape(2, *np.shape(latitude)))


def _at_nodes(
    table: Callable[[np.datetime64], np.ndarray],
    latitude: np.ndarray,
    longitude: np.ndarray,
    time: np.ndarray,
    at_sea: bool = False,
) -> Estimate:
    north, east, result = _pixels(latitude, longitude)
    is_sea = _counts("sea") if at_sea else np.empty((0, 0), np.uint8)
    for day, lines, _ in _days(time, len(north)):
        _look_up(table(day), is_sea, north, east, lines, result)
    return Estimate(*result.reshape(2, *np.shape(latitude)))


def _pixels(latitude: np.ndarray, longitude: np.ndarray) -> Arrays:
    """Positions as (y, x), and room for a mean and a sigma."""
    if np.shape(latitude) != np.shape(longitude):
        raise ValueError("latitude and longitude must have one shape")
    lines, *others = np.shape(latitude) or (1,)
    shape = lines, int(np.prod(others))
    both = (np.require(a, np.float32, ["C", "W"]).reshape(shape) for a in (latitude, longitude))
    return *both, np.full((2, *shape), np.nan, np.float32)


def _days(time: np.ndarray, count: int) -> Iterator[tuple[np.datetime64, np.ndarray, np.ndarray]]:
    """Each date, its lines, and the share of the UTC day that has passed at them."""
    time = np.broadcast_to(np.ravel(np.asarray(time, "datetime64[ms]")), count)
    dates = time.astype("datetime64[D]")
    for day in np.unique(dates[~np.isnat(dates)]):
        lines = np.flatnonzero(dates == day)
        yield day, lines, ((time[lines] - day) / np.timedelta64(1, "D")).astype(np.float32)


@cache
def _counts(name: str) -> np.ndarray:
    with np.load(ARCHIVE) as archive:
        counts = np.cumsum(archive[name], axis=-1, dtype=np.int16)
    return counts.astype(np.uint8) if name in ("relief", "sea") else counts  # large, and under 256


def stored(name: str) -> np.ndarray:
    """A whole grid of STEPS, in its unit."""
    return _counts(name) * np.float32(STEPS[name])


def _season(day: np.datetime64) -> float:
    """The share of the year that has passed at noon."""
    return float((day - day.astype("datetime64[Y]")).astype(int) + 0.5) / 365.25


def monthly(name: str, day: np.datetime64) -> np.ndarray:
    """Linear between the middles of the months."""
    month, share = divmod(12 * _season(day) - 0.5, 1)
    early, late = (_counts(name)[int(month + n) % 12] for n in (0, 1))
    return STEPS[name] * (early + share * (late - early))


def _table(*fields: np.ndarray) -> np.ndarray:
    return np.stack(fields, axis=-1, dtype=np.float32)


@lru_cache(4)
def _surfaces(day: np.datetime64) -> Arrays:
    """Mean and sigma at the nodes for land, sea and lake, and the land's daily cycle."""
    air, daily_range = monthly("air", day), stored("daily_range")
    weather = np.interp(air, WEATHER_AIR[::-1], (WINTER_WEATHER, TROPICAL_WEATHER))
    sunshine, cycle = _daily_cycle(day)
    # Over a whole day, desert is 2 to 3 K warmer than the air, and sunless ground 1 K colder.
    land = air + 0.3 * daily_range * (sunshine - 0.1)
    lagging_air = monthly("air", day - np.timedelta64(20, "D"))
    return (
        _table(land, weather, daily_range),
        _sea_skin(_open_sea(day), air),
        _table(lagging_air, np.hypot(weather, LAKE_DEPTH_SPREAD)),
        cycle.astype(np.float32),
    )


@lru_cache(4)
def _open_sea(day: np.datetime64) -> np.ndarray:
    sst = monthly("sst", day)
    pacific = np.interp(np.arange(-180, 181), (-180, -140, -80, -70), (0.5, 1, 1, 0))
    el_nino = EL_NINO * pacific * np.exp(-((NODE_LATITUDES / 8) ** 2))
    fronts = FRONT_SHIFT * np.hypot(*np.gradient(sst))
    return _table(sst, np.sqrt(SEA_WEATHER**2 + el_nino**2 + fronts**2))


def _frozen(sst: np.ndarray, air: np.ndarray) -> np.ndarray:
    """Ice is likely where water near freezing lies under frost."""
    return np.interp(sst - FREEZING, (-1.5, 3), (1, 0)) * np.interp(air - FREEZING, (-7, 0), (1, 0))


@lru_cache(4)
def _ice(day: np.datetime64) -> np.ndarray:
    sst = monthly("sst", day)
    melting = np.interp(sst - FREEZING, (-1.5, 0), (1, 0))  # summer's pack lies under no frost
    ice = np.maximum(_frozen(sst, monthly("air", day)), melting)
    return _table(ice, np.sqrt(ice * (1 - ice)))


def _sea_skin(open_sea: np.ndarray, air: np.ndarray) -> np.ndarray:
    """The skin of ice follows the air. Its second spread is for not knowing if there is any."""
    sst, sigma = np.moveaxis(open_sea, -1, 0)
    ice = _frozen(sst, air)
    variance = sigma**2 + ice * WINTER_WEATHER**2 + ice * (1 - ice) * (air - sst) ** 2
    return _table(sst + ice * np.minimum(air - sst, 0), np.sqrt(variance))


def _daily_cycle(day: np.datetime64) -> Arrays:
    """By latitude: the day's mean heating, and the skin's swing through the local solar day.

    The ground conducts heat as a half-space. The swing has a range of 1 under an overhead Sun.
    """
    declination = np.radians(-23.44) * np.cos(2 * np.pi * (_season(day) + 10 / 365.25))
    north = np.radians(NODE_LATITUDES)
    hour_angle = np.linspace(-np.pi, np.pi, TIMES_OF_DAY, endpoint=False)
    sun = np.sin(north) * np.sin(declination)
    sun = sun + np.cos(north) * np.cos(declination) * np.cos(hour_angle)
    # Free convection carries off heat as the 4/3 power of the skin's excess.
    heating = np.maximum(np.vstack([sun, np.cos(hour_angle)]), 0) ** 0.75
    waves = np.fft.rfft(heating - heating.mean(axis=1, keepdims=True))
    swing = np.fft.irfft(waves / (1 + SOIL_ADMITTANCE * np.sqrt(1j * np.arange(waves.shape[1]))))
    return heating[:-1].mean(axis=1, keepdims=True), swing[:-1] / np.ptp(swing[-1])


@lru_cache(4)
def _vapour(day: np.datetime64) -> np.ndarray:
    """The source has no months, so the year's mean follows the temperature through the seasons."""
    months = np.exp(VAPOUR_PER_KELVIN * (stored("air") - FREEZING))
    usual = months.mean(axis=0)
    season = np.exp(VAPOUR_PER_KELVIN * (monthly("air", day) - FREEZING)) / usual
    year = np.maximum(stored("vapour"), STEPS["vapour"])
    unexplained = (stored("vapour_sigma") / year) ** 2 - (months / usual).var(axis=0)
    # Weather alone moves a dry column by a third, and a moist tropical one by half of that.
    least = np.interp(year, (2, 5), (2 * LEAST_VAPOUR_SPREAD, LEAST_VAPOUR_SPREAD))
    return _table(year * season, year * season * np.sqrt(np.maximum(unexplained, least**2)))


@kernel
def _skin(
    tables: Arrays,
    fine: Arrays,
    pixels: Arrays,
    lines: np.ndarray,
    elapsed: np.ndarray,
    result: np.ndarray,
) -> None:
    (land, sea, lake, cycle), (heights, reliefs, is_sea) = tables, fine
    latitude, longitude, is_land = pixels
    for number, y in enumerate(lines):
        for x in range(latitude.shape[1]):
            north, east = _from_corner(latitude[y, x], longitude[y, x])
            if np.isnan(north):
                continue
            cell = _fine_cell(north, east)
            if not is_land[y, x] and is_sea[cell]:
                result[0, y, x] = _bilinear(sea, north, east, 0)
                result[1, y, x] = _bilinear(sea, north, east, 1)
                continue
            cooling = LAPSE_RATE * _HEIGHT_STEP * heights[cell]
            variance = (LAPSE_RATE * _RELIEF_STEP * reliefs[cell]) ** 2
            if is_land[y, x]:
                solar_time = int((elapsed[number] + east / 360 + 0.5) * TIMES_OF_DAY + 0.5)
                swing = cycle[int(north + 0.5), solar_time % TIMES_OF_DAY]
                swing *= _bilinear(land, north, east, 2)
                mean = _bilinear(land, north, east, 0) - cooling + swing
                variance += _bilinear(land, north, east, 1) ** 2 + (CYCLE_SPREAD * swing) ** 2
            else:
                mean = _bilinear(lake, north, east, 0) - cooling
                mean += 0.25 * max(FREEZING - mean, 0)  # heat comes up through ice and leads
                variance += _bilinear(lake, north, east, 1) ** 2
            result[0, y, x], result[1, y, x] = mean, np.sqrt(variance)


@kernel
def _look_up(
    table: np.ndarray,
    only_where: np.ndarray,
    latitude: np.ndarray,
    longitude: np.ndarray,
    lines: np.ndarray,
    result: np.ndarray,
) -> None:
    for y in lines:
        for x in range(latitude.shape[1]):
            north, east = _from_corner(latitude[y, x], longitude[y, x])
            if not np.isnan(north) and (not only_where.size or only_where[_fine_cell(north, east)]):
                result[0, y, x] = _bilinear(table, north, east, 0)
                result[1, y, x] = _bilinear(table, north, east, 1)


@kernel
def _terrain(
    heights: np.ndarray,
    reliefs: np.ndarray,
    latitude: np.ndarray,
    longitude: np.ndarray,
    result: np.ndarray,
) -> None:
    for y in range(latitude.shape[0]):
        for x in range(latitude.shape[1]):
            north, east = _from_corner(latitude[y, x], longitude[y, x])
            if not np.isnan(north):
                cell = _fine_cell(north, east)
                result[0, y, x] = _HEIGHT_STEP * heights[cell]
                result[1, y, x] = max(_RELIEF_STEP * reliefs[cell], _HEIGHT_STEP)


@inlined
def _from_corner(latitude: np.float32, longitude: np.float32) -> tuple[np.float32, np.float32]:
    """Degrees from 90°S and from 180°W, just short of the far edges; NaN if there is no place."""
    if not (abs(latitude) <= 90 and abs(longitude) <= 720):
        return np.float32(np.nan), np.float32(np.nan)
    north, east = latitude + np.float32(90), longitude + np.float32(180)
    if not 0 <= east < 360:
        east %= np.float32(360)
    return min(north, np.float32(179.999)), min(east, np.float32(359.999))


@inlined
def _fine_cell(north: np.float32, east: np.float32) -> tuple[np.uint32, np.uint32]:
    per_degree = np.float32(FINE_CELLS_PER_DEGREE)
    return np.uint32(north * per_degree), np.uint32(east * per_degree)


@inlined
def _bilinear(table: np.ndarray, north: np.float32, east: np.float32, field: int) -> np.float32:
    row, column, one = np.uint32(north), np.uint32(east), np.uint32(1)
    up, right = north - np.float32(row), east - np.float32(column)
    south_west, south_east = table[row, column, field], table[row, column + one, field]
    north_west, north_east = table[row + one, column, field], table[row + one, column + one, field]
    lower = south_west + right * (south_east - south_west)
    return lower + up * (north_west + right * (north_east - north_west) - lower)
