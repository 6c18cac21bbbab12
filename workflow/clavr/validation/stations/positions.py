"""Latitudes and longitudes as people and archives write them."""

import math
import re

import numpy as np

from clavr.reading.tables.cells import degrees
from clavr.validation.stations.table import Cells


def report_positions(where: Cells, archive: str) -> tuple[np.ndarray, np.ndarray]:
    """The latitude and longitude of each distinct row, NaN if missing."""
    north, east = (
        np.array(where.parsed(where.cells(role), role, parse, math.nan))
        for role, parse in (("latitude", latitude), ("longitude", longitude))
    )
    unknown = (north == 0) & (east == 0) & (archive == "ISD")  # as it files unplaced stations
    return np.where(unknown, np.nan, north), east


def latitude(cell: str) -> float:
    """Degrees north. ISD marks a missing one as 99.999."""
    if re.fullmatch(r"\+?99[.,]999", cell):
        return math.nan
    return degrees(cell, "ns", -90, 90)


def longitude(cell: str) -> float:
    """Degrees east, up to 180. ISD marks a missing one as 999.999."""
    if re.fullmatch(r"\+?999[.,]999", cell):
        return math.nan
    east = degrees(cell, "ew", -180, 360)
    return east - 360 if east > 180 else east
