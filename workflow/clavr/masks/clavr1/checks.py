"""CLAVR-1's tests and restorals, each on one 2 × 2 array.

A test returns the number of pixels on which it fires, and a restoral whether it holds. Both
note in `log` that they ran and fired. One that lacks its channel, or does not apply, does neither.
"""

from typing import Any, NamedTuple

import numpy as np

from clavr.compiled import inlined
from clavr.masks.clavr1.codes import Code, Test
from clavr.masks.clavr1.limits import Limits, cirt_limit, fmft_limit, ulst_limit

PIXELS = 4
LOG = np.dtype([("code", np.uint8), ("run", np.uint16), ("fired", np.uint16)], align=True)

Four = tuple[float, float, float, float]
Log = Any  # one record of LOG


class Array(NamedTuple):
    """Two adjacent pixels on two adjacent lines."""

    a1: Four
    a2: Four
    a3: Four
    t3: Four
    t4: Four
    t5: Four
    tgct_limit: Four
    land: bool
    desert: bool
    poleward: float  # the absolute latitude
    glint_angle: float


@inlined
def rgct(array: Array, limits: Limits, log: Log) -> int:
    """Reflectance gross cloud test."""
    albedo = array.a1 if array.land else array.a2
    return _note(log, Test.RGCT, _above(albedo, limits.rgct))


@inlined
def rut(array: Array, limits: Limits, log: Log) -> int:
    """Reflectance uniformity test."""
    albedo = array.a1 if array.land else array.a2
    return _note(log, Test.RUT, int(_range(albedo) > limits.rut))


@inlined
def rrct(array: Array, limits: Limits, log: Log) -> int:
    """Reflectance ratio cloud test."""
    if array.desert:
        return 0
    hits = 0
    for pixel in range(PIXELS):
        hits += limits.rrct_low < array.a2[pixel] / array.a1[pixel] < limits.rrct_high
    return _note(log, Test.RRCT, hits)


@inlined
def c3at(array: Array, limits: Limits, log: Log) -> int:
    """Channel 3 albedo test."""
    if array.desert or missing(array.a3) or _above(array.t4, limits.saturation_temperature):
        return 0
    return _note(log, Test.C3AT, _above(array.a3, limits.c3at))


@inlined
def tut(array: Array, limits: Limits, log: Log) -> int:
    """Thermal uniformity test."""
    return _note(log, Test.TUT, int(_range(array.t4) > limits.tut))


@inlined
def fmft(array: Array, limits: Limits, log: Log) -> int:
    """Four-minus-five test."""
    if not _fmft_can_run(array, limits):
        return 0
    hits = 0
    for pixel in range(PIXELS):
        hits += array.t4[pixel] - array.t5[pixel] > fmft_limit(array.t4[pixel], limits)
    return _note(log, Test.FMFT, hits)


@inlined
def tgct(array: Array, log: Log) -> int:
    """Thermal gross cloud test."""
    if missing(array.tgct_limit):
        return 0
    hits = 0
    for pixel in range(PIXELS):
        hits += array.t4[pixel] < array.tgct_limit[pixel]
    return _note(log, Test.TGCT, hits)


@inlined
def ulst(array: Array, limits: Limits, log: Log) -> int:
    """Uniform low stratus test."""
    if missing(array.t3) or missing(array.t5):
        return 0
    hits, applies = 0, False
    for pixel in range(PIXELS):
        if limits.ulst_coldest <= array.t4[pixel] <= limits.ulst_warmest:
            applies = True
            hits += array.t3[pixel] - array.t5[pixel] < ulst_limit(array.t4[pixel], limits)
    return _note(log, Test.ULST, hits) if applies else 0


@inlined
def cirt(array: Array, limits: Limits, log: Log) -> int:
    """Cirrus test."""
    if missing(array.t3) or missing(array.t5):
        return 0
    hits = 0
    for pixel in range(PIXELS):
        ratio = (array.t3[pixel] - array.t5[pixel]) / array.t5[pixel]
        hits += ratio > cirt_limit(array.t4[pixel], limits)
    return _note(log, Test.CIRT, hits)


@inlined
def frozen(array: Array, limits: Limits, log: Log) -> bool:
    """Channel 3 albedo restoral (C3AR): snow and ice are dark at 3.7 µm."""
    if missing(array.a3) or not (array.land or array.poleward > limits.sea_ice_latitude):
        return False
    dark = _below(array.a3, limits.frozen_albedo_3) == PIXELS
    cold = _below(array.t4, limits.frozen_temperature) == PIXELS
    code = Code.SNOW if array.land else Code.SEA_ICE
    return _restore(log, Test.FROZEN_RESTORAL, dark and cold, code)


@inlined
def glint(array: Array, limits: Limits, log: Log, code: Code) -> bool:
    """Thermal uniformity restoral (TUR): glint is bright, but as uniform as the sea."""
    if array.land or np.isnan(array.glint_angle):
        return False
    uniform = _range(array.t4) < limits.glint_temperature_range
    holds = array.glint_angle < limits.glint_angle and uniform
    return _restore(log, Test.GLINT_RESTORAL, holds, code)


@inlined
def hot(array: Array, limits: Limits, log: Log, code: Code) -> bool:
    """Thermal gross cloud restoral (TGCR): no cloud is this warm."""
    if not array.land:
        return False
    holds = _above(array.t4, limits.hot_temperature) == PIXELS
    return _restore(log, Test.HOT_RESTORAL, holds, code)


@inlined
def cold_land(array: Array, limits: Limits, log: Log) -> bool:
    """The night's restoral: winter land is as cold as cloud, but passes FMFT."""
    applies = array.land and array.poleward > limits.cold_land_latitude
    if not (applies and _fmft_can_run(array, limits)):
        return False
    return _restore(log, Test.COLD_LAND_RESTORAL, fmft(array, limits, log) == 0, Code.COLD_LAND)


@inlined
def missing(values: Four) -> bool:
    """Whether any pixel lacks a value."""
    first, second, third, fourth = values
    return not np.isfinite(first + second + third + fourth)


@inlined
def _fmft_can_run(array: Array, limits: Limits) -> bool:
    return not missing(array.t5) and _above(array.t4, limits.saturation_temperature) == 0


@inlined
def _note(log: Log, test: Test, hits: int) -> int:
    log.run |= test.value
    log.fired |= test.value if hits else 0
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
