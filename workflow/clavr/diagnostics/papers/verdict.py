"""The verdict: each published number, ours, and whether the days' scatter covers the difference."""

import math
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.special import bdtrc, stdtrit

from clavr.diagnostics.section import Number
from clavr.diagnostics.tables.published import all_published, printed_rows
from clavr.diagnostics.tables.table import Row, Table
from clavr.validation.scores import CONFIDENCE

FILES = {"chen": "chen.csv", "acspo": "acspo.csv"}  # in data; the poster and the ATBD print none
FEWEST_DAYS = 3
CHANCE = 1 - CONFIDENCE  # that a number of a faithful run lies outside the scatter
FAR = 3  # times the scatter
WITHIN, OUTSIDE, NOT_COMPARABLE = "within", "outside", "not comparable"
NUMBERS = "Published", "Ours", "Difference", "Scatter"
TOO_FEW = "too few days"
CAPTION = (
    "The difference is ours less the published. The scatter is how far from their mean "
    f"{100 * CONFIDENCE:g} % of single days lie, by the spread of the run's own days; it is at "
    "least half of the last printed digit. “Within” thus says that the difference is no larger "
    "than the weather makes from day to day, and not that it is nil."
)


class Published(NamedTuple):
    """A number as the paper prints it."""

    table: str
    row: str
    column: str
    value: str
    unit: str
    note: str


def published_in(paper: str) -> list[Published]:
    """All the results that a paper gives as numbers."""
    if paper == "clavr3":
        return [Published(*line) for line in all_published()]
    if paper not in FILES:
        return []
    return [
        Published(**line) for line in printed_rows(Path(__file__).parent / "data" / FILES[paper])
    ]


def scatter(daily: Sequence[float]) -> float:
    """Half the width of the interval in which another day would lie. NaN if the days are too few.

    >>> round(scatter([9, 10, 11]), 2)
    4.97
    """
    known = [value for value in daily if math.isfinite(value)]
    if (count := len(known)) < FEWEST_DAYS:
        return math.nan
    spread = np.std(known, ddof=1) * math.sqrt(1 + 1 / count)
    return float(stdtrit(count - 1, (1 + CONFIDENCE) / 2) * spread)


def verdict_table(
    published: Sequence[Published], ours: Sequence[Number], reasons: Sequence[str]
) -> Table:
    """A row for each published number. One that is not comparable has no value on either side."""
    found = {(number.table, number.row, number.column): number for number in ours}
    rows = [
        {"Table": theirs.table, "Row": theirs.row, "Column": theirs.column, "Units": theirs.unit}
        | _judged(theirs, found.get(theirs[:3]), "; ".join(reasons))
        for theirs in published
    ]
    columns = "Table", "Row", "Column", "Units", *NUMBERS, "Verdict", "Remark"
    units = dict.fromkeys(NUMBERS, "Units")
    return Table(
        "The published numbers and ours", CAPTION, rows, form="", units=units, columns=columns
    )


def in_short(table: Table, authors: str, reasons: Sequence[str]) -> list[str]:
    """The verdict in words."""
    if reasons:
        return [f"This run is not comparable with {authors}: {'; '.join(reasons)}."]
    if not table.rows:
        return [f"There is no number in {authors} to compare. Set the figures beside its own."]
    count = Counter(row["Verdict"] for row in table.rows)
    judged = count[WITHIN] + count[OUTSIDE]
    if not judged:
        said = f"This run is not comparable with {authors}: none of its numbers can be judged."
    elif outside := [row for row in table.rows if row["Verdict"] == OUTSIDE]:
        is_far = any(abs(row["Difference"]) > FAR * row["Scatter"] for row in outside)
        is_chance = bdtrc(len(outside) - 1, judged, CHANCE) > CHANCE + 1e-9 and not is_far
        tables = ", ".join(dict.fromkeys(row["Table"] for row in outside))
        said = (
            f"This run {'agrees with' if is_chance else 'differs from'} {authors}: {len(outside)} "
            f"of {judged} published numbers lie outside the scatter of its days ({tables}). "
            f"Chance alone would put about {CHANCE * judged:.1f} there, and none far."
        )
    else:
        said = (
            f"This run agrees with {authors}: all {judged} published numbers that can be judged "
            "lie within the scatter of its days."
        )
    rest = len(table.rows) - judged
    return [said] + [f"The table says why {rest} cannot be judged."] * bool(rest)


def _rounded(value: float, decimals: int) -> float:
    """To a digit more than was printed. Large counts stay whole."""
    is_count = not decimals and math.isfinite(value) and (abs(value) >= 100 or value % 1 == 0)
    return round(value) if is_count else round(float(value), decimals + 1)


def _judged(theirs: Published, ours: Number | None, reason: str) -> Row:
    reason = reason or (ours.why_not if ours else "")
    if reason or not ours or not math.isfinite(ours.value):
        return {"Verdict": NOT_COMPARABLE, "Remark": reason or "The run has no such value."}
    difference = ours.value - float(theirs.value)
    decimals = len(theirs.value.partition(".")[2])
    rounding = 0.5 * 10**-decimals
    tolerance = float(np.maximum(scatter(ours.daily), rounding))
    verdict = (
        TOO_FEW if math.isnan(tolerance) else WITHIN if abs(difference) <= tolerance else OUTSIDE
    )
    values = float(theirs.value), ours.value, difference, tolerance
    numbers = {name: _rounded(value, decimals) for name, value in zip(NUMBERS, values, strict=True)}
    return numbers | {"Verdict": verdict, "Remark": theirs.note}
