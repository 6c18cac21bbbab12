"""What is measured of a pixel, with all that needs its neighbours or its line."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from clavr.core.compiled import inlined, kernel
from clavr.core.layout import ANGLES, CHANNELS, field, follows_previous
from clavr.core.optics import sun_distance
from clavr.masks.channel3 import Channel3

f32 = np.float32
LEAST_NOISE = 0.001  # mW m-2 sr-1 cm in channel 3B: the rounding to whole counts
USUAL_VIEW, USUAL_AZIMUTH = 30, 90  # degrees, which stand in for missing angles
WIDEST_VIEW = 80  # degrees; the tables end there


class Measured(NamedTuple):
    """Pixels in one row, in the units of the swath. What they lack is NaN."""

    solar_zenith: np.ndarray
    sensor_zenith: np.ndarray
    relative_azimuth: np.ndarray
    albedo_1: np.ndarray
    albedo_2: np.ndarray
    albedo_3a: np.ndarray
    bt_3: np.ndarray
    bt_4: np.ndarray
    bt_5: np.ndarray
    thermal_contrast: np.ndarray  # the warmest neighbour's T4 less the pixel's
    visible_contrast: np.ndarray  # the pixel's channel 1 less the darkest neighbour's
    # Radiances in channel 3B, in mW m-2 sr-1 cm:
    emitted: np.ndarray  # by a black body at T4
    surplus: np.ndarray  # what was measured beyond that
    noise: np.ndarray  # of that surplus
    sunlight: np.ndarray  # from a white ground under an overhead Sun


def measured(swath: xr.Dataset, band: Channel3, lines: slice) -> Measured:
    """On some lines. The others are only their neighbours."""
    has = {name: field(swath, name) for name in CHANNELS if name in swath.variables}
    found = {name: values[lines] for name, values in has.items()}
    found |= zip(ANGLES, angles_of(swath, lines), strict=True)
    joined, rows = follows_previous(swath), np.arange(swath.sizes["y"])[lines]
    bt_4 = field(swath, "bt_4")
    found["thermal_contrast"] = _contrast(bt_4, -1, -np.inf, joined, rows)
    if "albedo_1" in has:  # a dropout, at 0, would make all its neighbours rough
        found["visible_contrast"] = _contrast(has["albedo_1"], 1, 0.0, joined, rows)
    if "bt_3" in has:
        emitted = band.radiance(bt_4)
        surplus = band.radiance(has["bt_3"]) - emitted
        found["surplus"], found["noise"] = _lee_filtered(
            surplus, _noise(surplus[lines]), joined, rows
        )
        sunlight = band.solar_radiance / sun_distance(swath["time"].values[lines]) ** 2
        found["sunlight"] = np.repeat(sunlight.astype(f32), swath.sizes["x"])
        found["emitted"] = emitted[lines]
    absent = np.full(bt_4[lines].size, np.nan, f32)
    return Measured._make(found.get(name, absent).ravel() for name in Measured._fields)


def angles_of(swath: xr.Dataset, lines: slice = slice(None)) -> list[np.ndarray]:
    """The ANGLES of some lines. Only the Sun's can be missing."""
    sun, view, azimuth = (field(swath, name)[lines] for name in ANGLES)
    view = np.where(np.isnan(view), USUAL_VIEW, np.minimum(abs(view), WIDEST_VIEW))
    return [sun, view, np.where(np.isnan(azimuth), USUAL_AZIMUTH, azimuth)]


def _noise(surplus: np.ndarray) -> np.ndarray:
    """Channel 3B's noise, from the quietest quarter of the steps along each line.

    It differs tenfold between satellites and grows with age, and only some inputs have telemetry.
    """
    steps = np.sort(abs(surplus[:, 1::4] - surplus[:, :-1:4]), axis=1)  # NaN goes last
    quartile = np.isfinite(steps).sum(axis=1, keepdims=True) // 4
    step = np.take_along_axis(steps, quartile, 1) if steps.size else np.zeros(len(surplus), f32)
    return np.fmax(step.ravel() / 0.45, LEAST_NOISE)  # 0.45 σ, if it is normal


@kernel
def _contrast(
    values: np.ndarray, sign: int, missing_from: float, follows: np.ndarray, rows: np.ndarray
) -> np.ndarray:
    """How far sign × value lies above the lowest of its eight neighbours, never across a gap.

    So a clear pixel beside a cloud is smooth, while the cloud's own edge is rough. A lone hole
    in a field of cloud has a value under 0. Values count only above `missing_from`.
    """
    (height, width), turn, least, absent = values.shape, f32(sign), f32(missing_from), f32(np.inf)
    contrast, across = np.empty((len(rows), width), f32), np.empty(width, f32)
    column = np.full(width + 2, absent, f32)
    for row, y in enumerate(rows):
        has_before, has_after = follows[y], y + 1 < height and follows[y + 1]
        before, own, after = values[y - has_before], values[y], values[y + has_after]
        for x in range(width):
            up, here, down = before[x], own[x], after[x]
            up = turn * up if has_before & (up > least) else absent
            down = turn * down if has_after & (down > least) else absent
            across[x] = min(up, down)
            column[x + 1] = min(across[x], turn * here if here > least else absent)
        for x in range(width):
            lowest, here = min(min(column[x], column[x + 2]), across[x]), own[x]
            contrast[row, x] = (
                turn * here - lowest if (here > least) & (lowest < absent) else f32(np.nan)
            )
    return contrast


@kernel
def _lee_filtered(
    values: np.ndarray, noise: np.ndarray, follows: np.ndarray, rows: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Lee's filter, and the noise that it leaves.

    A value moves to the mean of its 3 × 3 neighbours by the share of their variance that is noise.
    So an even scene is averaged, and a cloud's edge is kept.
    """
    height, width = values.shape
    filtered, left = np.empty((len(rows), width), f32), np.empty((len(rows), width), f32)
    count, total, squares = (
        np.zeros(width + 2, f32),
        np.zeros(width + 2, f32),
        np.zeros(width + 2, f32),
    )
    for row, y in enumerate(rows):
        has_before, has_after = follows[y], y + 1 < height and follows[y + 1]
        before, own, after = values[y - has_before], values[y], values[y + has_after]
        for x in range(width):
            (a, up), (b, here) = _known(before[x], has_before), _known(own[x], True)
            c, down = _known(after[x], has_after)
            count[x + 1], total[x + 1] = a + b + c, up + here + down
            squares[x + 1] = up * up + here * here + down * down
        power = noise[row] * noise[row]
        for x in range(width):
            each = f32(1) / (count[x] + count[x + 1] + count[x + 2])
            mean = each * (total[x] + total[x + 1] + total[x + 2])
            variance = each * (squares[x] + squares[x + 1] + squares[x + 2]) - mean * mean
            moved = power / max(variance, power)
            filtered[row, x] = own[x] + moved * (mean - own[x])
            left[row, x] = np.sqrt(power * (f32(1) - moved + moved * each))
    return filtered, left


@inlined
def _known(value: f32, is_neighbour: bool) -> tuple[f32, f32]:
    """1 and the value, or two zeros."""
    return (f32(1), value) if is_neighbour & (value == value) else (f32(0), f32(0))
