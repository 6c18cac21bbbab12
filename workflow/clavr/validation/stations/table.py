"""The cells of a station file that matter: when, where, and how much cloud.

Each distinct time, place and cover is kept and parsed once, so millions of rows stay small.
"""

import re
from array import array
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import chain, islice
from operator import itemgetter
from pathlib import Path
from typing import TypeVar

import numpy as np

from clavr.core.errors import ClavrError
from clavr.reading.tables.cells import tidy
from clavr.reading.tables.delimited import HEADER_WITHIN, Line, Row, find_header, rows_below
from clavr.validation.stations.archives import Archive, FixedWidth, archive_of, fixed_width_of
from clavr.validation.stations.files import text_lines
from clavr.validation.stations.headings import Column, chosen, columns_of, lacking

LONGEST_CELL = 80  # characters, in a column that is read
MISSING = {"", "-", "--", "/", "//", "?", ".", "na", "n/a", "#n/a", "n.a.", "nan", "null", "none"}
MISSING |= {"m", "missing", "-999", "-999.0", "-999.9", "-9999", "-9999.0", "-999,0", "-9999,0"}
_WHEN = "time", "date", "year", "month", "day", "hour", "minute", "zone", "stamp"
_GROUPS = _WHEN, ("station", "latitude", "longitude"), ("cover",)
_EXAMPLE = "station,time,latitude,longitude,cloud_cover_percent (or cloud_cover_oktas)"
_STAMP = re.compile(r"\b\d\d(\d{4})Z")

Value = TypeVar("Value")


@dataclass
class Cells:
    """The distinct rows of a few columns."""

    path: Path
    columns: dict[str, Column]
    rows: list[tuple[str, ...]]
    index: np.ndarray  # for each report, which of the rows it has
    lines: np.ndarray  # for each report
    odd: dict[int, str] = field(default_factory=dict)  # rows that cannot be read, and why

    @property
    def counts(self) -> np.ndarray:
        """How many reports have each row."""
        return np.bincount(self.index, minlength=len(self.rows))

    def written(self, role: str) -> list[str]:
        """A column as it stands in the file."""
        if role not in self.columns:
            return [""] * len(self.rows)
        return list(map(itemgetter(list(self.columns).index(role)), self.rows))

    def cells(self, role: str) -> list[str]:
        """A column, tidied, with whatever marks a missing value made empty."""
        return ["" if text in MISSING else text for text in map(tidy, self.written(role))]

    def parsed(
        self, cells: Sequence[str], name: str, parse: Callable[[str], Value], missing: Value
    ) -> list[Value]:
        """Parse a cell of each row. One that is odd is noted, and counts as missing."""
        values, odd = [missing] * len(cells), {}
        for row, cell in enumerate(cells):
            try:
                if len(cell) > LONGEST_CELL:
                    raise ValueError("is too long. Look for a stray quotation mark")
                values[row] = parse(cell) if cell else missing
            except ValueError as error:
                odd[row] = f"the {name} {cell[:LONGEST_CELL]!r} {error}"
        self.note(odd, cells)
        return values

    def note(self, odd: dict[int, str], cells: Sequence[str]) -> None:
        """Record odd rows. If most are odd, the column is not what it seems, and is refused."""
        if odd and 2 * self.counts[list(odd)].sum() > self.counts[np.array(cells) != ""].sum():
            raise ClavrError(self.message(*next(iter(odd.items()))))
        self.odd = odd | self.odd

    def message(self, row: int, cause: str) -> str:
        """Name the first line that has this row."""
        return f"{self.path}, line {self.lines[np.argmax(self.index == row)]}: {cause}."


@dataclass
class Table:
    """A file's reports."""

    archive: str  # its name, or empty for a plain table
    when: Cells
    where: Cells
    sky: Cells
    broken: list[int]  # the lines whose rows fall apart
    first_fault: str
    other_days: Counter[str]  # how many lines of each day, as YYYYMMDD, were not looked at


def read_table(path: Path, days: Collection[date] | None = None) -> Table:
    """Read a file of any layout. Those of the archives skip the lines of other days."""
    if path.suffix.lower() in (".xlsx", ".xls", ".ods", ".numbers"):
        raise ClavrError(f"{path}: is a spreadsheet's own file. Save the sheet as CSV.")
    skipped: Counter[str] = Counter()
    with text_lines(path) as text:
        top = list(islice(text, HEADER_WITHIN))
        if not top:
            raise ClavrError(f"{path}: is empty. Fetch or save it again.")
        lines = enumerate(chain(top, text), 1)

        def wanted(day: re.Pattern[str]) -> Iterable[Line]:
            return lines if days is None else _of_days(lines, day, days, skipped)

        if fixed := fixed_width_of(path, top):
            columns = {
                role: Column(n, role, role, None, None) for n, role in enumerate(fixed.roles)
            }
            table = _gathered(path, fixed.name, columns, _fixed_rows(fixed, wanted(fixed.day)))
        else:
            table = _gathered(path, *_delimited(path, top, lines, wanted))
    for day, count in skipped.items():
        table.other_days[re.sub(r"\D", "", day)] += count
    if len(table.broken) > len(table.when.index):
        raise ClavrError(table.first_fault)
    if not len(table.when.index) and not skipped:
        raise ClavrError(f"{path}: has a header and no report. Add a row for each report.")
    return table


def _of_days(
    lines: Iterable[Line], day: re.Pattern[str], days: Collection[date], skipped: Counter[str]
) -> Iterator[Line]:
    spellings = {text.replace("-", mark) for text in map(str, days) for mark in ("-", "|", " ", "")}
    search = day.search
    for line in lines:
        other = found[1] if (found := search(line[1])) and found[1] not in spellings else ""
        if other and other.isascii() and line[1][0] != "#":
            skipped[other] += 1
        else:
            yield line


def _fixed_rows(layout: FixedWidth, lines: Iterable[Line]) -> Iterator[Row]:
    for number, line in lines:
        try:
            if line.strip("\x1a \t\n") and line[0] != "#":
                yield number, layout.cells(line)
        except ValueError as error:
            yield number, str(error)


def _delimited(
    path: Path,
    top: list[str],
    lines: Iterator[Line],
    wanted: Callable[[re.Pattern[str]], Iterable[Line]],
) -> tuple[str, dict[str, Column], Iterator[Row]]:
    header = find_header(path, top, _lacking, _EXAMPLE)
    for _, line in islice(lines, header.line):
        zone = re.match(r'"?#DEBUG: Time Zone *-> *([\w/+-]+)', line)  # as Iowa's archive says it
        if zone and zone[1].removeprefix("Etc/") not in ("UTC", "GMT"):
            raise ClavrError(f"{path}: its times are those of {zone[1]}. Download it in UTC.")
    columns, archive = columns_of(header.cells), _archive(header.cells)
    rows = rows_below(header, wanted(archive.day) if archive else lines)
    first = [] if archive else list(islice(rows, 1))
    if first and (with_units := _with_units(header.cells, columns, first[0][1])):
        columns, first = with_units, []
    rows = chain(first, rows)
    if archive:
        width, added = len(header.cells), ["cover", "stamp"][: 1 + (archive.metar is not None)]
        columns = [found for found in columns if found.role != "cover"]
        columns += [Column(n, role, role, None, None) for n, role in enumerate(added, width)]
        rows = _decoded(archive, rows)
    try:
        return archive.name if archive else "", chosen(columns), rows
    except ValueError as error:
        raise ClavrError(f"{path}, line {header.line}: {error}.") from None


def _archive(header: list[str]) -> Archive | None:
    """A column of cover that someone added goes before the archive's codes."""
    covers = [found for found in columns_of(header) if found.role == "cover"]
    is_plain = len(covers) == 1 or any(found.unit for found in covers)
    return None if is_plain else archive_of(tuple(header))


def _lacking(header: list[str]) -> list[str]:
    roles = {found.role for found in columns_of(header)}
    if roles and _archive(header):
        is_listed = "station" in roles and not roles & {"latitude", "longitude"}
        roles |= {"cover", "latitude", "longitude"} if is_listed else {"cover"}
    return lacking(roles)


def _with_units(
    header: list[str], columns: list[Column], cells: list[str] | str
) -> list[Column] | None:
    """The columns again, if the row under the header holds their units."""
    if isinstance(cells, str):
        return None
    joined = columns_of([f"{name} ({unit})" for name, unit in zip(header, cells, strict=True)])
    needed = [found.role for found in columns if found.role != "station"]
    return joined if needed == [found.role for found in joined if found.role != "station"] else None


def _decoded(archive: Archive, rows: Iterable[Row]) -> Iterator[Row]:
    """Add the cover to each row, and the time of day that a METAR gives for itself."""
    for number, cells in rows:
        if not isinstance(cells, str):
            try:
                cells.append(archive.cover(cells))
                if archive.metar is not None:
                    cells.append(found[1] if (found := _STAMP.search(cells[archive.metar])) else "")
            except ValueError as error:
                cells = str(error)
        yield number, cells


def _gathered(path: Path, archive: str, columns: dict[str, Column], rows: Iterable[Row]) -> Table:
    groups = [{role: columns[role] for role in roles if role in columns} for roles in _GROUPS]
    # The first column is taken twice, since `itemgetter` gives no tuple for a single one.
    numbers = [[found.number for found in group.values()] for group in groups]
    parts = [(itemgetter(*n, n[0]), dict[tuple[str, ...], int](), array("i")) for n in numbers]
    lines, broken, fault = array("i"), [], ""
    for number, cells in rows:
        if isinstance(cells, str):
            broken.append(number)
            fault = fault or f"{path}, line {number}: {cells}."
            continue
        lines.append(number)
        for take, distinct, index in parts:
            index.append(distinct.setdefault(take(cells), len(distinct)))
    when, where, sky = (
        Cells(path, group, list(distinct), np.asarray(index), np.asarray(lines))
        for group, (_, distinct, index) in zip(groups, parts, strict=True)
    )
    return Table(archive, when, where, sky, broken, fault, Counter())
