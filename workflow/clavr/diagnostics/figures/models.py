"""Figure 11: the angular models of one latitude interval."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from clavr.clearsky.adm import TYPES
from clavr.clearsky.thresholds import BIN_DEGREES, INTERVAL_DEGREES
from clavr.clearsky.vegetation import Surface
from clavr.core.observations import Node
from clavr.diagnostics.figures import style
from clavr.diagnostics.figures.data import add_data
from clavr.diagnostics.figures.day import Day

PAPER_INTERVAL = 8  # 20°S to 10°S
ROWS = ("Number of daily\ncell means", "Channel 2\nalbedo (%)", "Channel 4\ntemperature (K)")


def angular_models(day: Day, node: Node) -> Figure:
    """Samples, albedo and temperature against view angle, for each of the seven types."""
    if day.models is None:
        return style.empty_figure(day.title("Clear-sky angular models", node), day.why_no_clavr3)
    interval = shown_interval(day.models)
    title = day.title(f"Clear-sky angular models for {_latitudes(interval)}", node)
    both = day.models.sel(latitude_interval=interval)
    models = both.sel(node=node)
    if not models["bt_4_count"].any():
        return style.empty_figure(
            title, f"The window has no clear {node.name.lower()} cell in this interval."
        )

    figure = style.new_figure(title, height=5.6)
    panels = _panels(figure, [2, 3, 3] if models["albedo_2_count"].any() else [2, 2, 4])
    for surface, (samples, albedo, temperature) in zip(TYPES, panels.T, strict=True):
        model = models.sel(vegetation_type=surface)
        samples.set_title("VT 1, ocean" if surface == Surface.OCEAN else f"VT {surface.value}")
        samples.bar(model["view_bin"], model["bt_4_count"], 0.8 * BIN_DEGREES, color="0.6")
        _curves(albedo, model, "albedo_2")
        _curves(temperature, model, "bt_4")
        _note(figure, model)
        if node == Node.DESCENDING:
            other = both.sel(node=Node.ASCENDING, vegetation_type=surface)
            view, mean = _points(other, "bt_4", "mean")
            temperature.plot(view, mean, color="0.65", lw=0.9, zorder=1, label="Ascending mean")
            _note(figure, other)
    for axes in panels[0, :2]:
        axes.set_ylim(0, max(axes.get_ylim()[1], 1))
    for row, name in zip(panels, ("bt_4_count", "albedo_2_mean", "bt_4_mean"), strict=True):
        _mark_gaps(row, models, name)
    reach = max(70, float(abs(models["view_bin"][models["bt_4_count"].any(axis=0)]).max()) + 5)
    panels[0, 0].set(xlim=(-reach, reach), xticks=[-50, 0, 50])
    panels[2, 3].set_xlabel("View angle (°), negative to the right of the flight direction")
    figure.legend(*panels[2, 0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure


def shown_interval(models: xr.Dataset) -> int:
    """The paper's interval, unless it has no sample: then the one with most."""
    samples = models["bt_4_count"].sum(["node", "vegetation_type", "view_bin"])
    if samples.sel(latitude_interval=PAPER_INTERVAL) or not samples.any():
        return PAPER_INTERVAL
    return int(samples.idxmax())


def _latitudes(interval: int) -> str:
    """
    >>> _latitudes(8), _latitudes(10)
    ('20°S to 10°S (interval 8)', '0° to 10°N (interval 10)')
    """
    edges = (number * INTERVAL_DEGREES - 90 for number in (interval - 1, interval))
    south, north = (f"{abs(edge)}°{'S' * (edge < 0)}{'N' * (edge > 0)}" for edge in edges)
    return f"{south} to {north} (interval {interval})"


def _panels(figure: Figure, heights: list[float]) -> np.ndarray:
    """The land types share their scales. On those, the ocean's curves would be flat."""
    panels = figure.subplots(len(ROWS), len(TYPES), sharex=True, height_ratios=heights)
    for row, label in zip(panels, ROWS, strict=True):
        row[0].set_ylabel(label)
        for axes in row[2:]:
            axes.sharey(row[1])
            axes.tick_params(labelleft=False)
        for axes in row:
            axes.grid(axis="y")
            axes.set_axisbelow(True)
            axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10], integer=True))
    figure.align_ylabels(panels[:, 0])
    return panels


def _points(model: xr.Dataset, name: str, statistic: str) -> tuple[np.ndarray, np.ndarray]:
    """Empty bins stay in as NaN, so that the line breaks where the model does."""
    return model[f"{name}_view_angle"].values, model[f"{name}_{statistic}"].values


def _note(figure: Figure, model: xr.Dataset) -> None:
    """A row for each bin that has a sample."""
    model = model.isel(view_bin=model["bt_4_count"].values > 0)
    columns = {
        f"{name}_{part}_{part_unit}": model[f"{name}_{part}"].values
        for name, unit in (("albedo_2", "percent"), ("bt_4", "k"))
        for part, part_unit in (("view_angle", "degrees"), ("mean", unit), ("threshold", unit))
    }
    add_data(
        figure,
        node=Node(int(model["node"])).name.lower(),
        vegetation_type=int(model["vegetation_type"]),
        view_bin_degrees=model["view_bin"].values,
        daily_cell_means=model["bt_4_count"].values,
        **columns,
    )


def _curves(axes: Axes, model: xr.Dataset, name: str) -> None:
    mean, threshold = _points(model, name, "mean"), _points(model, name, "threshold")
    axes.plot(*mean, "s-", color=style.BLUE, ms=2.2, lw=0.9, label="Mean")
    axes.plot(*threshold, "*-", color=style.VERMILION, ms=3.2, lw=0.5, label="Threshold")


def _mark_gaps(row: np.ndarray, models: xr.Dataset, name: str) -> None:
    has_values = (models[name] > 0).any("view_bin").values
    dark = name == "albedo_2_mean" and not models["albedo_2_count"].any()
    for number, axes in enumerate(row):
        if not has_values[number]:
            is_sampled = models["bt_4_count"].values[number].any()
            reason = ("No daylight" if dark else "Too few cells") if is_sampled else "No cells"
            axes.grid(False)
            style.no_data(axes, reason)
            # Keep the scale that other panels are read by.
            axes.tick_params(axis="x", length=3.5, labelcolor="black")
            if number and has_values[1:].any():
                axes.tick_params(axis="y", length=3.5, labelcolor="black")
