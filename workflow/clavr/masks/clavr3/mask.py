"""Sets CLAVR-3 up: with a day's angular models, or with those that a scene gives of itself."""

from dataclasses import replace
from datetime import date

import numpy as np
import xarray as xr

from clavr.clearsky.adm import angular_models
from clavr.clearsky.calendar import SAME_DAY
from clavr.clearsky.crds import daily_statistics
from clavr.clearsky.quantities import day_coordinate
from clavr.clearsky.vegetation import mean_ndvi, ndvi_of_map, vegetation_map
from clavr.clearsky.window import window_statistics
from clavr.core.observations import Observations
from clavr.masks.clavr1 import mask as clavr1
from clavr.masks.clavr3.local import LocalThresholds
from clavr.masks.clavr3.paper import Test, ZonalThresholds, reclassified
from clavr.masks.clavr3.uncertain import Uncertain
from clavr.masks.common import Masker, masked
from clavr.masks.conditions import Finding, findings_at
from clavr.products.netcdf import read_product
from clavr.settings.base import changes
from clavr.settings.clearsky import departures
from clavr.settings.root import Settings


def prepare(settings: Settings, observations: Observations, learned: xr.Dataset | None) -> Masker:
    """`learned` is the day's angular models, and blocks then bring CLAVR-1's `cloud_code`."""
    if learned is None:
        return _from_scene(settings, observations)
    kind = LocalThresholds if settings.clavr3.local_thresholds else ZonalThresholds
    thresholds, cell_type = kind(learned, settings.clavr3), learned["cell_type"].values

    def classify(swath: xr.Dataset) -> xr.Dataset:
        pixels = Uncertain(swath, cell_type, settings.clavr1.day_solar_zenith)
        return reclassified(pixels, thresholds.test(pixels))

    def trace(swath: xr.Dataset, y: int, x: int) -> list[Finding]:
        pixels = Uncertain(swath, cell_type, settings.clavr1.day_solar_zenith)
        for place in np.flatnonzero(pixels.index == y * swath.sizes["x"] + x):
            return findings_at(place, Test, *thresholds.test(pixels))
        return [Finding(test.name.lower()) for test in Test]

    return Masker(classify, trace=trace)


def _from_scene(settings: Settings, observations: Observations) -> Masker:
    second_pass = prepare(settings, observations, _models_of_scene(settings, observations))

    def both_passes(swath: xr.Dataset) -> xr.Dataset:
        code = clavr1.clavr1(swath, settings.clavr1)["cloud_code"]
        return second_pass.classify(swath.assign(cloud_code=code)).assign(cloud_code=code)

    def trace(swath: xr.Dataset, y: int, x: int) -> list[tuple]:
        assert second_pass.trace
        coded = swath.assign(cloud_code=clavr1.clavr1(swath, settings.clavr1)["cloud_code"])
        return [*clavr1.trace(swath, y, x, settings.clavr1), *second_pass.trace(coded, y, x)]

    maps = [settings.vegetation.map] if settings.vegetation.map else []
    simulated = any(read_product(path).attrs.get("simulated") == 1 for path in maps)
    changed = changes(settings.clavr1, "clavr1") + changes(settings.vegetation, "vegetation")
    changed += departures(settings.clavr3, settings.window) + changes(
        settings.plausible, "plausible"
    )
    return Masker(both_passes, clavr1.HALO, maps, simulated, [SAME_DAY, *changed], trace)


def _models_of_scene(settings: Settings, observations: Observations) -> xr.Dataset:
    """The whole chain in memory, with the scene as its own window."""
    first_pass = masked(clavr1.prepare(settings, observations), observations)
    blocks = (replace(b, swath=b.swath.assign(cloud_code=m["cloud_code"])) for b, m in first_pass)
    day: date = observations.time[0].astype("datetime64[D]").item()
    crds = daily_statistics(blocks, settings.clavr1.day_solar_zenith, settings.plausible)
    crds = crds.assign_coords(day_coordinate(day))
    given = settings.vegetation.map
    index = ndvi_of_map(read_product(given)) if given else mean_ndvi([crds])
    types = vegetation_map(index, settings.vegetation)["vegetation_type"].values
    return angular_models(window_statistics([crds], day), types, settings.clavr3, settings.window)
