"""The one writer of CSV files: UTF-8, atomic, and with text that stays text in a spreadsheet."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_string_dtype

from clavr.files.text import spreadsheet_text
from clavr.products.atomic import atomic


def write_csv(path: Path, rows: pd.DataFrame | Iterable[pd.DataFrame], form: str = "") -> None:
    """Write a table, or its parts in turn. `form` is the format of floats, such as ".3f"."""

    def written(cell: Any) -> Any:
        if isinstance(cell, str):
            return spreadsheet_text(cell)
        return format(cell, form) if isinstance(cell, float) and not pd.isna(cell) else cell

    with (
        atomic(path) as partial,
        partial.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file,
    ):
        for number, part in enumerate([rows] if isinstance(rows, pd.DataFrame) else rows):
            part = part.copy(deep=False)
            for name, column in part.items():
                if form and column.dtype.kind == "f":
                    part[name] = pd.Series(_formatted(column, form), part.index, object)
                elif column.dtype.kind == "O" and not _is_harmless_text(column):
                    part[name] = pd.Series(map(written, column), part.index, object)
            part = part.rename(columns=written)
            part.to_csv(file, header=not number, index=False, lineterminator="\n")


def _formatted(column: pd.Series, form: str) -> np.ndarray:
    """Each distinct number is formatted once. They are told by their bits, since 0 == -0."""
    place, bits = pd.factorize(column.to_numpy(float, na_value=np.nan).view(np.int64))
    numbers = bits.view(float)
    texts = np.array([format(number, form) for number in numbers.tolist()], object)
    return np.where(np.isnan(numbers), "", texts)[place]


def _is_harmless_text(column: pd.Series) -> bool:
    return is_string_dtype(column) and all(
        spreadsheet_text(t) == t for t in column.dropna().unique()
    )
