"""A table of values with intervals: as people read it, and as plain numbers with their units."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from clavr.validation.paired import direction
from clavr.validation.scores import CONFIDENCE, Estimate

Row = dict[str, Any]
INTERVALS = f"In brackets are {100 * CONFIDENCE:g} % intervals."
TIDY = ("measure", "value", "low", "high", "unit")
NO_UNIT = "1"  # as in CF: a count or a ratio
_UNIT_OF_WORD = {"percent": "%", "k": "K"}


@dataclass
class Table:
    """Cells are text, counts, floats or estimates. None and NaN are missing.

    A column's unit is that in `units`, or else the one in its name: "Bias (K)", "bias_k",
    "yield_percent". In `units`, the name of another column says that each row has its unit there.
    """

    title: str
    caption: str
    rows: list[Row]
    digits: int = 3
    form: str | None = None  # of floats, where they are not to have that many decimals
    units: Mapping[str, str] = field(default_factory=dict)
    labels: Sequence[str] = ()  # the columns of numbers that name a row, as text does
    untidy: Sequence[str] = ()  # the columns that the tidy form leaves out
    columns: Sequence[str] = ()  # for a table that may have no rows

    @classmethod
    def of(cls, title: str, caption: str, frame: pd.DataFrame, **options: Any) -> "Table":
        """From a data frame, without its index."""
        return cls(title, caption, frame.to_dict("records"), columns=list(frame), **options)

    @property
    def header(self) -> list[str]:
        """The names of the columns."""
        return list(dict.fromkeys([*self.columns, *(name for row in self.rows for name in row)]))

    def for_reading(self) -> pd.DataFrame:
        """With each estimate as text, such as "0.461 (0.388 to 0.525)"."""
        rows = [
            {n: shown(c, self.digits) if isinstance(c, Estimate) else c for n, c in r.items()}
            for r in self.rows
        ]
        return pd.DataFrame(rows, columns=self.header, dtype=object)

    def tidy(self) -> pd.DataFrame:
        """A line for each number: what names its row, then the columns of TIDY.

        >>> Table("", "", [{"Mask": "bayes", "Bias (K)": Estimate(-0.2, -0.3, 0.1)}]).tidy()
            mask measure value  low high unit
        0  bayes    Bias  -0.2 -0.3  0.1    K
        """
        names = [name for name in self.header if name not in self.untidy]
        texts = {name for row in self.rows for name, cell in row.items() if isinstance(cell, str)}
        labels = [name for name in names if name in texts or name in self.labels]
        lines = []
        for row in self.rows:
            named = {_as_name(name): row.get(name) for name in labels}
            for name in (name for name in names if name not in labels):
                cell = row.get(name)
                numbers = cell if isinstance(cell, Estimate) else (cell, None, None)
                measure = re.sub(r" \([^()]*\)$", "", name)
                line = measure, *numbers, self._unit(name, row)
                lines.append(named | dict(zip(TIDY, line, strict=True)))
            lines += [named] * (labels == names)
        columns = [*map(_as_name, labels), *(TIDY if labels != names else ())]
        return pd.DataFrame(lines, columns=columns, dtype=object)

    def numbers(self) -> list[Row]:
        """The rows, ready for JSON. An estimate is [value, low, high], and undefined is None."""
        return [{name: _plain(cell) for name, cell in row.items()} for row in self.rows]

    def _unit(self, name: str, row: Row) -> str:
        if (given := self.units.get(name)) in row:
            return _in_brackets(row[given]) or row[given]
        words = (_UNIT_OF_WORD[word] for word in name.split("_") if word in _UNIT_OF_WORD)
        return given or _in_brackets(name) or next(words, NO_UNIT)


def shown(cell: Any, digits: int, unit: str = "") -> str:
    """A cell as text.

    >>> shown(Estimate(-0.001, -0.25, 0.5), 2, " K"), shown(Estimate(1, math.nan, math.nan), 1)
    ('0.00 K (−0.25 to 0.50)', '1.0')
    """
    if isinstance(cell, Estimate):
        value, low, high = (shown(float(number), digits).replace("-", "−") for number in cell)
        return f"{value}{unit} ({low} to {high})" if low else value and value + unit
    if isinstance(cell, float):
        return "" if math.isnan(cell) else f"{cell:z.{digits}f}{unit}"
    return str(cell)


def in_words(difference: Estimate, digits: int, unit: str, up: str, down: str) -> str:
    """A paired difference, in no stronger words than its interval allows.

    >>> in_words(Estimate(-0.14, -0.2, -0.08), 2, " K", "warmer", "colder")
    'colder, by 0.14 K (0.08 to 0.20)'
    >>> in_words(Estimate(-0.14, -0.3, 0.02), 2, " K", "warmer", "colder")
    'neither clearly warmer nor colder, at −0.14 K (−0.30 to 0.02)'
    """
    sign = direction(difference)
    if not any(difference):
        return "the same"
    if sign is None:
        return (
            f"different by {shown(difference, digits, unit)}, with too little data for an interval"
        )
    if not sign:
        return f"neither clearly {up} nor {down}, at {shown(difference, digits, unit)}"
    size = Estimate(abs(difference.value), *sorted(map(abs, difference[1:])))
    return f"{up if sign > 0 else down}, by {shown(size, digits, unit)}"


def percent(share: Estimate, complement: bool = False) -> Estimate:
    """A share, or the rest of the whole, in percent."""
    value, low, high = (100 * number for number in share)
    return (
        Estimate(100 - value, 100 - high, 100 - low) if complement else Estimate(value, low, high)
    )


def _as_name(label: str) -> str:
    """One that any program takes, and that none of TIDY has."""
    name = re.sub(r"\W+", "_", label.lower()).strip("_")
    return f"row_{name}" if name in TIDY else name


def _in_brackets(text: str) -> str:
    return found[1] if (found := re.search(r" \(([^()]*)\)$", text)) else ""


def _plain(cell: Any) -> Any:
    if isinstance(cell, Estimate):
        return list(map(_plain, cell))
    if isinstance(cell, float):
        return None if math.isnan(cell) else cell
    return int(cell) if isinstance(cell, np.integer) else cell
