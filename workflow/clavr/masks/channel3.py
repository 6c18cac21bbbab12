"""The albedo at 3.7 µm: what is left of channel 3 when its emission is taken away."""

import numpy as np
import xarray as xr

from clavr.optics import PLANCK_C1, PLANCK_C2, radians, sun_distance
from clavr.settings.clavr1 import Clavr1
from clavr.swath.coefficients import coefficients, platform_key
from clavr.swath.layout import field

FALLBACK_PLATFORM = "noaa11"
# mW m-2 sr-1 cm, from ORAC's table; MetOp-C's is an estimate from the E-490 solar spectrum.
SOLAR_RADIANCE = {
    "tirosn": 4.957,
    "noaa6": 5.010,
    "noaa7": 5.061,
    "noaa8": 4.939,
    "noaa9": 5.081,
    "noaa10": 5.017,
    "noaa11": 5.077,
    "noaa12": 4.948,
    "noaa14": 4.973,
    "noaa15": 5.088,
    "noaa16": 5.033,
    "noaa17": 5.008,
    "noaa18": 4.981,
    "noaa19": 5.010,
    "metopa": 5.077,
    "metopb": 4.996,
    "metopc": 5.13,
}


def channel_3_albedo(swath: xr.Dataset, settings: Clavr1) -> np.ndarray:
    """In percent; NaN by night, and without channel 3B."""
    t3, t4, t5 = (field(swath, name) for name in ("bt_3", "bt_4", "bt_5"))
    solar_zenith = field(swath, "solar_zenith")
    sunlit = solar_zenith < 90
    if not sunlit.any():
        return np.full_like(t4, np.nan)

    platform = platform_key(swath.attrs["platform"])
    platform = platform if platform in SOLAR_RADIANCE else FALLBACK_PLATFORM
    band = (coefficients(platform) or {})["channel_3b"]
    wavenumber = settings.channel_3_wavenumber or band["centroid_wavenumber"]
    intercept, slope = settings.channel_3_band_correction or (
        band["to_eff_blackbody_intercept"],
        band["to_eff_blackbody_slope"],
    )
    solar = settings.channel_3_solar_radiance or SOLAR_RADIANCE[platform]

    def radiance(temperature: np.ndarray) -> np.ndarray:
        exponent = PLANCK_C2 * wavenumber / (intercept + slope * temperature)
        return PLANCK_C1 * wavenumber**3 / (np.exp(exponent) - 1)

    emitting = t4 + settings.emission_slope * (t4 - t5) + settings.emission_offset
    np.copyto(emitting, t4, where=np.isnan(t5))
    scale = (100 * sun_distance(swath["time"].values) ** 2 / solar).astype(np.float32)
    with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
        albedo = (
            scale[:, None] * (radiance(t3) - radiance(emitting)) / np.cos(radians(solar_zenith))
        )
    np.copyto(albedo, np.nan, where=~sunlit)
    return albedo
