"""The paper's maps: Figures 1 to 7, 9, 12, 13, 15, 17 and 18."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from clavr.clearsky.cells import CELLS
from clavr.clearsky.grids import mapped_albedo
from clavr.core.observations import Node
from clavr.core.sky import Sky
from clavr.diagnostics.figures.day import Day
from clavr.diagnostics.figures.maps import Scale, extent_of, map_figure

# A square-root scale shows the dark ocean and the bright desert at once.
ALBEDO = Scale(
    "Albedo (%): channel 1 on land, channel 2 on water",
    0,
    70,
    power=0.5,
    ticks=(0, 2, 5, 10, 20, 30, 50, 70),
)
TEMPERATURE = Scale("Channel 4 brightness temperature (K)", 250, 320, "inferno")
NDVI = Scale("NDVI", -0.6, 0.6, "PRGn")
DIFFERENCES = {
    "albedo": ("albedo", "Albedo difference (percentage points)", "albedo_difference_percent"),
    "bt_4": ("temperature", "Channel 4 temperature difference (K)", "bt_4_difference_k"),
}
CLASS_NAMES = {Sky.CLEAR: "clear", Sky.PROBABLY_CLEAR: "restored-clear", Sky.MIXED: "mixed"}
NO_CLEAR = "No clear pixel"
NO_NDVI = "No cell had a clear daytime pixel in channels 1 and 2 during the month."


def albedo(day: Day, sky: Sky) -> Figure:
    """Figures 1, 6 and 7."""
    node, name = Node.ASCENDING, CLASS_NAMES[sky]
    values = mapped_albedo(day.crds.sel(cloud_class=sky), day.crds["land_fraction"]).values[node]
    if sky == Sky.CLEAR:
        values = day.on_one_surface("albedo")[1]["CLAVR-1"][node]
    title = day.title(f"Mean albedo of CLAVR-1's {name} pixels", node)
    why = day.why_empty(node, albedo=True, pixels=name)
    extent = extent_of(day.seen)
    return map_figure(title, values, ALBEDO, why, "No daytime value", extent, "albedo_percent")


def temperature(day: Day, node: Node) -> Figure:
    """Figures 2 and 3."""
    title = day.title("Mean temperature of CLAVR-1's clear pixels", node)
    values = day.clavr1["bt_4"].values[node]
    why = day.why_empty(node)
    return map_figure(title, values, TEMPERATURE, why, NO_CLEAR, extent_of(day.seen), "bt_4_k")


def population(day: Day, node: Node) -> Figure:
    """Figures 4 and 5, on one scale."""
    counts = day.clavr1["clear_count"].values
    counts = np.where(counts > 0, counts, np.nan)
    title = day.title("Number of CLAVR-1's clear pixels", node)
    scale = _count_scale("Clear pixels in the cell", counts)
    why, extent = day.why_empty(node), extent_of(day.seen)
    return map_figure(title, counts[node], scale, why, NO_CLEAR, extent, "clear_pixels")


def ndvi(day: Day) -> Figure:
    """Figure 9."""
    values = day.vegetation["ndvi"].values
    title = f"Mean NDVI of CLAVR-1's clear pixels\nVegetation map for {day.name}"
    extent = extent_of(day.seen | np.isfinite(values))
    return map_figure(title, values, NDVI, NO_NDVI, "No daytime value", extent)


def added_population(day: Day, node: Node) -> Figure:
    """Figures 12 and 17, on one scale. CLAVR-3 takes no clear pixel away, so it starts at zero."""
    added = np.full((len(Node), CELLS), np.nan)
    if day.clavr3 is not None:
        before, after = day.clavr1["clear_count"].values, day.clavr3["clear_count"].values
        added = np.where(after > 0, after - before, np.nan)
    title = day.title("Number of clear pixels, CLAVR-3 − CLAVR-1", node)
    scale = _count_scale("Clear pixels added to the cell", added)
    why = day.why_no_clavr3 or day.why_empty(node)
    return map_figure(title, added[node], scale, why, NO_CLEAR, extent_of(day.seen), "added_pixels")


def difference(day: Day, name: str, node: Node) -> Figure:
    """Figures 13, 15 and 18: only cells that CLAVR-1 found clear have a difference."""
    values = np.full((len(Node), CELLS), np.nan)
    if day.clavr3 is not None:
        before, after = day.on_one_surface(name)[1].values()
        values = after - before
    quantity, label, column = DIFFERENCES[name]
    scale = Scale.centred(label, np.ceil(_most(abs(values), 97)))
    title = day.title(f"Mean clear-sky {quantity}, CLAVR-3 − CLAVR-1", node)
    why = day.why_no_clavr3 or day.why_empty(node, albedo=name == "albedo")
    extent = extent_of(day.seen)
    return map_figure(title, values[node], scale, why, "No CLAVR-1 value", extent, column)


def _count_scale(label: str, counts: np.ndarray) -> Scale:
    """Counts depend on the pixels' size, so the scale follows the data."""
    most = _most(counts, 99)
    ticks = tuple(MaxNLocator(8, integer=True, steps=[1, 2, 5, 10]).tick_values(0, most))
    return Scale(label, 0, ticks[-1], ticks=ticks)


def _most(values: np.ndarray, percentile: float) -> float:
    """The end of a scale: at least 1, and not stretched by a few cells."""
    return max(float(np.nanpercentile(values, percentile)), 1) if np.isfinite(values).any() else 1
