"""The year of a raw pass, whose frames tell only the day of the year."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from clavr.core.errors import Unusable
from clavr.instrument.scanning import DAY
from clavr.reading.counts.records import milliseconds
from clavr.reading.hrpt.tle import Elements, nearest

YEARS = range(1978, 2061)
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_FIELDS = {
    "Y": r"(?P<year>(?:19|20)\d\d)",
    "y": r"(?P<year>\d\d)",
    "M": rf"(?P<month>\d\d|(?<!\d)\d(?!\d)|(?:{'|'.join(_MONTHS)})[a-z]*)",
    "D": r"(?P<day>\d\d|(?<!\d)\d(?!\d))(?:st|nd|rd|th)?",
    "J": r"d?(?P<day>\d{3})",  # of the year
    "S": r"(?P<seconds>\d{9,10})",  # since 1970
    "h": r"\d*",  # the time of day may follow without a break
}


def _spelling(order: str) -> re.Pattern[str]:
    """A date that starts with its year may run over several folders. Matches may overlap."""
    gap = "[-_., /]{0,2}" if order[0] in "Yy" else "[-_., ]{0,2}"
    return re.compile(rf"(?<!\d)(?={gap.join(_FIELDS[part] for part in order)}(?!\d))", re.ASCII)


def _is_clock(found: re.Match[str]) -> bool:
    """Whether the year at a date's end may be a time, as in 0130_2015 or 12_01_30_2015."""
    start, parts = found.start(), found.groupdict()
    if not parts.get("month", "").isdigit() or found.start("year") == start:
        return False
    gaps = re.split(r"\d", found.string[start : found.start("year")])
    is_uneven = [gap for gap in gaps if gap] not in ([], [gaps[-1]] * 2)
    return is_uneven or bool(re.search(r"(?<![a-z\d])\d\d[-_.]$", found.string[:start]))


_SURE = [_spelling(order) for order in ("YMDh", "DMY", "MDY", "YJ")]
# These may be something else, as 120130 may be a time of day.
_DOUBTFUL = [_spelling(order) for order in ("yMDh", "DMy", "MDy", "YJh", "yJh", "S")]
_YEAR = re.compile(r"(?<!\d)((?:19|20)\d\d)(?:\d\d|\d{4,})?(?!\d)")
_FOLDER_OF_PASSES = re.compile(r"^\d{4}([-_.]?\d\d)?(\.[a-z.\d]+)?$|noaa|hrpt|avhrr")
_NAMED_DATE = re.compile(r"(?<!\d)(19|20)\d\d[_-]?(0[1-9]|1[0-2])[_-]?([0-2]\d|3[01])")


def year_of(path: Path, day: int, sets: tuple[Elements, ...]) -> int:
    """From the nearest date in the path that is this day, or else from the elements.

    They must then cover the day in one year only, and the path may hint at no other.
    """
    # Whole, since a path may start inside the dated folder; and a link may lead into one.
    paths = [spelt(path).lower() for spelt in (os.path.abspath, os.path.realpath)]
    remedy = "Put the date of the pass in its name, as in 20120130."
    for text in paths:
        if dated := list(_years_of_day(_SURE, text, day)):
            height = min(dated)[0]
            years = {year for at, year in dated if at == height}
            years |= {int(name) for name in text.split("/")[::-1][1:height] if _is_year(name)}
            if len(years) > 1:
                cause = f"whose path gives both {min(years)} and {max(years)}"
                raise Unusable(path, f"Raw HRPT of day {day}, {cause}. Keep only that of the pass.")
            return years.pop()
    noon = milliseconds("HRPT", np.array(YEARS), np.array(day), np.array(DAY // 2))
    covered = [year for year, time in zip(YEARS, noon, strict=True) if nearest(sets, time)]
    if len(covered) != 1 or _NAMED_DATE.search(path.name):
        cause = "whose year neither its path nor the orbital elements settle"
        raise Unusable(path, f"Raw HRPT of day {day}, {cause}. {remedy}")
    hinted = _hinted_years(paths[0], day) or _hinted_years(paths[1], day)
    if hinted and covered[0] not in hinted:
        cause = f"Its path suggests {min(hinted)}, but the orbital elements are of {covered[0]}"
        raise Unusable(path, f"Raw HRPT of day {day}. {cause}. {remedy}")
    return covered[0]


def _is_year(text: str) -> bool:
    """One in which there may have been a pass: 2048 is a width."""
    return text.isdecimal() and YEARS[0] <= int(text) <= date.today().year


def _hinted_years(text: str, day: int) -> set[int]:
    """The nearest years that may be the pass's. Far up a path, most have nothing to do with it."""
    hints = list(_years_of_day(_DOUBTFUL, text, day))
    for height, name in enumerate(reversed(text.split("/"))):
        if height < 2 or _FOLDER_OF_PASSES.search(name):
            hints += [(height, int(year)) for year in _YEAR.findall(name) if _is_year(year)]
    return {year for height, year in hints if height == min(hints)[0]}


def _years_of_day(
    spellings: list[re.Pattern[str]], text: str, day: int
) -> Iterator[tuple[int, int]]:
    """The years of the dates that are this day, each after how many folders up it stands."""
    for found in (found for spelling in spellings for found in spelling.finditer(text)):
        if _is_clock(found):
            continue
        with suppress(ValueError):
            named = _date(found.groupdict())
            for year in named.year - 1, named.year, named.year + 1:
                # A day may lie between them: in local time, or in a pass across midnight.
                if year in YEARS and abs((named - date(year, 1, 1)).days + 1 - day) <= 1:
                    yield text.count("/", found.start()), year


def _date(parts: dict[str, str]) -> date:
    if "seconds" in parts:
        return date(1970, 1, 1) + timedelta(seconds=int(parts["seconds"]))
    year, day = int(parts["year"]), int(parts["day"])
    if year < 100:
        year = YEARS[0] + (year - YEARS[0]) % 100
    if month := parts.get("month"):
        return date(year, int(month) if month.isdigit() else _MONTHS.index(month[:3]) + 1, day)
    if not 1 <= day <= 366:
        raise ValueError("no day of the year")
    return date(year, 1, 1) + timedelta(day - 1)
