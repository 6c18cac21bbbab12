"""Areas on the globe. Their sides are straight in longitude and latitude, as in GeoJSON."""

from collections.abc import Iterable

import numpy as np
import shapely

from clavr.composites.geojson import on_globe, read_features
from clavr.core.errors import ClavrError
from clavr.settings.region import Edges, Region

MESH_DEGREES = 0.5
MESH_KM = 60.0  # no part of an area is farther from a point of its mesh


def area_of(region: Region) -> shapely.Geometry:
    """A run's region."""
    if region.edges:
        south, north, west, east = region.edges
        return on_globe(shapely.box(west, south, east, north))
    assert region.file
    shapes = [feature.shape for feature in read_features(region.file)]
    if not shapes or not all(shape.area for shape in shapes):
        raise ClavrError(
            f"{region.file}: a region is made of polygons, and this has points or nothing. Give "
            "polygons, or south, north, west and east."
        )
    return shapely.union_all(shapes)


def contains(area: shapely.Geometry, latitude: np.ndarray, longitude: np.ndarray) -> np.ndarray:
    """Whether each place lies in an area, or on its outline."""
    east = np.where(abs(longitude) > 180, (longitude + 180) % 360 - 180, longitude)
    west_end, south_end, east_end, north_end = area.bounds
    inside = (latitude >= south_end) & (latitude <= north_end)
    inside &= (east >= west_end) & (east <= east_end)
    if area.area < area.envelope.area:
        shapely.prepare(area)
        inside[inside] = shapely.intersects_xy(area, east[inside], latitude[inside])
    return inside


def outline(area: shapely.Geometry, degrees: float) -> tuple[np.ndarray, np.ndarray]:
    """Latitudes and longitudes along the sides, at most so far apart."""
    longitude, latitude = shapely.get_coordinates(shapely.segmentize(area, degrees)).T
    return latitude, longitude


def mesh(area: shapely.Geometry) -> tuple[np.ndarray, np.ndarray]:
    """Latitudes and longitudes all over an area."""
    west, south, east, north = area.bounds
    latitude, longitude = np.mgrid[south:north:MESH_DEGREES, west:east:MESH_DEGREES]
    inside, rim = contains(area, latitude, longitude), outline(area, MESH_DEGREES)
    return np.append(latitude[inside], rim[0]), np.append(longitude[inside], rim[1])


def edges_of(area: shapely.Geometry) -> Edges:
    """The narrowest box around an area. Its eastern edge may lie beyond 180°."""
    west, east = narrowest(shapely.bounds(shapely.get_parts(area))[:, ::2].tolist())
    return area.bounds[1], area.bounds[3], west, east


def narrowest(spans: Iterable[tuple[float, float]]) -> tuple[float, float]:
    """The western and eastern ends of all these spans of longitude, round their widest gap.

    >>> narrowest([(-180, -170), (160, 180)]), narrowest([(-10, 5), (0, 30)])
    ((160.0, 190.0), (-10.0, 30.0))
    """
    west, east = np.array(sorted(spans), float).T
    east = np.maximum.accumulate(east)
    gaps = west - np.append(east[-1] - 360, east[:-1])
    widest = int(gaps.argmax())
    return float(west[widest]), float(east[widest - 1] + 360 * (widest > 0))
