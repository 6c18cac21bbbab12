"""A file of sites: a CSV as people type it, or GeoJSON."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import starmap
from pathlib import Path
from typing import Any, NamedTuple

import shapely
from shapely.affinity import scale

from clavr.composites.geojson import LIMIT_MB, on_globe, read_features
from clavr.composites.site_table import EXAMPLE, NAMES, heading, one_line, positions
from clavr.core.errors import ClavrError
from clavr.files.text import read_text
from clavr.instrument.tiepoints import KM_PER_DEGREE

MOST_SITES = 10_000
MOST_NAMED = 5  # in a message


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
    for site in _of_geojson(path) if is_json else starmap(Site, positions(path, text)):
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
        name = _name_among(properties) or f"feature {number}"
        if shape.is_empty or not (shape.area or shape.geom_type == "Point"):
            raise ClavrError(f"{path}: {name!r} is not one point or an area. Split or remove it.")
        middle = shape.centroid if shape.contains(shape.centroid) else shape.point_on_surface()
        yield Site(name, middle.y + 0.0, middle.x + 0.0, shape if shape.area else None)


def _name_among(properties: dict[str, Any]) -> str | None:
    given = {heading(key): one_line(str(value or "")) for key, value in properties.items()}
    # Of GADM's NAME_0 and NAME_1, the last is the feature's own.
    levels = sorted(
        (key for key in given if re.fullmatch(r"name\d|admin\dname", key)), reverse=True
    )
    keys = [key for key in NAMES.split() if key != "id"] + ["nameen", *levels, "id"]
    keys += [key for key in given if "name" in key or key == "admin"]
    return next(filter(None, map(given.get, keys)), None)
