"""The state of the air at any place and time, on scales above 100 km.

Arrays are (row, column), with one time for each row.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from clavr.simulation import orbit
from clavr.simulation.noise import at_least, drifting_fields, generator, mix, ramp
from clavr.simulation.satellites import DAY
from clavr.simulation.scan import dot, vertical
from clavr.simulation.world.climate import FREEZING, SEA_FREEZING, Climate, climate_at

STORMS_A_DAY = 3  # born in each hemisphere
STORM_LIFE = 6  # days
STORM_RADIUS = 0.3  # Earth radii
# Round figures, from memory of soundings.
POLAR_INVERSION = 24  # K, of `Weather.inversion` over the coldest sunless ground
CAPPING_INVERSION = 8  # K, at the top of stratus
FOG_TOP = 0.2  # km
THAW = 278  # K: a daily mean that leaves half of any snow


class Weather(NamedTuple):
    """The normals, and what the weather makes of them."""

    normal: Climate
    land_air: np.ndarray  # K, the day's mean near the ground, over land and ice
    aloft: np.ndarray  # K, the air above any inversion, brought down at the usual lapse rate
    inversion: np.ndarray  # K by which that is warmer than the air near the ground
    snow: np.ndarray  # K by which the last days were colder than snow needs to lie
    ice: np.ndarray  # concentration before it is cut to between 0 and 1
    sea: np.ndarray  # K, below the skin and without eddies
    sea_skin: np.ndarray  # K above `sea`
    heating: np.ndarray  # the ground's daily cycle, in units of an overhead Sun
    water: np.ndarray  # cm
    lapse: np.ndarray  # relative to the usual lapse rate
    wind: np.ndarray  # m/s
    aerosol: np.ndarray
    low: np.ndarray  # cloud forms where this and its fine structure add up to more than 0
    thick: np.ndarray
    cirrus: np.ndarray
    stratiform: np.ndarray
    tropical: np.ndarray  # 0 to 1
    low_top: np.ndarray  # km
    fog: np.ndarray  # 0 to 1: how far low cloud is fog
    droplets: np.ndarray  # how small they are, as a standard normal variable


def weather_at(
    seed: int, day: int, seconds: np.ndarray, latitude: np.ndarray, longitude: np.ndarray
) -> Weather:
    """The weather at some times. `day`, counted from 1970, picks the normals."""
    normal = climate_at(day, latitude, longitude)
    up, days = vertical(latitude, longitude), seconds / DAY
    advected, fronts = _storms(seed, day, days, up)
    ascent, moisture, stability, high = drifting_fields(seed, "synoptic", advected, days, 170, 1300)
    clusters, patches, veils, gusts = drifting_fields(seed, "mesoscale", advected, days, 55, 700)
    warmth, mist, _, _ = drifting_fields(seed, "air masses", advected, days, 150, 620)
    snowfall, lapse, haze, _ = drifting_fields(seed, "lasting", up, days, 260, 330)
    seasonal = seasonal_anomalies(seed, up, days)
    tropical = ramp(np.abs(latitude), 38, 18)
    heating, daylight = _heating(up, seconds)

    lift = mix(0.62, 0.45, tropical) * ascent + mix(0.33, 0.6, tropical) * clusters + fronts
    thick = normal.thick + lift
    # Over land, cumulus follows the Sun.
    afternoon = _cos_sun(up, seconds - 2 * 3600)
    low = normal.low + 0.6 * moisture + 0.45 * patches + 0.25 * lift + 0.3 * normal.land * afternoon
    stratiform = ramp(normal.stratiform + 0.25 * stability - 0.3 * normal.land * afternoon)
    wind = mix(8.5, 6, tropical) * np.exp(0.3 * (stability * 0.7 + gusts * 0.7) + 0.2 * fronts)
    overcast = ramp(np.maximum(thick, low - 0.6), -0.8, 0.8)

    sea, ice = ocean(normal.sea, normal.ice, seasonal)
    this_month = normal.land_air + 0.35 * normal.air_sigma * seasonal[2]
    land_air = this_month + normal.air_sigma * warmth
    # Sunless snow and ice chill the lowest air, and far more under a clear sky than under cloud.
    inversion = POLAR_INVERSION * ramp(land_air, 274, 230) * mix(1, 0.25, ramp(daylight, 0.05, 0.3))
    sea_air = sea - 0.8 + 0.4 * normal.air_sigma * warmth
    solid = mix(ramp(ice), 1, normal.land)
    aloft = mix(sea_air, land_air + inversion, solid)
    land_air += 0.3 * inversion * (overcast - 0.5)
    # Snow comes and goes with the week's storms and thaws, and deserts get little.
    frost = FREEZING - 2 - this_month + 6 * np.tanh(snowfall) - warmth - 10 * normal.desert

    # Fog forms in still air over ground that has cooled, and in warm air over cold water.
    over_land = 0.8 * ramp(heating, 0, -0.1) - 0.5 * gusts - 0.7 * ramp(heating, 0.05, 0.2)
    over_land -= 0.4 + 1.5 * normal.desert + 0.4 * tropical
    over_water = 0.7 * warmth - ramp(sea, 283, 297)
    fog = ramp(0.7 * mist + mix(over_water, over_land, normal.land) - 0.4 * lift, 1.3, 1.7)
    stratiform = mix(stratiform, 1, fog)
    low_top = mix(1.7, 1.1, stratiform) * np.exp(0.2 * ascent - 0.3 * stability)

    # Clausius-Clapeyron, with 4.1 cm in a tropical atmosphere.
    air = mix(sea_air, land_air, solid)
    saturation = 4.1 * np.exp(0.06 * (np.minimum((air + aloft) / 2, 303) - 299.7))
    calm_warming = 1.5 * np.exp(-wind / 3.5) * ramp(afternoon) * (1 - overcast)
    return Weather(
        normal=normal,
        land_air=land_air,
        aloft=aloft,
        inversion=aloft - air,
        snow=np.minimum(frost, THAW - land_air),
        ice=ice,
        sea=sea,
        sea_skin=calm_warming - 0.17,
        heating=heating * (1 - 0.6 * overcast),
        water=saturation * normal.humidity * (1 + 0.3 * np.tanh(0.6 * lift + 0.35 * moisture)),
        lapse=1 + 0.1 * lapse,
        wind=wind,
        aerosol=normal.aerosol * np.exp(0.4 * haze),
        low=mix(low, np.maximum(low, 0.6), fog),
        thick=thick,
        cirrus=normal.cirrus + 0.6 * lift + 0.5 * high + 0.35 * veils,
        stratiform=stratiform,
        tropical=tropical,
        low_top=mix(low_top, FOG_TOP, fog),
        fog=fog,
        droplets=0.7 * haze + 0.4 * gusts + normal.land,
    )


def seasonal_anomalies(seed: int, up: np.ndarray, days: np.ndarray) -> np.ndarray:
    """Standard normal fields that last for weeks: of the sea, its ice and the land."""
    return drifting_fields(seed, "sea", up, days, 200, 40)


def ocean(sea: np.ndarray, ice: np.ndarray, seasonal: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Today's sea temperature and ice, from their normals. The ice changes only near its edge."""
    sea = sea + 0.5 * seasonal[0] * ramp(sea, SEA_FREEZING, 275)
    return np.maximum(sea, SEA_FREEZING), ice + 0.5 * seasonal[1] * ramp(ice, 1.25, 0.75)


def _heating(up: np.ndarray, seconds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The ground's daily cycle, and the day's mean sunlight.

    The skin follows sunlight closely; the soil below lags, and cools it through the night.
    """
    declination = orbit.sun(seconds)[2].astype(np.float32)[:, None]
    steady = up[2] * declination
    swing = np.sqrt(np.maximum(1 - up[2] ** 2, 1e-6) * (1 - declination**2))
    half_day = np.arccos((-steady / swing).clip(-1, 1))
    mean = (steady * half_day + swing * np.sin(half_day)) / np.pi
    skin = np.maximum(_cos_sun(up, seconds - 1800), 0) - 0.8 * mean
    return 0.75 * skin + 0.15 * (_cos_sun(up, seconds - 4 * 3600) - steady), mean


def _cos_sun(up: np.ndarray, seconds: np.ndarray) -> np.ndarray:
    return dot(up, orbit.sun(seconds).astype(np.float32)[..., None])


def _storms(seed: int, day: int, days: np.ndarray, up: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Travelling cyclones. They wind up the other fields, and lift air along a spiral front."""
    birth, latitude, longitude, strength = _storm_list(seed, day)[..., None]
    age = days - birth
    pole = np.sign(latitude)
    latitude, longitude = np.radians(latitude + 2.5 * pole * age), np.radians(longitude + 11 * age)
    intensity = strength * np.sin(np.pi * (age / STORM_LIFE).clip(0, 1)) * (age < STORM_LIFE)
    centres = vertical(np.degrees(latitude), np.degrees(longitude)).astype(np.float32)
    easts = np.stack([-np.sin(longitude), np.cos(longitude), 0 * age]).astype(np.float32)
    polewards = (np.cross(centres, easts, axis=0) * pole).astype(np.float32)
    # Storms that are far from every row change nothing, and are skipped.
    middle = up[:, :, up.shape[2] // 2]
    reach = np.arccos(dot(up, middle[..., None]).clip(-1, 1)).max() + 1.1 * STORM_RADIUS
    near = (dot(centres, middle[:, None]) > np.cos(min(reach, np.pi))) & (intensity > 0)

    storm, row = np.nonzero(near)
    within = dot(up[:, row], centres[:, storm, row, None]) > 1 - STORM_RADIUS**2 / 2
    pair, column = np.nonzero(within)
    of_storm, point = (storm * len(days) + row)[pair], row[pair] * up.shape[2] + column
    centre, east, poleward = (
        axes.reshape(3, -1).take(of_storm, axis=1) for axes in (centres, easts, polewards)
    )
    away = up.reshape(3, -1).take(point, axis=1) - centre
    closeness = at_least(1 - np.sqrt(dot(away, away)) / STORM_RADIUS, 0)
    x, y = dot(away, east), dot(away, poleward)
    power = intensity.astype(np.float32).take(of_storm)
    cos, sin = np.cos(2.2 * power * closeness**2), np.sin(2.2 * power * closeness**2)
    turn = east * (x * cos + y * sin - x) + poleward * (y * cos - x * sin - y)
    # The front leaves the centre on its poleward side, and trails toward the equator.
    arm = (1 + np.cos(np.arctan2(y, x) + 2.4 - 6.5 * closeness**2)) / 2
    lift = power * ramp(closeness, 0, 0.45) * (2.3 * arm**3 - 0.75)

    advected, fronts = up.copy(), np.zeros(up.shape[1:], up.dtype)
    for field, change in zip([*advected, fronts], [*turn, lift], strict=True):
        np.add.at(field.ravel(), point, change)  # storms may overlap
    return advected, fronts


@lru_cache(maxsize=2)
def _storm_list(seed: int, day: int) -> np.ndarray:
    """Birth (days), latitude, longitude and strength of each storm that may be alive on a day."""
    storms = []
    for born in range(day - STORM_LIFE, day + 1):
        random = generator(seed, "storms", born)
        for pole in (-1, 1):
            for sector in range(STORMS_A_DAY):
                longitude = (sector + random.random()) * 360 / STORMS_A_DAY
                latitude = pole * random.uniform(38, 56)
                storms.append((born + random.random(), latitude, longitude, random.uniform(0.6, 1)))
    return np.array(storms).T
