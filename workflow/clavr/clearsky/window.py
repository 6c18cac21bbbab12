"""CRDS8, the rotating window of CLAVR-1's CLEAR statistics."""

from collections.abc import Iterable
from datetime import date

import numpy as np
import xarray as xr

from clavr.masks.common import Sky

VARIABLES = ["bt_4_count", "albedo_2_mean", "bt_4_mean", "view_angle_mean"]


def window_statistics(daily: Iterable[xr.Dataset], day: date) -> xr.Dataset:
    """Stack the days' CLEAR statistics along `age`, the number of days before `day`."""
    layers = []
    for crds in daily:
        age = (np.datetime64(day) - crds["time"].values) // np.timedelta64(1, "D")
        clear = crds[VARIABLES].sel(cloud_class=Sky.CLEAR, drop=True).drop_vars("time")
        layers.append(clear.load().expand_dims(age=[np.int32(age)]))
    window = xr.concat(layers, "age", coords="minimal", compat="override", join="exact")
    window["age"].attrs = {"long_name": "days before the day that the window serves", "units": "1"}
    window.attrs = {
        "title": "Window of clear-sky statistics (CRDS8)",
        "summary": "Daily cell means of CLAVR-1's CLEAR pixels, from which CLAVR-3 learns.",
    }
    return window.sortby("age")
