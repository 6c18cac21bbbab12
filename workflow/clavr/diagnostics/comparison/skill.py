"""The experiments' scores against truth, in one table."""

from collections.abc import Sequence

import pandas as pd

from clavr.diagnostics.comparison.side import Side
from clavr.settings.methods import METHODS, in_order

CAPTION = (
    "Against the simulator's truth. Yield is the share of truly clear pixels that are called "
    "CLEAR, and contamination the share of CLEAR pixels that hold cloud. Added pixels are CLEAR, "
    "and were not by CLAVR-1."
)


def skill_table(sides: Sequence[Side]) -> pd.DataFrame:
    """A line for each method, time of day and experiment that has scores."""
    lines = [
        {
            "method": METHODS[method].title,
            "light": light,
            "experiment": side.label,
            "yield_percent": _percent(n["clear_correct"], n["truly_clear"]),
            "contamination_percent": _percent(
                n["clear_wrong"], n["clear_correct"] + n["clear_wrong"]
            ),
            "added_clear": n["added_correct"],
            "added_cloudy": n["added_wrong"],
            "accuracy": n["accuracy"],
            "kuipers": n["kuipers"],
            "data": side.data,
        }
        for method in in_order(name for side in sides for name in side.results.methods)
        for light in ("all", "day", "night")
        for side in sides
        if side.skill
        and method in side.results.methods
        and (n := side.skill["methods"].get(method, {}).get(light))
    ]
    return pd.DataFrame(lines)


def skill_notes(sides: Sequence[Side]) -> list[str]:
    """Who has no scores, and whether the scores are of the same days."""
    lacking: dict[str, list[str]] = {}
    scored: dict[str, list[str]] = {}
    for side in sides:
        if side.skill:
            scored.setdefault(_span(side.skill["days"]), []).append(side.label)
        else:
            lacking.setdefault(side.why_no_skill, []).append(side.label)
    notes = [f"No skill is shown for {', '.join(who)}: {why}." for why, who in lacking.items()]
    if len(scored) > 1:
        spans = "; ".join(f"{', '.join(who)} on {span}" for span, who in scored.items())
        return [*notes, f"The scores are of different days, so weather differs too: {spans}."]
    return notes + [f"The scores are of {span}." for span in scored]


def added_pixels(first: Side, second: Side) -> list[str]:
    """What CLAVR-3 adds on each side, where both are scored on the same pixels."""
    if not (first.skill and second.skill) or first.skill["days"] != second.skill["days"]:
        return []
    a, b = (skill["methods"].get("clavr3", {}).get("all") for skill in (first.skill, second.skill))
    if not (a and b):
        return []
    return [
        f"In simulated truth, CLAVR-3 adds {b['added_correct']:,} clear and {b['added_wrong']:,} "
        f"cloudy pixels in {second.label}, against {a['added_correct']:,} and "
        f"{a['added_wrong']:,} in {first.label}."
    ]


def _span(days: list[str]) -> str:
    if len(days) > 1:
        return f"{len(days)} days from {min(days)} to {max(days)}"
    return days[0] if days else "no day"


def _percent(count: int, total: int) -> float | None:
    return round(100 * count / total, 2) if total else None
