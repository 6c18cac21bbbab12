"""Scan lines as the radiometer receives them, with the truth about their clouds."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from clavr.core.optics import sun_distance
from clavr.instrument.coefficients import coefficients
from clavr.simulation import orbit, scan
from clavr.simulation.noise import mix
from clavr.simulation.satellites import DAY, Satellite, as_datetime, true_time
from clavr.simulation.world.climate import Climate
from clavr.simulation.world.clouds import Sky, sky_over
from clavr.simulation.world.ground import Ground, ground_under
from clavr.simulation.world.radiation import (
    SUN_AT_3_7,
    TWILIGHT,
    Band,
    emitted,
    illumination,
    reflected,
)
from clavr.simulation.world.weather import Weather, weather_at

THERMAL_CHANNELS = ("channel_3b", "channel_4", "channel_5")
WEATHER_STEP = 16  # lines: about as far apart as the knots across the track


class Scene(NamedTuple):
    """Arrays are (line, pixel)."""

    view: scan.View
    ground: Ground
    sky: Sky
    shadow: np.ndarray  # share of the pixel that shows shaded ground
    solar: list[np.ndarray]  # channels 1, 2 and 3A, in percent of an overhead Sun at 1 AU
    thermal: list[np.ndarray]  # channels 3B, 4 and 5, in mW m-2 sr-1 cm


def scene_of(satellite: Satellite, seed: int, lines: np.ndarray) -> Scene:
    """Simulate lines of one UTC day. No line depends on which others are simulated with it."""
    seconds = true_time(satellite, lines)
    track = orbit.track(satellite.elements, seconds)
    view = scan.view_along(track, scan.scan_angles(satellite))
    knots = view.at(scan.KNOTS)
    is_lit = bool(view.cos_sun.max() > -TWILIGHT)
    weather = _weather_along(satellite, seed, int(seconds[0] // DAY), lines)
    sky = sky_over(seed, lines, weather, scan.shadow_offsets(track, knots) if is_lit else None)
    sky = sky._replace(shade=sky.shade * (view.cos_sun > 0))
    ground = ground_under(seed, view, knots, weather, sky.shade, is_lit)

    thermal = [
        emitted(band, index, view, knots, weather, ground, sky)
        for index, band in enumerate(bands(satellite))
    ]
    solar = [np.zeros_like(view.cos_sun)] * 3
    if is_lit:
        distance = sun_distance(as_datetime(seconds)).astype(np.float32)[:, None]
        sunlight = illumination(view.cos_sun) / distance**2
        *reflectances, at_3_7 = reflected(view, knots, weather, ground, sky)
        solar = [100 * sunlight * reflectance for reflectance in reflectances]
        thermal[0] += SUN_AT_3_7 * sunlight * at_3_7
    return Scene(view, ground, sky, sky.shade * (1 - sky.fraction), solar, thermal)


def _weather_along(satellite: Satellite, seed: int, day: int, lines: np.ndarray) -> Weather:
    """The weather at the lines' knots, interpolated between every `WEATHER_STEP`th line."""
    before = lines - lines % WEATHER_STEP
    anchors = np.union1d(before, before + WEATHER_STEP)
    seconds = true_time(satellite, anchors)
    track = orbit.track(satellite.elements, seconds)
    knots = scan.view_along(track, scan.scan_angles(satellite)[scan.KNOTS])
    weather = weather_at(seed, day, seconds, knots.latitude, knots.longitude)
    rows = np.searchsorted(anchors, before)
    share = ((lines - before) / WEATHER_STEP).astype(np.float32)[:, None]

    def between(fields: Sequence[np.ndarray]) -> np.ndarray:
        stacked = np.stack(fields)
        return mix(stacked[:, rows], stacked[:, rows + 1], share)

    return Weather(Climate(*between(weather.normal)), *between(weather[1:]))


def bands(satellite: Satellite) -> list[Band]:
    """Channels 3B, 4 and 5."""
    table = coefficients(satellite.name)
    assert table
    keys = "centroid_wavenumber", "to_eff_blackbody_intercept", "to_eff_blackbody_slope"
    return [Band(*(table[channel][key] for key in keys)) for channel in THERMAL_CHANNELS]
