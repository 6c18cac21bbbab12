"""A map's regular grid, in any reference system. Light imports only: the Snakefile loads this."""

import math
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np
import pyproj

from clavr.core.errors import ClavrError
from clavr.settings.composite import DEGREES, cells_over, check_size, shape_in_degrees
from clavr.settings.region import Edges

WGS84 = "EPSG:4326"
MESH = 129  # points along each side, by which an extent is taken into another system


@dataclass(frozen=True)
class Grid:
    """Cells are counted row by row from the lower left. Lengths are in the system's units."""

    crs: pyproj.CRS
    left: float
    top: float
    cell: tuple[float, float]  # width and height
    shape: tuple[int, int]  # rows and columns

    @classmethod
    def over(cls, edges: Edges, crs: pyproj.CRS, resolution: float | None) -> Self:
        """The cells that cover a box. In a projection, they lie on multiples of their side."""
        south, north, west, east = edges
        if in_degrees(crs):
            side = resolution or DEGREES
            shape = shape_in_degrees(edges, side)
            return cls(crs, west, round(south + shape[0] * side, 12), (side, side), shape)
        box = np.meshgrid(np.linspace(south, north, MESH), np.linspace(west, east, MESH))
        return cls.around(box[0], box[1], crs, resolution)

    @classmethod
    def around(
        cls, latitude: np.ndarray, longitude: np.ndarray, crs: pyproj.CRS, side: float | None
    ) -> Self:
        """The cells of a projection that cover these places."""
        if not side:
            raise ValueError(f"{crs.name} needs a resolution, whose unit is the {unit_of(crs)}")
        x, y = _transformer(crs).transform(longitude, latitude)
        if not (is_shown := np.isfinite(x) & np.isfinite(y)).any():
            raise ValueError(f"{crs.name} cannot show this part of the globe. Give another system")
        left, bottom = (side * math.floor(axis[is_shown].min() / side) for axis in (x, y))
        rows = cells_over(y[is_shown].max() - bottom, side)
        columns = cells_over(x[is_shown].max() - left, side)
        check_size(rows, columns, unit_of(crs))
        return cls(crs, left, bottom + rows * side, (side, side), (rows, columns))

    @classmethod
    def like(cls, path: Path) -> Self:
        """That of a raster file."""
        from clavr.composites.rasters import georeference

        system, transform, shape = georeference(path)
        width, tilt, left, shear, height, top = transform
        try:
            if tilt or shear or width <= 0:
                raise ValueError("its grid is turned or mirrored. Give one with north at the top")
            crs = system_of(system)
            check_size(*shape, unit_of(crs))
        except ValueError as error:
            raise ClavrError(f"{path}: {error}.") from None
        return cls(crs, left, top + max(height, 0) * shape[0], (width, abs(height)), shape)

    @property
    def size(self) -> int:
        """The number of cells."""
        return self.shape[0] * self.shape[1]

    @cached_property
    def edges(self) -> tuple[np.ndarray, np.ndarray]:
        """The y and the x between the cells, ascending."""
        (rows, columns), (width, height) = self.shape, self.cell
        y, x = (
            self.top - height * np.arange(rows, -1, -1),
            self.left + width * np.arange(columns + 1),
        )
        return np.round(y, 9), np.round(x, 9)

    @property
    def centres(self) -> tuple[np.ndarray, np.ndarray]:
        """The y of each row and the x of each column."""
        y, x = (edges[:-1] + np.diff(edges) / 2 for edges in self.edges)
        return y, x

    @property
    def transform(self) -> tuple[float, ...]:
        """The affine transform of a picture of it, whose first row is at the top."""
        return self.cell[0], 0, self.left, 0, -self.cell[1], self.top

    def projected(
        self, latitude: np.ndarray, longitude: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The y and the x of places."""
        if self._is_wgs84:
            return latitude, longitude
        return self._transformer.transform(longitude, latitude)[::-1]

    def holds(self, latitude: np.ndarray, longitude: np.ndarray) -> np.ndarray:
        """Whether each place lies in a cell."""
        (y, x), (rows, columns) = self.projected(latitude, longitude), self.edges
        x = columns[0] + (x - columns[0]) % 360 if self.crs.is_geographic else x
        return (rows[0] <= y) & (y <= rows[-1]) & (columns[0] <= x) & (x <= columns[-1])

    def located(self, y: np.ndarray, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The latitude and longitude on (y, x) of these rows and columns; NaN off the globe."""
        y, x = np.broadcast_arrays(y[:, np.newaxis], x)
        if self._is_wgs84:
            return np.where(abs(y) <= 90, y, np.nan), x
        longitude, latitude = self._transformer.transform(x, y, direction="INVERSE")
        rim = np.ones(y.shape, bool)
        rim[1:-1, 1:-1] = False
        # Beyond a world map's outline, some projections go round the globe a second time.
        if not self._returns(latitude[rim], longitude[rim], y[rim], x[rim]).all():
            is_off = ~self._returns(latitude, longitude, y, x)
            latitude[is_off] = longitude[is_off] = np.nan
        return latitude, longitude

    def _returns(
        self, latitude: np.ndarray, longitude: np.ndarray, y: np.ndarray, x: np.ndarray
    ) -> np.ndarray:
        again_y, again_x = self.projected(latitude, longitude)
        with np.errstate(invalid="ignore"):
            aside = (again_x - x + 180) % 360 - 180 if self.crs.is_geographic else again_x - x
            return (abs(again_y - y) < self.cell[1] / 2) & (abs(aside) < self.cell[0] / 2)

    @cached_property
    def _is_wgs84(self) -> bool:
        return self.crs.equals(WGS84, ignore_axis_order=True)

    @cached_property
    def _transformer(self) -> pyproj.Transformer:
        return _transformer(self.crs)


def system_of(text: str | None) -> pyproj.CRS:
    """The reference system that a user names, by default latitude and longitude."""
    try:
        crs = pyproj.CRS.from_user_input(f"EPSG:{text}" if str(text).isdigit() else text or WGS84)
        crs = crs.to_2d()
        _transformer(crs)
    except pyproj.exceptions.ProjError:
        raise ValueError(
            f"PROJ knows no reference system {str(text)[:80]!r}. Give one like EPSG:3035"
        ) from None
    if not (crs.is_projected or (crs.is_geographic and unit_of(crs).lower() == "degree")):
        raise ValueError(f"{crs.name} is neither a projection nor in degrees. Give one that is")
    return crs


def in_degrees(crs: pyproj.CRS) -> bool:
    """Whether x and y are longitude and latitude, as they are not under a rotated pole."""
    return crs.is_geographic and not crs.is_derived


def unit_of(crs: pyproj.CRS) -> str:
    """Such as metre."""
    return crs.axis_info[0].unit_name


def _transformer(crs: pyproj.CRS) -> pyproj.Transformer:
    pyproj.network.set_network_enabled(False)
    return pyproj.Transformer.from_crs(WGS84, crs, always_xy=True)
