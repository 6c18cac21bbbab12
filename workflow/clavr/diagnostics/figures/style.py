"""The look of every figure, and how one is written.

figure = new_figure("Clear pixels", height=3)
axes = figure.subplots()
axes.plot(x, y, color=BLUE) if len(x) else no_data(axes, "The day has no daylight.")
save(figure, path, job.simulated, job.settings.report)
"""

import textwrap
from pathlib import Path
from typing import Any

import matplotlib
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from clavr.core.sky import Sky
from clavr.diagnostics.figures.column import fit
from clavr.diagnostics.figures.data import data_of
from clavr.products.atomic import atomic
from clavr.products.csv_files import write_csv
from clavr.products.names import companions
from clavr.products.records import sidecar
from clavr.settings.report import Report

WIDTH = 7.2  # inches: a journal's two columns
DPI, PRINT_DPI = 200, 400  # of a PNG, and of the images within a PDF or an SVG
PNG = {"dpi": DPI, "pil_kwargs": {"compress_level": 3}}  # 2 % larger than at 6, in 2/3 of the time
MM_PER_INCH = 25.4
UNDATED = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}  # so that a rerun gives the same

# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, VERMILION, GREEN, ORANGE = "#0072b2", "#d55e00", "#009e73", "#e69f00"
PINK, LIGHT_BLUE, GREY = "#cc79a7", "#56b4e9", "#555555"
COLOURS = (BLUE, VERMILION, GREEN, ORANGE, PINK, LIGHT_BLUE, GREY)
MARKERS = "osD^vPX"  # one for each colour
NO_DATA = "#c4c4c4"  # in neither colour map
SEQUENTIAL, DIVERGING = "viridis", "RdBu_r"

SKY_COLOURS = {
    Sky.NO_DECISION: ("No decision", PINK),
    Sky.CLEAR: ("Clear", "#0b5394"),
    Sky.PROBABLY_CLEAR: ("Restored or probably clear", LIGHT_BLUE),
    Sky.MIXED: ("Mixed", ORANGE),
    Sky.CLOUDY: ("Cloudy", "#f2f2f2"),
}
SKY_MAP = ListedColormap([colour for _, colour in SKY_COLOURS.values()])

SIMULATED = "SIMULATED DATA"
STRIP = 0.17  # inches, for those words
STYLE = {
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans"],  # comes with matplotlib, so figures are the same everywhere
    "font.size": 8,
    "figure.titlesize": 9.5,
    "figure.labelsize": 8,
    "axes.titlesize": 8.5,
    "axes.titley": 1.0,  # no panel has labels above it, and looking for them is slow
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.formatter.useoffset": False,
    "xtick.labelsize": 7.5,
    "ytick.labelsize": 7.5,
    "xtick.major.width": 0.6,
    "ytick.major.width": 0.6,
    "lines.linewidth": 1.2,
    "lines.markersize": 3.5,
    "grid.color": "0.9",
    "grid.linewidth": 0.5,
    "legend.frameon": False,
    "legend.fontsize": 7.5,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
    "svg.fonttype": "none",  # text stays text
    "svg.hashsalt": "clavr",  # or the names of its parts would be random
}


def new_figure(title: str = "", height: float = 4, width: float = WIDTH) -> Figure:
    """An empty figure with constrained layout, sized in inches. The title may have two lines."""
    matplotlib.rcParams.update(STYLE)  # type: ignore[arg-type]
    figure = Figure(figsize=(width, height), dpi=DPI, layout="constrained")
    if title:
        figure.suptitle(title, x=0.008, ha="left", parse_math=False, linespacing=1.4)
    return figure


def no_data(axes: Axes, reason: str = "") -> None:
    """Make a panel say that it has no data, and why."""
    inches = axes.get_position().width * axes.figure.bbox.width / axes.figure.dpi
    letters = max(int(12 * inches), 12)
    lines = textwrap.wrap(reason, letters, break_long_words=False, break_on_hyphens=False)
    axes.set_facecolor("0.95")
    axes.tick_params(which="both", length=0, labelcolor="none")  # shared axes keep their ticks
    axes.text(
        0.5,
        0.5,
        "\n".join(["No data", *lines]),
        transform=axes.transAxes,
        ha="center",
        va="center",
        color="0.2",
        linespacing=1.5,
        parse_math=False,
        in_layout=False,
        bbox={"facecolor": "0.95", "edgecolor": "none", "boxstyle": "square,pad=0.3"},
        zorder=10,
    )


def empty_figure(title: str, reason: str) -> Figure:
    """The figure that says why there is nothing to show."""
    figure = new_figure(title, height=3)
    no_data(figure.subplots(), reason)
    return figure


def save(
    figure: Figure, path: Path, simulated: bool, report: Report, with_data: bool = True
) -> list[Path]:
    """Write the PNG `path`, its data, and the formats for print. Those of an earlier run go."""
    engine, written = figure.get_layout_engine(), [path]
    write(figure, path, "png", simulated)
    if with_data:
        data = data_of(figure).assign(data="simulated" if simulated else "observed")
        written += [path.with_suffix(".data.csv")]
        write_csv(written[-1], data, "z.7g")
    if kinds := [kind for kind in UNDATED if getattr(report, kind)]:
        figure.set_layout_engine(engine)
        fit(figure, report.width / MM_PER_INCH)
    for kind in kinds:
        written += [path.with_suffix(f".{kind}")]
        write(figure, written[-1], kind, simulated, UNDATED[kind])
    for stale in set(companions(path)) - set(written):
        stale.unlink(missing_ok=True)
        sidecar(stale).unlink(missing_ok=True)
    return written


def write(
    figure: Figure, path: Path, kind: str, simulated: bool, metadata: dict | None = None
) -> None:
    """Write one file atomically. The stamp gets a strip below the figure, so it hides nothing."""
    width, height = figure.get_size_inches()
    if engine := figure.get_layout_engine():
        for axes in figure.axes:
            for axis in axes.xaxis, axes.yaxis:
                if not axis.get_label_text():  # finding room for no label takes as long as for one
                    axis.set_label_coords(0.5, 0.5)
        engine.execute(figure)
        figure.set_layout_engine(None)
    for legend in figure.legends:  # which would follow the page's edge into the strip
        legend.set_bbox_to_anchor((0, 0, 1, 1), figure.transFigure)
    for stamp in [text for text in figure.texts if text.get_text() == SIMULATED]:
        stamp.remove()  # that of another format, and perhaps of another size
    if simulated:
        place = 1 - 0.06 / width, -0.7 * STRIP / height
        figure.text(*place, SIMULATED, ha="right", color=VERMILION, weight="bold")
    page = Bbox.from_extents(0, -STRIP, width, height) if simulated else None
    options: dict[str, Any] = PNG if kind == "png" else {"dpi": PRINT_DPI}
    with atomic(path) as partial:
        figure.savefig(partial, format=kind, metadata=metadata, bbox_inches=page, **options)
