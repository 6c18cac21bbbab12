"""Figures 1 and 8, from a run's composites."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from clavr.composites.grid import Grid
from clavr.core.wording import counted
from clavr.diagnostics.composites.pictures import ALBEDO, composite_picture, profile_picture
from clavr.diagnostics.figures.data import add_data
from clavr.diagnostics.figures.style import empty_figure

FORTNIGHT = pd.Timedelta(days=14)
DAY = np.timedelta64(1, "D")
NEVER_SEEN = "No pixel of the composites lies in this cell. Choose another composite.point."
NO_NDVI = "The cell was seen, but never by daylight in both channels 1 and 2."


def darkest(composites: Sequence[xr.Dataset], grid: Grid) -> Figure:
    """The least reflectance of the first period and of all, and then that of clear pixels."""
    first, stacked = composites[0], xr.concat(composites, "time", data_vars="minimal")
    joined = stacked[["albedo_1_min_unmasked", "albedo_1_min"]].min("time", keepdims=True)
    joined["observed_count"] = stacked["observed_count"].sum("time", keepdims=True)
    joined["first"] = first["albedo_1_min_unmasked"].variable
    start, *ends = (
        day.astype("datetime64[D]")
        for day in (*first["time_bounds"].values[0], stacked["time_bounds"].values[-1, 1])
    )
    short, long = (counted((end - start) // DAY, "day") for end in ends)
    panels = {
        "first": (f"(a) {short}, no mask", ALBEDO),
        "albedo_1_min_unmasked": (f"(b) {long}, no mask", ALBEDO),
        "albedo_1_min": (f"(c) {long}, clear", ALBEDO),
    }
    if len(composites) == 1:  # (b) would repeat (a)
        panels = {"first": panels["first"], "albedo_1_min": (f"(b) {long}, clear", ALBEDO)}
    title = f"Minimum reflectance in channel 1 (%), from {start}"
    figure = composite_picture(joined.assign_attrs(first.attrs, title=title), grid, panels)
    seen = joined["observed_count"].values[0] > 0
    north, east = (degrees[seen] for degrees in grid.located(*grid.centres))
    columns = {
        f"{label[1]}_albedo_1_percent": joined[name].values[0][seen]
        for name, (label, _) in panels.items()
    }
    add_data(figure, latitude_degrees=north, longitude_degrees=east, **columns)
    return figure


def fortnightly_profile(rows: Sequence[dict[str, Any]]) -> Figure:
    """The periods that begin in the same fortnight are joined."""
    frame = pd.DataFrame(rows).sort_values("first_day")
    if frame["ndvi_max_unmasked"].isna().all():
        place = f"latitude {frame['latitude'][0]:g}°, longitude {frame['longitude'][0]:g}°"
        seen = frame["observed_count"].any()
        return empty_figure(f"NDVI of the cell at {place}", NO_NDVI if seen else NEVER_SEEN)
    ways = dict.fromkeys(frame, "first") | {"clear_count": "sum", "observed_count": "sum"}
    ways |= dict.fromkeys(("last_day", "ndvi_max", "ndvi_max_unmasked"), "max")
    fortnight = (frame["first_day"] - frame["first_day"].min()) // FORTNIGHT
    joined = frame.groupby(fortnight.to_numpy()).agg(ways).drop(columns="ndvi_mean")
    figure = profile_picture(joined.reset_index(drop=True))
    add_data(figure, **joined.drop(columns=["method", "simulated"]))
    return figure
