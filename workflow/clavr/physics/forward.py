"""The forward model: what an imager sees of a scene (docs/methods/physics.md)."""

from typing import NamedTuple

import numpy as np

from clavr.physics import clear_air, surfaces
from clavr.physics.bands import Band
from clavr.physics.clear_air import LEVELS, SEA_LEVEL_PRESSURE, Column, Emission
from clavr.physics.layers import (
    DIFFUSE_ZENITH,
    Reflection,
    Scattering,
    View,
    added,
    molecules,
    rayleigh_depth,
)
from clavr.physics.particles import Layer, fluxes, reflectance
from clavr.physics.planck import planck
from clavr.physics.surfaces import Surface


class Cloud(NamedTuple):
    """A level layer. With an optical depth of 0 there is none."""

    layer: Layer
    height: np.ndarray  # km above the ground
    temperature: np.ndarray  # K


class Scene(NamedTuple):
    """Some pixels, from the ground up."""

    surface: Surface
    aerosol: Layer
    lower: Cloud
    upper: Cloud
    air: Column
    view: View


class Skies(NamedTuple):
    """One quantity without the scene's clouds, and under them."""

    clear: np.ndarray
    overcast: np.ndarray

    def covered(self, cover: np.ndarray | float) -> np.ndarray:
        """In a pixel of which they cover this share."""
        return self.clear + cover * (self.overcast - self.clear)


def sunlit_reflectance(scene: Scene, band: Band) -> Skies:
    """The reflectance at the top of the atmosphere, as a fraction."""
    view, lower, upper = scene.view, scene.lower, scene.upper
    gases = clear_air.transmittance(band, scene.air, air_mass(view))
    to_lower, to_upper = (_at_height(gases, cloud.height) for cloud in (lower, upper))
    depth = rayleigh_depth(band.wavenumber) * scene.air.pressure / SEA_LEVEL_PRESSURE
    depth_above = _at_height(depth, lower.height)

    ground = surfaces.reflection(scene.surface, band, view)
    hazy = added(_particles(scene.aerosol, band, view), ground)
    clear = added(molecules(depth[0] - depth_above, view.cosines), hazy).dimmed(gases[0] / to_lower)
    cloudy = added(_particles(lower.layer, band, view), clear).dimmed(to_lower / to_upper)
    cloudy = added(_particles(upper.layer, band, view), cloudy)
    sky = molecules(depth_above, view.cosines)
    return Skies(
        to_lower * added(sky, clear).reflectance, to_upper * added(sky, cloudy).reflectance
    )


def thermal_radiance(scene: Scene, band: Band) -> Skies:
    """What ground, air and cloud emit to space, in mW m-2 sr-1 cm."""
    air = clear_air.emission(band, scene.air, 1 / scene.view.cosines.view)
    emissivity = surfaces.emissivity(scene.surface, band, scene.view)
    skin = surfaces.radiant_temperature(scene.surface, band)
    clear = clear_air.clear_radiance(band, air, skin, emissivity)
    cloudy = through_cloud(scene.lower, band, scene.view, air, clear, 1 - emissivity)
    return Skies(clear, through_cloud(scene.upper, band, scene.view, air, cloudy, 1 - emissivity))


def air_mass(view: View) -> np.ndarray:
    """From the Sun to the ground and on to the sensor, by Rozenberg's formula for a round Earth."""
    sun = view.cosines.sun
    return 1 / (sun + 0.025 * np.exp(-11 * sun)) + 1 / view.cosines.view


def through_cloud(
    cloud: Cloud, band: Band, view: View, air: Emission, without: np.ndarray, mirror: np.ndarray
) -> np.ndarray:
    """The radiance at the top of the atmosphere, from what it would be `without` this cloud.

    `mirror` is the ground's reflectance, by which it returns some of the cloud's own glow.
    """
    albedo, through, _ = fluxes(cloud.layer, band, view.sensor_zenith)
    above, to_space = (_at_height(each, cloud.height) for each in (air.upward, air.transmittance))
    glow = (1 - albedo - through) * planck(band.wavenumber, cloud.temperature)
    sky = air.downward * above / air.upward[0]
    from_below = without - above + mirror * glow * air.transmittance[0] ** 2 / to_space
    return above + to_space * (glow + albedo * sky) + through * from_below


def _particles(layer: Layer, band: Band, view: View) -> Scattering:
    zeniths = view.solar_zenith, view.sensor_zenith, np.full_like(layer.depth, DIFFUSE_ZENITH)
    down, up, diffuse = (fluxes(layer, band, zenith) for zenith in zeniths)
    return Scattering(
        Reflection(reflectance(layer, band, *view.angles), diffuse.albedo),
        down.direct * up.direct,
        down.transmittance * up.transmittance,
        diffuse.transmittance**2,
    )


def _at_height(by_level: np.ndarray, height: np.ndarray) -> np.ndarray:
    level = np.interp(height, LEVELS, np.arange(len(LEVELS))).astype(np.float32)
    below, pixel = np.minimum(level.astype(np.int8), len(LEVELS) - 2), np.arange(len(height))
    low, high = by_level[below, pixel], by_level[below + 1, pixel]
    return low + (level - below) * (high - low)
