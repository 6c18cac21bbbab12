"""Variables stored as rounded integers, since a 10-minute map has 2.3 million boxes."""

import numpy as np
import xarray as xr

MISSING = np.int16(-32768)
STEP = 0.125  # kelvin, percent or degrees; about one count of the instrument


def pack(values: np.ndarray) -> np.ndarray:
    """Round to whole steps.

    >>> pack(np.array([1.3, np.nan]))
    array([    10, -32768], dtype=int16)
    """
    steps = np.clip(np.rint(values / STEP), MISSING + 1, -1 - MISSING)
    return np.where(np.isnan(values), MISSING, steps).astype(np.int16)


def packed(dims: str | tuple[str, ...], steps: np.ndarray, name: str, units: str) -> xr.Variable:
    """A variable of such steps, which `xr.decode_cf` and any netCDF reader unpack."""
    packing = {"scale_factor": np.float32(STEP), "missing_value": MISSING}
    return xr.Variable(dims, steps, {"long_name": name, "units": units} | packing)
