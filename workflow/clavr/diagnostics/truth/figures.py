"""The figures of the validation against the truth."""

from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from clavr.core.sky import Sky
from clavr.diagnostics.figures.data import add_data, column_name
from clavr.diagnostics.figures.style import COLOURS, MARKERS, new_figure, no_data
from clavr.diagnostics.tables.table import percent
from clavr.diagnostics.truth.tables import DEPTHS, Skills
from clavr.settings.methods import METHODS, in_order
from clavr.validation.scores import Estimate
from clavr.validation.truth.skill import Skill
from clavr.validation.truth.strata import PARTS, Truth

FOUND, PURITY = "Clear sky found (%)", "Purity of CLEAR (%)"
MERITS: dict[str, Callable[[Skill, str], Estimate]] = {
    "Kuipers score": lambda skill, where: skill.scores(where).estimate("kuipers"),
    PURITY: lambda skill, where: percent(skill.scores(where).estimate("clear_purity")),
    FOUND: lambda skill, where: percent(skill.clear_found(where)),
}


def scores_figure(skills: Skills) -> Figure:
    """Three merits of each mask, with their intervals, in each part of the data."""
    strata = "all", *PARTS
    figure = new_figure("Skill against the truth", height=2.5 + 0.35 * len(skills))
    for axes, (label, merit) in zip(
        _panels(figure, skills, 1, len(MERITS)), MERITS.items(), strict=True
    ):
        for number, (method, skill) in enumerate(skills.items()):
            rows = [row for row, where in enumerate(strata) if skill.scores(where).n]
            values, errors = _bars([merit(skill, strata[row]) for row in rows])
            places = np.array(rows) + 0.7 * ((number + 0.5) / len(skills) - 0.5)
            axes.errorbar(
                values, places, xerr=errors, linestyle="none", **_marker_style(method, skills)
            )
        for row in range(0, len(strata), 2):
            axes.axhspan(row - 0.5, row + 0.5, color="0.95", linewidth=0, zorder=0)
        axes.set(xlabel=label, ylim=(len(strata) - 0.5, -0.5))
        axes.set_yticks(range(len(strata)), [where.capitalize() for where in strata])
        axes.tick_params(axis="y", length=0)
        axes.grid(axis="x")
        _say_if_empty(axes)
    for method, skill in skills.items():
        for where in (where for where in strata if skill.scores(where).n):
            merits = {label: [merit(skill, where)] for label, merit in MERITS.items()}
            _note(figure, method, where, merits)
    return figure


def depth_figure(skills: Skills) -> Figure:
    """The share of pixels called CLEAR, from cloud-free ones to those under thick cloud."""
    figure = new_figure("Pixels called CLEAR, by the cloud that they hold", height=5)
    depths = ["no cloud", "trace", *DEPTHS]
    labels = [depth.replace(" ", "\n", 1).replace("\nto ", "–\n") for depth in depths]
    panels = _panels(figure, skills, 2, 2)
    for axes, where in zip(panels, PARTS, strict=True):
        for number, (method, skill) in enumerate(skills.items()):
            if skill.scores(where).n:
                shares = [percent(skill.called(where, truth, [Sky.CLEAR])[1]) for truth in Truth]
                places = np.arange(len(Truth)) + 0.06 * (number - (len(skills) - 1) / 2)
                axes.errorbar(places, *_bars(shares), **_marker_style(method, skills))
                _note(figure, method, where, {"Called CLEAR (%)": shares}, optical_depth=depths)
        axes.axvspan(-0.5, Truth.TRACE_OF_CLOUD + 0.5, color="0.95", linewidth=0, zorder=0)
        axes.set(title=where.capitalize(), xlim=(-0.5, len(Truth) - 0.5), ylim=(-2, 102))
        axes.set_xticks(range(len(Truth)), labels)
        axes.grid(axis="y")
        _say_if_empty(axes)
    for axes in panels[2:]:
        axes.set_xlabel("Mean optical depth of the pixel")
    for axes in panels[::2]:
        axes.set_ylabel("Called CLEAR (%)")
    return figure


def trade_figure(skills: Skills) -> Figure:
    """How much clear sky each mask finds, against how pure that is."""
    figure = new_figure("Clear sky found, and its purity", height=5)
    panels = _panels(figure, skills, 2, 2)
    for axes, where in zip(panels, PARTS, strict=True):
        for method, skill in skills.items():
            if skill.counts(where)["clear_correct"]:
                point = {label: [MERITS[label](skill, where)] for label in (FOUND, PURITY)}
                (x, across), (y, up) = map(_bars, point.values())
                _note(figure, method, where, point)
                axes.errorbar(x, y, up, across, markersize=5, **_marker_style(method, skills))
        axes.set(title=where.capitalize(), xlim=(0, 100))
        axes.grid()
        _say_if_empty(axes)
    for axes in panels[2:]:
        axes.set_xlabel(FOUND)
    for axes in panels[::2]:
        axes.set_ylabel(PURITY)
    return figure


def _bars(estimates: Sequence[Estimate]) -> tuple[np.ndarray, np.ndarray]:
    """Values, and the lengths of their error bars."""
    value, low, high = np.reshape(estimates, (-1, 3)).T
    return value, np.maximum([value - low, high - value], 0)


def _note(
    figure: Figure, method: str, where: str, drawn: dict[str, list[Estimate]], **labels: list[str]
) -> None:
    """Each estimate has three columns: its value, and the ends of its interval."""
    columns = {
        column_name(label) + ending: values
        for label, estimates in drawn.items()
        for ending, values in zip(("", "_low", "_high"), np.transpose(estimates), strict=True)
    }
    add_data(figure, mask=METHODS[method].title, where=where, **labels, **columns)


def _marker_style(method: str, skills: Skills) -> dict:
    """A mask of ours has the same colour and marker in every figure and experiment."""
    number = in_order([*METHODS, *skills]).index(method)
    return {"color": COLOURS[number % len(COLOURS)], "marker": MARKERS[number % len(MARKERS)]}


def _say_if_empty(axes: Axes) -> None:
    if not axes.containers:
        no_data(axes, "No decided pixel has a truth.")


def _panels(figure: Figure, skills: Skills, rows: int, columns: int) -> np.ndarray:
    """Panels with common scales, above a key to the masks."""
    body = figure.add_subfigure(figure.add_gridspec()[0], facecolor="none")
    keys = [
        Line2D([], [], label=METHODS[method].title, **_marker_style(method, skills))
        for method in skills
    ]
    if keys:
        body.legend(handles=keys, loc="outside lower center", ncols=len(keys))
    return np.ravel(body.subplots(rows, columns, sharex=rows > 1, sharey=True))
