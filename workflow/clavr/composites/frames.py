"""Values on a grid, as a CF dataset."""

from typing import Any

import numpy as np
import xarray as xr

from clavr.composites.grid import WGS84, Grid, in_degrees
from clavr.core.geography import regular_frame, with_crs

Layers = dict[str, tuple[np.ndarray, dict[str, Any]]]  # values by cell, and their attributes


def on_grid(layers: Layers, grid: Grid, limits: np.ndarray) -> xr.Dataset:
    """Maps on (time, lat, lon), or (time, y, x) in a projection, of the time between `limits`."""
    about = {"long_name": "middle of the period", "standard_name": "time"}
    middle = xr.Variable("time", limits[:1] + np.diff(limits) / 2, about)
    frame = regular_frame(middle, limits, *grid.edges)
    for name, (values, attributes) in layers.items():
        frame[name] = ("time", "lat", "lon"), values.reshape(1, *grid.shape), attributes
    frame = with_crs(frame)
    if not grid.crs.equals(WGS84, ignore_axis_order=True):
        frame["crs"].attrs = {"long_name": frame["crs"].long_name} | grid.crs.to_cf()
    if (about := frame["crs"].attrs).get("grid_mapping_name") == "polar_stereographic":
        pole = np.copysign(90, about.get("standard_parallel", 0))  # CF wants it beside a parallel
        about.setdefault("latitude_of_projection_origin", pole)
    if in_degrees(grid.crs):
        return frame
    frame = frame.rename(lat="y", lon="x", lat_bounds="y_bounds", lon_bounds="x_bounds")
    for variable in frame.variables.values():
        variable.attrs.pop("CDI_grid_type", None)
    units = grid.crs.cs_to_cf()[0]["units"].replace("metre", "m")
    for axis, rotated in ("y", "grid_latitude"), ("x", "grid_longitude"):
        name = rotated if grid.crs.is_geographic else f"projection_{axis}_coordinate"
        frame[axis].attrs = {"long_name": name.replace("_", " "), "standard_name": name}
        frame[axis].attrs |= {"units": units, "axis": axis.upper(), "bounds": f"{axis}_bounds"}
    return frame


def at_cell(composite: xr.Dataset, row: int | slice, column: int | slice) -> xr.Dataset:
    """Some rows and columns of the one period, whatever their dimensions are called."""
    dimensions = composite["observed_count"].dims
    return composite.isel(dict(zip(dimensions, (0, row, column), strict=True)))
