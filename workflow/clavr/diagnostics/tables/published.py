"""The published tables, and what it takes for a run to reproduce them."""

import csv
from collections.abc import Sequence
from datetime import date
from functools import cache
from pathlib import Path

from clavr.settings.root import Settings

SERIES, DAY = "noaa11", date(1989, 9, 9)
METHOD_SETTINGS = ("clavr1", "window", "vegetation", "clavr3")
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


def differences_from_paper(
    series: str,
    day: date,
    simulated: bool,
    pixels: int,
    full_window: bool,
    settings: Settings,
    departures: Sequence[str],
    region: bool = False,
) -> list[str]:
    """Why a run is only a comparison. With no reason, it is a reproduction."""
    reasons = ["the data is simulated"] if simulated else []
    if (series, day) != (SERIES, DAY):
        reasons.append(f"the paper's data is NOAA-11 GAC of {DAY}")
    elif not simulated and pixels < WHOLE_DAY * GAC_DAY_PIXELS:
        reasons.append("the input covers only a part of the day")
    if region:
        reasons.append("the run is of a region, and the paper of the globe")
    if not full_window:
        reasons.append("CLAVR-3 has not run with a full window")
    changed = [
        f"{section}.{name}"
        for section in METHOD_SETTINGS
        for name in getattr(settings, section).model_dump(exclude_defaults=True)
    ]
    if changed:
        reasons.append(f"settings differ from the paper's method ({', '.join(changed)})")
    elif departures:
        reasons += departures
    return reasons


@cache
def _lines(table: int) -> dict[Key, dict[str, str]]:
    text = (Path(__file__).parent / "data" / "vemury_1998_tables.csv").read_text(encoding="utf-8")
    lines = csv.DictReader(line for line in text.splitlines() if not line.startswith("#"))
    return {(line["row"], line["column"]): line for line in lines if int(line["table"]) == table}
