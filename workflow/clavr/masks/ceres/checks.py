"""The threshold tests of section 4.1.3.2, each on one pixel.

A test returns whether it fires, and notes in `log` that it ran and fired. One that lacks an
input, or does not apply, does neither. In a kernel, `limits` is a record of the settings.
"""

from typing import Any, NamedTuple

import numpy as np

from clavr.core.compiled import inlined
from clavr.masks.ceres.codes import Ground, Test
from clavr.masks.watching import conclude, watch
from clavr.settings.masks.ceres import Ceres

LOG = np.dtype([("run", np.uint32), ("fired", np.uint32)])
Log = Any  # one record of LOG

# The axes of Table 4.1-4.
CIRRUS_FIRST_T4, CIRRUS_T4_STEP = 260.0, 10.0
CIRRUS_FIRST_SECANT, CIRRUS_SECANT_STEP = 1.0, 0.25
HORIZON = 90.0


class Pixel(NamedTuple):
    """Reflectances in percent, temperatures in kelvin; NaN where there is none."""

    r1: float
    r3: float
    t3: float
    t4: float
    t5: float
    clear_r1: float
    clear_t4: float
    coldest_clear: float  # by the climatology, where there is no skin temperature
    surface_temperature: float
    solar_zenith: float
    view_secant: float
    glint_probability: float
    ground: int


def limits_of(settings: Ceres) -> np.ndarray:
    """The settings as an array of one record, in the precision of the pixels."""
    layout = [(name, np.float32, np.shape(value)) for name, value in settings]
    return np.array([tuple(value for _, value in settings)], layout)


@inlined
def cold_cloud(p: Pixel, limits: Ceres, log: Log) -> bool:
    """Equation 4.1-3."""
    limit = limits.cold_cloud_water if on_water(p) else limits.cold_cloud_land
    return known(p.clear_t4) and note(log, Test.COLD_CLOUD, p.clear_t4 - p.t4 > limit)


@inlined
def too_cold(p: Pixel, log: Log) -> bool:
    """Ours: without skin temperature, Tcs is absent, or may have been learned from cloud."""
    return known(p.coldest_clear) and note(log, Test.CLIMATOLOGY, p.t4 < p.coldest_clear)


@inlined
def cirrus(p: Pixel, limits: Ceres, log: Log) -> bool:
    """Equation 4.1-4."""
    if not known(p.t5 + p.view_secant):
        return False
    return note(log, Test.CIRRUS, p.t4 - p.t5 > _cirrus_limit(p, limits.cirrus))


@inlined
def thin_cirrus(p: Pixel, limits: Ceres, log: Log) -> bool:
    """Equations 4.1-6 and 4.1-7, after the cirrus test.

    The ATBD prints the limit for water twice. We take the second for land.
    """
    if not (log.run & Test.CIRRUS.value and known(p.r1)):
        return False
    limit = limits.thin_cirrus_water if on_water(p) else limits.thin_cirrus_land
    is_cirrus = watch(log, int(log.fired & Test.CIRRUS.value > 0), "cirrus test fired", "1") > 0
    return note(log, Test.THIN_CIRRUS, is_cirrus and p.r1 < limit)


@inlined
def precipitating_cloud(p: Pixel, limits: Ceres, log: Log) -> bool:
    """Equations 4.1-8 to 4.1-10."""
    return known(p.t3 + p.clear_t4 + p.r1) and note(
        log,
        Test.PRECIPITATING_CLOUD,
        p.t3 - p.t4 > limits.precipitating_t3_t4
        and p.clear_t4 - p.t4 > limits.precipitating_cold
        and p.r1 > limits.precipitating_r1,
    )


@inlined
def low_cloud(p: Pixel, limits: Ceres, log: Log) -> bool:
    """Equation 4.1-11."""
    limit = limits.low_cloud_desert if p.ground == Ground.DESERT.value else limits.low_cloud
    return known(p.t3) and note(log, Test.LOW_CLOUD, p.t3 - p.t4 > limit)


@inlined
def reflectance(p: Pixel, limits: Ceres, log: Log) -> bool:
    """Equations 4.1-13 and 4.1-14."""
    if not (p.solar_zenith < limits.reflectance_solar_zenith and known(p.r1 + p.clear_r1)):
        return False
    limit = limits.reflectance_water if on_water(p) else limits.reflectance_land
    return note(log, Test.REFLECTANCE, p.r1 - p.clear_r1 > limit)


@inlined
def low_stratus(p: Pixel, limits: Ceres, log: Log) -> bool:
    """Equation 4.1-16. The ATBD has no limit for desert, whose sand passes this one."""
    if p.ground == Ground.DESERT.value or _too_cold_for_t3(p, limits) or not known(p.t3):
        return False
    return note(log, Test.LOW_STRATUS, p.t4 - p.t3 > limits.low_stratus)


@inlined
def night_cirrus(p: Pixel, limits: Ceres, log: Log) -> bool:
    """Equation 4.1-17. Sunlight raises T3 as cirrus does, so the Sun must have set."""
    if p.solar_zenith < HORIZON or _too_cold_for_t3(p, limits) or not known(p.t3 + p.t5):
        return False
    return note(log, Test.NIGHT_CIRRUS, p.t3 - p.t5 > limits.night_cirrus)


@inlined
def note(log: Log, test: Test, fires: bool) -> bool:
    """Record that a test ran, and whether it fired."""
    log.run |= test.value
    log.fired |= test.value * fires
    conclude(log, test, fires)
    return fires


@inlined
def known(value: float) -> bool:
    """Whether a value is there. Of a sum: whether all its terms are."""
    return not np.isnan(value)


@inlined
def on_water(p: Pixel) -> bool:
    """Whether the pixel is sea or lake, frozen or not."""
    return p.ground == Ground.WATER.value


@inlined
def _too_cold_for_t3(p: Pixel, limits: Ceres) -> bool:
    """`float` ends the watch on T4: whether a test applies is none of its conditions."""
    return float(p.t4) < limits.night_coldest_t4


@inlined
def _cirrus_limit(p: Pixel, table: Any) -> float:
    """Table 4.1-4: bilinear inside, and held at its edges."""
    row, down = _place((p.t4 - CIRRUS_FIRST_T4) / CIRRUS_T4_STEP, table.shape[0])
    column, right = _place(
        (p.view_secant - CIRRUS_FIRST_SECANT) / CIRRUS_SECANT_STEP, table.shape[1]
    )
    colder = (1 - right) * table[row, column] + right * table[row, column + 1]
    warmer = (1 - right) * table[row + 1, column] + right * table[row + 1, column + 1]
    return (1 - down) * colder + down * warmer


@inlined
def _place(position: float, size: int) -> tuple[int, float]:
    position = min(max(position, 0), size - 1)
    index = min(int(position), size - 2)
    return index, position - index
