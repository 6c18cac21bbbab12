"""Fit a finished figure to a journal's column.

Scaling it would leave letters of 3 points. So the letters shrink only a little, and room is made:
long texts wrap, keys move below the panels, and crowded axes lose ticks.
"""

import re
import textwrap
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.category import StrCategoryFormatter
from matplotlib.container import ErrorbarContainer
from matplotlib.figure import Figure
from matplotlib.gridspec import SubplotSpec
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.text import Text
from matplotlib.ticker import FixedFormatter, FixedLocator, FuncFormatter

SMALLEST_LETTERS = 6  # points: what journals accept
SMALLEST_SCALE = 0.78  # of letters, lines and markers
EDGE, GAP = 0.05, 0.025  # inches: kept free at the figure's sides, and between labels
OVERHANG = 0.4  # inches by which the label of a y axis may be longer than the axis
TRIMS = 3  # the margins follow the height, so it takes more than one
TALLEST = 1.5  # times the height that a figure began with
SLACK = 1.06  # a panel of fixed shape must fill its width, or the layout does not settle
NO_DATA = "No data\n"  # begins a text whose other line breaks mean nothing
_NAMING = (FixedFormatter, FuncFormatter, StrCategoryFormatter)


def fit(figure: Figure, width: float) -> None:
    """Give a figure with constrained layout this width in inches, and the height that it needs."""
    old_width, height = figure.get_size_inches()
    ratio = width / old_width
    if ratio > 0.99:
        figure.set_size_inches(width, height * ratio)
        return
    scale, panels = max(ratio**0.5, SMALLEST_SCALE), figure.findobj(Axes)
    keys = _take_keys(figure)
    _shrink(figure, panels, scale)
    figure.set_size_inches(width, height * scale)
    room = (width - 2 * EDGE) * figure.dpi
    for text in figure.texts:
        _wrap(text, text.get_text(), room)
    if keys:
        _add_key(figure, keys, room)

    words = {text: text.get_text() for text in figure.findobj(Text)}
    locators = {axis: axis.get_major_locator() for axis in _axes_of(panels)}
    for step in _lay_out, _lay_out, _trim, _trim:  # wrapping moves the panels, and the reverse
        step(figure)
        for axes in panels:
            _wrap_labels(axes, panels, words)
        for axis, locator in locators.items():
            axis.set_major_locator(locator)
        for axis in locators:
            _thin(axis)
    _lay_out(figure)


def _axes_of(panels: list[Axes]) -> list[Axis]:
    return [axis for panel in panels for axis in (panel.xaxis, panel.yaxis)]


def _lay_out(figure: Figure) -> None:
    if engine := figure.get_layout_engine():
        engine.set(w_pad=GAP, h_pad=GAP, wspace=0)  # type: ignore[call-arg]
        engine.execute(figure)


def _shrink(figure: Figure, panels: list[Axes], scale: float) -> None:
    def smaller(text: Text) -> float:
        return max(scale * float(text.get_fontsize()), SMALLEST_LETTERS)

    sizes = {text: smaller(text) for text in figure.findobj(Text)}
    for axis in _axes_of(panels):
        tick = axis.get_major_ticks(1)[0]
        length = min(tick.tick1line.get_markersize(), 2)
        axis.set_tick_params(labelsize=smaller(tick.label1), length=length, pad=1.5)
        axis.labelpad = 2
    for text, size in sizes.items():
        text.set_fontsize(size)
    for drawn in (artist for axes in panels for artist in axes.get_children()):
        if isinstance(drawn, Line2D | Patch):
            drawn.set_linewidth(scale * drawn.get_linewidth())
        if isinstance(drawn, Line2D):
            drawn.set_markersize(scale * drawn.get_markersize())


def _take_keys(figure: Figure) -> dict[str, Any]:
    """Remove the legends, and give their entries. Those within several panels say which."""
    containers = (container for axes in figure.axes for container in axes.containers)
    # A legend keeps only a part of such a symbol.
    bars = {bar.get_label(): bar for bar in containers if isinstance(bar, ErrorbarContainer)}
    legends, keys = figure.findobj(Legend), {}
    within = {
        legend: legend.axes.get_title() or legend.axes.get_title("left")
        for legend in legends
        if legend.axes and legend.axes.bbox.contains(*_middle(legend))
    }
    for legend in legends:
        about = within.get(legend, "") * (len(figure.axes) > 1), legend.get_title().get_text()
        for text, handle in zip(legend.get_texts(), legend.legend_handles, strict=True):
            label = text.get_text()
            keys[", ".join(filter(None, [*about, label]))] = bars.get(label, handle)
        legend.remove()
    return keys


def _add_key(figure: Figure, keys: dict[str, Any], room: float) -> None:
    """One for the whole figure, in as few rows as fit."""
    layout: dict[str, Any] = {
        "fontsize": SMALLEST_LETTERS,
        "columnspacing": 1.2,
        "loc": "outside lower center",
    }
    symbol = 4 * SMALLEST_LETTERS / 72 * figure.dpi
    for rows in range(1, len(keys) + 1):
        legend = figure.legend(keys.values(), keys.keys(), ncols=-(-len(keys) // rows), **layout)
        for text in legend.get_texts():
            text.set_parse_math(False)
            _wrap(text, text.get_text(), room - symbol)
        if legend.get_window_extent().width <= room or rows == len(keys):
            break
        legend.remove()
    figure.set_figheight(figure.get_figheight() + legend.get_window_extent().height / figure.dpi)


def _trim(figure: Figure) -> None:
    """Give panels of a fixed shape, such as maps, the height that they can use."""

    def spare(axes: Axes, spec: SubplotSpec) -> float:
        given, used = axes.get_position(original=True), axes.get_position()
        if np.allclose(given.size, used.size):
            return 0
        unused = given.height - SLACK * used.height * given.width / used.width
        return unused * axes.figure.bbox.height * spec.get_gridspec().nrows / len(spec.rowspan)

    most = TALLEST * figure.get_figheight()
    for _ in range(TRIMS):
        _lay_out(figure)
        pixels = [spare(axes, spec) for axes in figure.axes if (spec := axes.get_subplotspec())]
        height = min(figure.get_figheight() - min(pixels, default=0) / figure.dpi, most)
        if abs(height - figure.get_figheight()) < GAP:
            return
        figure.set_figheight(height)


def _middle(artist: Axes | Legend) -> np.ndarray:
    return artist.get_window_extent().get_points().mean(axis=0)


def _titles(axes: Axes) -> list[Text]:
    texts = (child for child in axes.get_children() if isinstance(child, Text))
    return [text for text in texts if text not in axes.texts and text.get_text()]


def _wrap_labels(axes: Axes, panels: list[Axes], words: dict[Text, str]) -> None:
    box, page, (x, y) = axes.bbox, axes.figure.figure.bbox, _middle(axes)
    edge, gap = EDGE * axes.figure.dpi, 4 * GAP * axes.figure.dpi
    beside = [other for other in panels if other is not axes and other.bbox.containsy(y)]
    stacked = [other for other in panels if other is not axes and other.bbox.containsx(x)]

    def room(middle: float, others: list[float], end: float) -> float:
        """For a centred text: up to the page's edge, and halfway to the next of its kind."""
        apart = [abs(other - middle) - gap for other in others]
        return min(2 * middle - edge, 2 * (end - middle) - edge, *apart)

    titled = [other for other in beside if _titles(other)]
    for text in _titles(axes):
        if text.get_horizontalalignment() == "left":
            ends = [other.bbox.x0 for other in titled if other.bbox.x0 > x]
            _wrap(text, words[text], min([page.x1, *ends]) - gap - box.x0)
        else:
            _wrap(text, words[text], room(x, [_middle(other)[0] for other in titled], page.x1))
    others = [_middle(other)[0] for other in beside if other.get_xlabel()]
    _wrap(axes.xaxis.label, words[axes.xaxis.label], room(x, others, page.x1))
    others = [_middle(other)[1] for other in stacked if other.get_ylabel()]
    most = min(room(y, others, page.y1), box.height + 2 * OVERHANG * axes.figure.dpi)
    _wrap(axes.yaxis.label, words[axes.yaxis.label], most)
    for text in (text for text in axes.texts if words[text].startswith(NO_DATA.strip())):
        text.set(rotation=90 if box.height > 2 * box.width else 0, linespacing=1.2)
        if backing := text.get_bbox_patch():
            backing.set_boxstyle("square", pad=0)  # or it would cover the axis
        _wrap(text, words[text], (box.height if text.get_rotation() else box.width) - gap / 2)


def _wrap(text: Text, words: str, room: float) -> None:
    """Break `words` into lines of at most so many pixels, as far as their spaces allow."""
    if words.startswith(NO_DATA):
        words = NO_DATA + words.removeprefix(NO_DATA).replace("\n", " ")
    text.set_text(words)
    lines = words.split("\n")
    letters = max(map(len, lines))
    while letters > 1:
        box = text.get_window_extent()
        length = box.height if text.get_rotation() % 180 == 90 else box.width
        if length <= room:
            return
        letters = min(letters - 1, int(letters * max(room / length, 0)) + 2)
        wrapper = textwrap.TextWrapper(letters, break_long_words=False, break_on_hyphens=False)
        text.set_text("\n".join(map(wrapper.fill, lines)))


def _thin(axis: Axis) -> None:
    """Leave out numbers until they stand apart. Names cannot be left out, and are turned."""
    low, high = sorted(axis.get_view_interval())
    side, slack = int(axis is axis.axes.yaxis), 1e-9 * (high - low)
    places = {label: label.get_position()[side] for label in axis.get_majorticklabels()}
    labels = [one for one, at in places.items() if low - slack <= at <= high + slack]
    spans = {label: label.get_window_extent().get_points()[:, side] for label in labels}
    gap = 0 if side else 1.5 * GAP * axis.figure.dpi

    def stand_apart(some: list[Text]) -> bool:
        ordered = sorted(tuple(spans[label]) for label in some if label.get_text())
        return all(first[1] + gap <= second[0] for first, second in pairwise(ordered))

    if stand_apart(labels):
        return
    has_names = any(re.search("[A-Za-z]{2}", label.get_text()) for label in labels)
    if isinstance(axis.get_major_formatter(), _NAMING) and has_names:
        names = [label.get_text().replace("–\n", "–").replace("\n", " ") for label in labels]
        axis.set_ticks([places[label] for label in labels], names, rotation=0 if side else 90)
        return
    for step in range(2, len(labels) + 1):
        choices = [some for start in range(step) if stand_apart(some := labels[start::step])]
        kept = [[places[label] for label in some] for some in choices]
        if kept:
            best = max(kept, key=lambda ticks: (len(ticks) > 1, np.isclose(ticks, 0).any()))
            axis.set_major_locator(FixedLocator(best))
            return
