"""Clear-sky grids for users: on the equal-area cells, and on latitude and longitude."""

from collections.abc import Iterable

import numpy as np
import xarray as xr

from clavr.clearsky import cells, surfaces
from clavr.clearsky.quantities import QUANTITIES, cloud_of_classes, described
from clavr.clearsky.vegetation import ndvi
from clavr.core.geography import regular_frame, with_crs
from clavr.core.layout import CHANNELS

MAPPED = (
    "clear_count",
    "observed_count",
    "cloud_amount",
    "cloud_fraction",
    "albedo",
    "ndvi",
    *CHANNELS,
    "view_angle",
    "local_time",
)


def equal_area_grid(clear: xr.Dataset, crds: xr.Dataset, title: str) -> xr.Dataset:
    """Name the statistics of a mask's clear pixels for users, and add what follows from them."""
    means = {f"{name}_mean": name for name in QUANTITIES if f"{name}_mean" in clear}
    others = [f"{name}_{statistic}" for statistic in ("std", "count") for name in CHANNELS]
    others += surfaces.VARIABLES
    grid = clear[[*means, *(name for name in others if name in clear)]].rename(means)
    grid["clear_count"] = grid["bt_4_count"].assign_attrs(long_name="clear pixels")
    by_class = crds["bt_4_count"].transpose(..., "cloud_class").load()
    observed = by_class.sum("cloud_class").astype(np.int32)
    grid["observed_count"] = observed.assign_attrs(long_name="pixels of the overpass", units="1")
    if "local_time" in crds:  # a frozen one of release 0.2.0 has none
        grid["local_time"] = crds["local_time"]
        grid["observed_solar_zenith"] = _sun_over_all(crds["solar_zenith_mean"], by_class)
    if "cloud_amount" in clear:
        cloud = "cloud_amount", "cloud_fraction", "judged_count"
        grid.update(clear[[name for name in cloud if name in clear]])
    else:  # the CRDS's own clear pixels
        grid.update(cloud_of_classes(by_class.values))
    grid["land_fraction"] = crds["land_fraction"]
    grid["albedo"] = mapped_albedo(clear, crds["land_fraction"])
    grid["ndvi"] = ndvi(clear)
    summary = f"Means of the pixels that {title} calls clear, from the overpass nearest nadir."
    grid.attrs = {"title": f"{title} clear-sky grid", "summary": summary}
    return with_crs(grid)


def _sun_over_all(zenith: xr.DataArray, by_class: xr.DataArray) -> xr.Variable:
    """The mean solar zenith angle of a cell's pixels, from that of each class."""
    means = zenith.transpose(*by_class.dims).values
    weights = by_class.values * np.isfinite(means)
    with np.errstate(invalid="ignore"):
        mean = np.nansum(means * weights, axis=-1) / weights.sum(axis=-1)
    variable = described("solar_zenith", "mean", ("node", "cell"), mean)
    variable.attrs["long_name"] += ", of all pixels of the overpass"
    return variable


def mapped_albedo(statistics: xr.Dataset, land_fraction: xr.DataArray) -> xr.DataArray:
    """Of all these pixels: channel 1 in a cell that is mostly land, and else channel 2."""
    over_water = statistics["albedo_2_mean"]
    over_land = statistics.get("albedo_1_mean", np.nan)
    albedo = over_water.where(~cells.is_mostly_land(land_fraction.values), over_land)
    return albedo.assign_attrs(long_name="mean albedo, channel 1 on land and 2 on water", units="%")


def latitude_longitude_grid(
    grid: xr.Dataset, names: Iterable[str] = MAPPED, period: str = "D"
) -> xr.Dataset:
    """Give each 1° box the values of the cell under its middle, with a variable for each node.

    A mean of days has one for each light instead. The `period` is a day (D) or a month (M).
    """
    time = grid["time"].variable
    limits = (time.values.astype(f"datetime64[{period}]") + np.arange(2)).astype(time.dtype)
    frame = regular_frame(time, limits, np.arange(-90.0, 91), np.arange(-180.0, 181))
    cell = cells.cells_under(frame["lat"].values, frame["lon"].values)
    variables = {}
    for name in (name for name in names if name in grid):
        parts = grid[grid[name].dims[0]].attrs["flag_meanings"].split()
        for part, values in zip(parts, grid[name].values, strict=True):
            attributes = grid[name].attrs.copy()
            attributes["long_name"] += f", {part}"
            variables[f"{name}_{part}"] = (("time", "lat", "lon"), values[cell][None], attributes)
    comment = "Away from the equator several boxes show one cell, so do not sum the counts."
    return with_crs(frame.assign(variables)).assign_attrs(grid.attrs, comment=comment)
