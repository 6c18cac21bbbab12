"""Difference maps of two experiments, and the clear sky and cloud that many call CLEAR."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from clavr.clearsky import cells
from clavr.core.observations import Node
from clavr.diagnostics.figures.data import add_data
from clavr.diagnostics.figures.maps import GLOBE, Extent, Scale, colour_bar, draw_cells, map_axes
from clavr.diagnostics.figures.style import COLOURS, MARKERS, new_figure, no_data

QUANTITIES = {
    "clear_count": "Difference in clear pixels",
    "bt_4": "Difference in channel 4 temperature (K)",
    "albedo": "Difference in albedo (percentage points)",
}
REACH_PERCENTILE = 98  # of the cells that differ
_POINT = ["contamination_percent", "yield_percent"]
MOST_NAMED = 12  # experiments in a legend; more have only their numbers


def differences(first: xr.Dataset, second: xr.Dataset) -> dict[str, np.ndarray]:
    """Second minus first, as (node, cell), where both have a value."""
    seen = (first["observed_count"].values > 0) & (second["observed_count"].values > 0)
    return {q: np.where(seen, second[q].values - first[q].values, np.nan) for q in QUANTITIES}


def difference_maps(title: str, changes: dict[str, np.ndarray]) -> Figure:
    """A row for each quantity, and a column for each node."""
    figure = new_figure(title, height=8.2)
    figure.set_layout_engine("constrained", hspace=0.06)
    extent = _extent(np.isfinite(changes["clear_count"]).any(axis=0))
    for row, (quantity, values) in enumerate(changes.items()):
        sizes = np.abs(values[np.isfinite(values) & (values != 0)])
        reach = float(np.percentile(sizes, REACH_PERCENTILE)) if sizes.size else 1
        scale = Scale.centred(QUANTITIES[quantity], reach)
        panels = [map_axes(figure, len(changes), 2, 2 * row + n + 1, extent=extent) for n in Node]
        images = [draw_cells(panels[node], values[node], scale) for node in Node]
        for node in Node:
            panels[node].set_title(node.name.capitalize())
            if not np.isfinite(values[node]).any():
                no_data(panels[node], "No cell has a value in both.")
        widest = int(np.argmax(np.nan_to_num(np.abs(values)).max(axis=1)))
        colour_bar(images[widest], panels, scale, "Not in both")
    return figure


def found_against_cloud(skill: pd.DataFrame, experiments: Sequence[str]) -> Figure:
    """A point for each method and experiment, by day and by night."""
    methods = list(skill["method"].unique())
    numbers = {name: number for number, name in enumerate(experiments, 1)}
    keys = [
        Line2D([], [], label=method, **_marker_style(style)) for style, method in enumerate(methods)
    ]
    for name, number in numbers.items() if len(numbers) <= MOST_NAMED else ():
        keys.append(Line2D([], [], linestyle="none", label=f"{number}: {name[:50]}"))
    key_height = 0.17 * math.ceil(len(keys) / 2)
    figure = new_figure("Clear sky found against cloud admitted", 3.5 + key_height)
    panels = figure.subplot_mosaic([["day", "night"], ["key"] * 2], height_ratios=[2.6, key_height])
    panels["key"].set_axis_off()
    panels["key"].legend(handles=keys, loc="center", ncols=2).set_in_layout(False)
    shown = skill.loc[skill["light"] != "all", ["method", "light", "experiment", *_POINT]]
    add_data(figure, **{name: column.to_numpy() for name, column in shown.items()})
    for light in "day", "night":
        axes = panels[light]
        axes.set(title=light.capitalize(), xlabel="CLEAR pixels that hold cloud (%)")
        axes.set_ylabel("Truly clear pixels called CLEAR (%)")
        points = skill[skill["light"] == light].dropna(subset=_POINT)
        for style, method in enumerate(methods):
            _draw(axes, points[points["method"] == method], style, numbers)
        if points.empty:
            no_data(axes, f"No pixel is scored by {light}.")
        axes.margins(0.1)
        axes.grid()
    return figure


def _draw(axes: Axes, points: pd.DataFrame, style: int, numbers: dict[str, int]) -> None:
    axes.plot(*points[_POINT].to_numpy().T, **_marker_style(style))
    for place, names in points.groupby(_POINT)["experiment"]:
        if len(names) == len(numbers):  # the same in all
            continue
        text = ", ".join(str(numbers[name]) for name in names[:3]) + "…" * (len(names) > 3)
        axes.annotate(text, place, xytext=(4, -8), textcoords="offset points", fontsize=7)


def _marker_style(style: int) -> dict:
    marker, colour = MARKERS[style % len(MARKERS)], COLOURS[style % len(COLOURS)]
    return {"marker": marker, "color": colour, "markersize": 5, "linestyle": "none"}


def _extent(seen: np.ndarray) -> Extent:
    """A regional scene fills its map, which keeps the globe's shape."""
    if not seen.any():
        return GLOBE
    east, north = (cells.LONGITUDE[seen] + 180) % 360 - 180, cells.LATITUDE[seen]
    half = max(np.ptp(east) / 4, np.ptp(north) / 2) + 2
    if half > 45:
        return GLOBE
    x = np.clip((east.min() + east.max()) / 2, 2 * half - 180, 180 - 2 * half)
    y = np.clip((north.min() + north.max()) / 2, half - 90, 90 - half)
    return x - 2 * half, x + 2 * half, y - half, y + half
