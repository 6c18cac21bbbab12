"""The tables, figures and sentences that compare experiments."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from clavr.diagnostics.comparison import figures, skill
from clavr.diagnostics.comparison.side import Side
from clavr.diagnostics.publishing import Publisher
from clavr.diagnostics.report.results import spelled
from clavr.diagnostics.section import Section
from clavr.diagnostics.tables.table import Table
from clavr.diagnostics.tables.text import CAPTIONS, THINNED, TITLES
from clavr.settings.methods import METHODS, in_order

MAPS = (
    "Cell by cell, on the overpass nearest nadir. Temperature and albedo are means of the clear "
    "pixels, in the cells where both have any; albedo is channel 1 on land and 2 on water."
)
OVERVIEW = (
    "Each experiment, with the settings that vary between them. Clear pixels are CLAVR-1's, "
    "and passed pixels those that CLAVR-3's tests add, of both nodes. Clear cells are ascending "
    "ones, after CLAVR-3 where it ran."
)


@dataclass
class Writer:
    """Writes a section's files into one folder."""

    out: Publisher
    name: str

    @property
    def section(self) -> Section:
        return self.out.section

    def table(self, name: str, table: pd.DataFrame, title: str, caption: str) -> None:
        """Add a table."""
        self.out.table(
            f"{self.name}/{name}.csv", Table.of(title, caption, table, form=""), marked=False
        )

    def figure(self, name: str, figure: Figure, title: str, caption: str) -> None:
        """Add a figure."""
        self.out.figure(f"{self.name}/{name}.png", figure, title, caption)


def pair(first: Side, second: Side, out: Writer) -> None:
    """The second experiment against the first."""
    sides, both = (first, second), f"{first.label} and {second.label}"
    changed = _changed_settings(first, second)
    names = ", ".join(changed[:5]) + (" and others" if len(changed) > 5 else "")
    relation = f"differs from {first.label} in {names}"
    relation = relation if changed else f"has the settings of {first.label}"
    out.section.findings = [
        f"Experiment {second.label} {relation}.",
        *skill.added_pixels(first, second),
    ]
    out.section.paragraphs = [*_circumstances(sides), *skill.skill_notes(sides)]
    if changed:
        rows = [(n, s.label, spelled(s.results.settings.get(n))) for n in changed for s in sides]
        table = pd.DataFrame(rows, columns=["setting", "experiment", "value"])
        out.table("settings", table, f"Settings that differ between {both}", "")
    if not (scores := skill.skill_table(sides)).empty:
        out.table("skill", scores, f"Skill of {both}", skill.CAPTION)
    for number in sorted(first.tables.keys() & second.tables.keys() - {3}):
        table = pd.concat(side.tables[number].assign(**_labels(side)) for side in sides)
        table["note"] = table["note"].where(table["note"] == THINNED, "")  # not the misprints
        same = " Both are the same." * first.tables[number].equals(second.tables[number])
        title, caption = f"{TITLES[number]}: {both}", CAPTIONS[number] + same
        out.table(f"table{number}", table.round(4), title, caption)
    for method in in_order([*first.grids, *second.grids]):
        _maps(first, second, method, out)


def overview(sides: Sequence[Side], out: Writer) -> None:
    """All experiments of a run."""
    out.section.paragraphs = [*_circumstances(sides), *skill.skill_notes(sides)]
    varied = dict.fromkeys(name for side in sides for name in _changed_settings(sides[0], side))
    lines = []
    for number, side in enumerate(sides, 1):
        settings = "; ".join(f"{n}: {spelled(side.results.settings.get(n))}" for n in varied)
        line = {"number": number, "experiment": side.label, "settings": settings}
        lines.append(line | _yield(side) | {"day": str(side.day), "data": side.data})
    table = pd.DataFrame(lines).astype({"pixels_passed": "Int64"})
    out.table("overview", table, "The experiments of this run", OVERVIEW)
    if not (scores := skill.skill_table(sides)).empty:
        figure = figures.yield_against_contamination(scores, [side.label for side in sides])
        caption = "Against the simulator's truth; up and to the left is better. Numbers are those "
        caption += "of the experiments. A point without one is the same in all."
        out.figure("yield", figure, "Clear yield against contamination", caption)
        if len(sides) > 2:
            out.table("skill", scores, "Skill of all experiments", skill.CAPTION)


def _maps(first: Side, second: Side, method: str, out: Writer) -> None:
    name, having = METHODS[method].title, [s for s in (first, second) if method in s.grids]
    if len(having) == 1:
        out.section.paragraphs.append(f"Only {having[0].label} has {name} on {having[0].day}.")
    if len(having) < 2:
        return
    with first.grid(method) as a, second.grid(method) as b:
        changes = figures.differences(a, b)
        is_same = all(np.array_equal(a[q], b[q], equal_nan=True) for q in changes)
    if is_same:
        out.section.paragraphs.append(
            f"{name} gives the same clear-sky grid in {first.label} and {second.label}."
        )
        return
    title = f"{name}: {second.label} minus {first.label}"
    when = " minus ".join(dict.fromkeys(f"{s.results.satellite}, {s.day}" for s in (second, first)))
    figure = figures.difference_maps(f"{title}\n{when}", changes)
    out.figure(f"{method}_differences", figure, title, MAPS)


def _changed_settings(first: Side, second: Side) -> list[str]:
    a, b = first.results.settings, second.results.settings
    return [name for name in a | b if a.get(name) != b.get(name)]


def _circumstances(sides: Sequence[Side]) -> list[str]:
    """What, beside the settings, a reader must know before reading a difference."""
    scenes = {s.label: f"{s.data} data of {s.results.satellite} on {s.day}" for s in sides}
    if len(set(scenes.values())) == 1:
        notes = [f"The experiments are compared on {scenes[sides[0].label]}."]
    else:
        each = "; ".join(f"{label} shows {scene}" for label, scene in scenes.items())
        notes = [f"The data differs, so not every difference comes from the method: {each}."]
    if len({side.results.record["commit"] for side in sides}) > 1:
        notes.append("The experiments were last run with different commits of clavr.")
    return notes


def _yield(side: Side) -> dict[str, int | None]:
    counts = {n: t.set_index(list(t.columns[:2]))["count"] for n, t in side.tables.items()}
    has_clavr3 = 5 in counts
    return {
        "clear_pixels": counts[1]["clear"].sum(),
        "pixels_passed": sum(counts[n]["clear", "total"] for n in (4, 6)) if has_clavr3 else None,
        "clear_cells": counts[5]["total", "CLAVR-3"] if has_clavr3 else counts[2]["total", "total"],
    }


def _labels(side: Side) -> dict[str, str]:
    where = {"satellite": side.results.series, "day": str(side.day)}
    return {"experiment": side.label, **where, "data": side.data}
