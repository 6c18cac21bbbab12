"""The one writer of CSV files: UTF-8, atomic, and with text that stays text in a spreadsheet."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from clavr.files.text import spreadsheet_text
from clavr.products.atomic import atomic


def write_csv(path: Path, rows: pd.DataFrame | Iterable[pd.DataFrame], form: str = "") -> None:
    """Write a table, or its parts in turn. `form` is the format of floats, such as ".3f"."""

    def written(cell: Any) -> Any:
        if isinstance(cell, str):
            return spreadsheet_text(cell)
        return format(cell, form) if isinstance(cell, float) and not pd.isna(cell) else cell

    as_float = f"{{:{form}}}".format if form else None
    options = {"index": False, "lineterminator": "\n", "float_format": as_float}
    with (
        atomic(path) as partial,
        partial.open("w", encoding="utf-8", errors="backslashreplace", newline="") as file,
    ):
        for number, part in enumerate([rows] if isinstance(rows, pd.DataFrame) else rows):
            part = part.copy(deep=False)
            for name in (name for name in part if part[name].dtype.kind == "O"):
                part[name] = pd.Series(map(written, part[name]), part.index, object)
            part.rename(columns=written).to_csv(file, header=not number, **options)
