"""The grid that settings ask for. Light imports only: the Snakefile loads this."""

import math

import numpy as np
import pyproj

from clavr.composites.areas import area_of, edges_of, outline
from clavr.composites.grid import Grid, in_degrees, system_of
from clavr.settings.composite import DEGREES, NO_EDGES, Composite, point_outside
from clavr.settings.files import explained
from clavr.settings.region import Edges, Region

OUTLINE_DEGREES = 0.1


def grid_of(settings: Composite, region: Region | None) -> Grid:
    """Its extent is that of `like`, of the edges, of the run's region, or of the system's use."""
    with explained("composite"):
        grid = Grid.like(settings.like) if settings.like else _described(settings, region)
        if settings.point and not grid.holds(*np.transpose([settings.point])):
            raise ValueError(point_outside(settings.point))
    return grid


def whole_cells(edges: Edges, side: float) -> Edges:
    """Widen a box to multiples of a cell's side, as far as the globe allows.

    >>> whole_cells((30.2, 89.9, -10.1, 5), 0.5)
    (30.0, 90.0, -10.5, 5.0)
    """
    south, west = (side * math.floor(round(edge / side, 6)) for edge in edges[::2])
    north, east = (side * math.ceil(round(edge / side, 6)) for edge in edges[1::2])
    if east - west > 360:
        west, east = -180, side * math.floor(round(360 / side, 6)) - 180
    south, north = south + side * (south < -90 - 1e-9), north - side * (north > 90 + 1e-9)
    return round(south, 9), round(north, 9), round(west, 9), round(east, 9)


def _described(settings: Composite, region: Region | None) -> Grid:
    crs, side = system_of(settings.crs), settings.resolution
    if edges := settings.edges or (region and region.edges):
        return Grid.over(edges, crs, side)
    if region and not in_degrees(crs):
        return Grid.around(*outline(area_of(region), OUTLINE_DEGREES), crs, side)
    edges = edges_of(area_of(region)) if region else _use_of(crs)
    return Grid.over(whole_cells(edges, side or DEGREES) if in_degrees(crs) else edges, crs, side)


def _use_of(crs: pyproj.CRS) -> Edges:
    if not (use := crs.area_of_use):
        raise ValueError(NO_EDGES)
    return use.south, use.north, use.west, use.east + 360 * (use.east < use.west)
