"""CLAVR-1's tests and restorals, each on one 2 × 2 array.

A test returns the number of pixels on which it fires, and a restoral whether it holds. Both
note in `log` that they ran and fired. One that lacks its channel, or does not apply, does neither.
`watch` gives back its value, and names it for `clavr.explain`.
"""

from typing import Any, NamedTuple

import numpy as np

from clavr.core.cloud_codes import Code, Test
from clavr.core.compiled import inlined
from clavr.masks.clavr1.limits import Limits, cirt_limit, fmft_limit, ulst_limit
from clavr.masks.watching import conclude, watch

PIXELS = 4
LOG = np.dtype([("code", np.uint8), ("run", np.uint16), ("fired", np.uint16)], align=True)

Four = tuple[float, float, float, float]
Log = Any  # one record of LOG


class Array(NamedTuple):
    """Two adjacent pixels on two adjacent lines."""

    a1: Four
    a2: Four
    a3: Four
    a3a: Four
    t3: Four
    t4: Four
    t5: Four
    tgct_limit: Four
    coldest_frozen: float  # the lowest T4 that snow or ice can have here
    land: bool
    desert: bool
    poleward: float  # the absolute latitude
    glint_angle: float


@inlined
def rgct(array: Array, limits: Limits, log: Log) -> int:
    """Reflectance gross cloud test."""
    return _note(log, Test.RGCT, _above(_albedo(array, log), limits.rgct))


@inlined
def rut(array: Array, limits: Limits, log: Log) -> int:
    """Reflectance uniformity test."""
    return _note(log, Test.RUT, int(_range(_albedo(array, log)) > limits.rut))


@inlined
def rrct(array: Array, limits: Limits, log: Log) -> int:
    """Reflectance ratio cloud test."""
    if array.desert:
        return 0
    hits = 0
    for pixel in range(PIXELS):
        ratio = watch(log, array.a2[pixel] / array.a1[pixel], "A2/A1", "1")
        hits += limits.rrct_low < ratio < limits.rrct_high
    return _note(log, Test.RRCT, hits)


@inlined
def c3at(array: Array, limits: Limits, log: Log) -> int:
    """Channel 3 albedo test."""
    if array.desert or missing(array.a3) or _above(array.t4, limits.saturation_temperature):
        return 0
    return _note(log, Test.C3AT, _above(watch(log, array.a3, "A3", "%"), limits.c3at))


@inlined
def tut(array: Array, limits: Limits, log: Log) -> int:
    """Thermal uniformity test."""
    return _note(log, Test.TUT, int(_range(_t4(array, log)) > limits.tut))


@inlined
def fmft(array: Array, limits: Limits, log: Log) -> int:
    """Four-minus-five test."""
    if not _fmft_can_run(array, limits):
        return 0
    # Snow's emissivity alone would fail the limit's cold end.
    on_snow = is_frozen(log) and _above(array.t4, limits.frozen_fmft_coldest) == PIXELS
    hits, least = 0, limits.frozen_fmft if on_snow else -np.inf
    for pixel in range(PIXELS):
        split = watch(log, array.t4[pixel] - array.t5[pixel], "T4 − T5", "K")
        hits += split > max(fmft_limit(array.t4[pixel], limits), least)
    return _note(log, Test.FMFT, hits)


@inlined
def tgct(array: Array, log: Log) -> int:
    """Thermal gross cloud test."""
    if missing(array.tgct_limit):
        return 0
    hits = 0
    for pixel in range(PIXELS):
        hits += _t4(array, log)[pixel] < array.tgct_limit[pixel]
    return _note(log, Test.TGCT, hits)


@inlined
def ulst(array: Array, limits: Limits, log: Log) -> int:
    """Uniform low stratus test."""
    if missing(array.t3):
        return 0
    estimated = missing(array.t5)
    hits, count, total, squares = 0, 0, 0.0, 0.0
    for pixel in range(PIXELS):
        t3, t4, t5 = array.t3[pixel], array.t4[pixel], array.t5[pixel]
        if limits.ulst_coldest <= t4 <= limits.ulst_warmest:
            # Clear air gives a T4 − T5 between 0 and FMFT's limit.
            split = limits.ulst_fmft_share * fmft_limit(t4, limits) if estimated else t4 - t5
            t3_t5, limit = t3 - t4 + split, ulst_limit(t4, limits)
            hits += watch(log, t3_t5, "T3 − T5", "K") < limit
            deficit, count = limit - t3_t5, count + 1
            total, squares = total + deficit, squares + deficit**2
    if not count:
        return 0
    # The satellites without channel 5 have a channel 3 whose noise alone would fail some pixel
    # of most clear arrays. TUT has found the array uniform, so its scatter measures that noise.
    if estimated:
        noise = limits.ulst_standard_errors * _error(count, total, squares)
        hits *= watch(log, total / count, "mean deficit of T3 − T5", "K") > noise
    return _note(log, Test.ULST, hits)


@inlined
def cirt(array: Array, limits: Limits, log: Log) -> int:
    """Cirrus test."""
    if missing(array.t3) or missing(array.t5):
        return 0
    hits = 0
    for pixel in range(PIXELS):
        ratio = (array.t3[pixel] - array.t5[pixel]) / array.t5[pixel]
        hits += watch(log, ratio, "(T3 − T5)/T5", "1") > cirt_limit(array.t4[pixel], limits)
    return _note(log, Test.CIRT, hits)


@inlined
def frozen(array: Array, limits: Limits, log: Log) -> bool:
    """Channel 3 albedo restoral (C3AR): snow and ice are bright, but dark at 3.7 and 1.6 µm."""
    if not (array.land or array.poleward > limits.sea_ice_latitude):
        return False
    if not missing(array.a3):
        dark = _below(watch(log, array.a3, "A3", "%"), limits.frozen_albedo_3)
    elif not missing(array.a3a):
        dark = 0
        for pixel in range(PIXELS):
            a1, a3a = array.a1[pixel], array.a3a[pixel]
            dark += watch(log, a1 - a3a, "A1 − A3A", "%") > limits.frozen_snow_index * (a1 + a3a)
    else:
        return False
    # Open water is as dark in channel 3, and so is ice cloud, which only its cold gives away.
    holds = (
        dark == PIXELS
        and _above(_albedo(array, log), limits.frozen_albedo) == PIXELS
        and _below(_t4(array, log), limits.frozen_temperature) == PIXELS
        and _above(_t4(array, log), array.coldest_frozen) == PIXELS
    )
    return _restore(log, Test.FROZEN_RESTORAL, holds, Code.SNOW if array.land else Code.SEA_ICE)


@inlined
def glint(array: Array, limits: Limits, log: Log, code: Code) -> bool:
    """Thermal uniformity restoral (TUR): glint is bright, but as uniform as the sea."""
    if array.land or np.isnan(array.glint_angle):
        return False
    uniform = _range(_t4(array, log)) < limits.glint_temperature_range
    holds = watch(log, array.glint_angle, "glint angle", "degree") < limits.glint_angle and uniform
    return _restore(log, Test.GLINT_RESTORAL, holds, code)


@inlined
def hot(array: Array, limits: Limits, log: Log, code: Code) -> bool:
    """Thermal gross cloud restoral (TGCR): no cloud is this warm."""
    if not array.land:
        return False
    holds = _above(_t4(array, log), limits.hot_temperature) == PIXELS
    return _restore(log, Test.HOT_RESTORAL, holds, code)


@inlined
def cold_land(array: Array, limits: Limits, log: Log) -> bool:
    """The night's restoral: winter land is as cold as cloud, but passes FMFT."""
    applies = array.land and array.poleward > limits.cold_land_latitude
    if not (applies and _fmft_can_run(array, limits)):
        return False
    holds = watch(log, fmft(array, limits, log), "pixels that fail FMFT", "1") < 1
    return _restore(log, Test.COLD_LAND_RESTORAL, holds, Code.COLD_LAND)


@inlined
def is_frozen(log: Log) -> bool:
    """Whether the array has been restored as snow or ice."""
    return log.fired & Test.FROZEN_RESTORAL.value != 0


@inlined
def missing(values: Four) -> bool:
    """Whether any pixel lacks a value."""
    first, second, third, fourth = values
    return not np.isfinite(first + second + third + fourth)


@inlined
def _albedo(array: Array, log: Log) -> Four:
    return watch(log, array.a1, "A1", "%") if array.land else watch(log, array.a2, "A2", "%")


@inlined
def _t4(array: Array, log: Log) -> Four:
    return watch(log, array.t4, "T4", "K")


@inlined
def _fmft_can_run(array: Array, limits: Limits) -> bool:
    return not missing(array.t5) and _above(array.t4, limits.saturation_temperature) == 0


@inlined
def _error(count: int, total: float, squares: float) -> float:
    """The standard error of a mean, from the sums of the values and of their squares."""
    return np.sqrt(max(squares - total**2 / count, 0) / (count * max(count - 1, 1)))


@inlined
def _note(log: Log, test: Test, hits: int) -> int:
    log.run |= test.value
    log.fired |= test.value if hits else 0
    conclude(log, test, hits)
    return hits


@inlined
def _restore(log: Log, restoral: Test, holds: bool, code: Code) -> bool:
    if _note(log, restoral, int(holds)) and log.code == Code.CLEAR.value:
        log.code = code.value  # the first restoral names the array
    return holds


@inlined
def _above(values: Four, limit: float) -> int:
    first, second, third, fourth = values
    return int(first > limit) + int(second > limit) + int(third > limit) + int(fourth > limit)


@inlined
def _below(values: Four, limit: float) -> int:
    first, second, third, fourth = values
    return int(first < limit) + int(second < limit) + int(third < limit) + int(fourth < limit)


@inlined
def _range(values: Four) -> float:
    first, second, third, fourth = values
    return max(first, second, third, fourth) - min(first, second, third, fourth)
