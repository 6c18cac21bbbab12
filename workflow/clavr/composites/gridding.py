"""Pixels onto a grid. A pixel counts in the cell that holds it, and in those that it lies under."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from clavr.composites.footprints import Places, distance, on_sphere
from clavr.composites.grid import MESH, Grid
from clavr.composites.pieces import Piece
from clavr.composites.vicinity import Vicinity
from clavr.core.compiled import kernel

OUTSIDE = -1
AT_A_TIME = 2**18  # cells, whose degrees would take more room than their vectors do


class Links(NamedTuple):
    """Pairs of a pixel and a cell."""

    pixels: np.ndarray
    cells: np.ndarray
    is_central: np.ndarray  # whether the cell's centre lies in the pixel

    def only(self, wanted: np.ndarray) -> "Links":
        """Some of them."""
        return Links(self.pixels[wanted], self.cells[wanted], self.is_central[wanted])


class Gridder:
    """Keeps what it has worked out of a grid, for any number of pieces."""

    def __init__(self, grid: Grid, buffer: float | None = None) -> None:
        self.grid = grid
        y, x = (np.linspace(edges[0], edges[-1], MESH) for edges in grid.edges)
        mesh = on_sphere(*grid.located(y, x)).reshape(MESH, MESH, 3)
        steps = distance(mesh[1:], mesh[:-1]), distance(mesh[:, 1:], mesh[:, :-1])
        spacing = sum(float(np.fmax.reduce(step, axis=None, initial=0)) for step in steps)
        self.vicinity = Vicinity(mesh.reshape(-1, 3), spacing + (buffer or 0))

    def central(self, piece: Piece) -> Links:
        """Each cell whose centre the piece has seen, with its nearest pixel."""
        cells, pixels = piece.footprints.under(self._centres)
        return Links(pixels, cells, np.ones(len(cells), bool))

    def links(self, piece: Piece) -> Links:
        """Those, and each other pixel with the cell that holds its centre."""
        central = self.central(piece)
        near = self.vicinity.holds(piece.footprints.own_centres)
        holder = np.full(len(near), OUTSIDE, np.int32)
        holder[near] = cells_at(piece["latitude"][near], piece["longitude"][near], self.grid)
        holder[central.pixels[holder[central.pixels] == central.cells]] = OUTSIDE
        pixels = np.flatnonzero(holder != OUTSIDE)
        others = Links(pixels, holder[pixels], np.zeros(len(pixels), bool))
        return Links(*map(np.concatenate, zip(central, others, strict=True)))

    @cached_property
    def _centres(self) -> Places:
        y, x = self.grid.centres
        rows = np.array_split(y, min(-(-self.grid.size // AT_A_TIME), len(y)))
        return Places.of(np.concatenate([on_sphere(*self.grid.located(part, x)) for part in rows]))


def cells_at(latitude: np.ndarray, longitude: np.ndarray, grid: Grid) -> np.ndarray:
    """The cell of each place, or OUTSIDE.

    A cell owns its lower and left edges, and the outermost own the grid's other two.

    >>> from clavr.composites.grid import system_of
    >>> grid = Grid.over((0, 2, 179, 181), system_of(None), 1)
    >>> cells_at(np.array([0, 1.5, 2, 3]), np.array([179, -179.5, 181, 180]), grid).tolist()
    [0, 3, 3, -1]
    """
    y, x = grid.projected(latitude.astype(float), longitude.astype(float))
    bottom, left = (float(edges[0]) for edges in grid.edges)
    width, height = map(float, grid.cell)
    return _cells(y - bottom, x - left, height, width, *grid.shape, grid.crs.is_geographic)


@kernel
def _cells(
    y: np.ndarray, x: np.ndarray, height: float, width: float, rows: int, columns: int, wraps: bool
) -> np.ndarray:
    cells = np.full(len(y), OUTSIDE, np.int32)
    for n in range(len(y)):
        rightward = x[n] - 360 * np.floor(x[n] / 360) if wraps else x[n]
        # Rounded, or 30.3 would fall just short of the edge at 30 + 3 × 0.1.
        row, column = np.rint(y[n] / height * 1e9) / 1e9, np.rint(rightward / width * 1e9) / 1e9
        if 0 <= row <= rows and 0 <= column <= columns:
            cells[n] = min(int(row), rows - 1) * columns + min(int(column), columns - 1)
    return cells
