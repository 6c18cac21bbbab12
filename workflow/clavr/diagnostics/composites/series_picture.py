"""The picture of a series at sites."""

import textwrap
from collections.abc import Iterable

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.lines import Line2D

from clavr.composites.statistics import SUNSET
from clavr.core.sky import Sky
from clavr.diagnostics.figures.style import BLUE, GREY, VERMILION, new_figure, no_data
from clavr.settings.methods import METHODS

MOST_SITES = 6
MARKS = {
    "clear by day": {"color": VERMILION, "marker": "o", "linestyle": ""},
    "clear by night": {"color": BLUE, "marker": "s", "linestyle": ""},
    "no clear pixel": {"color": GREY, "marker": "|", "linestyle": ""},
}


def series_picture(rows: Iterable[pd.DataFrame], names: list[str], method: str) -> Figure:
    """The clear temperature and NDVI of the first of these sites."""
    shown = names[:MOST_SITES]
    table = pd.concat(part[part["site"].isin(shown)] for part in rows)
    title = f"Clear sky by the {METHODS[method].title} mask: mean and deviation"
    title += f"\nThe first {MOST_SITES} of {len(names):,} sites" * (len(names) > MOST_SITES)
    figure = new_figure(title, height=1 + 1.35 * max(len(shown), 1))
    if not shown:
        no_data(figure.subplots(), "No overpass has seen a site.")
        return figure
    temperature = (
        ("sst", "SST (K)") if table.get("sst_mean", table[[]]).count().any() else ("bt_4", "T4 (K)")
    )
    panels = figure.subplots(len(shown), 2, sharex=True, squeeze=False)
    for pair, name in zip(panels, shown, strict=True):
        pair[0].set_title(textwrap.fill(_drawable(name[:80]), 45), loc="left", parse_math=False)
        for axes, (quantity, label) in zip(pair, [temperature, ("ndvi", "NDVI")], strict=True):
            _draw(axes, table[table["site"] == name], quantity)
            axes.set_ylabel(label)
    margin = max((table["time"].max() - table["time"].min()) / 30, pd.Timedelta(hours=1))
    panels[0, 0].set_xlim(table["time"].min() - margin, table["time"].max() + margin)
    panels[0, 0].xaxis.set_major_locator(ticks := AutoDateLocator(minticks=3, maxticks=7))
    panels[0, 0].xaxis.set_major_formatter(ConciseDateFormatter(ticks))
    keys = [Line2D([], [], label=label, **marks) for label, marks in MARKS.items()]  # type: ignore[arg-type]
    figure.legend(handles=keys, loc="outside lower center", ncols=len(keys))
    return figure


def _drawable(text: str) -> str:
    """With the code of each letter that our font lacks, in place of an empty box."""
    known = get_font(findfont(FontProperties())).get_charmap()
    return "".join(letter if ord(letter) in known else f"<{ord(letter):X}>" for letter in text)


def _draw(axes: Axes, rows: pd.DataFrame, quantity: str) -> None:
    is_night, (day, night, cloudy) = rows["solar_zenith"] > SUNSET, MARKS.values()
    for own, marks in (rows[~is_night], day), (rows[is_night], night):
        values = (own[f"{quantity}_{statistic}"] for statistic in ("mean", "std"))
        axes.errorbar(own["time"], *values, elinewidth=0.6, **marks)  # type: ignore[arg-type]
    times = rows["time"][(rows["clear_count"] == 0) & (rows["cloud_mask"] != Sky.NO_DECISION)]
    axes.plot(times, [0.04] * len(times), transform=axes.get_xaxis_transform(), **cloudy)  # type: ignore[arg-type]
    axes.margins(y=0.15)
    if rows[f"{quantity}_mean"].isna().all():
        axes.set_yticks([])
