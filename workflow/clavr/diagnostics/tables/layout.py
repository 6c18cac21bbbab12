"""CSV files, laid out for reading on a page or in a terminal."""

import csv
import re
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING

from clavr.core.errors import ClavrError
from clavr.diagnostics.tables.published import is_about_the_paper
from clavr.diagnostics.tables.text import REPRODUCTION
from clavr.files.text import spreadsheet_text

if TYPE_CHECKING:
    import pandas as pd

Line = dict[str, str]
MOST_ROWS = 200
BLANK = "–"
_NUMBER = re.compile(r"[-+−]?[\d,]*\.?\d+(e[-+]?\d+)?")
_NAMES = ("station", "experiment", "file")
_LABELS = (*_NAMES, "year")  # digits in these are no numbers


@dataclass
class Tabular:
    """Rows of text under a heading."""

    header: list[str]
    rows: list[list[str]]
    groups: list[tuple[str, int]] = field(default_factory=list)  # above the header, with spans

    @property
    def numeric(self) -> list[bool]:
        """Which columns hold numbers."""
        columns = ([row[i] for row in self.rows] for i in range(len(self.header)))
        return [all(c in ("", BLANK) or _NUMBER.fullmatch(c) for c in cs) for cs in columns]


def read_lines(path: Path) -> list[Line]:
    """A CSV file of ours, without the marks that guard its text in a spreadsheet."""
    with path.open(encoding="utf-8", newline="") as file:
        return [
            {name: _unguarded(text) for name, text in line.items()}
            for line in csv.DictReader(file, restval="")
        ]


def read_frame(path: Path) -> "pd.DataFrame":
    """The same with numbers as numbers, and empty cells as missing."""
    import pandas as pd

    try:
        options = {"keep_default_na": False, "na_values": [""], "dtype": dict.fromkeys(_NAMES, str)}
        table = pd.read_csv(path, **options)
    except pd.errors.EmptyDataError:
        return pd.DataFrame()
    except (OSError, ValueError):
        raise ClavrError(f"{path}: is gone or damaged. Run the experiment again.") from None
    return table.map(lambda cell: _unguarded(cell) if isinstance(cell, str) else cell)


def laid_out(path: Path, most_rows: int | None = MOST_ROWS) -> tuple[list[Tabular], list[str]]:
    """A table's parts, and its footnotes."""
    lines = read_lines(path)
    if not lines:
        return [], ["The table has no rows."]
    if list(lines[0]) == ["setting", "experiment", "value"]:
        return [_settings_tabular(lines)], []
    notes = list(dict.fromkeys(line["note"] for line in lines if line.get("note")))
    if "published_count" in lines[0]:
        is_beside = lines[0].get("status") == REPRODUCTION
        notes = [note for note in notes if is_beside or not is_about_the_paper(note)]
        return _paper_tabulars(lines, is_beside), notes
    if most_rows and len(lines) > most_rows:
        notes.append(f"The first {most_rows} of {len(lines):,} rows; the file has them all.")
    # The page says once what these say on every line.
    same = [n for n in ("satellite", "day", "data", "status") if _is_constant(lines, n)]
    hidden = {"note", *(same if "status" in same else {"data"} & set(same))}
    names = [name for name in lines[0] if name not in hidden]
    columns = [_column([line[n] for line in lines[:most_rows]], n in _LABELS) for n in names]
    header = [name.replace("_", " ").replace("percent", "%") for name in names]
    return [Tabular(header, list(map(list, zip(*columns, strict=True))))], notes


def _paper_tabulars(lines: list[Line], with_published: bool) -> list[Tabular]:
    """A run, the paper or other experiments beside it: a part for each column of the paper's."""
    row, column = list(lines[0])[:2]
    sides: dict[str, dict[tuple[str, str], list[str]]] = {}
    for line in lines:
        key = line[row], line[column]
        sides.setdefault(line.get("experiment", "This run"), {})[key] = _pair(line, "")
        if with_published:
            sides.setdefault("Published", {})[key] = _pair(line, "published_")
    groups = [("", 1), *((name, 2) for name in sides)] * (len(sides) > 1)
    keys = list(next(iter(sides.values())))

    def tabular(title: str, labels: dict[tuple[str, str], str]) -> Tabular:
        rows = [[labels[key], *(n for side in sides.values() for n in side[key])] for key in labels]
        return Tabular([title, *["count", "%"] * len(sides)], rows, groups)

    if column == "tests":  # Tables 4 and 6 are ragged, and read best as one list
        parted = {result for result, tests in keys if tests != "total"}
        return [tabular(row, {key: ": ".join(key) if key[0] in parted else key[0] for key in keys})]
    return [
        tabular(name, {k: k[0] for k in own}) for name, own in groupby(keys, lambda key: key[1])
    ]


def _settings_tabular(lines: list[Line]) -> Tabular:
    header = ["setting", *dict.fromkeys(line["experiment"] for line in lines)]
    by_setting = groupby(lines, lambda line: line["setting"])
    return Tabular(header, [[name, *(line["value"] for line in own)] for name, own in by_setting])


def _pair(line: Line, prefix: str) -> list[str]:
    count, percent = line[f"{prefix}count"], line[f"{prefix}percent"]
    return [f"{int(count):,}" if count else BLANK, f"{float(percent):.1f}" if percent else BLANK]


def _column(cells: list[str], as_typed: bool) -> list[str]:
    """Group the digits of counts, and give a column of decimals one length.

    >>> _column(["1234", ""], False), _column(["0.5", "0.123456"], False), _column(["010"], False)
    (['1,234', '–'], ['0.500', '0.123'], ['010'])
    """
    given = [cell for cell in cells if cell]
    if as_typed or not all(re.fullmatch(r"-?(0|[1-9]\d*)(\.\d+)?(e-\d+)?", c) for c in given):
        return [cell or BLANK for cell in cells]
    decimals = min(max((len(cell.partition(".")[2]) for cell in given), default=0), 3)

    def rounded(cell: str) -> str:
        if cell.lstrip("-").isdigit():
            return f"{int(cell):,}"
        return cell if 0 < abs(float(cell)) < 0.001 else f"{float(cell):,.{decimals}f}"

    return [rounded(cell) if cell else BLANK for cell in cells]


def _is_constant(lines: list[Line], name: str) -> bool:
    return name in lines[0] and all(line[name] == lines[0][name] for line in lines)


def _unguarded(text: str) -> str:
    return text[1:] if text and spreadsheet_text(text[1:]) == text else text
