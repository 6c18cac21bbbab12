"""A sweep: every score against the swept settings, as a table and as curves."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from clavr.diagnostics.comparison import differences
from clavr.diagnostics.comparison.shared import ScoreRow, Shared
from clavr.diagnostics.comparison.side import Side, changed_settings
from clavr.diagnostics.figures.data import add_data
from clavr.diagnostics.figures.style import COLOURS, MARKERS, empty_figure, new_figure
from clavr.diagnostics.publishing import Publisher
from clavr.diagnostics.report.results import setting_text
from clavr.diagnostics.truth.text import period
from clavr.products.csv_files import write_csv
from clavr.settings.methods import METHODS
from clavr.validation.experiments import SCORES

DRAWN: tuple[str, ...] = (
    "yield",
    "contamination",
    "kuipers",
    "station_kuipers",
    "station_accuracy",
)
DRAWN += ("clear_pixels", "temperature", "albedo")
COLUMNS = ["mask", "light", "score", "unit", "value", "low", "high"]
COLUMNS += ["difference", "difference_low", "difference_high", "reference", "days", "data"]
CURVES = (
    "A bar is the 95 % interval of the paired difference from the first experiment that has the "
    f"mask. Masks that the sweep does not change are left out. {differences.DEFINITIONS}"
)


def sweep(shared: Shared, swept: Sequence[str], out: Publisher) -> None:
    """Write sweep/sweep.csv, a figure for each setting, and what they show."""
    first = shared.sides[0]
    swept = [n for n in swept if any(_within(n, side.results.settings) for side in shared.sides)]
    write_csv(path := out.folder / "sweep" / "sweep.csv", sweep_table(shared, swept), "z.10g")
    out.written.append(path)
    for setting in swept:
        curves = _curves(shared, setting)
        caption = CURVES
        if len(curves) > len(COLOURS):
            caption += f" These are the first {len(COLOURS)} of {len(curves)} curves."
        figure = curves_figure(setting, dict(list(curves.items())[: len(COLOURS)]), shared)
        out.figure(f"sweep/{setting}.png", figure, f"Scores against {setting}", caption)
        out.section.findings += _findings(shared, setting)
    if shared.varying:
        out.table("sweep/differences.csv", differences.differences_table(shared))
    out.section.cautions = differences.cautions(shared)
    out.section.paragraphs = [
        *differences.basis(shared),
        f"All scores of the {len(shared.sides)} experiments are in sweep/sweep.csv. The rest of "
        f"this page is about {first.label}. For another's page, give the run its target, such as "
        f"“-- {shared.sides[-1].label}/report.html”.",
    ]


def _findings(shared: Shared, setting: str) -> list[str]:
    """The highest and the lowest value against the first experiment's, with all else the same."""
    first, *rest = shared.sides
    along = {_value(side, setting): side for side in rest if not _others(setting, first, side)}
    values = list(along)
    if values and not any(isinstance(value, str) for value in values):
        values = list(dict.fromkeys([max(values), min(values)]))
    return [
        sentence
        for value in values
        for sentence in differences.findings(
            shared, along[value], f"With {setting} at {value} instead of {_value(first, setting)}"
        )
    ]


def sweep_table(shared: Shared, swept: Sequence[str]) -> pd.DataFrame:
    """A row for each experiment and score."""
    rows = [
        (
            line.side.label,
            *(_value(line.side, setting) for setting in swept),
            *(line.method, line.light, line.score, SCORES[line.score].unit),
            *(*line.value, *line.difference, line.reference.label),
            *(len(shared.days), line.side.data),
        )
        for line in sorted(shared.lines, key=lambda line: shared.sides.index(line.side))
    ]
    return pd.DataFrame(rows, columns=["experiment", *swept, *COLUMNS], dtype=object)


def curves_figure(setting: str, curves: dict[str, list[ScoreRow]], shared: Shared) -> Figure:
    """A panel for each score, and a curve for each mask and choice of the other settings."""
    scores = [s for s in DRAWN if any(n.score == s for own in curves.values() for n in own)]
    when = f"{shared.sides[0].results.satellite}, {period(shared.days)}" if shared.days else ""
    title, rows = f"Scores against {setting}\n{when}", math.ceil(len(scores) / 3)
    if not scores:
        return empty_figure(title, "No score changes." if shared.days else "No day is shared.")
    figure = new_figure(title, height=0.9 + 2.1 * rows + 0.17 * math.ceil(len(curves) / 2))
    values = list(dict.fromkeys(_value(side, setting) for side in shared.sides))
    is_number = not any(isinstance(value, str) for value in values)
    for panel, score in enumerate(scores, 1):
        axes = figure.add_subplot(rows, min(len(scores), 3), panel)
        for (label, lines), colour, marker in zip(curves.items(), COLOURS, MARKERS, strict=False):
            own = [line for line in lines if line.score == score]
            given = [_value(line.side, setting) for line in own]
            places = given if is_number else list(map(values.index, given))
            middle, below, above = _draw(axes, places, own, label=label, c=colour, marker=marker)
            named = {"curve": label, setting: given, "score": score, "value": middle}
            add_data(
                figure, **named, low=middle - below, high=middle + above, unit=SCORES[score].unit
            )
        if not is_number:
            axes.set_xticks(range(len(values)), values, rotation=20, ha="right", parse_math=False)
        else:
            axes.xaxis.set_major_locator(MaxNLocator(5, integer=all(v % 1 == 0 for v in values)))
        axes.set(title=SCORES[score].heading(), xlabel=setting.partition(".")[2] or setting)
        axes.grid()
    legend = figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=2)
    for text in legend.get_texts():
        text.set_parse_math(False)
    return figure


def _draw(axes: Axes, places: list, lines: list[ScoreRow], **style: Any) -> np.ndarray:
    """Gives the values, and the lengths of their bars."""
    value = np.array([line.value.value for line in lines])
    difference, low, high = np.reshape([line.difference for line in lines], (-1, 3)).T
    found, order = np.array([value, difference - low, high - difference]), np.argsort(places)
    axes.errorbar(np.array(places)[order], found[0, order], found[1:, order], lw=0.9, **style)
    return found


def _curves(shared: Shared, setting: str) -> dict[str, list[ScoreRow]]:
    """By their labels, which name what else differs between them."""
    first = shared.sides[0]
    others = dict.fromkeys(n for side in shared.sides for n in _others(setting, first, side))

    def label(side: Side, method: str) -> str:
        given = (
            f"{n.rpartition('.')[2]} {setting_text(side.results.settings.get(n))}" for n in others
        )
        return ", ".join([METHODS[method].title, *given])

    curves: dict[str, list[ScoreRow]] = {}
    for line in shared.lines:
        if line.light == "all" and line.method in shared.varying:
            curves.setdefault(label(line.side, line.method), []).append(line)
    return curves


def _within(setting: str, names: Iterable[str]) -> list[str]:
    """A sweep may be over a whole section, such as `region`."""
    return [name for name in names if f"{name}.".startswith(f"{setting}.")]


def _others(setting: str, first: Side, side: Side) -> list[str]:
    """What else differs between two experiments."""
    return [name for name in changed_settings(first, side) if not _within(setting, [name])]


def _value(side: Side, setting: str) -> Any:
    """A number as it is, and anything else as text."""
    settings = side.results.settings
    if setting in settings:
        value = settings[setting]
        return value if type(value) in (int, float) else setting_text(value)
    given = (name for name in _within(setting, settings) if settings[name] is not None)
    return (
        ", ".join(f"{n.rpartition('.')[2]} {setting_text(settings[n])}" for n in given) or "not set"
    )
