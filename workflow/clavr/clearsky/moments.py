"""Running count, mean, standard deviation and extremes of pixel values, by cell and by kind."""

from collections.abc import Sequence

import numpy as np

from clavr.clearsky.cells import CELLS
from clavr.core.compiled import kernel

COUNT, SUM, SQUARES, LOWEST, HIGHEST = range(5)
EMPTY = np.array([0, 0, 0, np.inf, -np.inf])
_UNSEEN, _UNWANTED = -1, -2


class CellSums:
    """The sums of one overpass, which sees a tenth of the cells. Only those take up memory.

    >>> sums = CellSums(kinds=1, quantities=1, spreads=1)
    >>> sums.add(np.int32([7, 7, 7, 7]), np.uint8([1, 1, 1, 0]), [np.float32([1, 3, np.nan, 9])])
    >>> cells, gathered = sums.gathered()
    >>> cells, statistics(gathered).ravel()
    (array([7]), array([2., 2., 1., 1., 3.], dtype=float32))
    """

    def __init__(self, kinds: int, quantities: int, spreads: int = 0) -> None:
        """The first `spreads` quantities get every statistic, and the others count and mean."""
        self._sums, self._spreads = np.empty((CELLS, kinds, quantities, len(EMPTY))), spreads
        self.start()

    def start(self, wanted: np.ndarray | bool = True) -> None:
        """Forget what was gathered, and from now on take only the `wanted` cells."""
        self._row_of_cell = np.full(CELLS, np.where(wanted, _UNSEEN, _UNWANTED), np.int32)
        self._rows = 0

    def add(self, cell: np.ndarray, kind: np.ndarray, values: Sequence[np.ndarray | None]) -> None:
        """Take in pixels. Kinds count from 1: kind 0, no cell and NaN are passed over."""
        slots = np.full(cell.size, -1, np.int32)
        pixels = cell.ravel(), kind.ravel(), slots
        self._rows = _find_slots(self._sums, self._row_of_cell, self._rows, *pixels)
        absent = np.full(cell.size, np.nan, np.float32)
        fields = tuple(absent if field is None else field.ravel() for field in values)
        _accumulate(self._sums.ravel(), slots, fields, self._spreads)

    def gathered(self) -> tuple[np.ndarray, np.ndarray]:
        """The cells that were seen, and their sums on (cell, kind, quantity, sum)."""
        seen = np.flatnonzero(self._row_of_cell >= 0)
        return seen[np.argsort(self._row_of_cell[seen])], self._sums[: self._rows]


def merged(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The sums of two sets of pixels taken together."""
    both = first + second
    both[..., LOWEST] = np.minimum(first[..., LOWEST], second[..., LOWEST])
    both[..., HIGHEST] = np.maximum(first[..., HIGHEST], second[..., HIGHEST])
    return both


def statistics(sums: np.ndarray) -> np.ndarray:
    """The count, mean, population standard deviation and extremes, along the last axis."""
    result = np.empty(sums.shape, np.float32)
    _statistics(np.ascontiguousarray(sums).reshape(-1, len(EMPTY)), result.reshape(-1, len(EMPTY)))
    return result


def tally(table: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> None:
    """Count pixels into table[row, column]. Row -1 is the last."""
    _tally(table, rows.astype(np.int32, copy=False).ravel(), columns.ravel())


@kernel
def _find_slots(
    sums: np.ndarray,
    row_of_cell: np.ndarray,
    rows: int,
    cells: np.ndarray,
    kinds: np.ndarray,
    slots: np.ndarray,
) -> int:
    """Where each pixel's sums begin, by flat index. A new cell gets the next row."""
    _, kind_count, quantities, size = sums.shape
    for pixel, cell in enumerate(cells):
        if kinds[pixel] == 0 or cell < 0 or row_of_cell[cell] == _UNWANTED:
            continue
        if row_of_cell[cell] == _UNSEEN:
            row_of_cell[cell] = rows
            for kind in range(kind_count):  # `sums[rows] = EMPTY` takes 3 s to compile
                for quantity in range(quantities):
                    for at in range(size):
                        sums[rows, kind, quantity, at] = EMPTY[at]
            rows += 1
        slots[pixel] = (row_of_cell[cell] * kind_count + kinds[pixel] - 1) * quantities * size
    return rows


@kernel
def _accumulate(
    sums: np.ndarray, slots: np.ndarray, fields: tuple[np.ndarray, ...], spreads: int
) -> None:
    for pixel in range(len(slots)):
        if slots[pixel] < 0:
            continue
        # All quantities of a pixel in turn, since their sums need not wait for one another.
        for quantity in range(len(fields)):
            value = np.float64(fields[quantity][pixel])
            at = np.uint32(slots[pixel]) + len(EMPTY) * quantity
            if not np.isnan(value):
                sums[at + COUNT] += 1
                sums[at + SUM] += value
                if quantity < spreads:
                    lowest, highest = sums[at + LOWEST], sums[at + HIGHEST]
                    sums[at + SQUARES] += value * value
                    sums[at + LOWEST] = value if value < lowest else lowest
                    sums[at + HIGHEST] = value if value > highest else highest


@kernel
def _statistics(sums: np.ndarray, result: np.ndarray) -> None:
    for i in range(len(sums)):
        count = result[i, 0] = sums[i, COUNT]
        mean = result[i, 1] = sums[i, SUM] / count if count else np.nan
        result[i, 2] = np.sqrt(max(sums[i, SQUARES] / count - mean**2, 0)) if count else np.nan
        result[i, 3] = sums[i, LOWEST] if count else np.nan
        result[i, 4] = sums[i, HIGHEST] if count else np.nan


@kernel
def _tally(table: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> None:
    for pixel in range(len(rows)):
        table[rows[pixel], columns[pixel]] += 1
