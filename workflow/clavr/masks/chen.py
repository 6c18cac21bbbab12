"""Chen, Srinivasan and Fedosejevs (2003): five steps that find cloud and its shadow by day."""

from enum import IntEnum
from functools import partial, reduce

import numpy as np
import xarray as xr

from clavr.core.layout import field
from clavr.core.observations import Observations
from clavr.core.sky import Sky, classes
from clavr.masks.channels import require_channels
from clavr.masks.common import Masker, mask_dataset
from clavr.masks.conditions import Condition, Finding, compare, findings_at
from clavr.settings.base import changes
from clavr.settings.masks.chen import Chen
from clavr.settings.root import Settings

CHANNELS = {"albedo_1": "1", "albedo_2": "2", "albedo_3a": "3A (1.6 µm)", "bt_4": "4"}
REMEDY = (
    "Give it daytime data with channel 3A (NOAA-16 until April 2003, NOAA-17 or MetOp), "
    "or choose another method, such as clavr1."
)
WINTER_MONTHS = (11, 12, 1, 2, 3)


class Step(IntEnum):
    """The row of the paper's Table 1 that caught a pixel."""

    NO_DECISION = 0
    BRIGHT = 1
    ALBEDO_DIFFERENCE = 2
    BRIGHTER_THAN_WATER = 3
    WARMER_THAN_WATER = 4
    DARKER_THAN_BARREN_LAND = 5
    CLEAR = 6


class Test(IntEnum):
    """The steps as bits. A pixel takes them in order, until one fires."""

    BRIGHT = 1
    ALBEDO_DIFFERENCE = 2
    BRIGHTER_THAN_WATER = 4
    WARMER_THAN_WATER = 8
    DARKER_THAN_BARREN_LAND = 16


# By step. The paper counts shadow as contaminated, so it is cloudy here.
SKY_OF_STEP = np.array([Sky.NO_DECISION, *[Sky.CLOUDY] * len(Test), Sky.CLEAR], np.uint8)
FIRED_OF_STEP = np.array([0, *Test, 0], np.uint8)
RUN_OF_STEP = np.bitwise_or.accumulate(FIRED_OF_STEP)


def prepare(settings: Settings, observations: Observations, learned: None = None) -> Masker:
    """Chen needs nothing but its channels, in at least one file."""
    require_channels(observations, CHANNELS, "Chen", REMEDY)
    return Masker(
        partial(chen, settings=settings.chen),
        departures=changes(settings.chen, "chen"),
        trace=partial(_trace, settings=settings.chen),
    )


def chen(swath: xr.Dataset, settings: Chen) -> xr.Dataset:
    """Classify each pixel of a swath on its own."""
    step, _ = _steps(swath, settings)
    return mask_dataset(
        "Chen",
        SKY_OF_STEP.take(step),
        Test,
        RUN_OF_STEP.take(step),
        FIRED_OF_STEP.take(step),
        chen_step=classes(step, Step, "step of the Chen mask that caught the pixel"),
    )


def _steps(swath: xr.Dataset, settings: Chen) -> tuple[np.ndarray, dict[Test, list[Condition]]]:
    """Each pixel's `Step`, and the conditions that a step needs all of."""
    a1, a2, a3a, t4 = (field(swath, name) for name in CHANNELS)
    latitude = field(swath, "latitude")
    by_day = field(swath, "solar_zenith") < settings.day_solar_zenith
    with np.errstate(divide="ignore", invalid="ignore"):
        ndvi = (a2 - a1) / (a2 + a1)
        can_judge = by_day & (a1 + a2 > 0) & np.isfinite(ndvi + a3a + t4 + latitude)

    water = compare("NDVI", ndvi, "<", settings.water_ndvi, "1")
    barren_land = [~water, compare("NDVI", ndvi, "<", settings.vegetation_ndvi, "1")]
    bright = [compare("A1", a1, ">", settings.bright_albedo_1, "%")]
    winter = np.isin(swath["time"].dt.month.values, WINTER_MONTHS)[:, np.newaxis]
    if settings.refined:
        bright += [compare("T4", t4, "<=", settings.bright_temperature, "K")]
        winter = winter & (latitude >= settings.winter_latitude)
    seasons = settings.water_temperature_winter, settings.water_temperature_summer
    warmest_water = np.where(winter, *np.array(seasons, np.float32))
    steps = {
        Test.BRIGHT: bright,
        Test.ALBEDO_DIFFERENCE: [
            *barren_land,
            compare("A2 − A3A", a2 - a3a, ">", settings.albedo_difference, "%"),
        ],
        Test.BRIGHTER_THAN_WATER: [water, compare("A3A", a3a, ">=", settings.water_albedo_3a, "%")],
        Test.WARMER_THAN_WATER: [water, compare("T4", t4, ">", warmest_water, "K")],
        Test.DARKER_THAN_BARREN_LAND: [
            *barren_land,
            compare("A1", a1, "<", settings.shadow_albedo_1, "%"),
        ],
    }
    catches = {Step.NO_DECISION: ~can_judge} | {
        Step[test.name]: reduce(np.logical_and, (condition.met for condition in conditions))
        for test, conditions in steps.items()
    }
    step = np.select(list(catches.values()), list(map(np.uint8, catches)), np.uint8(Step.CLEAR))
    return step, steps


def _trace(swath: xr.Dataset, y: int, x: int, settings: Chen) -> list[Finding]:
    step, conditions = _steps(swath, settings)
    return findings_at((y, x), Test, RUN_OF_STEP.take(step), FIRED_OF_STEP.take(step), conditions)
