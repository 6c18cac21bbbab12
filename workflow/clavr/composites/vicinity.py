"""A quick look at which lines come near some places, so that the others need not be decoded."""

from collections.abc import Iterator
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from clavr.composites.footprints import chord, distance, on_sphere
from clavr.composites.nearest import FARTHEST
from clavr.core.layout import LOCATION, field
from clavr.core.observations import BLOCK_PIXELS, Observations

STRIDE = 16  # lines from one sample to the next; 53 km of GAC
SAMPLES_APART = 80.0  # km, up to which two samples vouch for the lines between them
MARGIN = (SAMPLES_APART + FARTHEST) / 2  # km from a sample to the rim of a footprint
WORTH_SKIPPING = 100  # lines; fewer are decoded faster than a new block is begun


class Sample(NamedTuple):
    """Some lines of a stretch of one file, with its first and its last."""

    lines: np.ndarray
    latitude: np.ndarray
    longitude: np.ndarray

    @property
    def span(self) -> slice:
        """The stretch."""
        return slice(self.lines[0], self.lines[-1] + 1)

    def spread(self, at_lines: np.ndarray, between: np.ndarray) -> np.ndarray:
        """A flag for each line of the stretch, from those of these lines and of their gaps."""
        flags = np.append(between.repeat(np.diff(self.lines)), False)
        flags[self.lines - self.lines[0]] = at_lines
        return flags


class Vicinity:
    """All the ground within some km of some places, and somewhat more.

    Space is cut into cubes, and those are marked that hold a place or touch one that does.
    """

    def __init__(self, places: np.ndarray, km: float) -> None:
        self._side = chord(km + MARGIN)
        self._across = int(2 / self._side) + 4
        self._is_near = np.zeros(self._across**3, bool)
        cubes = np.unique(self._cubes(places[~np.isnan(places).any(axis=1)]))
        for i, j, k in product((-1, 0, 1), repeat=3):
            self._is_near[cubes + (i * self._across + j) * self._across + k] = True

    def holds(self, places: np.ndarray) -> np.ndarray:
        """For each unit vector, whether it lies here."""
        return self._is_near.take(self._cubes(places), mode="clip") & ~np.isnan(places[:, 0])

    def lines(self, observations: Observations) -> np.ndarray:
        """For each line, whether it may come here."""
        wanted = np.zeros(observations.time.size, bool)
        for sample in samples(observations):
            wanted[sample.span] = self.span_of(sample)
        for last, first in pairwise(np.flatnonzero(wanted[1:] != wanted[:-1]) + 1):
            wanted[last:first] |= first - last < WORTH_SKIPPING
        return wanted

    def span_of(self, sample: Sample) -> np.ndarray:
        """The same for the lines from a sample's first to its last."""
        places = on_sphere(sample.latitude, sample.longitude)
        is_near = self.holds(places).reshape(sample.latitude.shape).max(axis=1)
        some = places.reshape(*sample.latitude.shape, 3)[:, ::STRIDE]
        is_dense = (distance(some[1:], some[:-1]) <= SAMPLES_APART).all(axis=1)
        is_holed = np.isnan(sample.latitude).max(axis=1)
        is_doubtful = is_near | is_holed
        return sample.spread(is_near, is_doubtful[1:] | is_doubtful[:-1] | ~is_dense)

    def _cubes(self, places: np.ndarray) -> np.ndarray:
        with np.errstate(invalid="ignore"):
            i, j, k = ((places + 1) / self._side + 1).astype(np.int32).T
        return (i * self._across + j) * self._across + k


def samples(observations: Observations) -> Iterator[Sample]:
    """Of all the lines, in their order."""
    file, row = observations.lines["file"].values, observations.lines["row"].values
    breaks = np.flatnonzero((np.diff(file) != 0) | (np.diff(row) != 1)) + 1
    length = STRIDE * max(BLOCK_PIXELS // int(observations.lines.attrs["width"]), 1)
    for start, stop in pairwise([0, *breaks.tolist(), len(row)]):
        for first in range(start, stop, length):
            last = min(first + length, stop) - 1
            lines = np.append(np.arange(first, last, STRIDE), last)
            swath = observations.scene(int(file[first])).pixels(row[lines])
            latitude, longitude = (field(swath, name) for name in LOCATION)
            yield Sample(lines, latitude, longitude)
