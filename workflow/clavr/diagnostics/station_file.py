"""Station reports from a CSV file, as spreadsheets save it (docs/stations.md)."""

import csv
import io
import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import islice
from pathlib import Path
from typing import TypeVar

import numpy as np
import pandas as pd

from clavr.diagnostics.station_header import Column, chosen, column, lacking, tidy
from clavr.diagnostics.station_times import ORDERS, ZONE, readings, zone_offset
from clavr.errors import ClavrError
from clavr.text import read_text

LIMIT_MB = 100
LONGEST_CELL = 80  # characters, in a column that is read
HEADER_WITHIN = 100  # rows
SEPARATORS = ",;\t| "
MISSING = {"", "-", "--", "/", "//", "?", ".", "na", "n/a", "#n/a", "n.a.", "nan", "null", "none"}
MISSING |= {"missing", "-999", "-999.0", "-999.9", "-9999", "-9999.0", "-999,0", "-9999,0"}
MISSING_COVER = (-1, -9, -99, 999, 9999)
# Each unit's overcast sky, and its code for a sky that cannot be seen (SYNOP and BUFR).
COVER_SCALES = {"percent": (100, 113), "oktas": (8, 9), "tenths": (10, None), "fraction": (1, None)}
_NUMBER = r"(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d+)?"
_EXAMPLE = "station,time,latitude,longitude,cloud_cover_percent"

Value = TypeVar("Value")
Row = tuple[int, list[str]]  # with the number of its line


def read_reports(path: Path) -> pd.DataFrame:
    """One row for each report: line, station, time (UTC), latitude, longitude, cover (percent).

    `left_out` is empty, or else says why the report cannot be used.
    """
    table = _table(path)
    covers = _covers(table)
    stations = table.columns.get("station")
    reports = pd.DataFrame(
        {
            "line": [line for line, _ in table.rows],
            "station": [row[stations.number].strip() if stations else "" for _, row in table.rows],
            "time": np.array(_times(table), "datetime64[ms]"),
            "latitude": table.parsed(table.cells("latitude"), "latitude", _latitude, math.nan),
            "longitude": table.parsed(table.cells("longitude"), "longitude", _longitude, math.nan),
            "cover": np.where(np.isinf(covers), np.nan, covers),
        }
    )
    reasons = {
        "no_time": reports["time"].isna(),
        "no_position": reports["latitude"].isna() | reports["longitude"].isna(),
        "sky_obscured": np.isinf(covers),
        "no_cover": np.isnan(covers),
    }
    return reports.assign(left_out=np.select(list(reasons.values()), list(reasons), ""))


@dataclass(frozen=True)
class _Table:
    path: Path
    columns: dict[str, Column]
    rows: list[Row]

    def cells(self, role: str) -> list[str]:
        """A column, tidied, with whatever marks a missing value made empty."""
        if role not in self.columns:
            return [""] * len(self.rows)
        cells = [row[self.columns[role].number] for _, row in self.rows]
        tidied = {cell: "" if (text := tidy(cell)) in MISSING else text for cell in set(cells)}
        return [tidied[cell] for cell in cells]

    def parsed(
        self, cells: list[str], name: str, parse: Callable[[str], Value], missing: Value
    ) -> list[Value]:
        """Parse each distinct cell once."""
        values = {"": missing}
        for cell in dict.fromkeys(filter(None, cells)):
            try:
                if len(cell) > LONGEST_CELL:
                    raise ValueError("is too long. Look for a stray quotation mark")
                values[cell] = parse(cell)
            except ValueError as error:
                raise self.error(cells, cell, name, str(error)) from None
        return [values[cell] for cell in cells]

    def error(self, cells: list[str], cell: str, name: str, cause: str) -> ClavrError:
        line = self.rows[cells.index(cell)][0]
        return ClavrError(f"{self.path}, line {line}: the {name} {cell[:LONGEST_CELL]!r} {cause}.")


def _table(path: Path) -> _Table:
    if path.suffix.lower() in (".xlsx", ".xls", ".ods", ".numbers"):
        raise ClavrError(f"{path}: is a spreadsheet's own file. Save the sheet as CSV.")
    text = read_text(path, LIMIT_MB)
    separator, header_line, header = _header(path, text)
    rows = [
        (line, cells)
        for line, cells in _rows(path, text, separator)
        if line > header_line and not _is_note(cells) and cells != header
    ]
    columns = _columns(header)
    if rows and (with_units := _with_units(header, columns, rows[0][1])):
        columns, rows = with_units, rows[1:]
    for line, cells in rows:
        if any(cell.strip() for cell in cells[len(header) :]):
            raise ClavrError(
                f"{path}, line {line}: {len(cells)} cells, but the header has {len(header)}. "
                f"Put quotation marks around any value that holds a {separator!r}."
            )
        cells += [""] * (len(header) - len(cells))
    if not rows:
        raise ClavrError(f"{path}: has a header and no report. Add a row for each report.")
    try:
        return _Table(path, chosen(columns), rows)
    except ValueError as error:
        raise ClavrError(f"{path}, line {header_line}: {error}.") from None


def _rows(path: Path, text: str, separator: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        line = 1
        for cells in reader:
            # An unclosed quotation mark would swallow the reports below it without a word.
            if any(
                re.search(rf"\n(.*?{re.escape(separator)}){{3}}", c) for c in cells if "\n" in c
            ):
                raise csv.Error("a quoted cell runs on over other rows")
            yield line, cells
            line = reader.line_num + 1
    except csv.Error as error:
        raise ClavrError(f"{path}, line {line}: {error}. Close its quotation marks.") from None


def _header(path: Path, text: str) -> tuple[str, int, list[str]]:
    """The separator and the row that give the most columns of those that are needed."""
    top = "\n".join(line[:10_000] for line in text.split("\n", HEADER_WITHIN)[:HEADER_WITHIN])
    declared = re.match(r'"?sep=([^"\n])', top, re.IGNORECASE)
    fewest, nearest = lacking(set()), ""
    for separator in declared[1] if declared else SEPARATORS:
        reader = csv.reader(io.StringIO(top[:100_000]), delimiter=separator, skipinitialspace=True)
        for cells in islice(reader, HEADER_WITHIN):
            needed = lacking({found.role for found in _columns(cells)})
            if not needed:
                return separator, reader.line_num, cells
            if len(needed) < len(fewest):
                fewest, nearest = needed, f", line {reader.line_num}"
    raise ClavrError(
        f"{path}{nearest}: no column is headed as the {' or the '.join(fewest)}. "
        f"Use a header like {_EXAMPLE} (or cloud_cover_oktas)."
    )


def _columns(header: list[str]) -> list[Column]:
    return [found for n, heading in enumerate(header) if (found := column(n, heading))]


def _with_units(header: list[str], columns: list[Column], cells: list[str]) -> list[Column] | None:
    """The columns again, if the row under the header holds their units."""
    joined = _columns([f"{name} ({unit})" for name, unit in zip(header, cells, strict=False)])
    needed = [found.role for found in columns if found.role != "station"]
    return joined if needed == [found.role for found in joined if found.role != "station"] else None


def _is_note(cells: list[str]) -> bool:
    """An empty row, a comment, or a remark in words that stands alone."""
    filled = [cell.strip() for cell in cells if cell.strip()]
    if not filled or re.match(r"#(?!\d|N/A)", filled[0]):
        return True
    return len(filled) == 1 and not re.search(r"\d[,;\t|].*\d[,;\t|]|^\d", filled[0])


def _times(table: _Table) -> list[datetime | None]:
    """All rows must fit one order of day, month and year, and only one."""
    texts, offset = _time_texts(table)
    nothing: tuple[dict[str, datetime], bool] = {}, False
    found = table.parsed(texts, "time", lambda text: readings(text, offset), nothing)
    distinct = {text: one for text, one in zip(texts, found, strict=True) if text}
    if distinct and not any(has_hour for _, has_hour in distinct.values()):
        cause = "has no time of day. Write it as 2013-11-12 08:00, in UTC"
        raise table.error(texts, next(iter(distinct)), "time", cause)
    orders = set(ORDERS)
    for text, (times, _) in distinct.items():
        orders &= set(times)
        if not orders:
            cause = "has day and month in another order than above. Write all as 2013-11-30 08:00"
            raise table.error(texts, text, "time", cause)
    if orders - {"ymd"}:  # a two-digit year comes last, unless the file shows otherwise
        orders -= {"ymd"}
    for text, (times, _) in distinct.items():
        if len({times[order] for order in orders}) > 1:
            cause = "could be day first or month first. Write dates as 2013-11-30"
            raise table.error(texts, text, "time", cause)
    order = orders.pop()
    return [times.get(order) for times, _ in found]


def _time_texts(table: _Table) -> tuple[list[str], timedelta | None]:
    """Each row's date, time of day and zone as one text, and the offset that the header names."""
    texts = _dates_and_clocks(table)
    clocks = [table.columns[role] for role in ("time", "hour", "date") if role in table.columns]
    named = next((clock.zone for clock in clocks if clock.zone), None)
    if "zone" in table.columns and named in (None, "local"):
        has_zone = re.compile(rf":\d\d(\.\d+)? ?{ZONE}$").search
        return [
            f"{text} {'+' * zone[0].isdecimal()}{zone}"
            if text and zone and not has_zone(text)
            else text
            for text, zone in zip(texts, table.cells("zone"), strict=True)
        ], None
    try:
        return texts, None if named == "local" else zone_offset(named or "utc")
    except ValueError as error:
        raise ClavrError(f"{table.path}: the heading '{clocks[0].heading}' {error}.") from None


def _dates_and_clocks(table: _Table) -> list[str]:
    roles = set(table.columns)
    clocks = table.cells("time" if "time" in roles else "hour")
    if any(re.search(r"\d{8}|[-/]\w+[-/]|\.\d+\.\d{4}", clock) for clock in set(clocks)):
        return clocks  # they hold the date too
    if "date" in roles:
        dates = table.cells("date")
    elif roles >= {"year", "month", "day"}:
        dates = _joined("-", [table.cells(role) for role in ("year", "month", "day")])
    else:
        return clocks
    if not roles & {"time", "hour"}:
        return dates
    if unclear := next((c for c in clocks if re.fullmatch(r"\d+[.,]\d*[1-9]\d*", c)), None):
        raise table.error(clocks, unclear, "time", "may be a decimal fraction. Write it as 08:30")
    if "time" not in roles and "minute" in roles:
        clocks = _joined(
            ":", [clocks, [minute and minute.zfill(2) for minute in table.cells("minute")]]
        )
    dates = [re.sub(r"[ t]0?0:00(:00)?$", "", date) for date in dates]
    return _joined(" ", [dates, _padded(clocks)])


def _joined(separator: str, columns: list[list[str]]) -> list[str]:
    return [separator.join(row) if all(row) else "" for row in zip(*columns, strict=True)]


def _padded(clocks: list[str]) -> list[str]:
    """Give back the zeros that a spreadsheet takes from 0030 and 0800."""
    width = max((len(clock) for clock in clocks if clock.isdecimal()), default=0)
    return [clock.zfill(width + width % 2) if clock.isdecimal() else clock for clock in clocks]


def _covers(table: _Table) -> np.ndarray:
    """In percent: NaN if missing, and infinite if the sky was obscured."""
    cells, heading = table.cells("cover"), table.columns["cover"]
    unit = heading.unit
    if unit is None:
        numbers = [_number(cell) for cell in set(cells) if re.fullmatch(_NUMBER, cell)]
        # 99 may mark a missing value among oktas or tenths, so it proves nothing.
        is_percent = any(10 < number <= 100 and number != 99 for number in numbers)
        unit = "percent" if is_percent or any("%" in cell for cell in cells) else None
    covers = np.array(table.parsed(cells, "cover", lambda cell: _cover(cell, unit), math.nan))
    known = covers[np.isfinite(covers)]
    if unit == "percent" and (known % 1).any() and known.max() <= 1 and "%" not in "".join(cells):
        raise ClavrError(
            f"{table.path}: no value under '{heading.heading}' is above 1, so they look like "
            "fractions. Multiply them by 100, or head the column cloud_cover_fraction."
        )
    return covers


def _cover(cell: str, unit: str | None) -> float:
    if cell in ("obscured", "sky obscured"):
        return math.inf
    found = re.fullmatch(rf"([+-]?{_NUMBER}) ?(%|percent|/ ?8|o[ck]tas?)?", cell)
    if not found:
        raise ValueError("is not a number. Give one, or leave the cell empty")
    value = _number(found[1])
    if value in MISSING_COVER:
        return math.nan
    if found[2]:
        unit = "percent" if found[2] in ("%", "percent") else "oktas"
    if unit is None:
        raise ValueError("has no unit. Head the column cloud_cover_percent or cloud_cover_oktas")
    overcast, obscured = COVER_SCALES[unit]
    if value == obscured:
        return math.inf
    if not 0 <= value <= overcast:
        raise ValueError(
            f"is outside 0 to {overcast} ({unit}). Correct it or the heading, or leave it empty"
        )
    return value * 100 / overcast


def _latitude(cell: str) -> float:
    return _degrees(cell, "ns", -90, 90)


def _longitude(cell: str) -> float:
    east = _degrees(cell, "ew", -180, 360)
    return east - 360 if east > 180 else east


def _degrees(cell: str, sides: str, lowest: float, highest: float) -> float:
    """Decimal degrees, or degrees, minutes and seconds, with a sign or a side of the globe.

    >>> _degrees("33° 30' s", "ns", -90, 90)
    -33.5
    """
    found = re.fullmatch(
        rf"([{sides}+-]?) ?({_NUMBER})(?:(?:[°:] ?| )([0-5]?\d(?:[.,]\d+)?)"
        rf"(?:(?:['′’:] ?| )([0-5]?\d(?:[.,]\d+)?))?)? ?(?:[°'′’\"”]*|deg) ?([{sides}]?)",
        cell,
    )
    if not found or (found[1] and found[5]):
        raise ValueError("is not in degrees. Write it as 54.79, negative for south or west")
    value = sum(_number(part or "0") / 60**place for place, part in enumerate(found.groups()[1:4]))
    value = -value if (found[1] or found[5]) in ("-", sides[1]) else value
    if not lowest <= value <= highest:
        raise ValueError(
            f"is outside {lowest} to {highest}°. Check the decimal mark and the column"
        )
    return value


def _number(text: str) -> float:
    return float(text.replace(",", "."))
