"""Beyond the paper: thresholds at fixed margins from each cell's own recent clear sky."""

import numpy as np
import xarray as xr

from clavr.clearsky.cells import cell_of
from clavr.clearsky.local import QUANTITIES, LocalClearSky
from clavr.clearsky.vegetation import Surface
from clavr.clearsky.window import SUNSET
from clavr.masks.clavr3.paper import Test, Tested, ZonalThresholds, dynamic_tests
from clavr.masks.clavr3.uncertain import Uncertain
from clavr.masks.conditions import compare
from clavr.settings.clearsky import Clavr3


class LocalThresholds:
    """The tests of `clavr3.local_thresholds`. Where clear sky is not known, the zone's hold."""

    def __init__(self, models: xr.Dataset, settings: Clavr3) -> None:
        self._zonal = ZonalThresholds(models, settings)
        self._clear = LocalClearSky(models, settings.hold_degrees)
        self._settings = settings

    def test(self, pixels: Uncertain) -> Tested:
        """The paper's two tests with other thresholds, and after sunset one of channel 3."""
        margins, t4 = self._settings, pixels["bt_4"]
        cell = cell_of(pixels.latitude, pixels.longitude)
        where = pixels.node, pixels.latitude, pixels.surface, pixels.view_angle, cell
        clear = {name: self._clear.at(name, *where) for name in QUANTITIES}

        # Vegetation is dark in channel 1, so cloud stands out more there than in channel 2.
        in_red = (pixels.surface != Surface.OCEAN) & np.isfinite(clear["albedo_1"])
        albedo = np.where(in_red, pixels["albedo_1"], pixels["albedo_2"])
        clear_albedo = np.where(in_red, clear["albedo_1"], clear["albedo_2"])

        zonal_ap, zonal_tp = self._zonal.at(pixels)
        ap = _or_else(clear_albedo + margins.albedo_margin, zonal_ap)
        tp = _or_else(clear["bt_4"] - margins.temperature_margin, zonal_tp)
        paper = dynamic_tests(pixels.day, albedo, ap, t4, tp)
        if margins.channel_3_margin is None:
            return paper

        # Water cloud is colder at 3.7 µm than at 11 µm, and thin ice cloud is warmer.
        is_tested = (paper.run > 0) & (pixels["solar_zenith"] >= SUNSET)
        t3_anomaly = np.where(is_tested, pixels["bt_3"] - clear["bt_3"], np.nan)
        mismatch = abs(t3_anomaly - (t4 - clear["bt_4"]))
        cold = compare("clear T3 − T3", -t3_anomaly, ">", margins.temperature_margin, "K")
        odd = compare("|anomaly of T3 − T4|", mismatch, ">", margins.channel_3_margin, "K")
        run = np.isfinite(mismatch) * np.uint8(Test.CHANNEL_3)
        conditions = paper.conditions | {Test.CHANNEL_3: [cold, odd]}
        return Tested(paper.run | run, paper.fired | run * (cold.met | odd.met), conditions)


def _or_else(local: np.ndarray, zonal: np.ndarray) -> np.ndarray:
    return np.where(np.isnan(local), zonal, local)
