"""Which pixel a place lies in. Cells, sites and a region's outline are all found this way.

A pixel's footprint is the ground that is nearer to it than to any other. At the swath's rim it ends
half a step beyond the pixel. Places are unit vectors, so the poles and the date line are nothing
special.
"""

from typing import NamedTuple, Self

import numpy as np

from clavr.composites.nearest import BATCH, LEAF, boxes_of, pixels_under
from clavr.instrument.tiepoints import EARTH_RADIUS, unit_vectors


def on_sphere(latitude: np.ndarray, longitude: np.ndarray) -> np.ndarray:
    """Degrees as unit vectors (places, 3), which are exact to a metre or two."""
    north, east = (np.ravel(degrees).astype(np.float32) for degrees in (latitude, longitude))
    return unit_vectors(north, east)


def chord(km: float) -> float:
    """The straight distance between unit vectors that lie so far apart on the ground."""
    return float(2 * np.sin(min(km / EARTH_RADIUS, np.pi) / 2))


def distance(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Km on the ground between unit vectors."""
    straight = np.sqrt(np.square(first - second).sum(axis=-1))
    return 2 * EARTH_RADIUS * np.arcsin(np.minimum(straight / 2, 1))


class Places(NamedTuple):
    """Those that are looked for in many swaths. It is quickest if each lies near the one before."""

    vectors: np.ndarray
    batches: np.ndarray  # (batch, low and high, 3)

    @classmethod
    def of(cls, vectors: np.ndarray) -> Self:
        """From unit vectors."""
        starts = np.arange(0, len(vectors), BATCH)
        return cls(vectors, np.stack([f.reduceat(vectors, starts) for f in (np.fmin, np.fmax)], 1))


class Footprints:
    """Those of the `own` lines. The others are only their neighbours.

    Pixels are numbered line by line, from the first of the own lines.
    """

    def __init__(
        self, latitude: np.ndarray, longitude: np.ndarray, follows: np.ndarray, own: slice
    ) -> None:
        self.centres = on_sphere(latitude, longitude).reshape(*latitude.shape, 3)
        self.own, self._follows = own, follows
        self._boxes = boxes_of(self.centres, follows)

    @property
    def own_centres(self) -> np.ndarray:
        """On (pixel, 3)."""
        return self.centres[self.own].reshape(-1, 3)

    def under(self, places: Places) -> tuple[np.ndarray, np.ndarray]:
        """The numbers of the places that lie in a pixel, and of those pixels."""
        found, pixels = pixels_under(self.centres, self._follows, self._boxes, *places)
        pixels -= self.own.start * self.centres.shape[1]
        is_own = (pixels >= 0) & (pixels < len(self.own_centres))
        return found[is_own], pixels[is_own]

    def near(self, places: np.ndarray, km: float) -> np.ndarray:
        """The numbers of the unit vectors that may lie within this distance of a footprint."""
        low, high = self._boxes[-1, 0, 0]
        return np.flatnonzero(((places >= low - chord(km)) & (places <= high + chord(km))).all(1))

    def within(self, place: np.ndarray, km: float) -> np.ndarray:
        """The pixels whose centres lie within this distance of one place."""
        level, reach, width = min(2, len(self._boxes) - 1), chord(km), self.centres.shape[1]
        side = LEAF << level
        boxes = self._boxes[level, : -(-len(self.centres) // side), : -(-width // side)]
        is_near = (boxes[:, :, 0] <= place + reach) & (boxes[:, :, 1] >= place - reach)
        rows, columns = np.nonzero(is_near.all(axis=2))
        if not rows.size:
            return rows
        top, left = max(side * rows[0], self.own.start), side * columns.min()
        bottom, right = min(side * (rows[-1] + 1), self.own.stop), side * (columns.max() + 1)
        y, x = np.nonzero(distance(self.centres[top:bottom, left:right], place) <= km)
        return (y + top - self.own.start) * width + x + left
