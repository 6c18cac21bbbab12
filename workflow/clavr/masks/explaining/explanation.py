"""What `clavr.explain` gives, and how it prints."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from clavr.core.sky import Sky
from clavr.masks.bayes.evidence import Term
from clavr.masks.conditions import Condition, Finding

WIDTH = 100
NO_CONDITION = Condition("", np.nan, "", np.nan, "", False)
KINDS: dict[str, type] = dict.fromkeys(("value", "threshold", "expected", "evidence"), float)
KINDS |= dict.fromkeys(("met", "ran", "fired"), bool)


@dataclass(frozen=True, eq=False, repr=False)
class Explanation:
    """Why a pixel got its class.

    Attributes
    ----------
    sky : Sky
        The pixel's `cloud_mask`.
    method_class : str or None
        The method's own class, by its name in the mask's `flag_meanings`.
    cloud_probability : float or None
        The mask's, if it gives one.
    reason : str
        One sentence. Its wording may change between releases.
    table : pandas.DataFrame
        A row for each condition of each test, with the columns `test`, `quantity`, `value`,
        `comparison`, `threshold`, `unit`, `met`, `ran` and `fired`. For `bayes`, a row for the
        prior and each feature, with `feature`, `quantity`, `value`, `expected`, `unit`,
        `evidence`, `ran` and `fired`. Empty if the mask gives no tests, or never saw the pixel.
    """

    sky: Sky
    method_class: str | None
    cloud_probability: float | None
    reason: str
    table: pd.DataFrame

    def __repr__(self) -> str:
        own = f" ({self.method_class})" if self.method_class else ""
        lines = textwrap.wrap(f"{self.sky.name}{own}: {self.reason}", WIDTH)
        ran, name = self.table[self.table["ran"]], self.table.columns[0]
        if len(ran):
            lines += ["", *_aligned(_of_terms(ran) if name == "feature" else _of_tests(ran))]
            if skipped := ", ".join(self.table[name][~self.table["ran"]]):
                lines += ["", *textwrap.wrap(f"Not run: {skipped}.", WIDTH)]
        return "\n".join(lines)


def table_of_tests(findings: Sequence[Finding]) -> pd.DataFrame:
    """A test without conditions keeps one row."""
    rows = [
        (finding.test, *condition, finding.ran, finding.hits > 0)
        for finding in findings
        for condition in finding.conditions or [NO_CONDITION]
    ]
    return _typed(pd.DataFrame(rows, columns=["test", *Condition._fields, "ran", "fired"]))


def table_of_terms(terms: Sequence[Term], flags: Sequence[Finding]) -> pd.DataFrame:
    """`flags` are the features' bits. The prior has none: it always counts, and never fires."""
    table = pd.DataFrame(terms)
    table["ran"] = [True, *(flag.ran for flag in flags)]
    table["fired"] = [False, *(flag.hits for flag in flags)]
    return _typed(table)


def amount(number: float, unit: str, digits: int = 4) -> str:
    """A number with its unit.

    >>> amount(270.94, "K"), amount(0.33, "1"), amount(np.nan, "K")
    ('270.9 K', '0.33', '')
    """
    return "" if np.isnan(number) else f"{number:.{digits}g} {unit}".removesuffix(" 1")


def amounts(value: float, threshold: float, unit: str) -> tuple[str, str]:
    """With the digits that it takes to tell the two apart.

    >>> amounts(270.996, 271, "K")
    ('270.996 K', '271 K')
    """
    pairs = [(amount(value, unit, n), amount(threshold, unit, n)) for n in range(4, 10)]
    first, second = next((pair for pair in pairs if pair[0] != pair[1]), pairs[0])
    return first or "unknown", second or "unknown"


def _typed(table: pd.DataFrame) -> pd.DataFrame:
    return table.astype({n: kind for n, kind in KINDS.items() if n in table})


def _of_tests(table: pd.DataFrame) -> list[tuple[str, ...]]:
    rows: list[tuple[str, ...]] = [("test", "fired", "quantity", "value", "condition", "met")]
    for row, is_more in zip(table.itertuples(), table["test"].duplicated(), strict=True):
        value, threshold = amounts(row.value, row.threshold, row.unit)
        test = ("", "") if is_more else (row.test, _yes(row.fired))
        condition = row.quantity, value, f"{row.comparison} {threshold}", _yes(row.met)
        rows.append(test + (condition if row.comparison else ("",) * len(condition)))
    return rows


def _of_terms(table: pd.DataFrame) -> list[tuple[str, ...]]:
    rows: list[tuple[str, ...]] = [("feature", "evidence", "quantity", "value", "if clear", "unit")]
    for row in table.itertuples():
        values = amount(row.value, "1"), amount(row.expected, "1"), row.unit
        rows.append((row.feature, f"{row.evidence:+8.2f}", row.quantity, *values))
    return [*rows, ("log odds of cloud", f"{table['evidence'].sum():+8.2f}", "", "", "", "")]


def _yes(flag: bool) -> str:
    return "yes" if flag else "no"


def _aligned(rows: list[tuple[str, ...]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
