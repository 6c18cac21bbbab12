"""How much clear sky CLAVR-3 adds, day by day."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.dates import DateFormatter, date2num
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from clavr.core.observations import Node
from clavr.core.sky import Sky
from clavr.diagnostics.figures import style
from clavr.diagnostics.figures.data import add_data, column_name

PART_DAY = 0.5  # of the usual day's pixels
MASKS = {"CLAVR-1": (style.BLUE, "o"), "CLAVR-3": (style.VERMILION, "s")}


@dataclass(frozen=True)
class Tally:
    """A day's counts. Each is (all, clear by CLAVR-1, clear by CLAVR-3 or NaN) by node."""

    pixels: np.ndarray
    cells: np.ndarray

    @classmethod
    def of(cls, counts: Mapping[str, list], clavr3: xr.Dataset | None) -> "Tally":
        """From the `day_counts` of the CRDS, and from CLAVR-3's statistics."""
        pixels, cells = np.full((2, 3, len(Node)), np.nan)
        pixels[:2], cells[:2] = counts["pixels"], counts["cells"]
        if clavr3 is not None:
            has_lines = "cloud_mask_count" in clavr3
            pixels[2] = clavr3["cloud_mask_count"].sel(cloud_mask=Sky.CLEAR) if has_lines else 0
            cells[2] = np.count_nonzero(clavr3["bt_4_count"], axis=1)
        return cls(pixels, cells)


def clear_gain(platform: str, tallies: Mapping[date, Tally], why_no_clavr3: str) -> Figure:
    """The clear share of pixels and of cells, and CLAVR-3's gain, for each node."""
    first, last = min(tallies), max(tallies)
    period = f"{first} to {last}" if first < last else f"{first}"
    figure = style.new_figure(f"Clear sky day by day\n{platform}, {period}", height=5.6)
    panels = figure.subplots(3, len(Node), sharex=True, sharey="row")
    days = date2num(list(tallies))
    pixels = np.stack([tally.pixels for tally in tallies.values()], axis=-1)
    cells = np.stack([tally.cells for tally in tallies.values()], axis=-1)
    partial = pixels[0].sum(axis=0) < PART_DAY * np.median(pixels[0].sum(axis=0))

    for node, (pixel_axes, cell_axes, gain_axes) in zip(Node, panels.T, strict=True):
        pixel_axes.set_title(node.name.capitalize())
        drawn = {}
        for name, axes, counts, colour, marker in (
            ("pixels", pixel_axes, pixels[:, node], style.GREEN, "D"),
            ("cells", cell_axes, cells[:, node], style.GREY, "^"),
        ):
            for clear, (mask, marks) in zip(counts[1:], MASKS.items(), strict=True):
                share = drawn[column_name(f"{mask} clear {name} (%)")] = _percent(clear, counts[0])
                _series(axes, days, share, partial, mask, *marks)
            gain = drawn[f"gain_in_{name}_percent"] = _percent(counts[2] - counts[1], counts[1])
            _series(gain_axes, days, gain, partial, f"Gain in {name}", colour, marker)
        add_data(
            figure,
            day=list(map(str, tallies)),
            node=node.name.lower(),
            part_of_a_day=partial.astype(int),
            **drawn,
        )

    labels = ("Clear pixels (%)", "Clear cells (%)", "Gain over CLAVR-1 (%)")
    for row, label in zip(panels, labels, strict=True):
        row[0].set(ylabel=label, ylim=(0, 1.08 * max(row[0].get_ylim()[1], 1)))
        for node, axes in zip(Node, row, strict=True):
            if any(np.isfinite(line.get_ydata()).any() for line in axes.lines):
                axes.grid(axis="y")
            elif not pixels[0, node].any():
                style.no_data(axes, f"The run has no classified {node.name.lower()} pixel.")
            else:
                lacks_clavr3 = np.isnan(pixels[2]).all()
                style.no_data(
                    axes, why_no_clavr3 if lacks_clavr3 else "CLAVR-1 found no clear sky."
                )
    _date_axis(panels[-1], first, last)
    handles = [h for axes in panels[::2, 0] for h in axes.get_legend_handles_labels()[0]]
    if partial.any():
        handles += [Line2D([], [], c="k", ls="", marker="o", mfc="w", label="Part of a day")]
    figure.legend(handles=handles, loc="outside lower center", ncols=5)
    figure.align_ylabels()
    return figure


def _percent(part: np.ndarray, whole: np.ndarray) -> np.ndarray:
    return 100 * part / np.where(whole > 0, whole, np.nan)


def _series(
    axes: Axes,
    days: np.ndarray,
    values: np.ndarray,
    partial: np.ndarray,
    label: str,
    colour: str,
    marker: str,
) -> None:
    size = 3.5 if len(days) <= 45 else 1.5
    whole = np.where(partial, np.nan, values)
    axes.plot(days, whole, c=colour, marker=marker, ms=size, lw=0.8, label=label, clip_on=False)
    axes.plot(days[partial], values[partial], c=colour, marker=marker, ms=size, ls="", mfc="w")


def _date_axis(bottom: np.ndarray, first: date, last: date) -> None:
    margin = max((last - first) / 30, timedelta(1))
    bottom[0].set_xlim(date2num(first - margin), date2num(last + margin))
    bottom[0].xaxis.set_major_locator(MaxNLocator(5, integer=True, prune="both"))
    form = "%d %b" if (last - first).days < 300 else "%b %Y"
    bottom[0].xaxis.set_major_formatter(DateFormatter(form))
    for axes in bottom:
        axes.set_xlabel("Day (UTC)")
        axes.tick_params(axis="x", length=3.5, labelcolor="black")
