"""How land, snow and water reflect and emit (docs/methods/physics.md)."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from clavr.physics.bands import Band
from clavr.physics.clear_air import water_emissivity, water_index
from clavr.physics.glint import Geometry, glint
from clavr.physics.layers import Reflection, View
from clavr.physics.particles import Layer, fluxes, reflectance, spherical_albedo
from clavr.physics.planck import brightness_temperature, planck

WATER_ALBEDO = 0.06  # Fresnel's reflection of an even sky
CROWN_HEIGHT = 2  # of the crowns' centres over their radius, as in the MODIS albedo product
Spectrum = Mapping[Band, np.ndarray]  # reflectances, as fractions


class Land(NamedTuple):
    """Soil and leaves. In a thermal band its reflectance is what the emissivity lacks."""

    spectrum: Spectrum  # with Sun and sensor overhead
    volume: np.ndarray  # the weight of scattering by leaves, as a share of that
    geometric: np.ndarray  # and of their shadows


class Snow(NamedTuple):
    """Snow, or ice, which has coarser grains and lets more light through."""

    share: np.ndarray  # of the pixel
    grains: Layer
    top: Layer  # the finer grains at its surface, beyond which channel 3B does not see
    purity: np.ndarray  # its reflectance in channels 1 and 2 over that of deep, clean snow
    roughness: np.ndarray  # 0 for a level layer, and 1 if it scatters evenly in all directions
    thermal: Spectrum  # in channels 4 and 5


class Water(NamedTuple):
    """Open water."""

    share: np.ndarray  # of what snow and ice leave of the pixel
    wind: np.ndarray  # m/s
    body: Spectrum  # the light from beneath its surface


class Surface(NamedTuple):
    """All that lies in a pixel."""

    land: Land
    snow: Snow
    water: Water
    temperature: np.ndarray  # K
    fire_share: np.ndarray
    fire_temperature: np.ndarray  # K


def reflection(surface: Surface, band: Band, view: View) -> Reflection:
    """Of sunlight."""
    parts = land_reflection(surface.land, band, view), snow_reflection(surface.snow, band, view)
    both = zip(*parts, water_reflection(surface.water, band, view), strict=True)
    return Reflection._make(_mixed(surface, *each) for each in both)


def emissivity(surface: Surface, band: Band, view: View) -> np.ndarray:
    """Toward the sensor. What snow reflects grows with the angle, but less than water's."""
    water, land = 1 - water_emissivity(band, view.sensor_zenith), surface.land.spectrum[band]
    if band in surface.snow.thermal:
        grazing = np.sqrt(water / (1 - water_emissivity(band, 0 * view.sensor_zenith)))
        snow = grazing * surface.snow.thermal[band]
    else:
        snow = fluxes(surface.snow.top, band, view.sensor_zenith).albedo
    return 1 - _mixed(surface, land, snow, water)


def radiant_temperature(surface: Surface, band: Band) -> np.ndarray:
    """That of an even surface which emits as much as this one and its fire, in K."""
    ground = planck(band.wavenumber, surface.temperature)
    fire = planck(band.wavenumber, surface.fire_temperature)
    return brightness_temperature(band.wavenumber, ground + surface.fire_share * (fire - ground))


def leaf_kernel(geometry: Geometry) -> np.ndarray:
    """Ross's kernel of a thick canopy."""
    sun, view, phase = geometry
    angle = np.arccos(phase.clip(-1, 1))
    return ((np.pi / 2 - angle) * phase + np.sin(angle)) / (sun + view) - np.pi / 4


def shadow_kernel(geometry: Geometry) -> np.ndarray:
    """Li's reciprocal kernel of sparse, round crowns."""
    sun, view, phase = geometry
    secants = 1 / sun + 1 / view
    apart = CROWN_HEIGHT * np.sqrt(np.maximum(1 - phase**2, 0)) / (sun + view)
    angle = np.arccos(np.minimum(apart, 1))
    overlap = (angle - np.sin(angle) * np.cos(angle)) * secants / np.pi
    return overlap - secants + (1 + phase) / (2 * sun * view)


def _mixed(surface: Surface, land: np.ndarray, snow: np.ndarray, water: np.ndarray) -> np.ndarray:
    bare = land + surface.water.share * (water - land)
    return bare + surface.snow.share * (snow - bare)


def land_reflection(land: Land, band: Band, view: View) -> Reflection:
    """The kernels run away near the horizon, so their sum is taken as a power of e."""
    shape = land.volume * leaf_kernel(view.cosines) + land.geometric * shadow_kernel(view.cosines)
    return Reflection(land.spectrum[band] * np.exp(shape.clip(-1, 1)), land.spectrum[band])


def snow_reflection(snow: Snow, band: Band, view: View) -> Reflection:
    """Between a level layer and one that scatters evenly."""
    grains = snow.top if band.sees_heat else snow.grains
    level, albedo = reflectance(grains, band, *view.angles), spherical_albedo(grains, band)
    purity = snow.purity if band.longest < 1.1 else 1  # beyond, ice absorbs more than any dirt
    return Reflection(purity * (level + snow.roughness * (albedo - level)), purity * albedo)


def water_reflection(water: Water, band: Band, view: View) -> Reflection:
    """Glint, and the light from beneath."""
    mirror = glint(view.cosines, water.wind, water_index(band))
    return Reflection(mirror + water.body[band], WATER_ALBEDO + water.body[band])
