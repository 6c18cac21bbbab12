"""A swath in memory may have been turned or shuffled. Its mask must lie as it does."""

from collections.abc import Callable

import numpy as np
import xarray as xr

from clavr.core.layout import LOCATION, field
from clavr.instrument.tiepoints import EARTH_RADIUS, unit_vectors

GROUND_SPEEDS = 5.0, 8.0  # km/s; an orbit of 102 minutes gives 6.6
BASELINE = np.timedelta64(10, "s")  # for the flight's direction: several of VIIRS's scans
SAMPLED_LINES = 32
Pixels = Callable[[np.ndarray], xr.Dataset]  # of some rows


def flight_order(time: np.ndarray) -> np.ndarray:
    """The lines, reversed if most run backward. Sorting would not turn those that share a time."""
    steps = np.diff(time[~np.isnat(time)]).astype(np.int64)
    return np.arange(len(time))[:: -1 if np.sign(steps).sum() < 0 else 1]


def scan_order(time: np.ndarray, width: int, pixels: Pixels) -> np.ndarray:
    """The columns from the right of the flight to its left, as AVHRR and VIIRS scan them.

    Places that do not move as a polar orbiter's tell nothing, and the columns then stay.
    """
    columns = np.arange(width)
    first = np.unique(np.linspace(0, len(time) - 1, SAMPLED_LINES).astype(int))
    later = np.searchsorted(time, time[first] + BASELINE, "right") - 1
    first, later = (rows[time[later] > time[first]] for rows in (first, later))
    if not first.size:
        return columns
    place, seconds = _places(pixels, first), (time[later] - time[first]) / np.timedelta64(1, "s")
    velocity = (_places(pixels, later) - place).mean(axis=1).filled(0) / seconds[:, None]
    speed = EARTH_RADIUS * np.linalg.norm(velocity, axis=1)
    is_flown = (speed > GROUND_SPEEDS[0]) & (speed < GROUND_SPEEDS[1])
    if is_flown.mean() < 0.5:
        return columns
    left = np.cross(place.mean(axis=1).filled(0), velocity)
    leftward = np.ma.median((place * left[:, None]).sum(axis=2)[is_flown], axis=0)
    steps = np.diff(leftward.compressed())
    if (steps >= 0).all() or (steps <= 0).all():  # columns without a place keep theirs
        return columns[:: -1 if steps.sum() < 0 else 1]
    return np.argsort(leftward.filled(np.inf), kind="stable")


def as_scanned(mask: xr.Dataset) -> xr.Dataset:
    """Undo any turning or shuffling. A line without a time keeps its place in the flight."""
    mask = mask.isel(y=flight_order(mask["time"].values))
    time, rows = mask["time"].values, np.arange(mask.sizes["y"])
    dated = rows[~np.isnat(time)]
    rows[dated] = ordered = dated[np.argsort(time[dated], kind="stable")]
    columns = scan_order(time[ordered], mask.sizes["x"], lambda some: mask.isel(y=ordered[some]))
    return mask.isel(y=rows, x=columns)


def fitted(
    mask: xr.Dataset, swath: xr.Dataset, rows: np.ndarray, columns: np.ndarray
) -> xr.Dataset:
    """Lay the mask of these rows and columns over a swath. Other rows get no decision."""
    blank = {name: np.nan if v.dtype.kind == "f" else 0 for name, v in mask.data_vars.items()}
    mask = mask.reset_coords(drop=True).assign_coords(y=rows, x=columns)
    mask = mask.reindex({axis: np.arange(swath.sizes[axis]) for axis in "yx"}, fill_value=blank)
    indexes = {name: swath[name] for name in swath.xindexes if set(swath[name].dims) <= {"y", "x"}}
    labels = swath[list(indexes)].reset_coords(drop=True).coords
    mask = mask.drop_vars(["y", "x"]).assign_coords(labels)
    places = {name: swath.variables[name] for name in LOCATION}
    places["time"] = swath.variables["time"].set_dims({"y": swath.sizes["y"]})
    mask = mask.assign_coords({name: v.copy() for name, v in places.items() if name not in labels})
    return mask.transpose(..., *swath["latitude"].dims)


def _places(pixels: Pixels, rows: np.ndarray) -> np.ma.MaskedArray:
    """Unit vectors on (line, pixel, 3)."""
    lines = pixels(rows)
    vectors = unit_vectors(*(field(lines, name).astype(float) for name in LOCATION))
    return np.ma.masked_invalid(vectors.swapaxes(1, 2))
