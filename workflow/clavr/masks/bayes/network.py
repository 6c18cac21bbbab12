"""The small network that inverts the forward model.

Its inputs and the units of its two layers come in groups: the context, and each feature. A group
sees only itself and those before it, and adds one term to the log odds of cloud. Where its channel
is absent, its units and its term are 0. The first input and each layer's first unit are always 1.
"""

from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from clavr.core.compiled import inlined, kernel
from clavr.masks.bayes.features import Feature, Inputs

f32 = np.float32
ARCHIVE = Path(__file__).parent / "data" / "weights.npz"
GROUPS = 1 + len(Feature)
TILE = 256  # pixels that pass through together, and stay in the processor's cache
CACHE_LINE = 64  # bytes
FOUR = 4  # rows and columns of a matrix that are taken at once; its sides are multiples of it
Four = tuple[f32, f32, f32, f32]


class Weights(NamedTuple):
    """Each matrix has a row for what it gives, and a column for what it takes."""

    first: np.ndarray
    second: np.ndarray
    last: np.ndarray
    input_edges: np.ndarray  # between the groups
    unit_edges: np.ndarray


class Outputs(NamedTuple):
    """With a column for each pixel."""

    evidence: np.ndarray  # each group's term of the log odds of cloud
    frozen: np.ndarray  # the log odds of snow or ice
    cover: np.ndarray  # the logit of the share that cloud covers, if there is any
    height: np.ndarray  # the cloud's, in km, likewise

    @classmethod
    def of(cls, rows: np.ndarray) -> "Outputs":
        """From those of the last layer, whose very last only fills up a FOUR."""
        return cls(rows[:GROUPS], *rows[GROUPS:-1])


@cache
def shipped_weights() -> Weights:
    """Those that `make bayes` built."""
    with np.load(ARCHIVE) as archive:
        return Weights._make(archive[name] for name in Weights._fields)


def stacked(groups: Sequence[Inputs], edges: np.ndarray) -> np.ndarray:
    """The inputs as rows. Those of an empty group are NaN."""
    rows = np.empty((edges[-1], np.size(groups[0][0])), f32)
    for group, start, stop in zip(groups, edges[:-1], edges[1:], strict=True):
        for row, values in zip(rows[start:stop], group or [np.nan] * (stop - start), strict=True):
            row[:] = values
    return rows


@kernel
def invert(weights: Weights, rows: np.ndarray, outputs: np.ndarray, present: np.ndarray) -> None:
    """Fill in the outputs, and whether each pixel has each group.

    It has a group whose first input is no NaN. This is twice as fast as BLAS on such narrow
    matrices, and a pixel's result does not depend on the others.
    """
    inputs, has = _tile(len(rows)), _tile(GROUPS)
    units = weights.unit_edges
    first, second = _tile(units[-1]), _tile(units[-1])
    last = _tile(len(weights.last))
    for start in range(0, rows.shape[1], TILE):
        count, used = min(TILE, rows.shape[1] - start), units[0]
        for group in range(GROUPS):
            low, high = weights.input_edges[group : group + 2]
            own = slice(units[group], units[group + 1])
            if not _load(rows[low:high], start, count, inputs[low:high], has[group]):
                first[own], second[own] = 0, 0
                continue
            used = units[group + 1]
            _multiply(weights.first[own], inputs, high, first[own])
            _rectify(first[own], has[group])
            first[0] = 1
            _multiply(weights.second[own], first, used, second[own])
            _rectify(second[own], has[group])
            second[0] = 1
        _multiply(weights.last, second, used, last)
        for row in range(len(last)):
            found = outputs[row, start:]
            for x in range(count):
                found[x] = last[row, x] * (has[row, x] if row < GROUPS else f32(1))
        for group in range(GROUPS):
            flags = present[group, start:]
            for x in range(count):
                flags[x] = has[group, x] > 0


@inlined
def _tile(rows: int) -> np.ndarray:
    """Zeros that begin a line of the cache. Vectors that straddle two take a quarter longer."""
    room = np.zeros(rows * TILE + CACHE_LINE, f32)
    first = -np.int64(room.ctypes.data) % CACHE_LINE // room.itemsize
    return room[first : first + rows * TILE].reshape(rows, TILE)


@inlined
def _load(rows: np.ndarray, start: int, count: int, inputs: np.ndarray, has: np.ndarray) -> bool:
    """Copy one group of some pixels, with 0 for what is missing. Whether any pixel has it."""
    leading, is_there = rows[0, start:], False
    for x in range(count):
        has[x] = leading[x] == leading[x]
        is_there |= leading[x] == leading[x]
    for row in range(len(rows)):
        values = rows[row, start:]
        for x in range(count):
            value = values[x] * has[x]
            inputs[row, x] = value if value == value else f32(0)
    return is_there


@kernel
def _multiply(matrix: np.ndarray, below: np.ndarray, columns: int, out: np.ndarray) -> None:
    """By a matrix that is 0 beyond so many columns. Flat arrays let the compiler use vectors."""
    taken, given = below.ravel(), out.ravel()
    given.fill(0)
    for row in range(0, len(matrix), FOUR):
        sums = given[row * TILE :]
        for k in range(0, columns, FOUR):
            a, b = _four(matrix[row], k, 1), _four(matrix[row + 1], k, 1)
            c, d = _four(matrix[row + 2], k, 1), _four(matrix[row + 3], k, 1)
            terms = taken[k * TILE :]
            for x in range(TILE):
                four = _four(terms, x, TILE)
                sums[x] += _dot(a, four)
                sums[x + TILE] += _dot(b, four)
                sums[x + 2 * TILE] += _dot(c, four)
                sums[x + 3 * TILE] += _dot(d, four)


@inlined
def _rectify(units: np.ndarray, has: np.ndarray) -> None:
    for row in range(len(units)):
        for x in range(TILE):
            units[row, x] = has[x] * max(units[row, x], f32(0))


@inlined
def _four(values: np.ndarray, at: int, step: int) -> Four:
    return values[at], values[at + step], values[at + 2 * step], values[at + 3 * step]


@inlined
def _dot(a: Four, b: Four) -> f32:
    return (a[0] * b[0] + a[1] * b[1]) + (a[2] * b[2] + a[3] * b[3])
