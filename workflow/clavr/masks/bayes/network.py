"""The small network that inverts the forward model.

Its inputs and the units of its two layers come in groups: the context, and each feature. A group
sees only itself and those before it, and adds one term to the log odds of cloud. Where its channel
is absent, its units and its term are 0. The first input and each layer's first unit are always 1.
"""

from collections.abc import Iterator
from functools import cache
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from clavr.masks.bayes.expected import Expected
from clavr.masks.bayes.features import Feature, Pixels, WhichImager, bits, inputs
from clavr.masks.bayes.measured import Measured
from clavr.masks.bayes.simd import LANES, Buffer, Sum, has_avx512, loop, padded, tiles, traced, when

f32 = np.float32
ARCHIVE = Path(__file__).parent / "data" / "weights.npz"
GROUPS = 1 + len(Feature)
OUTPUTS = GROUPS + 4  # rows of the last layer
FIRES_FROM = 3  # the factor on the odds from which a feature counts as having fired
MOST_ROWS = 256  # of inputs, or of units in a layer
TILE = 64  # pixels that pass through together, and stay in the processor's fastest cache
FOUR = 4  # rows and columns of a matrix that are taken at once; its sides are multiples of it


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


class Posterior(NamedTuple):
    """Of some pixels in one row. Without a place, a Sun or a T4, one has no probability or bits."""

    probability: np.ndarray  # of cloud
    frozen: np.ndarray  # this and the next two as in `Outputs`
    cover: np.ndarray
    height: np.ndarray
    run: np.ndarray  # the bits of the features that the pixel has
    fired: np.ndarray  # and of those that multiply its odds by FIRES_FROM or more
    evidence: np.ndarray  # a row for each group, or none if it was not asked for


def invert(
    seen: Measured,
    clear: Expected,
    patch: np.ndarray,
    biome: np.ndarray,
    imager: WhichImager,
    with_evidence: bool,
) -> Posterior:
    """`clear` is given by patch. A pixel's result does not depend on the other pixels."""
    weights, count = shipped_weights(), len(patch)
    assert max(weights.first.shape) <= MOST_ROWS, "the kernel has no room for such a network"
    by_patch = np.empty((len(clear.bare) + 1, len(clear)), f32)  # rows are read beyond their end
    np.stack(clear, axis=1, out=by_patch[:-1])
    *own, patch, biome = (padded(values, TILE) for values in (*seen, patch, biome))
    pixels, size = (Measured._make(own), by_patch, patch, biome, imager), len(patch)
    rows = *np.empty((4, size), f32), *np.empty((2, size), np.uint8)
    found = Posterior._make([*rows, np.empty((GROUPS * with_evidence, size), f32)])
    _invert(weights, pixels, size, found, len(found.evidence))
    return Posterior._make(values[..., :count] for values in found)


def logistic(log_odds: np.ndarray) -> np.ndarray:
    """The probability."""
    return 1 / (1 + np.exp(-log_odds.clip(-50, 50)))


class Layer:
    """A tile's inputs, or its units. Neighbours are alike, so a third of the rows are all 0."""

    def __init__(self, edges: Any) -> None:
        self.edges, self.rows = edges, edges[GROUPS]
        self._values, self.is_active = Buffer.empty(MOST_ROWS * TILE), Buffer.empty(MOST_ROWS, int)

    def load(self, row: Any, x: Any, lanes: int = LANES) -> Any:
        """Of a row, from pixel x on."""
        return self._values.load(row * TILE + x, lanes)

    def store(self, row: Any, x: Any, values: Any) -> None:
        """Likewise."""
        self._values.store(row * TILE + x, values)

    def mark(self, row: Any) -> None:
        """Note whether a finished row is anything but 0."""
        self.is_active[row] = (self.load(row, 0, TILE) != 0).any()


class ActiveRows:
    """The rows of a layer that add anything to the next. Passing over the others is exact."""

    def __init__(self, layer: Layer) -> None:
        self._layer = layer
        self._rows, self._count = Buffer.empty(MOST_ROWS, int), Buffer.empty(1, int)
        self._count[0] = 0

    def extend(self, group: Any) -> None:
        """By those of the next group."""
        for row in loop(self._layer.edges[group], self._layer.edges[group + 1]):
            self._rows[self._count[0]] = row
            self._count[0] = self._count[0] + self._layer.is_active[row]

    def products(self, matrix: Any, first: Any) -> Iterator[tuple[Any, Any, int, Any]]:
        """With FOUR rows of a matrix: the row, the first pixel, their number, and the sums."""
        lanes = TILE if has_avx512() else LANES  # the sums take half of the processor's registers
        for x in loop(0, TILE, lanes):
            sums = [Sum(lanes) for _ in range(FOUR)]
            for term in loop(0, self._count[0]):
                column = self._rows[term]
                values = self._layer.load(column, x, lanes)
                for row, own in enumerate(sums):
                    own.add_product(matrix[(first + row) * self._layer.rows + column], values)
            yield from ((first + row, x, lanes, own.total) for row, own in enumerate(sums))


@traced
def _invert(weights: Weights, pixels: Any, count: Any, found: Any, with_evidence: Any) -> None:
    """`has` is 1 where a pixel has a group."""
    edges = weights.unit_edges
    given, first, second, last, has = map(Layer, (weights.input_edges, *[edges] * 4))
    for start in tiles(count, TILE):
        _fill_inputs(pixels, start, given, has)
        _fill_units(weights.first, given, first, has)
        _fill_units(weights.second, first, second, has)
        active = ActiveRows(second)
        for group in loop(0, GROUPS):
            with when(has.is_active[group]):
                active.extend(group)
        for four in loop(0, OUTPUTS, FOUR):
            for row, x, _, total in active.products(weights.last, four):
                last.store(row, x, total)
        for x in loop(0, TILE, LANES):
            present = [has.load(group, x) for group in range(GROUPS)]
            evidence = [last.load(group, x) * present[group] for group in range(GROUPS)]
            is_decided = present[0] * present[1] > 0
            results = (
                np.where(is_decided, logistic(sum(evidence[1:], evidence[0])), np.nan),
                *(last.load(row, x) for row in range(GROUPS, OUTPUTS - 1)),
                is_decided * bits(present[1:]),
                is_decided * bits(term >= np.log(FIRES_FROM) for term in evidence[1:]),
            )
            for stored, values in zip(found[:-1], results, strict=True):
                stored.store(start + x, values)
            with when(with_evidence):
                for group, term in enumerate(evidence):
                    found.evidence.store(group * count + start + x, term)


def _fill_inputs(pixels: Any, start: Any, layer: Layer, has: Layer) -> None:
    """With 0 for what is missing."""
    seen, by_patch, patch, biome, imager = pixels
    fields = len(Expected._fields)
    for x in loop(0, TILE, LANES):
        rows = [patch[start + x + lane] * fields for lane in range(LANES)]
        parts = (by_patch.columns([row + at for row in rows]) for at in range(0, fields, LANES))
        clear = Expected._make(islice(chain(*parts), fields))
        own = Measured._make(values.load(start + x) for values in seen)
        groups, row = inputs(Pixels.of(own, clear, biome.load(start + x), imager)), 0
        for group, values in enumerate(groups):
            has.store(group, x, is_there := values[0] == values[0])
            for value in values:
                value = np.where(is_there, value, 0)
                layer.store(row, x, np.where(value == value, value, 0))
                row += 1
    for row in loop(0, layer.rows):
        layer.mark(row)
    for group in loop(1, GROUPS):
        has.mark(group)
    has.is_active[0] = 1  # for the unit that is always 1


def _fill_units(matrix: Any, below: Layer, above: Layer, has: Layer) -> None:
    """Of the groups that any pixel has."""
    active = ActiveRows(below)
    for group in loop(0, GROUPS):
        with when(has.is_active[group]):
            active.extend(group)
            for four in loop(above.edges[group], above.edges[group + 1], FOUR):
                for row, x, lanes, total in active.products(matrix, four):
                    above.store(row, x, has.load(group, x, lanes) * np.maximum(total, 0))
                for row in range(FOUR):
                    above.mark(four + row)
    for x in range(0, TILE, LANES):
        above.store(0, x, 1)
    above.is_active[0] = 1
