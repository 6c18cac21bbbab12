"""CLAVR-3: CLAVR-1's uncertain pixels, tested one by one against the recent clear sky."""

from dataclasses import replace
from datetime import date
from enum import IntEnum
from functools import partial

import numpy as np
import xarray as xr

from clavr.ancillary.surface import is_land
from clavr.clearsky import cells
from clavr.clearsky.adm import CLOUDY_SIDE, angular_models
from clavr.clearsky.calendar import SAME_DAY
from clavr.clearsky.crds import daily_statistics
from clavr.clearsky.local import QUANTITIES, LocalClearSky
from clavr.clearsky.quantities import day_coordinate
from clavr.clearsky.thresholds import Curves, curves_of, read_curves
from clavr.clearsky.vegetation import Surface, mean_ndvi, ndvi_of_map, vegetation_map
from clavr.clearsky.window import SUNSET, window_statistics
from clavr.compiled import kernel
from clavr.masks.clavr1 import mask as clavr1
from clavr.masks.clavr1.codes import GROUP_OF_CODE, SKY_OF_CODE, Code, Group
from clavr.masks.common import Masker, Sky, classes, mask_dataset, masked
from clavr.optics import view_angle
from clavr.products.netcdf import read_product
from clavr.settings.base import changes
from clavr.settings.clearsky import departures
from clavr.settings.root import Settings
from clavr.swath.layout import field
from clavr.swath.observations import Node, Observations

IS_UNCERTAIN = np.isin(GROUP_OF_CODE, [Group.RESTORED_CLEAR, Group.MIXED])


class Test(IntEnum):
    """A test fires when the pixel fails it."""

    ALBEDO = 1
    TEMPERATURE = 2
    CHANNEL_3 = 4  # with local thresholds only


class Outcome(IntEnum):
    """What became of a pixel: the rows and columns of Tables 4 and 6."""

    NOT_UNCERTAIN = 0
    PASSED_BY_DAY = 1
    PASSED_BY_NIGHT = 2
    FAILED_BOTH = 3
    FAILED_ONE = 4
    FAILED_BY_NIGHT = 5
    NO_MODEL = 6


def prepare(settings: Settings, observations: Observations, learned: xr.Dataset | None) -> Masker:
    """`learned` is the day's angular models, and blocks then bring CLAVR-1's `cloud_code`."""
    if learned is not None:
        curves = {name: curves_of(learned, name) for name in CLOUDY_SIDE}
        local = LocalClearSky(learned) if settings.clavr3.local_thresholds else None
        types = learned["cell_type"].values
        return Masker(partial(clavr3, types=types, curves=curves, local=local, settings=settings))

    second_pass = prepare(settings, observations, _models_of_scene(settings, observations))

    def both_passes(swath: xr.Dataset) -> xr.Dataset:
        code = clavr1.clavr1(swath, settings.clavr1)["cloud_code"]
        return second_pass.classify(swath.assign(cloud_code=code)).assign(cloud_code=code)

    maps = [settings.vegetation.map] if settings.vegetation.map else []
    simulated = any(read_product(path).attrs.get("simulated") == 1 for path in maps)
    changed = changes(settings.clavr1, "clavr1") + changes(settings.vegetation, "vegetation")
    changed += departures(settings.clavr3, settings.window)
    return Masker(both_passes, clavr1.HALO, maps, simulated, [SAME_DAY, *changed])


def clavr3(
    swath: xr.Dataset,
    types: np.ndarray,
    curves: dict[str, Curves],
    local: LocalClearSky | None,
    settings: Settings,
) -> xr.Dataset:
    """Reclassify a swath that carries CLAVR-1's `cloud_code`, and `ascending` for each line."""
    code = swath["cloud_code"].values
    uncertain = np.flatnonzero(IS_UNCERTAIN.take(code))

    def picked(name: str) -> np.ndarray:
        return field(swath, name).take(uncertain)

    latitude, longitude = picked("latitude"), picked("longitude")
    cell = cells.cell_of(latitude, longitude)
    land = is_land(latitude, longitude)
    surface = np.where(land, types.take(cell), np.uint8(Surface.OCEAN))
    node_of_line = np.where(swath["ascending"].values, Node.ASCENDING, Node.DESCENDING)
    node = np.repeat(node_of_line.astype(np.uint8), code.shape[1]).take(uncertain)
    view = view_angle(swath).take(uncertain)
    albedo_limit, temperature_limit = (
        read_curves(curves[name], node, latitude, surface, view, settings.clavr3.smooth_latitude)
        for name in ("albedo_2", "bt_4")
    )

    albedo, t4, solar_zenith = picked("albedo_2"), picked("bt_4"), picked("solar_zenith")
    t3_excess = np.full_like(t4, np.nan)  # beyond its margins; NaN where it is not tested

    if local:
        margins = settings.clavr3
        clear = {n: local.at(n, node, latitude, surface, view, cell) for n in QUANTITIES}
        # Vegetation is dark in channel 1, so cloud stands out more there than in channel 2.
        in_red = (surface != Surface.OCEAN) & np.isfinite(clear["albedo_1"])
        albedo = np.where(in_red, picked("albedo_1"), albedo)
        clear_albedo = np.where(in_red, clear["albedo_1"], clear["albedo_2"])
        albedo_limit = _or_else(clear_albedo + margins.albedo_margin, albedo_limit)
        temperature_limit = _or_else(clear["bt_4"] - margins.temperature_margin, temperature_limit)
        if margins.channel_3_margin is not None:
            # Water cloud is colder at 3.7 µm than at 11 µm, and thin ice cloud is warmer.
            t3_anomaly = np.where(solar_zenith >= SUNSET, picked("bt_3") - clear["bt_3"], np.nan)
            t3_excess = np.maximum(
                -t3_anomaly - margins.temperature_margin,
                abs(t3_anomaly - (t4 - clear["bt_4"])) - margins.channel_3_margin,
            )

    sky, outcome, run, fired = np.zeros((4, *code.shape), np.uint8)
    SKY_OF_CODE.take(code, out=sky, mode="clip")
    _table_3b(
        uncertain,
        code.take(uncertain),
        solar_zenith < settings.clavr1.day_solar_zenith,
        albedo,
        t4,
        albedo_limit,
        temperature_limit,
        t3_excess,
        (sky.ravel(), outcome.ravel(), run.ravel(), fired.ravel()),
    )
    own = classes(outcome, Outcome, "what CLAVR-3 did with the pixel")
    return mask_dataset("CLAVR-3", sky, Test, run, fired, outcome=own)


def _or_else(local: np.ndarray, zonal: np.ndarray) -> np.ndarray:
    return np.where(np.isnan(local), zonal, local)


@kernel
def _table_3b(
    pixels: np.ndarray,
    code: np.ndarray,
    day: np.ndarray,
    a2: np.ndarray,
    t4: np.ndarray,
    ap: np.ndarray,
    tp: np.ndarray,
    t3_excess: np.ndarray,
    results: tuple[np.ndarray, ...],
) -> None:
    sky, outcome, run, fired = results
    for i, pixel in enumerate(pixels):
        if np.isnan(tp[i]) or (day[i] and np.isnan(ap[i])):
            restored = sky[pixel] == Sky.PROBABLY_CLEAR.value
            sky[pixel] = Sky.CLEAR.value if restored else Sky.MIXED.value
            outcome[pixel] = Outcome.NO_MODEL.value
            continue

        too_bright = day[i] and not a2[i] < ap[i]
        too_cold = not t4[i] > tp[i]
        run[pixel] = day[i] * Test.ALBEDO.value + Test.TEMPERATURE.value
        fired[pixel] = too_bright * Test.ALBEDO.value + too_cold * Test.TEMPERATURE.value

        odd_t3 = t3_excess[i] > 0
        run[pixel] += Test.CHANNEL_3.value * (not np.isnan(t3_excess[i]))
        fired[pixel] += Test.CHANNEL_3.value * odd_t3

        if not (too_bright or too_cold or odd_t3):
            sky[pixel] = Sky.CLEAR.value
            passed = Outcome.PASSED_BY_DAY if day[i] else Outcome.PASSED_BY_NIGHT
            outcome[pixel] = passed.value
        else:
            stratus = code[i] == Code.BRIGHT_GLINT.value
            sky[pixel] = Sky.CLOUDY.value if stratus else Sky.MIXED.value
            by_day = Outcome.FAILED_BOTH if too_bright and too_cold else Outcome.FAILED_ONE
            outcome[pixel] = by_day.value if day[i] else Outcome.FAILED_BY_NIGHT.value


def _models_of_scene(settings: Settings, observations: Observations) -> xr.Dataset:
    """The whole chain in memory, with the scene as its own window."""
    first_pass = masked(clavr1.prepare(settings, observations), observations)
    blocks = (replace(b, swath=b.swath.assign(cloud_code=m["cloud_code"])) for b, m in first_pass)
    day: date = observations.time[0].astype("datetime64[D]").item()
    crds = daily_statistics(blocks, settings.clavr1.day_solar_zenith)
    crds = crds.assign_coords(day_coordinate(day))
    given = settings.vegetation.map
    index = ndvi_of_map(read_product(given)) if given else mean_ndvi([crds])
    types = vegetation_map(index, settings.vegetation)["vegetation_type"].values
    return angular_models(window_statistics([crds], day), types, settings.clavr3, settings.window)
