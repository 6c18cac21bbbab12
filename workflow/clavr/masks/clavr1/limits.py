"""CLAVR-1's thresholds in the form that kernels take, and those that depend on temperature."""

from typing import NamedTuple

import numpy as np

from clavr.core.compiled import inlined
from clavr.settings.masks.clavr1 import Clavr1

POLYNOMIAL_TERMS = 8


class Limits(NamedTuple):
    """The settings of the same names, for one surface."""

    day_solar_zenith: float
    rgct: float
    rut: float
    rrct_low: float
    rrct_high: float
    c3at: float
    tut: float
    tgct: float
    fmft: tuple[float, ...]
    fmft_cold: float
    fmft_cold_limit: float
    fmft_warm: float
    fmft_warm_limit: float
    fmft_warm_slope: float
    fmft_highest: float
    ulst_intercept: float
    ulst_slope: float
    ulst_offset: float
    ulst_coldest: float
    ulst_warmest: float
    ulst_fmft_share: float
    ulst_standard_errors: float
    cirt_intercept: float
    cirt_slope: float
    cirt_lowest: float
    cirt_highest: float
    frozen_albedo_3: float
    frozen_snow_index: float
    frozen_albedo: float
    frozen_temperature: float
    frozen_fmft: float
    frozen_fmft_coldest: float
    sea_ice_latitude: float
    glint_angle: float
    glint_temperature_range: float
    hot_temperature: float
    cold_land_latitude: float
    saturation_temperature: float
    tgct_polar_latitude: float


def limits_for(settings: Clavr1, surface: str) -> Limits:
    """The thresholds for "land" or "ocean". With float64, Python computes as a kernel does."""
    given = {name.removesuffix(f"_{surface}"): value for name, value in settings}
    polynomial = (*map(np.float64, given["fmft"]), *[0.0] * POLYNOMIAL_TERMS)[:POLYNOMIAL_TERMS]
    return Limits._make(polynomial if n == "fmft" else np.float64(given[n]) for n in Limits._fields)


@inlined
def fmft_limit(t4: float, limits: Limits) -> float:
    """The T4 − T5 that clear air can give. In float64: the polynomial's terms nearly cancel."""
    if t4 < limits.fmft_cold:
        return limits.fmft_cold_limit
    if t4 > limits.fmft_warm:
        line = limits.fmft_warm_limit + limits.fmft_warm_slope * (t4 - limits.fmft_warm)
        return min(line, limits.fmft_highest)
    limit = 0.0
    for power in range(POLYNOMIAL_TERMS - 1, -1, -1):
        limit = limit * t4 + limits.fmft[power]
    return limit


@inlined
def ulst_limit(t4: float, limits: Limits) -> float:
    """The T3 − T5 below which a night pixel is low stratus."""
    return np.exp(limits.ulst_intercept + limits.ulst_slope * t4) - limits.ulst_offset


@inlined
def cirt_limit(t4: float, limits: Limits) -> float:
    """The (T3 − T5)/T5 above which a night pixel is cirrus."""
    line = limits.cirt_intercept + limits.cirt_slope * t4
    return min(max(line, limits.cirt_lowest), limits.cirt_highest)
