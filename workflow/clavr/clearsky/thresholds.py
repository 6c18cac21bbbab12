"""A pixel's thresholds: its angular model, read at its view angle (section 4.2)."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from clavr.compiled import inlined, kernel

INTERVAL_DEGREES, INTERVALS = 10, 18
HOLD_DEGREES = 10  # how far a model reaches beyond its outermost bin


class Curves(NamedTuple):
    """The filled bins of each (node, interval, type), packed to the front of the last axis."""

    view_angle: np.ndarray
    value: np.ndarray
    bins: np.ndarray


def curves_of(models: xr.Dataset, name: str, statistic: str = "threshold") -> Curves:
    """Prepare one quantity's models for `read_curves`."""
    view, value = models[f"{name}_view_angle"].values, models[f"{name}_{statistic}"].values
    filled_first = np.argsort(np.isnan(value), axis=-1, kind="stable")
    view, value = (
        np.take_along_axis(a, filled_first, -1).astype(np.float32) for a in (view, value)
    )
    return Curves(view, value, np.isfinite(value).sum(axis=-1))


def read_curves(
    curves: Curves,
    node: np.ndarray,
    latitude: np.ndarray,
    surface: np.ndarray,
    view_angle: np.ndarray,
    smooth: bool,
) -> np.ndarray:
    """The models' values at these points (one-dimensional arrays); NaN where there is no model."""
    values = np.empty(len(latitude), np.float32)
    node, surface = (np.require(a, np.uint8, ["C", "W"]) for a in (node, surface))
    latitude, view_angle = (np.require(a, np.float32, ["C", "W"]) for a in (latitude, view_angle))
    _read(curves, node, latitude, surface, view_angle, smooth, values)
    return values


@kernel
def _read(
    curves: Curves,
    node: np.ndarray,
    latitude: np.ndarray,
    surface: np.ndarray,
    view_angle: np.ndarray,
    smooth: bool,
    values: np.ndarray,
) -> None:
    angles, levels, bins = curves
    for i in range(len(values)):
        kind = surface[i] - 1  # the models start at type 1
        if kind < 0 or not abs(latitude[i]) <= 90:
            values[i] = np.nan
            continue
        position = (latitude[i] + 90.0) / INTERVAL_DEGREES
        interval = min(int(position), INTERVALS - 1)
        values[i] = _interpolate(angles, levels, bins, (node[i], interval, kind), view_angle[i])
        if smooth:
            from_middle = position - (interval + 0.5)
            nearest = min(max(interval + (1 if from_middle > 0 else -1), 0), INTERVALS - 1)
            other = _interpolate(angles, levels, bins, (node[i], nearest, kind), view_angle[i])
            if not np.isnan(other):
                values[i] += abs(from_middle) * (other - values[i])


@inlined
def _interpolate(
    angles: np.ndarray, levels: np.ndarray, bins: np.ndarray, model: tuple[int, ...], view: float
) -> float:
    node, interval, kind = model
    last = bins[node, interval, kind] - 1
    if last < 0:
        return np.nan
    first_angle, last_angle = angles[node, interval, kind, 0], angles[node, interval, kind, last]
    if not first_angle - HOLD_DEGREES <= view <= last_angle + HOLD_DEGREES:
        return np.nan
    if view <= first_angle or view >= last_angle:
        return levels[node, interval, kind, 0 if view <= first_angle else last]
    right = 1
    while angles[node, interval, kind, right] < view:
        right += 1
    x0, x1 = angles[node, interval, kind, right - 1], angles[node, interval, kind, right]
    y0, y1 = levels[node, interval, kind, right - 1], levels[node, interval, kind, right]
    return y0 + (view - x0) / (x1 - x0) * (y1 - y0)
