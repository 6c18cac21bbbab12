"""A mask's monthly maps, and all masks' days."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import cycle

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter, MaxNLocator

from clavr.clearsky.monthly import both_nodes
from clavr.clearsky.quantities import is_mean_probability
from clavr.core.observations import Node
from clavr.diagnostics.figures import style
from clavr.diagnostics.figures.cell_maps import ALBEDO, NDVI, TEMPERATURE
from clavr.diagnostics.figures.data import add_data
from clavr.diagnostics.figures.maps import Scale, map_panels
from clavr.diagnostics.month.days import MEASURES, cloud_name, is_sliver, standing_out
from clavr.settings.methods import METHODS, in_order

LABELS = {
    "pixels": "Pixels in the grid",
    "cloud_percent": "Cloud amount (%)",
    "clear_percent": "Clear pixels (%)",
    "bt_4_anomaly": "Clear-sky channel 4 temperature, less that of the other days (K)",
    "albedo_anomaly": "Clear-sky albedo, less that of the other days (percentage points)",
}
COLUMNS = {"bt_4_anomaly": "bt_4_anomaly_K", "albedo_anomaly": "albedo_anomaly_percent"}
BAND = "#ffe9a8"


def monthly_maps(title: str, month: xr.Dataset) -> Figure:
    """Eight maps of one mask's month."""
    return map_panels(title, _maps(month), month["observed_count"].any("node").values, 7.1)


def _maps(month: xr.Dataset) -> list[tuple[np.ndarray, Scale]]:
    def pooled(name: str, weight: str) -> np.ndarray:
        return both_nodes(month[name].values, month[weight].values)

    node = Node.ASCENDING if month["observed_count"][Node.ASCENDING].any() else Node.DESCENDING
    side, most = node.name.lower(), max(len(month.attrs["days_used"].split()), 1)
    ticks = tuple(MaxNLocator(5, integer=True).tick_values(0, most))
    days = Scale("", 0, most, ticks=tuple(tick for tick in ticks if tick <= most))
    cloud = cloud_name(month)
    label = "Mean cloud probability" if is_mean_probability(month[cloud]) else "Cloud amount"
    return [
        (100 * pooled(cloud, "judged_count"), Scale(f"{label} (%)", 0, 100, "Blues_r")),
        (month["bt_4_std"].values[node], Scale(f"Deviation of channel 4, {side} (K)", 0, 6)),
        *(
            (values, replace(TEMPERATURE, label=f"Clear-sky channel 4, {n.name.lower()} (K)"))
            for n, values in zip(Node, month["bt_4"].values, strict=True)
        ),
        (pooled("albedo", "albedo_2_count"), replace(ALBEDO, label="Clear-sky albedo (%)")),
        (pooled("ndvi", "albedo_2_count"), replace(NDVI, label="Clear-sky NDVI")),
        (month["days_seen"].values[node], replace(days, label=f"Days seen, {side}")),
        (month["days_clear"].values[node], replace(days, label=f"Days with a clear pixel, {side}")),
    ]


def time_series(title: str, tables: Mapping[str, pd.DataFrame]) -> Figure:
    """A panel for each measure. A band marks a day that stands out, and a ring says by what."""
    figure = style.new_figure(title, height=6.4)
    panels = dict(zip(LABELS, figure.subplots(len(LABELS), sharex=True), strict=True))
    marked: set[int] = set()
    for (method, table), marker in zip(tables.items(), cycle(style.MARKERS)):
        odd, day = standing_out(table), table.index.day
        marked |= set(day[odd.any(axis=1)])
        shown = {name: table[name].mask(is_sliver(table)) for name in MEASURES}
        add_data(
            figure,
            method=method,
            day=table.index.strftime("%Y-%m-%d"),
            pixels=table["pixels"],
            **{COLUMNS.get(name, name): values for name, values in shown.items()},
            stands_out=odd.any(axis=1),
        )
        colour = style.COLOURS[in_order([*METHODS, *tables]).index(method) % len(style.COLOURS)]
        for name in LABELS if method == "clavr1" else MEASURES:
            values, axes = shown.get(name, table[name]), panels[name]
            if name == "pixels":
                axes.bar(day, values, 0.6, color="0.6")
            else:
                axes.plot(day, values, c=colour, marker=marker, lw=0.8, label=METHODS[method].title)
            rings = day[odd[name]], values[odd[name]]
            axes.plot(*rings, "o", ms=9, mfc="none", c="k", clip_on=False, in_layout=False)

    for name, axes in panels.items():
        axes.set_title(LABELS[name], loc="left")
        bands = [axes.axvspan(day - 0.5, day + 0.5, color=BAND, lw=0, zorder=0) for day in marked]
        if all(table[name].isna().all() for table in tables.values()):
            style.no_data(axes)
        elif name in MEASURES:
            _leave_room(axes, MEASURES[name].tolerance)
    panels["pixels"].set_ylim(0, max(panels["pixels"].get_ylim()[1], 5))
    panels["pixels"].yaxis.set_major_formatter(EngFormatter())
    days = tables["clavr1"].index.day
    axes.set(xlim=(days[0] - 0.7, days[-1] + 0.7), xticks=days, xlabel="Day of the month (UTC)")
    axes.tick_params(axis="x", length=3.5, labelcolor="black")
    handles, labels = axes.get_legend_handles_labels()
    handles, labels = [*handles, *bands[:1]], [*labels, *["Stands out"] * bool(bands)]
    figure.legend(handles, labels, loc="outside lower center", ncols=len(labels), columnspacing=1)
    return figure


def _leave_room(axes: Axes, tolerance: float) -> None:
    """An axis that spans only the noise would make every day look bad."""
    low, high = axes.get_ylim()
    room = max(0.08 * (high - low), tolerance - (high - low) / 2)
    axes.set_ylim(low - room, high + room)
    axes.grid(axis="y")
