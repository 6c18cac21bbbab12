"""What reaches the satellite from the ground, through the air and the clouds."""

from typing import NamedTuple

import numpy as np

from clavr.physics.planck import planck
from clavr.simulation.noise import at_least, at_most, mix
from clavr.simulation.scan import View, to_pixels
from clavr.simulation.world.clouds import Sky
from clavr.simulation.world.ground import LOWEST_SUN, Ground, thick_layer_reflectance
from clavr.simulation.world.weather import Weather

TWILIGHT = 0.05  # the cosine of the solar zenith angle within which light fades out
SUN_AT_3_7 = 5.0  # mW m-2 sr-1 cm: the radiance of a white surface under an overhead Sun
SHADOW = 0.75  # the share of sunlight that a shadow takes; skylight is the rest


class Band(NamedTuple):
    """A thermal channel's centroid (per cm), and the line that corrects for its width."""

    wavenumber: float
    intercept: float
    slope: float

    def radiance(self, temperature: np.ndarray) -> np.ndarray:
        """Planck's law, in mW m-2 sr-1 cm."""
        return planck(self.wavenumber, self.intercept + self.slope * temperature)


class Infrared(NamedTuple):
    """How air and cloud act on a thermal channel. The air's numbers are fitted to LOWTRAN 7."""

    depth: tuple[float, float, float]  # at nadir: a polynomial in water vapour (cm)
    air_mass_exponent: float  # the power of the air mass by which the depth grows
    temperature_deficit: float  # K by which the air that emits is colder than that near the ground
    absorption: tuple[float, float]  # of droplets and of ice, for unit visible optical depth


INFRARED = (
    Infrared((0.105, 0.075, -0.0032), 0.64, 13.5, (0.29, 0.38)),
    Infrared((0.025, 0.052, 0.0198), 0.90, 10.5, (0.45, 0.50)),
    Infrared((0.030, 0.097, 0.0290), 0.87, 11.3, (0.53, 0.565)),
)
DROPLETS_AT_3_7, ICE_AT_3_7 = 0.15, 0.025  # albedo of thick cloud


class Solar(NamedTuple):
    """How air and cloud act on a solar channel."""

    rayleigh: float  # optical depth
    aerosol: float  # relative to channel 1
    gases: float  # optical depth of ozone, oxygen and carbon dioxide
    vapour: float  # times the square root of the water on the path (cm)
    albedo: tuple[float, float]  # of infinitely thick cloud of droplets and of ice


SOLAR = (
    Solar(0.056, 1.0, 0.028, 0.004, (1.0, 1.0)),
    Solar(0.019, 0.78, 0.012, 0.07, (0.98, 0.96)),
    Solar(0.001, 0.45, 0.014, 0.004, (0.72, 0.27)),
)


def illumination(cos_sun: np.ndarray) -> np.ndarray:
    """The cosine of the solar zenith angle, rounded off through twilight to 0."""
    twilight = (cos_sun + TWILIGHT).clip(0, 2 * TWILIGHT)
    return np.maximum(cos_sun, twilight**2 * (1 / (4 * TWILIGHT)))


def transmittance(channel: Infrared, water: np.ndarray, air_mass: np.ndarray) -> np.ndarray:
    """Of the whole cloudless atmosphere, along a slant path."""
    a, b, c = channel.depth
    return np.exp(-(a + water * (b + c * water)) * air_mass**channel.air_mass_exponent)


def emitted(
    band: Band, index: int, view: View, knots: View, weather: Weather, ground: Ground, sky: Sky
) -> np.ndarray:
    """The radiance of thermal channel 0 (3.7 µm), 1 (11 µm) or 2 (12 µm), without sunlight."""
    channel, air_mass = INFRARED[index], 1 / knots.cos_sensor
    transmitted = transmittance(channel, weather.water, air_mass)
    # On a longer path, more of the emission comes from higher and colder air.
    temperature_deficit = channel.temperature_deficit * weather.lapse * air_mass**0.08
    path_radiance = to_pixels(
        (1 - transmitted) * band.radiance(weather.aloft + 0.5 - temperature_deficit)
    )
    transmitted = to_pixels(transmitted)
    surface = mix(path_radiance, band.radiance(ground.temperature), ground.emissivity[index])
    radiance = path_radiance + transmitted * surface

    opacity, slant = 1 - transmitted, -1 / view.cos_sensor
    droplets = _droplet_albedo(weather) if index == 0 else 0.0
    for layer in sky.layers:
        transmission = np.exp(
            at_least(_by_phase(channel.absorption, layer.ice) * layer.depth * slant, -30)
        )
        emissivity = 1 - transmission
        if index == 0:  # only at 3.7 µm do clouds reflect much, and so emit less
            emissivity -= _by_phase((droplets, ICE_AT_3_7), layer.ice) * (1 - transmission**2)
        correction = opacity * (
            layer.vapour_above * (layer.cap - 0.8 * channel.temperature_deficit)
        )
        top = band.radiance(layer.temperature + correction)
        radiance += layer.fraction * (emissivity * top + (transmission - 1) * radiance)
    return radiance


def reflected(
    view: View, knots: View, weather: Weather, ground: Ground, sky: Sky
) -> list[np.ndarray]:
    """The bidirectional reflectances at 0.63, 0.86, 1.6 and 3.7 µm."""
    sun, sensor = at_least(knots.cos_sun, LOWEST_SUN), knots.cos_sensor
    air_mass = 1 / sun + 1 / sensor
    # Under a cloud, its own transmission does the shading.
    sunlit = 1 - SHADOW * sky.shade * (1 - sky.fraction)
    anisotropy = to_pixels(thick_layer_reflectance(knots))
    # Two-stream theory: a cloud of depth τ reflects x / (1 + x), with x = 3 (1 − g) τ / 4.
    slant = to_pixels(0.75 * (sun * sensor / 0.55) ** -0.55)
    scaled = [slant * layer.depth * _by_phase((0.15, 0.23), layer.ice) for layer in sky.layers]

    reflectances = []
    for channel, surface in zip(SOLAR, ground.reflectance, strict=False):
        path_reflectance, transmitted = _scattering(channel, knots, weather)
        vapour = channel.vapour * np.sqrt(weather.water * air_mass)
        reflectance = (
            to_pixels(path_reflectance)
            + to_pixels(transmitted * np.exp(-vapour)) * surface * sunlit
        )
        absorbed = to_pixels(1 - np.exp(-vapour))
        for layer, x in zip(sky.layers, scaled, strict=True):
            limit = _by_phase(channel.albedo, layer.ice)
            transmission = limit / (limit + x)
            albedo = x * transmission
            from_below = transmission**2 * reflectance / (1 - albedo * at_most(reflectance, 0.9))
            cloudy = albedo * anisotropy * (1 - absorbed * layer.vapour_above) + from_below
            reflectance += layer.fraction * (cloudy - reflectance)
        reflectances.append(reflectance * to_pixels(np.exp(-channel.gases * at_most(air_mass, 12))))

    transmitted = to_pixels(transmittance(INFRARED[0], weather.water, air_mass))
    reflectance = transmitted * ground.reflectance[3] * sunlit
    droplets = _droplet_albedo(weather)
    for layer in sky.layers:
        depth = _by_phase(INFRARED[0].absorption, layer.ice) * layer.depth * slant
        opacity = 1 - np.exp(at_least(-3 * depth, -30))
        albedo = _by_phase((droplets, ICE_AT_3_7), layer.ice) * anisotropy
        top = albedo * (1 + (transmitted - 1) * (0.25 + 0.75 * layer.vapour_above))
        reflectance += layer.fraction * opacity * (top - reflectance)
    return [*reflectances, reflectance]


def _scattering(channel: Solar, view: View, weather: Weather) -> tuple[np.ndarray, np.ndarray]:
    """The air's own reflectance, by single scattering, and its transmittance down and up."""
    sun, sensor = at_least(view.cos_sun, LOWEST_SUN), view.cos_sensor
    air_mass, aerosol = 1 / sun + 1 / sensor, channel.aerosol * weather.aerosol
    molecules = 0.75 * (1 + view.cos_phase**2)
    # Two Henyey-Greenstein lobes, with asymmetries of 0.7 and −0.5.
    particles = 0.49 * (1.49 + 1.4 * view.cos_phase) ** -1.5
    particles += 0.02 * (1.25 - view.cos_phase) ** -1.5
    # Light that is scattered forward still arrives.
    lost = 0.5 * channel.rayleigh + 0.17 * aerosol
    transmitted = np.exp(-lost * air_mass)
    scattered = channel.rayleigh * molecules + 0.95 * aerosol * particles
    return scattered / lost * (1 - transmitted) / (4 * (sun + sensor)), transmitted


def _droplet_albedo(weather: Weather) -> np.ndarray:
    return to_pixels(DROPLETS_AT_3_7 * np.exp(0.22 * weather.droplets))


def _by_phase(
    values: tuple[np.ndarray | float, float], ice: np.ndarray | float
) -> np.ndarray | float:
    droplets, crystals = values
    if isinstance(ice, float) and ice == 1:
        return crystals
    return droplets + (crystals - droplets) * ice
