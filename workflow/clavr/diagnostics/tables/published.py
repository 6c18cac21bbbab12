"""The published tables, and what it takes for a run to reproduce them."""

import csv
from collections.abc import Sequence
from functools import cache
from pathlib import Path

GAC_DAY_PIXELS = 409 * 2 * 86_400
WHOLE_DAY = 0.9  # of those
PUBLISHED = ("published_count", "published_percent")  # columns

Key = tuple[str, str]  # row and column


def published_counts(table: int) -> dict[Key, int]:
    """A table's counts as printed.

    >>> published_counts(1)["clear", "ascending"]
    4269242
    """
    return {key: int(line["count"]) for key, line in _lines(table).items()}


def all_published() -> list[tuple[str, ...]]:
    """Every count as its table, row, column, printed value, unit and note."""
    return [
        (f"Table {number}", *key, line["count"], unit, line["note"])
        for number, unit in {1: "pixels", 2: "cells", 4: "pixels", 5: "cells", 6: "pixels"}.items()
        for key, line in _lines(number).items()
    ]


def misprints(table: int) -> dict[Key, str]:
    """What a reader should know of the printed values."""
    return {key: line["note"] for key, line in _lines(table).items() if line["note"]}


def is_about_the_paper(note: str) -> bool:
    """Whether a table's note is on a misprint, and not on the run."""
    return any(note == line[-1] for line in all_published())


def is_whole_day(pixels: int) -> bool:
    """Whether a day's counts can stand beside the paper's."""
    return pixels >= WHOLE_DAY * GAC_DAY_PIXELS


def faults_of_the_day(simulated: bool, pixels: int, departures: Sequence[str]) -> list[str]:
    """What only the products can tell against a run that was planned as a reproduction."""
    if simulated:
        return ["the data is simulated", *departures]
    return ["the input covers only a part of the day"] * (not is_whole_day(pixels)) + [*departures]


def printed_rows(path: Path) -> list[dict[str, str]]:
    """Those of one of our CSV files of a paper's numbers, which have comments."""
    lines = path.read_text(encoding="utf-8").splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))


@cache
def _lines(table: int) -> dict[Key, dict[str, str]]:
    lines = printed_rows(Path(__file__).parent / "data" / "vemury_1998_tables.csv")
    return {(line["row"], line["column"]): line for line in lines if int(line["table"]) == table}
