"""Maps of a composite, and the picture of its profile."""

from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.dates import ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from clavr.ancillary.surface import is_land
from clavr.composites.frames import at_cell
from clavr.composites.grid import Grid
from clavr.diagnostics.figures.style import GREEN, new_figure
from clavr.settings.methods import METHODS

NEVER_CLEAR, NEVER_SEEN = "#ee88ff", "#9db4cc"  # in none of the colour scales
MOST_CELLS_ACROSS = 400  # as many as a panel has dots
NDVI, ALBEDO, COUNT = ("BrBG", -0.2, 0.8), ("gray", 0, 50), ("cividis", 0, None)
WARMTH, SHARE, ANGLE = ("inferno", None, None), ("cividis", 0, 1), ("viridis", 0, 70)
SUNLIT_PANELS = {
    "ndvi_max_unmasked": ("Maximum NDVI, no mask", NDVI),
    "ndvi_max": ("Maximum NDVI, clear", NDVI),
    "ndvi_mean": ("Mean NDVI, clear", NDVI),
    "albedo_1_min_unmasked": ("Minimum A1 (%), no mask", ALBEDO),
    "albedo_1_min": ("Minimum A1 (%), clear", ALBEDO),
    "albedo_2_mean": ("Mean A2 (%), clear", ALBEDO),
}
PANELS = {
    "sst_mean": ("Mean SST (K), clear", WARMTH),
    "bt_4_mean": ("Mean T4 (K), clear", WARMTH),
    "clear_count": ("Clear pixels", COUNT),
    "cloud_frequency": ("Cloud frequency", SHARE),
}
CHOSEN_PANELS = {
    "bt_4": ("Chosen pixel: T4 (K)", WARMTH),
    "sensor_zenith": ("Chosen pixel: sensor zenith (°)", ANGLE),
    "solar_zenith": ("Chosen pixel: solar zenith (°)", ("viridis", None, None)),
}
DAY = pd.Timedelta(days=1)


def composite_picture(
    composite: xr.Dataset, grid: Grid, wanted: dict[str, Any] | None = None
) -> Figure:
    """The maps in rows of three, with the cells that were never clear or never seen."""
    rows, columns = (slice(None, None, -(-size // MOST_CELLS_ACROSS)) for size in grid.shape)
    shown, (y, x) = at_cell(composite, rows, columns), grid.centres
    land = is_land(*grid.located(y[rows], x[columns]))
    per_unit, labels = 1.0, {"xlabel": "°E", "ylabel": "°N"}
    if grid.crs.is_projected:
        per_unit = grid.crs.axis_info[0].unit_conversion_factor / 1000
        labels = {"xlabel": "x (km)", "ylabel": "y (km)"}
    (bottom, top), (left, right) = (per_unit * edges[[0, -1]] for edges in grid.edges)
    aspect = 1 if grid.crs.is_projected else 1 / max(np.cos(np.radians((bottom + top) / 2)), 0.2)
    tallness = np.clip(aspect * (top - bottom) / (right - left), 0.3, 1.5)

    wanted = wanted or _usual_panels(composite)
    across = min(len(wanted), 3)
    lines = len(wanted) // across
    title = f"{composite.attrs['title']}\n{grid.crs.name}, {_about(composite)}"
    figure = new_figure(title, height=0.9 + lines * (0.4 + 4.5 / across * tallness))
    seen = shown["observed_count"].values > 0
    panels = figure.subplots(lines, across, sharex=True, sharey=True)
    place = {"extent": (left, right, bottom, top), "origin": "lower"}
    cells = place | {"interpolation": "nearest", "interpolation_stage": "data"}
    for axes, (name, (title, (scale, low, high))) in zip(panels.flat, wanted.items(), strict=True):
        values = np.where(seen, shown[name].values, np.nan)
        known = values[~np.isnan(values)]
        least, most = np.percentile(known, [1, 99]) if known.size else (0, 1)
        image = axes.imshow(
            values,
            cmap=colormaps[scale].with_extremes(bad=NEVER_CLEAR),
            vmin=least if low is None else low,
            vmax=high or max(most, 1),
            **cells,
        )
        axes.imshow(np.where(seen, np.nan, 0), ListedColormap([NEVER_SEEN]), **cells)
        if min(land.shape) > 1 and land.any() and not land.all():
            axes.contour(land, [0.5], colors="black", linewidths=0.4, **place)
        axes.set(title=title, aspect=aspect, **labels)
        axes.locator_params(nbins=3)
        axes.label_outer()
        figure.colorbar(image, ax=axes, shrink=0.8, extend="neither" if high == 1 else "both")
    _add_key(figure)
    return figure


def _usual_panels(composite: xr.Dataset) -> dict[str, Any]:
    wanted = (SUNLIT_PANELS if composite.attrs["time_of_day"] != "night" else {}) | PANELS
    wanted = {name: panel for name, panel in (wanted | CHOSEN_PANELS).items() if name in composite}
    if "sst_mean" in wanted:
        del wanted["bt_4_mean"]
    return wanted


def _about(composite: xr.Dataset) -> str:
    when, rule = composite.attrs["time_of_day"], composite.attrs["select"]
    return f"by {when.replace('both', 'day and night')}" + f", chosen by {rule}" * (rule != "none")


def profile_picture(profile: pd.DataFrame) -> Figure:
    """The maximum NDVI of each period, without the mask and with it."""
    first = profile.iloc[0]
    figure = new_figure(
        f"NDVI of the cell at latitude {first.latitude:g}°, longitude {first.longitude:g}°"
    )
    unmasked, masked = figure.subplots(2, sharex=True, sharey=True)
    _draw_series(unmasked, profile, "ndvi_max_unmasked", "(a) Without a mask")
    _draw_series(masked, profile, "ndvi_max", f"(b) With the {METHODS[first.method].title} mask")
    masked.set_xlim(first.first_day, profile["last_day"].max() + DAY)
    masked.xaxis.set_major_formatter(ConciseDateFormatter(masked.xaxis.get_major_locator()))
    _add_key(figure)
    return figure


def _draw_series(axes: Axes, profile: pd.DataFrame, name: str, title: str) -> None:
    starts, stops = profile["first_day"], profile["last_day"] + DAY
    middles = starts + (stops - starts) / 2
    # The line breaks at a missing value, and where a period had no input.
    for _, run in profile.groupby((starts != stops.shift()).cumsum()):
        axes.plot(middles[run.index], run[name], "o-", color=GREEN)
    for row in profile.index[profile[name].isna()]:
        colour = NEVER_CLEAR if profile["observed_count"][row] else NEVER_SEEN
        axes.axvspan(starts[row], stops[row], color=colour, linewidth=0)
    axes.set_title(title, loc="left")
    axes.set_ylabel("maximum NDVI")


def _add_key(figure: Figure) -> None:
    keys = (
        Patch(color=NEVER_CLEAR, label="seen, no value"),
        Patch(color=NEVER_SEEN, label="never seen"),
    )
    figure.legend(handles=keys, loc="upper right", ncols=2)
