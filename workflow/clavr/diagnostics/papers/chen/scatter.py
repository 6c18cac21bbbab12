"""Figures 2 to 6: the sampled pixels of each class, with the method's thresholds."""

from typing import NamedTuple

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from clavr.diagnostics.figures import style
from clavr.diagnostics.figures.data import add_data
from clavr.settings.masks.chen import Chen
from clavr.validation.chen.kinds import CLEAR, Kind

LOOKS = {
    Kind.THICK_CLOUD: (style.GREY, "o"),
    Kind.THIN_CLOUD: (style.LIGHT_BLUE, "s"),
    Kind.CIRRUS_CLOUD: (style.PINK, "x"),
    Kind.CLOUD_EDGE: (style.VERMILION, "+"),
    Kind.CLOUD_SHADOW: ("black", "v"),
    Kind.CLOUDY: (style.GREY, "o"),
    Kind.MIXED: (style.VERMILION, "+"),
    Kind.WATER: (style.BLUE, "D"),
    Kind.BARREN_LAND: (style.ORANGE, "^"),
    Kind.VEGETATION: (style.GREEN, "*"),
}
THRESHOLD = {"color": "0.3", "linestyle": "--", "linewidth": 0.6, "zorder": 1}


class Quantity(NamedTuple):
    """What an axis shows."""

    label: str
    column: str  # of the figure's data
    values: np.ndarray
    thresholds: tuple[float, ...] = ()


class Plot(NamedTuple):
    """One of the figures."""

    title: str
    y: Quantity
    x: Quantity
    is_split: bool  # into a panel of clear sky and one of cloud


def plots(sample: xr.Dataset, limits: Chen) -> dict[int, Plot]:
    """By the paper's numbers. Reflectances are fractions, as there."""

    def reflectance(channel: str, *thresholds: float) -> Quantity:
        name = f"albedo_{channel.lower()}"
        values, limit = sample[name].values / 100, tuple(value / 100 for value in thresholds)
        return Quantity(f"Reflectance R{channel}", f"reflectance_{channel.lower()}", values, limit)

    r1 = reflectance("1", limits.shadow_albedo_1, limits.bright_albedo_1)
    r2, r3a = reflectance("2"), reflectance("3A", limits.water_albedo_3a)
    seasons = limits.water_temperature_winter, limits.water_temperature_summer
    t4 = Quantity("BT4 (K)", "bt_4_k", sample["bt_4"].values, seasons)
    split = Quantity("BT4 − BT5 (K)", "bt_4_minus_bt_5_k", t4.values - sample["bt_5"].values)
    index = (r2.values - r1.values) / (r2.values + r1.values)
    ndvi = Quantity("NDVI", "ndvi", index, (limits.water_ndvi, limits.vegetation_ndvi))
    limit = (limits.albedo_difference / 100,)
    difference = Quantity("R2 − R3A", "reflectance_2_minus_3a", r2.values - r3a.values, limit)
    return {
        2: Plot("Reflectance in channel 1 against channel 2", r1, r2, True),
        3: Plot("Reflectance in channel 1 against channel 3A", r1, r3a, True),
        4: Plot("Reflectance in channel 2 against channel 3A", r2, r3a, True),
        5: Plot("Channel 4's temperature against its difference from channel 5", t4, split, False),
        6: Plot("Reflectance difference against NDVI", difference, ndvi, False),
    }


def scatter(plot: Plot, kinds: np.ndarray, run: str, why_empty: str) -> Figure:
    """`kinds` has the class of each sampled pixel."""
    figure = style.new_figure(f"{plot.title}\n{run}", height=4.2)
    groups = {"": list(LOOKS)}
    if plot.is_split:
        cloudy = [kind for kind in LOOKS if kind not in CLEAR]
        groups = {"(a) Clear sky": list(CLEAR), "(b) Cloud-contaminated": cloudy}
    panels = figure.subplots(1, len(groups), sharex=True, sharey=True, squeeze=False)[0]
    for axes, (title, group) in zip(panels, groups.items(), strict=True):
        axes.set(title=title, xlabel=plot.x.label)
        for kind in group:
            _draw(figure, axes, plot, kind, kinds == kind)
        if not axes.lines:
            style.no_data(axes, why_empty or "No sampled pixel has these classes and channels.")
            continue
        for line, quantity in (axes.axvline, plot.x), (axes.axhline, plot.y):
            for value in quantity.thresholds:
                line(value, **THRESHOLD)
    panels[0].set_ylabel(plot.y.label)
    if any(axes.lines for axes in panels):
        figure.legend(loc="outside lower center", ncols=4, markerscale=1.6)
    return figure


def _draw(figure: Figure, axes: Axes, plot: Plot, kind: Kind, chosen: np.ndarray) -> None:
    chosen = chosen & np.isfinite(plot.x.values + plot.y.values)
    if chosen.any():
        (colour, marker), x, y = LOOKS[kind], plot.x.values[chosen], plot.y.values[chosen]
        axes.plot(x, y, marker, c=colour, mfc="none", ms=3, mew=0.5, label=kind.title)
        add_data(figure, kind=kind.title, **{plot.x.column: x, plot.y.column: y})
