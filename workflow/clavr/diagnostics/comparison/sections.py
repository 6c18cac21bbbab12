"""The tables, figures and sentences that compare experiments."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from clavr.core.wording import first_few
from clavr.diagnostics.comparison import differences, figures, skill
from clavr.diagnostics.comparison.shared import Shared
from clavr.diagnostics.comparison.side import Side, changed_settings
from clavr.diagnostics.publishing import Publisher
from clavr.diagnostics.report.results import setting_text
from clavr.diagnostics.tables.published import PUBLISHED, is_about_the_paper
from clavr.diagnostics.tables.table import Table
from clavr.diagnostics.tables.text import CAPTIONS, TITLES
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


def pair(shared: Shared, out: Publisher) -> None:
    """The second of two experiments against the first."""
    first, second = sides = shared.sides
    both, changed = f"{first.label} and {second.label}", changed_settings(first, second)
    relation = f"differs from {first.label} in {first_few(changed)}"
    relation = relation if changed else f"has the settings of {first.label}"
    out.section.findings = [
        *differences.findings(shared, second, f"In {second.label} against {first.label}"),
        f"Experiment {second.label} {relation}.",
    ]
    _describe(shared, out)
    if changed:
        rows = [
            (n, s.label, setting_text(s.results.settings.get(n))) for n in changed for s in sides
        ]
        table = pd.DataFrame(rows, columns=["setting", "experiment", "value"])
        title = f"Settings that differ between {both}"
        out.table("comparison/settings.csv", Table.of(title, "", table), marked=False)
    if shared.varying:
        paired = replace(
            differences.differences_table(shared), title=f"Paired differences of {both}"
        )
        out.table("comparison/differences.csv", paired)
    _skill(skill.skill_table(shared), "comparison", both, out)
    for number in sorted(first.tables.keys() & second.tables.keys() - {3}):
        table = pd.concat(side.tables[number].assign(**_labels(side)) for side in sides)
        table["note"] = table["note"].mask(table["note"].map(is_about_the_paper), "")
        same = " Both are the same." * first.tables[number].equals(second.tables[number])
        words = f"{TITLES[number]}: {both}", CAPTIONS[number] + same
        whole = Table.of(*words, table.round(4), form="", untidy=PUBLISHED)
        out.table(f"comparison/table{number}.csv", whole)
    for method in in_order([*first.grids, *second.grids]):
        _maps(first, second, method, out)


def overview(shared: Shared, out: Publisher, is_sweep: bool = False) -> None:
    """All experiments of a run. A sweep gives the differences itself."""
    sides, folder = shared.sides, "comparison_overview"
    varied = dict.fromkeys(name for side in sides for name in changed_settings(sides[0], side))
    lines = []
    for number, side in enumerate(sides, 1):
        settings = "; ".join(f"{n}: {setting_text(side.results.settings.get(n))}" for n in varied)
        line = {"number": number, "experiment": side.label, "settings": settings}
        lines.append(line | _clear_counts(side) | {"day": str(side.day), "data": side.data})
    table = Table("The experiments of this run", OVERVIEW, lines, labels=["number"])
    out.table(f"{folder}/overview.csv", table)
    if is_sweep:
        out.section.paragraphs = [*_circumstances(sides), *skill.skill_notes(shared)]
    else:
        _describe(shared, out)
    if len(sides) > 2 and not is_sweep:
        for side in sides[1:]:
            opening = f"In {side.label} against {sides[0].label}"
            out.section.findings += differences.findings(shared, side, opening)
        if shared.varying:
            out.table(f"{folder}/differences.csv", differences.differences_table(shared))
    if not (scores := skill.skill_table(shared)).empty:
        figure = figures.found_against_cloud(scores, [side.label for side in sides])
        caption = "Against the simulator's truth; up and to the left is better. Numbers are those "
        caption += "of the experiments. A point without one is the same in all."
        out.figure(f"{folder}/yield.png", figure, "Clear sky found against cloud admitted", caption)
    if len(sides) > 2:
        _skill(scores, folder, "all experiments", out)


def _describe(shared: Shared, out: Publisher) -> None:
    notes = _circumstances(shared.sides), differences.basis(shared), skill.skill_notes(shared)
    out.section.paragraphs = [text for group in notes for text in group]
    out.section.cautions = differences.cautions(shared)


def _skill(scores: pd.DataFrame, folder: str, whose: str, out: Publisher) -> None:
    if not scores.empty:
        table = Table.of(f"Skill of {whose}", skill.CAPTION, scores, form="")
        out.table(f"{folder}/skill.csv", table)


def _maps(first: Side, second: Side, method: str, out: Publisher) -> None:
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
    out.figure(f"comparison/{method}_differences.png", figure, title, MAPS)


def _circumstances(sides: Sequence[Side]) -> list[str]:
    """What, beside the settings, a reader must know before reading a difference."""
    scenes = {s.label: f"{s.data} data of {s.results.satellite} on {s.day}" for s in sides}
    if len(set(scenes.values())) == 1:
        notes = [f"Tables and maps show {scenes[sides[0].label]}."]
    else:
        each = "; ".join(f"{label} shows {scene}" for label, scene in scenes.items())
        notes = [f"The data differs, so not every difference comes from the method: {each}."]
    if any(n.partition(".")[0] in ("input", "simulation") for n in changed_settings(*sides[:2])):
        notes.append("The experiments name different input, which may itself make a difference.")
    if len({side.results.record["commit"] for side in sides}) > 1:
        notes.append("The experiments were last run with different commits of clavr.")
    return notes


def _clear_counts(side: Side) -> dict[str, int | None]:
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
