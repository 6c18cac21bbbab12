"""The experiments' scores against truth, in one table."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from clavr.core.wording import first_few
from clavr.diagnostics.comparison.shared import LIGHTS, Shared
from clavr.diagnostics.comparison.side import Side
from clavr.settings.methods import METHODS
from clavr.validation.experiments import TRUTH_SCORES, TRUTH_SUMS

CAPTION = (
    "Against the simulator's truth. The column of yield is the clear sky found: the share of truly "
    "clear pixels that are called CLEAR. That of contamination is the share of CLEAR pixels that "
    "hold cloud, which is 100 % less their purity. Added pixels are CLEAR, and were not by CLAVR-1."
)
Found = Iterator[tuple[Side, dict[str, Any], dict[str, Any]]]  # sums, then scores


def skill_table(shared: Shared) -> pd.DataFrame:
    """A line for each method, time of day and experiment that has scores."""
    find = _from_totals if _has_only_totals(shared) else _from_days
    lines = [
        {
            "method": METHODS[method].title,
            "light": light,
            "experiment": side.label,
            "yield_percent": _percent(n["clear_called"], n["clear"]),
            "contamination_percent": _percent(
                n["cloudy_called"], n["clear_called"] + n["cloudy_called"]
            ),
            "added_clear": n["clear_added"],
            "added_cloudy": n["cloudy_added"],
            "accuracy": scores["accuracy"],
            "kuipers": scores["kuipers"],
            "data": side.data,
        }
        for method in shared.methods
        for light in LIGHTS
        for side, n, scores in find(shared, method, light)
    ]
    return pd.DataFrame(lines)


def skill_notes(shared: Shared) -> list[str]:
    """Who has no scores, and why."""
    lacking: dict[str, list[str]] = {}
    for side in () if _has_only_totals(shared) else shared.sides:
        if side.daily is None:
            lacking.setdefault(side.why_no_skill, []).append(side.label)
    return [
        f"No skill is shown{f' for {first_few(who)}' * (len(who) < len(shared.sides))}: {why}."
        for why, who in lacking.items()
    ]


def _from_days(shared: Shared, method: str, light: str) -> Found:
    sides, sums = shared.truth(method, light)
    for number, side in enumerate(sides if sums.any() else ()):
        n = dict(zip(TRUTH_SUMS, sums[:, :, number].sum(axis=(0, 1)).astype(int), strict=True))
        with np.errstate(invalid="ignore", divide="ignore"):
            scores = {name: float(score.of(n)) for name, score in TRUTH_SCORES.items()}
        yield side, n, scores


def _has_only_totals(shared: Shared) -> bool:
    """Release 0.2.0 kept no counts by day. Its totals serve if all are of the same days."""
    if len(shared.scored) == len(shared.sides) or not all(side.totals for side in shared.sides):
        return False
    return len({(s.results.series, *s.totals["days"]) for s in shared.sides}) == 1


def _from_totals(shared: Shared, method: str, light: str) -> Found:
    names = {
        "clear": "truly_clear",
        "clear_called": "clear_correct",
        "cloudy_called": "clear_wrong",
    }
    names |= {"clear_added": "added_correct", "cloudy_added": "added_wrong"}
    for side in shared.sides:
        if record := side.totals["methods"].get(method, {}).get(light):
            yield side, {name: record[old] for name, old in names.items()}, record


def _percent(count: int, total: int) -> float | None:
    return round(100 * count / total, 2) if total else None
