"""The CERES mask on a swath: give each pixel its background, and send it to its tests."""

import logging
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from clavr.ancillary.gridded import Field
from clavr.ancillary.quantities import QUANTITIES
from clavr.ancillary.surface import land_cover_at
from clavr.clearsky.plausible import coldest_clear
from clavr.core.compiled import kernel
from clavr.core.layout import ANGLES, LOCATION, field
from clavr.core.observations import Node, Observations
from clavr.core.sky import classes
from clavr.masks.ceres import boxes, light
from clavr.masks.ceres.background import ClearSky, clear_reflectance, clear_temperature
from clavr.masks.ceres.checks import LOG, Pixel, known, limits_of
from clavr.masks.ceres.codes import Class, Ground, Test
from clavr.masks.ceres.modules import decide
from clavr.masks.ceres.samples import skin_temperature
from clavr.masks.ceres.scene import maps_of_scene
from clavr.masks.common import Masker, MissingChannel, mask_dataset
from clavr.masks.conditions import Finding
from clavr.masks.watching import replayed, watch
from clavr.physics.glint import Geometry
from clavr.settings.base import changes
from clavr.settings.root import Settings

NONE: Any = np.float32(np.nan)
_SKIN = QUANTITIES["skin_temperature"]
REMEDY = f"Set ancillary.skin_temperature to {_SKIN.remedy}{_SKIN.offer}"
FIRST_GUESS = "CLAVR-1 stands in for ISCCP as the first guess of CERES's clear-sky maps"
OWN_ALBEDO = "the clear-sky albedo of land comes from the scene itself"
SKIN_AS_CLEAR_SKY = "skin temperature stands in for the clear-sky brightness temperature"
NO_CLEAR_SKY = "there is no clear-sky temperature, so the tests that need one were not run"
CLIMATOLOGY = "without skin temperature, a pixel is cloud where the climatology rules out clear sky"


class Pixels(NamedTuple):
    """What the kernel reads for every pixel."""

    albedo_1: np.ndarray
    r3: np.ndarray
    bt_3: np.ndarray
    bt_4: np.ndarray
    bt_5: np.ndarray
    solar_zenith: np.ndarray
    cos_view: np.ndarray
    glint_probability: np.ndarray
    anisotropy: np.ndarray
    skin: np.ndarray
    coldest_clear: np.ndarray
    usable: np.ndarray
    box: np.ndarray
    ground: np.ndarray


def prepare(settings: Settings, observations: Observations, learned: xr.Dataset | None) -> Masker:
    """`learned` is the day's clear-sky maps. A single scene takes Tcs from skin temperature."""
    skin, departures = skin_temperature(settings, observations), [FIRST_GUESS]
    if learned is None:
        if skin is None or _misses_scene(skin, observations):
            _check_channels(observations)
            logging.getLogger(__name__).warning("CERES has no skin temperature here. %s.", REMEDY)
            departures = [OWN_ALBEDO, NO_CLEAR_SKY]
        else:
            departures = [OWN_ALBEDO, SKIN_AS_CLEAR_SKY]
        learned = maps_of_scene(observations, settings)
    maps = ClearSky.of(learned)
    departures += [*changes(settings.ceres, "ceres"), *changes(settings.clavr1, "clavr1")]
    departures += changes(settings.plausible, "plausible")

    def classify(swath: xr.Dataset) -> xr.Dataset:
        return ceres(swath, maps, _at_pixels(skin, swath), settings)

    def trace(swath: xr.Dataset, y: int, x: int) -> list[Finding]:
        pixels, node = _pixels(swath, _at_pixels(skin, swath), settings)
        one = Pixels._make(values[y : y + 1, x : x + 1] for values in pixels)
        limits, day_limit = _limits(settings)
        given = one, node[y:], maps, limits.view(np.recarray), day_limit
        return replayed(_classify, Test, lambda logs: (*given, (*np.zeros((2, 1, 1)), logs)))

    if skin is None:
        return Masker(classify, departures=[*departures, CLIMATOLOGY], trace=trace)
    return Masker(classify, 0, skin.files, skin.simulated, [*departures, *skin.departures], trace)


def ceres(swath: xr.Dataset, maps: ClearSky, skin: np.ndarray, settings: Settings) -> xr.Dataset:
    """Classify a swath that has `ascending` for each line. `skin` is in kelvin, or NaN."""
    return classify_pixels(*_pixels(swath, skin, settings), maps, settings)


def _pixels(swath: xr.Dataset, skin: np.ndarray, settings: Settings) -> tuple[Pixels, np.ndarray]:
    latitude, longitude = (field(swath, name) for name in LOCATION)
    geometry = Geometry.of(*(field(swath, name) for name in ANGLES))
    derived = {
        "cos_view": geometry.view,
        "skin": skin,
        "usable": np.isfinite(latitude + longitude + geometry.sun + field(swath, "bt_4")),
        "box": boxes.box_of(latitude, longitude),
        "ground": boxes.ground_of(land_cover_at(latitude, longitude), latitude),
    }
    if (unknown := np.isnan(skin) & derived["usable"]).any():
        derived["coldest_clear"] = np.where(unknown, coldest_clear(swath, settings.plausible), NONE)
    if (geometry.sun > 0).any():
        derived["r3"] = light.channel_3_reflectance(swath, geometry.sun, settings.clavr1)
        derived["glint_probability"] = light.glint_probability(geometry, settings.ceres.wind_speed)
        derived["anisotropy"] = light.ocean_anisotropy(geometry)
    # By night the quantities of sunlight are absent, and so NaN.
    pixels = Pixels._make(derived[n] if n in derived else field(swath, n) for n in Pixels._fields)
    return pixels, np.where(swath["ascending"].values, Node.ASCENDING, Node.DESCENDING)


def classify_pixels(
    pixels: Pixels, node: np.ndarray, maps: ClearSky, settings: Settings
) -> xr.Dataset:
    """The mask, given each line's `Node`."""
    found, sky = np.zeros((2, *pixels.usable.shape), np.uint8)
    logs = np.zeros(found.shape, LOG)
    _classify(pixels, node, maps, *_limits(settings), (found, sky, logs))
    own = classes(found, Class, "CERES class")
    return mask_dataset("CERES", sky, Test, logs["run"], logs["fired"], ceres_class=own)


def _limits(settings: Settings) -> tuple[np.ndarray, np.float32]:
    return limits_of(settings.ceres), np.float32(settings.clavr1.day_solar_zenith)


@kernel
def _classify(
    pixels: Pixels,
    node: np.ndarray,
    maps: ClearSky,
    settings: np.ndarray,
    day_solar_zenith: np.float32,
    results: tuple[np.ndarray, ...],
) -> None:
    r1, r3, t3, t4, t5, solar_zenith, cos_view, glint, anisotropy = pixels[:9]
    skin, coldest, usable, box, ground = pixels[9:]
    (found, sky, logs), limits = results, settings[0]
    for y in range(usable.shape[0]):
        for x in range(usable.shape[1]):
            if not usable[y, x]:
                continue
            land, log = ground[y, x] != Ground.WATER.value, logs[y, x]
            day, clear_r1 = solar_zenith[y, x] < day_solar_zenith, NONE
            if day:
                clear_r1 = clear_reflectance(maps, box[y, x], land, anisotropy[y, x])
            clear_t4 = clear_temperature(maps, box[y, x], land, node[y], skin[y, x])
            p = Pixel(
                watch(log, r1[y, x], "R1", "%"),
                watch(log, r3[y, x], "R3", "%"),
                watch(log, t3[y, x], "T3", "K"),
                watch(log, t4[y, x], "T4", "K"),
                watch(log, t5[y, x], "T5", "K"),
                watch(log, clear_r1, "clear R1", "%"),
                watch(log, clear_t4, "clear T4", "K"),
                coldest[y, x],
                skin[y, x] if known(skin[y, x]) else clear_t4,
                solar_zenith[y, x],
                np.float32(1) / cos_view[y, x],
                glint[y, x],
                ground[y, x],
            )
            found[y, x], sky[y, x] = decide(p, day, limits, log)


def _at_pixels(skin: Field | None, swath: xr.Dataset) -> np.ndarray:
    latitude, longitude = (field(swath, name) for name in LOCATION)
    if skin is None:
        return np.full_like(latitude, np.nan)
    return skin.at(latitude, longitude, swath["time"].values)


def _misses_scene(skin: Field, observations: Observations) -> bool:
    return all(np.isnan(_at_pixels(skin, block.swath)).all() for block in observations.blocks())


def _check_channels(observations: Observations) -> None:
    """Without Tcs, the tests of channels 3B and 5 are all that find cloud by its temperature."""
    lacking = {"bt_3": "3B", "bt_5": "5"}
    for block in observations.blocks():
        lacking = {n: c for n, c in lacking.items() if np.isnan(field(block.swath, n)).all()}
        if not lacking:
            return
    raise MissingChannel(
        f"{observations.scene(0).path}: has no channel {' or '.join(lacking.values())}, so the "
        f"CERES mask needs skin temperature at the scene's time and place. {REMEDY}."
    )
