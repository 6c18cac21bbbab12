"""Named positions in a table as people type it. One that could be misread is refused."""

import logging
import re
from collections.abc import Iterator
from pathlib import Path

from clavr.core.errors import ClavrError
from clavr.reading.tables.cells import NUMBER, degrees, number, tidy
from clavr.reading.tables.delimited import HEADER_WITHIN, Header, Line, find_header, rows_below

LONGEST_LINE = 20_000  # characters
EXAMPLE = "name,latitude,longitude"
ONE_CELL = "Write each position in one cell, as 30.75 S or -30.75"
# Headings without their spaces. Of several names, the first in this list is taken.
NAMES = (
    "name sitename stationname site station location place siteid stationid sitecode id code label"
)
AXES = {"latitude": "latitude lat breite", "longitude": "longitude lon long lng länge"}
FILLERS = r"(°|deg(rees?)?) ?[ne]\b|\b([ne]|in|deg(rees?)?|decimal|dd|north|east|wgs ?84)\b"
HEADING_OF_MINUTES = "(lat|long?|latitude|longitude)?(mm?|min(ute)?s?)[0-9]?"
HEADING_OF_SIDES = "|[nsew]{1,4}|south|west|(lat|lon|hem|dir|side|sign|quad).*"
SOUTH_OR_WEST = "[sw]|[ns] ?/?w|s ?/?e|south|west"
# A spreadsheet's last row. SUM in capitals is NOAA's code for Summit in Greenland.
TOTALS = "(?i:total|mean|average)|[Ss]um"


def positions(path: Path, text: str) -> Iterator[tuple[str, float, float]]:
    """Each row's name, latitude and longitude."""
    lines = [f"{line}\n" for line in text.split("\n")]
    if max(map(len, lines)) > LONGEST_LINE:
        raise ClavrError(f"{path}: has a line of over {LONGEST_LINE:,} characters. Give a CSV.")
    header = find_header(path, lines[:HEADER_WITHIN], _lacking, f"{EXAMPLE}, in °N and °E")
    name, north, east = columns = _columns(path, header)
    others = {at: heading(cell) for at, cell in enumerate(header.cells) if at not in columns}

    def on_remark(line: Line) -> None:
        if line[1]:
            say = logging.getLogger(__name__).warning
            say("Warning: %s, line %d: %r is taken for a remark, not a site.", path, *line)

    below = enumerate(lines[header.line :], header.line + 1)
    for line, cells in rows_below(header, below, on_remark):
        try:
            if isinstance(cells, str):
                raise ValueError(cells)
            site, position = one_line(cells[name]), f"{cells[north]} {cells[east]}"
            if is_of_units := not (site or re.search(r"\d", position)):
                _check_units(position)
            if is_of_units or re.fullmatch(TOTALS, site):
                on_remark((line, header.separator.join(cells)))
                continue
            if not site:
                raise ValueError("the site has no name. Give it one")
            latitude = _degrees(cells[north], "latitude", "ns", -90, 90)
            longitude = _degrees(cells[east], "longitude", "ew", -180, 360)
            _check_no_side_apart(cells, others, north, east)
            if latitude.is_integer() and longitude.is_integer():
                _check_no_minutes_apart(cells, others, north, east)
        except ValueError as error:
            raise ClavrError(f"{path}, line {line}: {error}.") from None
        yield site, latitude, longitude - 360 * (longitude > 180)


def one_line(text: str) -> str:
    """A name without what no file or terminal can show."""
    return " ".join(re.sub(r"[\0-\x1f\ud800-\udfff]", " ", text).split())


def heading(text: str) -> str:
    """A heading without what adds nothing. West and south would turn a sign, so they stay.

    >>> heading("Latitude (°N)"), heading("SITE_ID"), heading("Lon (°W)")
    ('latitude', 'siteid', 'lonw')
    """
    return re.sub(r"\W", "", re.sub(FILLERS, "", tidy(text).replace("_", " ")))


def _check_units(units: str) -> None:
    if re.search(r"(\b|_|deg)([sw]|south|west)\b", tidy(units)):
        raise ValueError(f"the units {one_line(units)!r} count south or west. {ONE_CELL}")


def _check_no_side_apart(cells: list[str], others: dict[int, str], north: int, east: int) -> None:
    """A slope's aspect is written alike, so it takes a heading or a pair to tell a hemisphere."""
    after = " ".join(tidy(cells[at]) for at in (north + 1, east + 1) if at in others)
    is_pair = re.fullmatch("(n|s|north|south) (e|w|east|west)", after)
    for at, title in others.items():
        if re.fullmatch(SOUTH_OR_WEST, tidy(cells[at])) and (
            re.fullmatch(HEADING_OF_SIDES, title) or (is_pair and at - 1 in (north, east))
        ):
            raise ValueError(f"{cells[at]!r} stands in a column of its own. {ONE_CELL}")


def _check_no_minutes_apart(
    cells: list[str], others: dict[int, str], north: int, east: int
) -> None:
    """A heading that was merged over degrees and minutes is saved with empty cells after it."""
    for at, title in others.items():
        goes_on = at - 1 in (north, east) and (not title or title.startswith(("lat", "lon")))
        cell = tidy(cells[at]).rstrip("'′’")
        is_minutes = re.fullmatch(NUMBER, cell) and number(cell) < 60
        if is_minutes and (goes_on or re.fullmatch(HEADING_OF_MINUTES, title)):
            raise ValueError(f"the position goes on in a column of minutes. {ONE_CELL}")


def _degrees(cell: str, role: str, sides: str, lowest: float, highest: float) -> float:
    try:
        return degrees(tidy(cell), sides, lowest, highest)
    except ValueError as error:
        raise ValueError(f"the {role} {cell.strip()[:40]!r} {error}") from None


def _axes(cells: list[str]) -> list[str | None]:
    """Which columns give the latitude and the longitude. QGIS heads them Y and X."""
    bare = [re.sub("^(site|station|location|decimal)", "", heading(cell)) for cell in cells]
    axes = [next((axis for axis in AXES if one in AXES[axis].split()), None) for one in bare]
    return axes if any(axes) else [{"y": "latitude", "x": "longitude"}.get(one) for one in bare]


def _lacking(cells: list[str]) -> list[str]:
    return [axis for axis in AXES if axis not in _axes(cells)]


def _columns(path: Path, header: Header) -> tuple[int, int, int]:
    """Those of the name, the latitude and the longitude."""
    axes, headings = _axes(header.cells), list(map(heading, header.cells))
    where = f"{path}, line {header.line}"
    for axis in AXES:
        if axes.count(axis) > 1:
            raise ClavrError(f"{where}: two columns give the {axis}. Remove or rename one.")
    named = [headings.index(name) for name in NAMES.split() if name in headings]
    if not named and (axes[0] or sum(map(bool, headings)) != 3):
        raise ClavrError(f"{where}: no column is headed as the name. Use a header like {EXAMPLE}.")
    return (named or [0])[0], axes.index("latitude"), axes.index("longitude")
