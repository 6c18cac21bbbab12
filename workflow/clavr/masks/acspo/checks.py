"""ACSPO's tests on single pixels. Each gives where it could run, and its condition for cloud."""

import numpy as np
import xarray as xr

from clavr.core.layout import TEMPERATURES, field
from clavr.masks.channel3 import channel_3_albedo
from clavr.masks.conditions import Condition, compare
from clavr.settings.masks.acspo import Acspo
from clavr.settings.masks.clavr1 import Clavr1

Verdict = tuple[np.ndarray, Condition]
Temperatures = list[np.ndarray]  # of channels 3B, 4 and 5


def rtm(deviations: dict[str, np.ndarray], night: np.ndarray, settings: Acspo) -> Verdict:
    """Equation (6): the clear-sky model cannot fit the observed temperatures."""
    t3, t4, t5 = (deviations[name] ** 2 for name in TEMPERATURES)
    mean_square = np.where(night, (t3 + t4 + t5) / 3, (t4 + t5) / 2)
    misfit = compare("mean square of BT − model", mean_square, ">=", settings.rtm, "K2")
    return np.isfinite(mean_square), misfit


def static_limit(error: np.ndarray, settings: Acspo) -> np.ndarray:
    """Equation (8): D_SST, from the reference's error."""
    return np.fmin(-settings.static_sst_errors * error, -settings.static_sst)


def tmft(observed: Temperatures, simulated: Temperatures, settings: Clavr1) -> Verdict:
    """Equation (10), three minus five, with the limit of CLAVR-1's cirrus test."""

    def fails(t3: np.ndarray, t4: np.ndarray, t5: np.ndarray) -> Condition:
        line = settings.cirt_intercept + settings.cirt_slope * t4
        limit = t5 * line.clip(settings.cirt_lowest, settings.cirt_highest)
        return compare("T3 − T5", t3 - t5, ">", limit, "K")

    clear = fails(*simulated)
    return clear.value <= clear.threshold, fails(*observed)


def ulst(observed: Temperatures, simulated: Temperatures, settings: Acspo) -> Verdict:
    """Equation (11), uniform low stratus. Like TMFT, it runs only where a clear sky would pass."""

    def fails(t3: np.ndarray, t4: np.ndarray, t5: np.ndarray) -> Condition:
        limit = np.exp(settings.ulst_intercept + settings.ulst_slope * t4)
        return compare("T3 − T5", t3 - t5, "<", limit, "K")

    clear = fails(*simulated)
    return clear.value >= clear.threshold, fails(*observed)


def rrct(swath: xr.Dataset, glint_angle: np.ndarray, settings: Acspo) -> Verdict:
    """Equation (12), reflectance ratio contrast: cloud is whiter than the sea's blue sky."""
    a1, a2 = field(swath, "albedo_1"), field(swath, "albedo_2")
    glint = np.exp(-((glint_angle / settings.rrct_glint_width) ** 2))
    limit = a1 * (settings.rrct + settings.rrct_glint * glint)
    return np.isfinite(a2 - limit) & (a1 > 0), compare("A2", a2, ">", limit, "%")


def c3at(swath: xr.Dataset, glint_angle: np.ndarray, settings: Acspo, clavr1: Clavr1) -> Verdict:
    """Equations (13) and (14), the albedo of whichever channel 3 is on, outside the glint."""
    albedo, limit = field(swath, "albedo_3a"), np.array(settings.c3at_3a, np.float32)
    if "bt_3" in swath:
        by_3b = np.isnan(albedo)
        albedo = np.where(by_3b, channel_3_albedo(swath, clavr1), albedo)
        limit = np.where(by_3b, np.float32(clavr1.c3at_ocean), limit)
    bright = compare("A3A, or else A3", albedo, ">", limit, "%")
    return np.isfinite(albedo) & (glint_angle >= clavr1.glint_angle), bright
