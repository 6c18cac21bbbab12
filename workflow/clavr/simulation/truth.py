"""The true clouds of a simulated file, which lie beside it."""

from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

import numpy as np
import xarray as xr

from clavr.products.names import truth_path
from clavr.products.netcdf import open_product

FIELDS = ("cloud_fraction", "optical_depth", "cloud_type", "surface_type", "shadow")
SAME_TIME = 2  # ms; readers round corrected times in different ways
SAME_LINE = 500  # ms


def open_truth(level1b: Path) -> AbstractContextManager[xr.Dataset | None]:
    """Open the truth of a Level 1b file lazily. It is None where there is no truth file."""
    return open_product(path) if (path := truth_path(level1b)).is_file() else nullcontext()


def lines_at(truth: xr.Dataset, times: np.ndarray) -> xr.Dataset:
    """The lines of an open truth file at these times, as float32.

    The times may be corrected for the clock's error or not. A time at which the file has no line
    gives a row of NaN. Files of release 0.1.0 have no `surface_type`.
    """
    wanted = _milliseconds(times)
    fits = [_nearest(_milliseconds(truth[name].values), wanted) for name in ("time", "clock")]
    rows, misses = max(fits, key=lambda fit: np.count_nonzero(fit[1] <= SAME_TIME))
    span = slice(rows.min(), rows.max() + 1) if rows.size else slice(0, 0)
    rows -= span.start
    found = {}
    for name in FIELDS:
        if name == "surface_type" and name not in truth:
            continue
        values = truth[name].variable[span].values.astype(np.float32, copy=False)[rows]
        values[~(misses < SAME_LINE)] = np.nan
        found[name] = ("y", "x"), values, truth[name].attrs
    return xr.Dataset(found, {"time": truth["time"].variable[span][rows]}, truth.attrs).load()


def _milliseconds(times: np.ndarray) -> np.ndarray:
    return (np.asarray(times) - np.datetime64("1970-01-01", "ms")) / np.timedelta64(1, "ms")


def _nearest(known: np.ndarray, wanted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    rows = np.searchsorted((known[1:] + known[:-1]) / 2, wanted)
    return rows, np.abs(known[rows] - wanted)
