"""A file of sites: a CSV as people type it, or GeoJSON."""

import logging
import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import shapely
from shapely.affinity import scale

from clavr.composites.geojson import LIMIT_MB, on_globe, read_features
from clavr.core.errors import ClavrError
from clavr.core.text import read_text
from clavr.instrument.tiepoints import KM_PER_DEGREE
from clavr.reading.tables.cells import degrees, tidy
from clavr.reading.tables.delimited import HEADER_WITHIN, Header, Line, find_header, rows_below

MOST_SITES = 10_000
MOST_NAMED = 5  # in a message
LONGEST_LINE = 20_000  # characters
EXAMPLE = "name,latitude,longitude"
# Headings without their spaces. Of several names, the first in this list is taken.
NAMES = (
    "name sitename stationname site station location place siteid stationid sitecode id code label"
)
AXES = {"latitude": "latitude lat breite", "longitude": "longitude lon long lng länge"}
SIDES = ("s", "w", "south", "west")
ONE_CELL = "Write each position in one cell, as 30.75 S or -30.75"
TOTALS = ("total", "sum", "mean", "average")  # a spreadsheet's last row
FILLERS = r"(°|deg(rees?)?) ?[ne]\b|\b([ne]|in|deg(rees?)?|decimal|dd|north|east|wgs ?84)\b"


class Site(NamedTuple):
    """A point, or an area and a point inside it."""

    name: str
    latitude: float
    longitude: float
    area: shapely.Geometry | None = None


def read_sites(path: Path) -> list[Site]:
    """The sites in their order. One that is listed twice counts once."""
    text = read_text(path, LIMIT_MB)
    sites: dict[str, Site] = {}
    is_json = text.lstrip().startswith("{") or path.suffix.lower().endswith("json")
    for site in _of_geojson(path) if is_json else _of_table(path, text):
        if sites.setdefault(site.name, site) != site:
            raise ClavrError(f"{path}: two places are named {site.name!r}. Give each its own name.")
        if len(sites) > MOST_SITES:
            raise ClavrError(f"{path}: has more than {MOST_SITES:,} sites. Split it.")
    if not sites:
        raise ClavrError(f"{path}: has no site. Give rows below a header like {EXAMPLE}.")
    return list(sites.values())


def some_of(sites: Sequence[Site]) -> str:
    """The first few names, for a message."""
    more = f" and {len(sites) - MOST_NAMED:,} more" * (len(sites) > MOST_NAMED)
    return ", ".join(repr(site.name) for site in sites[:MOST_NAMED]) + more


def beyond(sites: Sequence[Site], radius: float, area: shapely.Geometry) -> list[str]:
    """A warning, if a run's region does not hold all of these sites."""

    def extent(site: Site) -> shapely.Geometry:
        point, degrees = shapely.Point(site.longitude, site.latitude), radius / KM_PER_DEGREE
        wider = 1 / max(math.cos(math.radians(site.latitude)), 0.01)
        return site.area or (on_globe(scale(point.buffer(degrees), wider)) if radius else point)

    shapely.prepare(area)
    if outside := [site for site in sites if not area.covers(extent(site))]:
        return [f"The region leaves out pixels or whole overpasses of {some_of(outside)}."]
    return []


def _of_geojson(path: Path) -> Iterator[Site]:
    for number, (shape, properties) in enumerate(read_features(path), 1):
        given = {_heading(key): _name(str(value or "")) for key, value in properties.items()}
        # Of GADM's NAME_0 and NAME_1, the last is the feature's own.
        alike = sorted((key for key in given if key.startswith(("name", "admin"))), reverse=True)
        keys = sorted(NAMES.split() + alike, key=lambda key: key == "id")
        name = next(filter(None, map(given.get, keys)), f"feature {number}")
        if shape.is_empty or not (shape.area or shape.geom_type == "Point"):
            raise ClavrError(f"{path}: {name!r} is not one point or an area. Split or remove it.")
        middle = shape.centroid if shape.contains(shape.centroid) else shape.point_on_surface()
        yield Site(name, middle.y + 0.0, middle.x + 0.0, shape if shape.area else None)


def _of_table(path: Path, text: str) -> Iterator[Site]:
    lines = [f"{line}\n" for line in text.split("\n")]
    if max(map(len, lines)) > LONGEST_LINE:
        raise ClavrError(f"{path}: has a line of over {LONGEST_LINE:,} characters. Give a CSV.")
    header = find_header(path, lines[:HEADER_WITHIN], _lacking, f"{EXAMPLE}, in °N and °E")
    name, north, east = _columns(path, header)

    def on_remark(line: Line) -> None:
        if line[1]:
            say = logging.getLogger(__name__).warning
            say("Warning: %s, line %d: %r is taken for a remark, not a site.", path, *line)

    for number, cells in rows_below(
        header, enumerate(lines[header.line :], header.line + 1), on_remark
    ):
        try:
            if isinstance(cells, str):
                raise ValueError(cells)
            is_of_units = not (_name(cells[name]) or re.search(r"\d", cells[north] + cells[east]))
            if is_of_units or tidy(cells[name]) in TOTALS:
                on_remark((number, header.separator.join(cells)))
                continue
            if not _name(cells[name]):
                raise ValueError("the site has no name. Give it one")
            for after in {north + 1, east + 1} - {name, len(cells)}:
                if tidy(cells[after]) in SIDES:
                    raise ValueError(f"{cells[after]!r} stands in a column of its own. {ONE_CELL}")
            latitude = _degrees(cells[north], "latitude", "ns", -90, 90)
            longitude = _degrees(cells[east], "longitude", "ew", -180, 360)
        except ValueError as error:
            raise ClavrError(f"{path}, line {number}: {error}.") from None
        yield Site(_name(cells[name]), latitude, longitude - 360 * (longitude > 180))


def _name(text: str) -> str:
    """On one line, and without what no file or terminal can show."""
    return " ".join(re.sub(r"[\0-\x1f\ud800-\udfff]", " ", text).split())


def _degrees(cell: str, role: str, sides: str, lowest: float, highest: float) -> float:
    try:
        return degrees(tidy(cell), sides, lowest, highest)
    except ValueError as error:
        raise ValueError(f"the {role} {cell.strip()[:40]!r} {error}") from None


def _heading(text: str) -> str:
    """A heading without what adds nothing. West and south would turn a sign, so they stay.

    >>> _heading("Latitude (°N)"), _heading("SITE_ID"), _heading("Lon (°W)")
    ('latitude', 'siteid', 'lonw')
    """
    return re.sub(r"\W", "", re.sub(FILLERS, "", tidy(text).replace("_", " ")))


def _axes(cells: list[str]) -> list[str | None]:
    """Which columns give the latitude and the longitude. QGIS heads them Y and X."""
    bare = [re.sub("^(site|station|location|decimal)", "", _heading(cell)) for cell in cells]
    axes = [next((axis for axis in AXES if one in AXES[axis].split()), None) for one in bare]
    return axes if any(axes) else [{"y": "latitude", "x": "longitude"}.get(one) for one in bare]


def _lacking(cells: list[str]) -> list[str]:
    return [axis for axis in AXES if axis not in _axes(cells)]


def _columns(path: Path, header: Header) -> tuple[int, int, int]:
    """Those of the name, the latitude and the longitude."""
    axes, headings = _axes(header.cells), list(map(_heading, header.cells))
    where = f"{path}, line {header.line}"
    for axis in AXES:
        if axes.count(axis) > 1:
            raise ClavrError(f"{where}: two columns give the {axis}. Remove or rename one.")
        if re.search(
            "^(lat|long?|latitude|longitude)?(m|min|minutes?)$",
            "".join(headings[axes.index(axis) + 1 :][:1]),
        ):
            raise ClavrError(f"{where}: the {axis} goes on in a column of minutes. {ONE_CELL}.")
    named = [headings.index(name) for name in NAMES.split() if name in headings]
    if not named and (axes[0] or sum(map(bool, headings)) != 3):
        raise ClavrError(f"{where}: no column is headed as the name. Use a header like {EXAMPLE}.")
    return (named or [0])[0], axes.index("latitude"), axes.index("longitude")
