"""Small swaths whose values can be checked by eye."""

import numpy as np
import xarray as xr

START = np.datetime64("1989-09-09T12:00", "ms")
PACIFIC = {"latitude": 10.5, "longitude": -139.5}
FRANCE = {"latitude": 47.3, "longitude": 2.5}
DAY = {"solar_zenith": 40, "sensor_zenith": 30, "relative_azimuth": 20}
NIGHT = DAY | {"solar_zenith": 120, "albedo_1": np.nan, "albedo_2": np.nan}


def swath(shape=(2, 2), seconds=None, start=START, platform="NOAA-11", **values):
    """Each value is one number for all pixels, or a list of them. None leaves a variable out."""
    seconds = np.arange(shape[0]) / 2 if seconds is None else np.array(seconds)
    variables = {}
    for name, value in values.items():
        if value is not None:
            value = np.float32(value)
            value = value.reshape(shape) if value.size == np.prod(shape) else value
            variables[name] = ("y", "x"), np.broadcast_to(value, shape).copy()
    time = start + (1000 * seconds).astype("timedelta64[ms]")
    dataset = xr.Dataset(variables, {"time": ("y", time)}, {"platform": platform})
    return dataset.set_coords(["latitude", "longitude"])
