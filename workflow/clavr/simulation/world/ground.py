"""Land, sea, snow and ice: their temperature, and how they reflect and emit."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from clavr.ancillary.surface import POINTS_PER_DEGREE, Cover, land_cover
from clavr.physics.glint import Geometry, mirror_slope, slope_frequency, slope_variance
from clavr.process.memo import cached_on_disk
from clavr.simulation.noise import (
    advected,
    at_least,
    fractal,
    generator,
    mix,
    ramp,
    standardised,
)
from clavr.simulation.scan import View, to_pixels
from clavr.simulation.world.climate import FOLIAGE, FREEZING, LAPSE_RATE, SEA_FREEZING, height_at
from clavr.simulation.world.weather import Weather

TILE = 720  # map points, or 36°
MAP_ERROR = 0.45  # map points, or 2.5 km: how far coasts and borders lie from the map's, each way
LOWEST_SUN = 0.06  # cosine; the curved atmosphere keeps paths from growing longer than this


class Material(NamedTuple):
    """Reflectances at 0.63, 0.86, 1.6, 3.7, 11 and 12 µm. Emissivity is one minus these."""

    red: float
    near_infrared: float
    shortwave: float
    midwave: float
    window: float
    split: float


LEAVES = Material(0.03, 0.33, 0.16, 0.025, 0.014, 0.011)
SOIL = Material(0.13, 0.19, 0.28, 0.09, 0.03, 0.023)
# Quartz is nearly as bright at 3.7 µm as in the red, and so a poor emitter there by night.
SAND = Material(0.4, 0.5, 0.62, 0.35, 0.052, 0.03)
SNOW = Material(0.86, 0.77, 0.08, 0.018, 0.01, 0.02)
WATER = Material(0.005, 0.001, 0.0005, 0.024, 0.008, 0.013)
GRAZING_WATER = (0.53, 0.38, 0.5)  # added at 3.7, 11 and 12 µm, times (1 − cos)⁴
MIRROR = (1.0, 0.97, 0.88, 1.2)  # water's Fresnel reflectance, relative to that at 0.63 µm

# By IGBP class: how far the canopy shades itself and hides snow.
CANOPY = np.array(
    [0, 1, 0.35, 0.8, 0.3, 0.65, 0.3, 0.1, 0.5, 0.3, 0, 0.5, 0, 0.4, 0.1, 0, 0], np.float32
)


class SurfaceType(IntEnum):
    """What covers most of a pixel's ground. Snow may lie under trees, and includes ice sheets."""

    WATER = 0
    LAND = 1
    SNOW = 2
    ICE = 3


class Ground(NamedTuple):
    """The surface at each pixel."""

    kind: np.ndarray
    temperature: np.ndarray  # K, of the skin
    emissivity: list[np.ndarray]  # 3.7, 11 and 12 µm
    reflectance: list[np.ndarray]  # 0.63, 0.86, 1.6 and 3.7 µm, toward the sensor; none at night


def ground_under(
    seed: int, view: View, knots: View, weather: Weather, shade: np.ndarray, is_lit: bool
) -> Ground:
    """The surface of some lines. `weather` is at their knots."""
    normal = weather.normal
    cover, (relief, patches, eddies, ridges) = _map_points(seed, view)
    land = _footprint((cover != Cover.WATER.value).astype(np.float32))
    canopy = CANOPY.take(cover)
    foliage = mix(FOLIAGE.take(cover), to_pixels(normal.foliage), np.array(0.45, np.float32))
    green = (foliage * to_pixels(normal.leaf) * (1 + 0.12 * patches)).clip(0, 1)
    # What the weather's grid does not know of the height.
    above, ashore = to_pixels(normal.relief) * ridges - to_pixels(normal.height), land > 0
    above[ashore] += height_at(view.latitude[ashore], view.longitude[ashore])
    cooling = LAPSE_RATE * above
    land_air = to_pixels(weather.land_air)
    snow = snow_cover(to_pixels(weather.snow) + cooling + 1.5 * relief)
    ice_sheet, rugged = cover == Cover.SNOW_AND_ICE.value, np.abs(ridges)
    # Even the pack has leads, through which the sea's heat comes up.
    ice = np.minimum(to_pixels(weather.ice) + 0.14 * eddies + 0.05 * patches, 1.04 - 0.05 * rugged)
    ice = ice.clip(0, 0.99)
    on_shore = np.uint8(SurfaceType.LAND) + (ice_sheet | (snow > 0.5))
    kind = np.where(land > 0.5, on_shore, np.uint8(SurfaceType.ICE) * (ice > 0.5))
    # Trees, rocks and stubble show through the snow.
    snow = np.maximum(snow * (1 - 0.65 * canopy) * (1 - 0.12 * rugged), ice_sheet)
    # Seas of dunes lie between dark plains of stone.
    sand = (to_pixels(normal.sand) * (1 - 0.45 * relief)).clip(0, 1)

    heating = to_pixels(weather.heating)
    warming = at_least(heating, 0)
    heating += warming * (0.04 * patches - 0.3 * shade)
    on_land = land_skin(land_air - cooling + 0.7 * relief, heating, green, snow)
    at_sea = to_pixels(weather.sea + weather.sea_skin) + to_pixels(normal.eddies) * eddies
    at_sea = sea_skin(at_sea, land_air, ice)

    # Each material's share of the pixel.
    frozen, water = land * snow + (1 - land) * ice, (1 - land) * (1 - ice)
    bare = land * (1 - snow)
    leaves = bare * green
    bare -= leaves
    sand *= bare
    soil = bare - sand

    def of_land(band: int) -> np.ndarray:
        return leaves * LEAVES[band] + soil * SOIL[band] + sand * SAND[band]

    grazing = np.square(np.square(1 - view.cos_sensor))
    rough = 1 + 4 * grazing
    emissivity = [
        1
        - (of_land(band) + frozen * SNOW[band]) * (rough if band > 3 else 1)
        - water * (WATER[band] + extra * grazing)
        for band, extra in enumerate(GRAZING_WATER, 3)
    ]
    reflectance = []
    if is_lit:
        # Vegetation casts shadows that make it far more anisotropic than sand is.
        anisotropy = 1 + (to_pixels(_land_anisotropy(knots)) - 1) * (0.35 + 0.65 * green)
        brightness = anisotropy * (1 - 0.28 * canopy) * (1 + 0.05 * patches)
        # Snow darkens as it melts. Sea ice is darker, and gathers ponds.
        melting = ramp(land_air, 266, 273)
        whiteness = mix(0.85 - 0.23 * melting, 1 - 0.1 * melting, land)
        frozen *= to_pixels(thick_layer_reflectance(knots)) * whiteness
        wind = to_pixels(weather.wind)
        glint = water * sun_glint(view, wind * (1 + 0.04 * eddies))
        foam = 3e-6 * 0.22 * wind**2 * wind * np.sqrt(wind)  # Monahan's cover; Koepke's albedo
        diffuse = [water * (WATER[band] + foam) for band in range(3)] + [0]
        reflectance = [
            of_land(band) * brightness + frozen * SNOW[band] + glint * MIRROR[band] + diffuse[band]
            for band in range(4)
        ]
    return Ground(kind, mix(at_sea, on_land, land), emissivity, reflectance)


def snow_cover(frost: np.ndarray) -> np.ndarray:
    """The share of the ground under snow, given `Weather.snow`."""
    return ramp(frost, -2, 2)


def land_skin(
    air: np.ndarray, heating: np.ndarray, green: np.ndarray, snow: np.ndarray
) -> np.ndarray:
    """Dry ground swings by 30 K between night and noon, and a transpiring canopy by 10 K."""
    skin = air + heating * mix(30, 8, green) * (1 - 0.5 * snow) - 2 * snow
    return skin - snow * at_least(skin - FREEZING, 0)


def sea_skin(water: np.ndarray, air: np.ndarray, ice: np.ndarray) -> np.ndarray:
    """Open water, mixed with ice that takes the air's temperature until it melts."""
    return mix(np.maximum(water, SEA_FREEZING - 0.2), np.minimum(air, FREEZING), ice)


def sun_glint(view: View, wind: np.ndarray) -> np.ndarray:
    """Cox and Munk's (1954) reflectance of a sea with isotropic slopes. Wind is in m/s."""
    cos_sun = at_least(view.cos_sun, LOWEST_SUN)
    cos_incidence = np.sqrt((1 + view.cos_phase) / 2)
    slope = at_least(mirror_slope(Geometry(cos_sun, view.cos_sensor, view.cos_phase)), 0)
    variance = slope_variance(wind)
    facets = slope_frequency(slope, variance) / variance * (1 + slope) ** 2
    fresnel = 0.021 + 0.979 * np.square(np.square(1 - cos_incidence)) * (1 - cos_incidence)
    # Waves hide each other from a low Sun.
    return fresnel * facets / (4 * at_least(cos_sun, 0.15) * view.cos_sensor)


def thick_layer_reflectance(view: View) -> np.ndarray:
    """Of deep snow or cloud that absorbs nothing, in Kokhanovsky's approximation."""
    sun, sensor = at_least(view.cos_sun, LOWEST_SUN), view.cos_sensor
    angle = np.arccos(-view.cos_phase.clip(-1, 1)) * (180 / np.pi)
    phase = 11.1 * np.exp(-0.087 * angle) + 1.1 * np.exp(-0.014 * angle)
    return (1.247 + 1.186 * (sun + sensor) + 5.157 * sun * sensor + phase) / (4 * (sun + sensor))


@cached_on_disk
def textures(seed: int) -> np.ndarray:
    """Relief, patches of vegetation, ocean eddies and ridges: tiles that repeat across the map."""
    random, shape = generator(seed, "ground"), (TILE, TILE)
    relief = fractal(random, shape, 120, 1.5, 0.45)
    patches = fractal(random, shape, 40, 1.2, 0.1)
    tracer = advected(fractal(random, shape, 80, 9, 1), random, 90, 7)
    # Water masses meet in fronts a pixel or two wide.
    eddies = 0.6 * tracer + 0.35 * (np.tanh(12 * (tracer - 0.6)) + np.tanh(12 * (tracer + 0.7)))
    return np.stack([relief, patches, standardised(eddies), fractal(random, shape, 10, 1.5, 0.3)])


def _map_points(seed: int, view: View) -> tuple[np.ndarray, np.ndarray]:
    """The land cover, which is the map's but displaced here and there, and the textures."""
    cover = land_cover()
    rows, columns = cover.shape
    north = (view.latitude + 90) * POINTS_PER_DEGREE
    east = (view.longitude + 180) * POINTS_PER_DEGREE
    row, column = north.astype(np.int32), east.astype(np.int32)
    in_tile = (row - row // TILE * TILE) * TILE + (column - column // TILE * TILE)
    found = textures(seed).reshape(-1, TILE * TILE).take(in_tile, axis=1)
    row = (north + MAP_ERROR * found[1]).astype(np.int32).clip(0, rows - 1)
    column = (east + MAP_ERROR * found[3]).astype(np.int32).clip(0, columns - 1)
    return cover.take(row * columns + column).astype(np.intp), found


def _footprint(values: np.ndarray) -> np.ndarray:
    """Let a little of the neighbours into each pixel, so that coasts give mixed pixels."""
    blurred = values.copy()
    blurred[:, 1:-1] += 0.125 * (values[:, :-2] + values[:, 2:] - 2 * values[:, 1:-1])
    return blurred


def _land_anisotropy(view: View) -> np.ndarray:
    """The Rahman-Pinty-Verstraete model, relative to nadir under a Sun at 45°."""

    def model(sun: np.ndarray, sensor: np.ndarray, phase: np.ndarray) -> np.ndarray:
        bowl = (sun * sensor * (sun + sensor)) ** -0.22
        backward = (1.01 - 0.2 * phase) ** -1.5
        apart = np.sqrt(at_least(sun**-2 + sensor**-2 - 2 * phase / (sun * sensor), 0))
        return bowl * backward * (1 + 0.6 / (1 + apart))

    usual = float(model(np.sqrt(0.5), np.array(1.0), np.sqrt(0.5)))
    return model(at_least(view.cos_sun, 0.2), view.cos_sensor, view.cos_phase) / usual
