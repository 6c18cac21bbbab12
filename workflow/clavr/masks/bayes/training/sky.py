"""Air, aerosol and cloud drawn from the priors."""

import math
from typing import NamedTuple

import numpy as np

from clavr.ancillary.climatology import FREEZING, Estimate
from clavr.masks.bayes.priors import Biome, fixed, ramp
from clavr.masks.bayes.training.ground import Ground
from clavr.masks.bayes.training.places import Sites
from clavr.masks.bayes.training.sampler import Sampler
from clavr.physics.clear_air import LEVELS, Column, column
from clavr.physics.forward import Cloud
from clavr.physics.particles import Layer, Particle

LOWEST_TROPOPAUSE, HIGHEST_TROPOPAUSE = 4.0, 16.0  # km above the ground
STABLE_DEPTH = 3.0  # km


class Profile(NamedTuple):
    """The temperature of the air. Heights are in km above the ground."""

    base: np.ndarray  # K at the ground, were there no inversion
    lapse_rate: np.ndarray  # K/km
    stability: np.ndarray  # K/km, which the lowest STABLE_DEPTH lack of that
    tropopause: np.ndarray
    ground_inversion: np.ndarray  # K
    boundary_layer: np.ndarray
    capping_inversion: np.ndarray  # K, just above that layer

    def at(self, height: np.ndarray) -> np.ndarray:
        """In K."""
        free = self.base - self.lapse_rate * np.minimum(height, self.tropopause)
        free += self.stability * np.minimum(height, STABLE_DEPTH)
        chilled = self.ground_inversion * np.exp(-height / fixed("inversion_depth"))
        return free - chilled + self.capping_inversion * (height > self.boundary_layer)


class Sky(NamedTuple):
    """Every pixel has clouds, but they cover nothing of a clear one."""

    air: Column
    aerosol: Layer
    lower: Cloud
    upper: Cloud
    cover: np.ndarray

    @property
    def height(self) -> np.ndarray:
        """Of the highest cloud, in km."""
        return np.where(self.upper.layer.depth, self.upper.height, self.lower.height)


def sky(draw: Sampler, sites: Sites, ground: Ground, sun: np.ndarray) -> Sky:
    """`sun` is the cosine of the solar zenith angle, and 0 by night."""
    profile, is_cloudy = _profile(draw, ground, sun), draw("is_cloudy", ground.biome)
    vapour = _vapour(draw, sites.guess.vapour, ground, profile, is_cloudy)
    heights = draw("vapour_height"), sites.guess.height.mean / 1000
    air = column(profile.at(LEVELS[:, None]), vapour, *heights)
    aerosol = Layer(Particle.AEROSOL, draw("aerosol_radius"), draw("aerosol_depth", ground.biome))

    has_upper, is_middle = draw("has_high_cloud", ground.biome), draw("is_middle_cloud")
    has_lower = ~has_upper | draw("is_layered")
    is_broken = np.where(has_upper | is_middle, draw("is_broken_aloft"), draw("is_broken_low"))
    low = profile.boundary_layer * np.where(draw("is_fog"), draw("fog_top"), 1)
    height = np.where(is_middle, np.maximum(low, profile.tropopause * draw("middle_top")), low)
    lower = _cloud(draw, profile, ground, height, has_lower * draw("lower_depth"))
    height = np.maximum(height, profile.tropopause * draw("high_top"))
    upper = _cloud(draw, profile, ground, height, has_upper * draw("high_depth"))

    cover = is_cloudy * np.where(is_broken, draw("broken_cover"), 1)
    return Sky(air, aerosol, lower, upper, cover)


def _profile(draw: Sampler, ground: Ground, sun: np.ndarray) -> Profile:
    """The air follows the ground in part. The Sun lifts land above it, and night chills it."""
    skin, biome = ground.surface.temperature, ground.biome
    is_solid = (biome != Biome.WATER) | ground.is_frozen
    heating = sun * draw("noon_heating", biome) * ~ground.is_frozen
    inversion = draw("night_inversion") + draw("polar_inversion") * ramp("polar_cold", skin)
    inversion *= is_solid * ramp("weak_sun", sun)
    base = skin - heating + inversion - ground.own_anomaly - draw("air_deficit")
    lapse_rate = draw("lapse_rate")
    stability = is_solid * draw("winter_stability") * ramp("cold_air", base)
    tropopause = (base + STABLE_DEPTH * stability - draw("tropopause_temperature")) / lapse_rate
    return Profile(
        base,
        lapse_rate,
        stability,
        tropopause.clip(LOWEST_TROPOPAUSE, HIGHEST_TROPOPAUSE),
        np.maximum(base - skin, 0),
        draw("boundary_layer") + sun * draw("noon_growth", biome) * ~ground.is_frozen,
        (draw("is_capped") | ground.is_upwelling) * draw("capping_inversion"),
    )


def _vapour(
    draw: Sampler, guess: Estimate, ground: Ground, profile: Profile, is_cloudy: np.ndarray
) -> np.ndarray:
    """The column in cm. Warm air and cloudy air are moister, up to saturation."""
    linked = fixed("vapour_with_warmth")
    sigmas = draw.student(linked * ground.weather, math.sqrt(1 - linked**2))
    sigmas += fixed("vapour_with_cloud") * (is_cloudy - np.float32(0.5))
    most = fixed("most_vapour") * np.exp(fixed("vapour_per_kelvin") * (profile.base - FREEZING))
    return np.minimum(guess.mean * np.exp((sigmas * guess.sigma / guess.mean).clip(-2, 2)), most)


def _cloud(
    draw: Sampler, profile: Profile, ground: Ground, height: np.ndarray, depth: np.ndarray
) -> Cloud:
    temperature = profile.at(height)
    is_ice = draw.chance(ramp("glaciation", temperature))
    radius = np.where(is_ice, draw("crystal_radius"), draw("drop_radius", ground.biome))
    particle = np.where(is_ice, Particle.ICE, Particle.DROPS)
    return Cloud(Layer(particle, radius, depth), height, temperature)
