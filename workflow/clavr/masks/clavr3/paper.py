"""The reclassification of Vemury, Stowe and Anne: section 4.2 and Table 3(b), in their symbols."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
import xarray as xr

from clavr.clearsky.thresholds import curves_of, read_curves
from clavr.core.cloud_codes import SKY_OF_CODE, Code
from clavr.core.compiled import kernel
from clavr.core.sky import Sky, classes
from clavr.masks.clavr3.uncertain import Uncertain
from clavr.masks.common import mask_dataset
from clavr.masks.conditions import Condition, compare
from clavr.settings.clearsky import Clavr3


class Test(IntEnum):
    """A test fires when the pixel fails it."""

    ALBEDO = 1
    TEMPERATURE = 2
    CHANNEL_3 = 4  # not the paper's: see local.py


class Outcome(IntEnum):
    """What became of a pixel: the rows and columns of Tables 4 and 6."""

    NOT_UNCERTAIN = 0
    PASSED_BY_DAY = 1
    PASSED_BY_NIGHT = 2
    FAILED_BOTH = 3
    FAILED_ONE = 4
    FAILED_BY_NIGHT = 5
    NO_MODEL = 6


class Tested(NamedTuple):
    """The bits of `Test` for each uncertain pixel. Without a model, no test is run."""

    run: np.ndarray
    fired: np.ndarray
    conditions: dict[Test, list[Condition]]


class ZonalThresholds:
    """The prediction models of section 4.1."""

    def __init__(self, models: xr.Dataset, settings: Clavr3) -> None:
        self._curves = [curves_of(models, n, settings.hold_degrees) for n in ("albedo_2", "bt_4")]
        self._smooth = settings.smooth_latitude

    def at(self, pixels: Uncertain) -> list[np.ndarray]:
        """Ap and Tp; NaN where there is no model."""
        where = pixels.node, pixels.latitude, pixels.surface, pixels.view_angle
        return [read_curves(curves, *where, self._smooth) for curves in self._curves]

    def test(self, pixels: Uncertain) -> Tested:
        """Channel 2 albedo and channel 4 temperature, over water and land alike."""
        ap, tp = self.at(pixels)
        return dynamic_tests(pixels.day, pixels["albedo_2"], ap, pixels["bt_4"], tp)


def dynamic_tests(
    day: np.ndarray, a2: np.ndarray, ap: np.ndarray, t4: np.ndarray, tp: np.ndarray
) -> Tested:
    """A clear pixel has T4 > Tp and, by day, A2 < Ap."""
    albedo, temperature = np.uint8(Test.ALBEDO), np.uint8(Test.TEMPERATURE)
    has_model = np.isfinite(tp) & (np.isfinite(ap) | ~day)
    run = has_model * (day * albedo | temperature)
    bright, cold = ~compare("albedo", a2, "<", ap, "%"), ~compare("T4", t4, ">", tp, "K")
    failed = bright.met * albedo | cold.met * temperature
    return Tested(run, run & failed, {Test.ALBEDO: [bright], Test.TEMPERATURE: [cold]})


def reclassified(pixels: Uncertain, tested: Tested) -> xr.Dataset:
    """The mask of the whole swath. All but the uncertain pixels keep CLAVR-1's class."""
    code = pixels.swath["cloud_code"].values
    sky, outcome, run, fired = np.zeros((4, *code.shape), np.uint8)
    SKY_OF_CODE.take(code, out=sky, mode="clip")
    bits = tested.run, tested.fired
    run.ravel()[pixels.index], fired.ravel()[pixels.index] = bits
    _table_3b(pixels.index, pixels.day, *bits, code.ravel(), sky.ravel(), outcome.ravel())
    own = classes(outcome, Outcome, "what CLAVR-3 did with the pixel")
    return mask_dataset("CLAVR-3", sky, Test, run, fired, outcome=own)


@kernel
def _table_3b(
    uncertain: np.ndarray,
    day: np.ndarray,
    run: np.ndarray,
    fired: np.ndarray,
    code: np.ndarray,
    sky: np.ndarray,
    outcome: np.ndarray,
) -> None:
    for i, pixel in enumerate(uncertain):
        if not run[i]:
            restored = sky[pixel] == Sky.PROBABLY_CLEAR.value
            sky[pixel] = Sky.CLEAR.value if restored else Sky.MIXED.value
            outcome[pixel] = Outcome.NO_MODEL.value
        elif not fired[i]:
            sky[pixel] = Sky.CLEAR.value
            passed = Outcome.PASSED_BY_DAY if day[i] else Outcome.PASSED_BY_NIGHT
            outcome[pixel] = passed.value
        else:
            stratus = code[pixel] == Code.BRIGHT_GLINT.value
            sky[pixel] = Sky.CLOUDY.value if stratus else Sky.MIXED.value
            both = fired[i] & Test.ALBEDO.value and fired[i] & Test.TEMPERATURE.value
            by_day = Outcome.FAILED_BOTH if both else Outcome.FAILED_ONE
            outcome[pixel] = by_day.value if day[i] else Outcome.FAILED_BY_NIGHT.value
