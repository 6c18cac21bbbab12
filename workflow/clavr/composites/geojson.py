"""The points and polygons of a GeoJSON file, between 180°W and 180°E."""

import json
import logging
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely.affinity import translate

from clavr.core.errors import ClavrError
from clavr.files.text import read_text

LIMIT_MB = 50
GLOBE = shapely.box(-180, -90, 180, 90)
IN_DEGREES = re.compile(r"CRS:?84|\b(4326|4258|4269)$")  # WGS 84, and what lies within metres of it
EXPORT = "Save it as GeoJSON in longitude and latitude (EPSG:4326)"


class Feature(NamedTuple):
    """A point or an area."""

    shape: shapely.Geometry
    properties: dict[str, Any]  # with its `id`


def read_features(path: Path) -> list[Feature]:
    """Those of a file, which may also hold a single feature or a bare geometry."""
    where = ""
    try:
        # Numbers stay as they were typed, since one may be a name.
        content = json.loads(read_text(path, LIMIT_MB), parse_float=str, parse_int=str)
        system = str((content.get("crs") or {}).get("properties", {}).get("name", "CRS84"))
        if not IN_DEGREES.search(system):
            raise ValueError(f"its coordinates are in {system}. {EXPORT}")
        features = []
        for number, given in enumerate(content.get("features", [content]), 1):
            where = f", feature {number}"
            named = {"id": given.get("id")} | (given.get("properties") or {})
            parts = list(_parts(given.get("geometry", given), f"{path}{where}"))
            features.append(Feature(shapely.union_all(parts), named))
    except json.JSONDecodeError as error:
        raise ClavrError(f"{path}: is not JSON (line {error.lineno}). {EXPORT}.") from None
    except ValueError as error:
        raise ClavrError(f"{path}{where}: {error}.") from None
    except (AttributeError, KeyError, IndexError, TypeError, RecursionError):
        raise ClavrError(f"{path}{where}: is not laid out as GeoJSON. {EXPORT}.") from None
    return features


def on_globe(area: shapely.Geometry) -> shapely.Geometry:
    """Cut an area at the date line, and bring its parts between 180°W and 180°E."""
    turns = (GLOBE.intersection(translate(area, turn)) for turn in (-720, -360, 0, 360, 720))
    parts = shapely.get_parts(list(turns))
    return shapely.union_all(parts[shapely.area(parts) > 0])


def _parts(geometry: Any, where: str) -> Iterator[shapely.Geometry]:
    if geometry is None:
        raise ValueError("has no geometry. Remove it")
    kind = geometry["type"].lower()
    if kind == "geometrycollection":
        for inner in geometry["geometries"]:
            yield from _parts(inner, where)
        return
    if kind.removeprefix("multi") not in ("point", "polygon"):
        raise ValueError(f"is a {geometry['type']}. Give points or polygons")
    for part in geometry["coordinates"] if kind.startswith("multi") else [geometry["coordinates"]]:
        if kind.endswith("point"):
            ((longitude, latitude),) = _positions([part])
            yield shapely.Point(longitude - 360 * round(longitude / 360), latitude)
        else:
            outer, *holes = (_enclosed(_positions(ring), where) for ring in part or [[]])
            yield outer.difference(shapely.union_all(holes)) if holes else outer


def _positions(given: Any) -> np.ndarray:
    try:
        positions = np.array([position[:2] for position in given], float).reshape(len(given), 2)
    except ValueError:
        raise TypeError from None
    if not (np.abs(positions) <= (360, 90 + 1e-6)).all():
        raise ValueError(f"its positions are not a longitude and then a latitude. {EXPORT}")
    return positions


def _enclosed(ring: np.ndarray, where: str) -> shapely.Geometry:
    """A side goes the short way round, unless it spans the globe. So a ring can hold a pole."""
    if len(ring) < 3:
        raise ValueError("a ring has fewer than three corners. Remove it")
    longitude, latitude = np.vstack([ring, ring[:1]]).T
    sides = np.diff(longitude)
    jumps = np.sign(sides) * ((abs(sides) > 180) & (abs(sides) < 360 - 1e-6))
    if (abs(sides[jumps != 0]) < 270).any():
        logging.getLogger(__name__).warning(
            "Warning: %s: a side is taken the short way, across the date line. If the long way is "
            "meant, add a corner in its middle.",
            where,
        )
    longitude = longitude - 360 * np.append(0, np.cumsum(jumps))
    if jumps.sum():
        pole = np.copysign(90, latitude.mean())
        longitude, latitude = np.append(longitude, longitude[[-1, 0]]), [*latitude, pole, pole]
    area = shapely.Polygon(np.column_stack([longitude, latitude]))
    if not area.is_valid:
        raise ValueError(
            f"is no valid polygon ({shapely.is_valid_reason(area)}). Mend it, as with QGIS's "
            "Fix Geometries"
        )
    return on_globe(area)
