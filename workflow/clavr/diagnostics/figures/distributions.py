"""The paper's counts and histograms: Figures 8, 10, 14, 16 and 19."""

from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from clavr.clearsky import cells
from clavr.clearsky.vegetation import Surface
from clavr.core.cloud_codes import Group
from clavr.core.observations import Node
from clavr.diagnostics.figures import style
from clavr.diagnostics.figures.data import add_data, column_name
from clavr.diagnostics.figures.day import Day
from clavr.settings.clearsky import Vegetation

GROUPS = {
    Group.CLEAR: ("Clear", style.BLUE, "D"),
    Group.RESTORED_CLEAR: ("Restored clear, with snow and ice", style.LIGHT_BLUE, "s"),
    Group.MIXED: ("Mixed", style.ORANGE, "^"),
    Group.CLOUDY: ("Cloudy", style.GREY, "o"),
}
NDVI_EDGES = np.arange(-100, 101) / 100
QUANTITIES = {
    "albedo": ("albedo", "1 %", "Channel 2 albedo (%)", "Channel 1 albedo (%)"),
    "bt_4": ("temperature", "1 K", "Channel 4 temperature (K)", "Channel 4 temperature (K)"),
}
TAIL = 0.2  # percent of the cells at each end that may lie beyond a histogram's axis


def zonal_counts(day: Day) -> Figure:
    """Figure 8. Unlike the tables, it counts snow and ice as restored clear (section 2.2c)."""
    node = Node.ASCENDING
    figure = style.new_figure(day.title("CLAVR-1's classes by latitude", node), height=3.8)
    axes = figure.subplots()
    zonal = day.crds["zonal_count"].sel(node=node)
    counts = zonal.sel(group=list(GROUPS)).values.copy()
    counts[:, list(GROUPS).index(Group.RESTORED_CLEAR)] += zonal.sel(group=Group.SNOW_OR_ICE).values
    if not counts.any():
        style.no_data(axes, day.why_empty(node, pixels="clear, mixed or cloudy"))
        return figure
    observed = np.where(counts.any(axis=1, keepdims=True), counts, np.nan)
    for (label, colour, marker), count in zip(GROUPS.values(), observed.T, strict=True):
        (line,) = axes.plot(cells.ZONE_LATITUDE, count, marker=marker, ms=2, lw=0.8, label=label)
        line.set(color=colour, clip_on=False)
        seen = np.isfinite(count)
        add_data(
            figure,
            group=label,
            latitude_degrees=cells.ZONE_LATITUDE[seen],
            pixels=count[seen].astype(int),
        )
    axes.set(xlabel="Latitude (°N)", ylabel="Pixels in the 1° zone")
    axes.margins(x=0.01)
    axes.xaxis.set_major_locator(MaxNLocator(13, steps=[1, 1.5, 3, 5, 10], integer=True))
    axes.legend(ncols=4, loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0, markerscale=2)
    _count_axis(axes)
    return figure


def ndvi_histogram(day: Day) -> Figure:
    """Figure 10, of the cells that are clustered."""
    vegetation = day.vegetation
    figure = style.new_figure(f"Mean NDVI of land cells\nVegetation map for {day.name}", 3.8)
    axes = figure.subplots()
    values = vegetation["ndvi"].values[vegetation["land_fraction"].values > cells.LAND_ABOVE]
    values = values[np.isfinite(values)]
    if not values.size:
        style.no_data(axes, "No land cell had a clear daytime NDVI during the month.")
        return figure
    counts = np.histogram(values, NDVI_EDGES)[0]
    axes.stairs(counts, NDVI_EDGES, fill=True, color="0.75")
    add_data(
        figure, part="histogram", ndvi_from=NDVI_EDGES[:-1], ndvi_to=NDVI_EDGES[1:], cells=counts
    )

    fixed, clustered = vegetation["fixed_breaks"].values, vegetation["cluster_breaks"].values
    origin = "The paper's" if np.allclose(fixed, Vegetation().breaks) else "The settings'"
    low, high = min(values.min(), fixed[0]) - 0.06, max(values.max(), fixed[-1]) + 0.06
    for kind, breaks, name, colour, dashes in (
        ("breaks", fixed, f"{origin} breaks", style.VERMILION, "solid"),
        ("clusters", clustered, "Breaks of six k-means clusters", style.BLUE, "dashed"),
    ):
        in_use = vegetation.attrs["types"] == kind
        listed = ", ".join(f"{value:.2f}".replace("-", "−") for value in breaks)
        listed = listed if np.isfinite(breaks).all() else "too few cells"
        label = f"{name}{' (in use)' * in_use}: {listed}"
        height = axes.get_xaxis_transform()
        axes.vlines(breaks, 0, 1, colour, ls=dashes, label=label, transform=height, lw=1)
        add_data(figure, part=name, ndvi_from=breaks, ndvi_to=breaks)
        for number, ends in enumerate(pairwise([low, *breaks, high]) if in_use else ()):
            text = f"VT {Surface.LAND_2 + number}"
            axes.text(np.mean(ends), 1.015, text, transform=height, ha="center", color=colour)
    axes.set(xlim=(low, high), xlabel="NDVI", ylabel="Cells in each interval of 0.01")
    figure.legend(loc="outside lower center")
    _count_axis(axes)
    return figure


def histograms(day: Day, name: str, node: Node) -> Figure:
    """Figures 14, 16 and 19. A coast cell counts with the pixels of one surface."""
    quantity, step, *labels = QUANTITIES[name]
    unit = column_name(step.removeprefix("1"))
    title = day.title(f"Mean clear-sky {quantity} of the cells", node)
    figure = style.new_figure(title, height=3.6)
    land, means = day.on_one_surface(name)
    land, means = land[node], {mask: mean[node] for mask, mean in means.items()}
    panels = zip(figure.subplots(1, 2), ("Ocean", "Land"), (~land, land), labels, strict=True)
    for axes, surface, chosen, label in panels:
        axes.set_title(surface)
        samples = {mask: mean[chosen & np.isfinite(mean)] for mask, mean in means.items()}
        if any(map(len, samples.values())):
            edges, counts = _compare(axes, samples)
            ends = {f"{name}_from_{unit}": edges[:-1], f"{name}_to_{unit}": edges[1:]}
            for mask in counts:
                add_data(figure, surface=surface.lower(), mask=mask, **ends, cells=counts[mask])
            axes.set(xlabel=label, ylabel=f"Cells in each interval of {step}")
        elif np.isfinite(list(means.values())).any():
            style.no_data(axes, f"No {surface.lower()} cell has a clear-sky {quantity}.")
        else:
            style.no_data(axes, day.why_empty(node, albedo=name == "albedo"))
    if day.why_no_clavr3:
        figure.supxlabel(day.why_no_clavr3, wrap=True, color=style.GREY)
    return figure


def _compare(
    axes: Axes, samples: dict[str, np.ndarray]
) -> tuple[np.ndarray, dict[str, np.ndarray]]:
    """Draw a histogram for each mask, and give their edges and counts."""
    pooled = np.concatenate(list(samples.values()))
    edges = np.arange(np.floor(pooled.min()), np.floor(pooled.max()) + 2)
    low = np.floor(np.percentile(pooled, TAIL, method="lower")) - 1
    high = np.floor(np.percentile(pooled, 100 - TAIL, method="higher")) + 2
    counts = {mask: np.histogram(values, edges)[0] for mask, values in samples.items()}
    lines = (style.BLUE, (0, (3, 1.2)), 3), (style.VERMILION, "solid", 2)
    for (mask, values), (colour, dashes, order) in zip(samples.items(), lines, strict=False):
        beyond = np.count_nonzero((values < low) | (values > high))
        label = f"{mask}: {len(values):,} cells" + f", {beyond:,} off the axis" * bool(beyond)
        axes.stairs(counts[mask], edges, color=colour, ls=dashes, lw=1.1, zorder=order, label=label)
    axes.set_xlim(low, high)
    axes.xaxis.set_major_locator(MaxNLocator(8, steps=[1, 2, 5, 10], integer=True))
    axes.margins(y=0.22)  # room for the legend
    axes.legend(loc="upper left", borderaxespad=0.2)
    _count_axis(axes)
    return edges, counts


def _count_axis(axes: Axes) -> None:
    axes.set_ylim(bottom=0)
    axes.yaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10], integer=True))
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
