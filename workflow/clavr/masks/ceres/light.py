"""Sunlight in the ATBD's terms: the reflectance at 3.7 µm, and how the sea reflects."""

import numpy as np
import xarray as xr

from clavr.core.layout import field
from clavr.core.optics import sun_distance
from clavr.masks.channel3 import Channel3
from clavr.physics.glint import Geometry, mirror_slope, slope_frequency, slope_variance
from clavr.settings.masks.clavr1 import Clavr1

OCEAN_ALBEDO = 4.5  # percent, under an overhead Sun (section 4.1.4)
RAYLEIGH_DEPTH = 0.056  # of the atmosphere at 0.63 µm


def glint_probability(geometry: Geometry, wind_speed: float) -> np.ndarray:
    """How common the wave slope that mirrors the Sun is, in percent of level water's share.

    The ATBD gives no formula. At 5 m/s, its 5 % lies near the 30° glint angle of section 4.1.5.
    """
    return 100 * slope_frequency(mirror_slope(geometry), slope_variance(wind_speed))


def ocean_anisotropy(geometry: Geometry) -> np.ndarray:
    """R of equation 4.1-22, away from glint: single Rayleigh scattering over an even surface."""
    sun, view, phase = geometry
    overhead = 100 * RAYLEIGH_DEPTH * 3 / 8
    with np.errstate(divide="ignore", invalid="ignore"):
        return 1 + overhead / OCEAN_ALBEDO * ((1 + phase**2) / (2 * sun * view) - 1)


def channel_3_reflectance(swath: xr.Dataset, cos_sun: np.ndarray, settings: Clavr1) -> np.ndarray:
    """Equation 4.1-2, in percent. NaN where sunlight is weaker than the scene's own emission."""
    band = Channel3.of(swath.attrs["platform"], settings)
    sunlight = (band.solar_radiance / sun_distance(swath["time"].values) ** 2).astype(np.float32)
    measured, emitted = (band.radiance(field(swath, name)) for name in ("bt_3", "bt_4"))
    room = sunlight[:, None] * cos_sun - emitted
    return 100 * (measured - emitted) / np.where(room > 0, room, np.nan)
