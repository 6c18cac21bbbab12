"""Our values of the counts in Tables 1, 2 and 4 to 6 of Vemury, Stowe and Anne."""

from collections.abc import Mapping, Sequence

import pandas as pd

from clavr.diagnostics.section import Number

Tables = Mapping[int, pd.DataFrame]


def numbers(shown: Tables, daily: Sequence[Tables]) -> list[Number]:
    """From the tables of the report's day, and those of every day that is like it."""
    each = list(map(_counts, daily))
    return [
        Number(*key, count, [day[key] for day in each if key in day])
        for key, count in _counts(shown).items()
    ]


def _counts(tables: Tables) -> dict[tuple[str, str, str], float]:
    return {
        (f"Table {number}", row, column): float(count)
        for number, table in tables.items()
        for row, column, count in table[[*table.columns[:2], "count"]].to_numpy()
    }
