"""Could this channel 4 temperature be clear sky, here and now? The climatology's answer.

A mask that learns from one scene takes whatever is uniform for the surface, a sheet of stratus
included. This bound is loose on purpose: it rules out, and confirms nothing.

Its constants are round physical values, from memory. On the real samples, a margin of 2 sigmas
rules out 16 % of the NOAA-18 scene's clear sky and 3 rule out 0.4 %; 3.5 admit Suomi-NPP's stratus.
"""

import numpy as np
import xarray as xr

from clavr.ancillary import climatology
from clavr.ancillary.surface import is_land
from clavr.core.layout import field
from clavr.settings.clearsky import Plausible


def could_be_clear(swath: xr.Dataset, settings: Plausible) -> np.ndarray:
    """False where T4 is too cold for clear sky. A missing value rules nothing out."""
    return ~(field(swath, "bt_4") < coldest_clear(swath, settings))


def coldest_clear(swath: xr.Dataset, settings: Plausible) -> np.ndarray:
    """The lowest T4 that clear sky could have at each pixel, in kelvin."""
    latitude, longitude = field(swath, "latitude"), field(swath, "longitude")
    where = latitude, longitude, swath["time"].values
    skin = climatology.surface_temperature(*where, is_land(latitude, longitude))
    vapour = climatology.water_vapour(*where)

    # The vapour is one layer, colder than the surface. Each is seen by its share of the signal.
    absorption = settings.vapour_absorption / np.cos(np.radians(field(swath, "sensor_zenith")))
    transmittance = np.exp(-absorption * vapour.mean)
    surface, layer = skin.mean - settings.emissivity_loss, skin.mean - settings.vapour_contrast
    expected = transmittance * surface + (1 - transmittance) * layer

    kelvin_per_cm = (surface - layer) * transmittance * absorption
    return expected - settings.margin_sigmas * np.hypot(skin.sigma, kelvin_per_cm * vapour.sigma)
