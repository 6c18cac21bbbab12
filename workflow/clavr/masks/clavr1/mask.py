"""CLAVR-1 on a swath: cut it into 2 × 2 arrays, and send each down its tree."""

from functools import partial
from typing import NamedTuple

import numpy as np
import xarray as xr

from clavr.ancillary.climatology import FREEZING, surface_temperature
from clavr.ancillary.surface import is_land
from clavr.core.cloud_codes import SKY_OF_CODE, Code, Test
from clavr.core.compiled import inlined, kernel
from clavr.core.layout import ANGLES, field, follows_previous
from clavr.core.observations import Observations, place_in_run
from clavr.core.sky import classes
from clavr.masks.channel3 import channel_3_albedo
from clavr.masks.clavr1.checks import LOG, Array, Four, missing
from clavr.masks.clavr1.deciding import deciding
from clavr.masks.clavr1.limits import Limits, limits_for
from clavr.masks.clavr1.trees import day_tree, night_tree
from clavr.masks.common import Masker, mask_dataset
from clavr.masks.conditions import Finding
from clavr.masks.watching import replayed
from clavr.physics.glint import glint_angle
from clavr.settings.base import changes
from clavr.settings.masks.clavr1 import Clavr1
from clavr.settings.root import Settings

HALO = 1


class Pixels(NamedTuple):
    """What the kernel reads for every pixel."""

    latitude: np.ndarray
    longitude: np.ndarray
    solar_zenith: np.ndarray
    albedo_1: np.ndarray
    albedo_2: np.ndarray
    albedo_3: np.ndarray
    albedo_3a: np.ndarray
    bt_3: np.ndarray
    bt_4: np.ndarray
    bt_5: np.ndarray
    tgct_limit: np.ndarray  # empty for the fixed limits
    land: np.ndarray


def prepare(settings: Settings, observations: Observations, learned: None = None) -> Masker:
    """CLAVR-1 needs nothing but its thresholds."""
    departures = changes(settings.clavr1, "clavr1")
    classify = partial(clavr1, settings=settings.clavr1)
    return Masker(
        classify, HALO, departures=departures, trace=partial(trace, settings=settings.clavr1)
    )


def clavr1(swath: xr.Dataset, settings: Clavr1, tgct_limit: np.ndarray | None = None) -> xr.Dataset:
    """Classify a swath. `tgct_limit` replaces TGCT's fixed limits by one for each pixel."""
    rows, array_of_row = _pairs(follows_previous(swath))
    columns, array_of_column = _pairs(np.arange(swath.sizes["x"]) > 0)
    # The extra last row and column stay at "no decision", for pixels that have no neighbour.
    logs = np.zeros((len(rows) + 1, len(columns) + 1), LOG)
    _classify_arrays(*_arguments(swath, rows, columns, settings, tgct_limit), logs)

    def spread(values: np.ndarray) -> np.ndarray:
        return values.take(array_of_column, axis=1).take(array_of_row, axis=0)

    return mask_dataset(
        "CLAVR-1",
        spread(SKY_OF_CODE.take(logs["code"])),
        Test,
        spread(logs["run"]),
        spread(logs["fired"]),
        cloud_code=classes(spread(logs["code"]), Code, "CLAVR-1 cloud code"),
    )


def trace(
    swath: xr.Dataset, y: int, x: int, settings: Clavr1, tgct_limit: np.ndarray | None = None
) -> list[Finding]:
    """The tests of the array that holds a pixel."""
    rows, array_of_row = _pairs(follows_previous(swath))
    columns, array_of_column = _pairs(np.arange(swath.sizes["x"]) > 0)
    rows = rows[np.arange(len(rows)) == array_of_row[y]]  # none, without a neighbour
    columns = columns[np.arange(len(columns)) == array_of_column[x]]
    arguments = _arguments(swath, rows, columns, settings, tgct_limit)
    return list(map(deciding, replayed(_classify_arrays, Test, lambda logs: (*arguments, logs))))


def _arguments(
    swath: xr.Dataset,
    rows: np.ndarray,
    columns: np.ndarray,
    settings: Clavr1,
    tgct_limit: np.ndarray | None,
) -> tuple[Pixels, np.ndarray, np.ndarray, np.ndarray, np.ndarray, np.ndarray, Limits, Limits]:
    """What the kernel reads for the arrays that start on these rows and columns."""
    latitude, longitude = field(swath, "latitude"), field(swath, "longitude")
    derived = {
        "albedo_3": channel_3_albedo(swath, settings),
        "tgct_limit": np.require(
            [[]] if tgct_limit is None else tgct_limit, np.float32, ["C", "W"]
        ),
        "land": is_land(latitude, longitude),
    }
    pixels = Pixels._make(derived[n] if n in derived else field(swath, n) for n in Pixels._fields)

    def first_pixels(values: np.ndarray) -> np.ndarray:
        return values.take(rows, axis=0).take(columns, axis=1)

    # Our decision: an array has the position and the glint angle of its first pixel.
    place = first_pixels(latitude), first_pixels(longitude)
    angles = [first_pixels(field(swath, name)) for name in ANGLES]
    glint_angles = coldest_frozen = np.full_like(place[0], np.nan)  # only the day's tree reads them
    if (angles[0] < settings.day_solar_zenith).any():
        time, glint_angles = swath["time"].values[rows], glint_angle(*angles)
        coldest_frozen = _coldest_frozen(*place, time, first_pixels(pixels.land), settings)

    land, ocean = limits_for(settings, "land"), limits_for(settings, "ocean")
    in_desert = _in_desert(*place, settings)
    return pixels, rows, columns, in_desert, glint_angles, coldest_frozen, land, ocean


def _pairs(follows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Pair lines or columns: the first of each pair, and the pair of each, or -1 for none.

    The odd one at the end of a run forms a pair of its own with the one before it.

    >>> _pairs(np.array([False, True, True, False, False, True]))
    (array([0, 1, 4]), array([ 0,  0,  1, -1,  2,  2]))
    """
    has_next = np.append(follows[1:], False)[: len(follows)]
    paired = has_next | follows
    opens = paired & (place_in_run(follows) % 2 == 0)
    first = np.flatnonzero(opens) - ~has_next[opens]
    return first, np.where(paired, np.cumsum(opens) - 1, -1)


def _in_desert(latitude: np.ndarray, longitude: np.ndarray, settings: Clavr1) -> np.ndarray:
    longitude = longitude - np.float32(360) * (longitude > 180)
    inside = np.zeros(latitude.shape, bool)
    for south, north, west, east in settings.deserts:
        in_band = (south <= latitude) & (latitude <= north)
        inside |= in_band & (west <= longitude) & (longitude <= east)
    return inside


def _coldest_frozen(
    latitude: np.ndarray, longitude: np.ndarray, time: np.ndarray, land: np.ndarray, given: Clavr1
) -> np.ndarray:
    """The lowest T4 that the climatology allows snow or sea ice."""
    mean, sigma = surface_temperature(latitude, longitude, time, land)
    # The climatology's land is bare and warmed by the Sun, which snow reflects.
    cooling = land * (mean - FREEZING).clip(0, given.snow_cooling)
    return mean - cooling - given.frozen_sigmas * sigma - given.frozen_margin


@kernel
def _classify_arrays(
    pixels: Pixels,
    rows: np.ndarray,
    columns: np.ndarray,
    in_desert: np.ndarray,
    glint_angles: np.ndarray,
    coldest_frozen: np.ndarray,
    land_limits: Limits,
    ocean_limits: Limits,
    logs: np.ndarray,
) -> None:
    latitude, longitude, solar_zenith, a1, a2, a3, a3a, t3, t4, t5, tgct_limit, is_on_land = pixels
    for i, y in enumerate(rows):
        for j, x in enumerate(columns):
            land = max(_four(is_on_land, y, x)) > 0
            limits = land_limits if land else ocean_limits
            fixed = np.float32(limits.tgct)
            array = Array(
                _four(a1, y, x),
                _four(a2, y, x),
                _four(a3, y, x),
                _four(a3a, y, x),
                _four(t3, y, x),
                _four(t4, y, x),
                _four(t5, y, x),
                _four(tgct_limit, y, x) if tgct_limit.size else (fixed, fixed, fixed, fixed),  # type: ignore[arg-type]
                coldest_frozen[i, j],
                land,
                land and in_desert[i, j],
                abs(latitude[y, x]),
                glint_angles[i, j],
            )
            sun = _four(solar_zenith, y, x)
            day = max(sun) < limits.day_solar_zenith
            if missing(_four(latitude, y, x)) or missing(_four(longitude, y, x)) or missing(sun):
                continue
            if missing(array.t4) or (day and (missing(array.a1) or missing(array.a2))):
                continue
            log = logs[i, j]
            log.code = Code.CLEAR.value
            log.code = day_tree(array, limits, log) if day else night_tree(array, limits, log)


@inlined
def _four(values: np.ndarray, y: int, x: int) -> Four:
    return values[y, x], values[y, x + 1], values[y + 1, x], values[y + 1, x + 1]
