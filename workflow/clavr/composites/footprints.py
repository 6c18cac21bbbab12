"""Which pixel a place lies in. Cells, sites and a region's outline are all found this way.

A pixel's footprint is the ground that is nearer to it than to any other. At the swath's rim it ends
half a step beyond the pixel. Places are unit vectors, so the poles and the date line are nothing
special. Neighbours in a swath are neighbours on the ground, so boxes around ever larger squares of
pixels make a search tree that needs no sorting.
"""

import numpy as np

from clavr.core.compiled import inlined, kernel
from clavr.instrument.tiepoints import EARTH_RADIUS, unit_vectors

FARTHEST = 60.0  # km between neighbours; GAC's lie up to 25 km apart
LONE_RADIUS = 2.0  # km, half a GAC pixel: the footprint of a pixel that has no neighbours
LEAF = 4  # pixels along the smallest box
_LONE = LONE_RADIUS / EARTH_RADIUS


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


class Footprints:
    """Those of the `own` lines. The others are only their neighbours.

    Pixels are numbered line by line, from the first of the own lines.
    """

    def __init__(
        self, latitude: np.ndarray, longitude: np.ndarray, follows: np.ndarray, own: slice
    ) -> None:
        self.centres = on_sphere(latitude, longitude).reshape(*latitude.shape, 3)
        self.own, self._follows = own, follows
        self._boxes = _boxes(self.centres, follows)

    @property
    def own_centres(self) -> np.ndarray:
        """On (pixel, 3)."""
        return self.centres[self.own].reshape(-1, 3)

    def under(self, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The numbers of the places that lie in a pixel, and of those pixels."""
        near = self.near(places, 0)
        pixels = _under(self.centres, self._follows, self._boxes, places[near])
        pixels -= self.own.start * self.centres.shape[1]
        is_own = (pixels >= 0) & (pixels < len(self.own_centres))
        return near[is_own], pixels[is_own]

    def near(self, places: np.ndarray, km: float) -> np.ndarray:
        """The numbers of the places that may lie within this distance of a footprint."""
        low, high = self._boxes[-1, 0, 0]
        return _within(places, low - np.float32(chord(km)), high + np.float32(chord(km)))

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


@inlined
def _step(
    centres: np.ndarray, follows: np.ndarray, y: int, x: int, down: int, right: int
) -> tuple[float, float, float, float]:
    """The vector from a pixel to the next, and its squared length: 0 if they are no neighbours."""
    lines, width, _ = centres.shape
    if y < 0 or x < 0 or y + down >= lines or x + right >= width or (down and not follows[y + 1]):
        return 0.0, 0.0, 0.0, 0.0
    a = np.float64(centres[y + down, x + right, 0] - centres[y, x, 0])
    b = np.float64(centres[y + down, x + right, 1] - centres[y, x, 1])
    c = np.float64(centres[y + down, x + right, 2] - centres[y, x, 2])
    squared = a * a + b * b + c * c
    return (a, b, c, squared) if squared <= (FARTHEST / EARTH_RADIUS) ** 2 else (0.0, 0.0, 0.0, 0.0)


@kernel
def _boxes(centres: np.ndarray, follows: np.ndarray) -> np.ndarray:
    """The corners (level, row, column, low and high, 3) of boxes that hold whole footprints."""
    lines, width, _ = centres.shape
    rows, columns, levels = -(-lines // LEAF), -(-width // LEAF), 1
    while 1 << (levels - 1) < max(rows, columns):
        levels += 1
    boxes = np.empty((levels, rows, columns, 2, 3), np.float32)
    for row in range(rows):
        for column in range(columns):
            top, left = LEAF * row, LEAF * column
            bottom, right = min(top + LEAF, lines), min(left + LEAF, width)
            across = along = 0.0
            for y in range(top - 1, bottom):
                for x in range(left - 1, right):
                    across = max(across, _step(centres, follows, y, x, 0, 1)[3])
                    along = max(along, _step(centres, follows, y, x, 1, 0)[3])
            # Half the diagonal, and a little more for a scan that is not square to the flight.
            reach = max(0.55 * np.sqrt(across + along), 0.0 if across * along else _LONE)
            for axis in range(3):
                low, high = np.float32(np.inf), np.float32(-np.inf)
                for y in range(top, bottom):
                    for x in range(left, right):
                        value = centres[y, x, axis]
                        low, high = value if value < low else low, value if value > high else high
                boxes[0, row, column, 0, axis] = low - reach
                boxes[0, row, column, 1, axis] = high + reach
    for level in range(1, levels):
        for row in range(rows):
            for column in range(columns):
                is_first = row % 2 == 0 and column % 2 == 0
                for axis in range(3):
                    low, high = (
                        boxes[level - 1, row, column, 0, axis],
                        boxes[level - 1, row, column, 1, axis],
                    )
                    if not is_first:
                        low = min(low, boxes[level, row // 2, column // 2, 0, axis])
                        high = max(high, boxes[level, row // 2, column // 2, 1, axis])
                    boxes[level, row // 2, column // 2, 0, axis] = low
                    boxes[level, row // 2, column // 2, 1, axis] = high
        rows, columns = (rows + 1) // 2, (columns + 1) // 2
    return boxes


@inlined
def _holds(low: np.ndarray, high: np.ndarray, places: np.ndarray, n: int) -> bool:
    a, b, c = places[n, 0], places[n, 1], places[n, 2]
    is_above = (a >= low[0]) & (b >= low[1]) & (c >= low[2])
    return is_above & (a <= high[0]) & (b <= high[1]) & (c <= high[2])


@kernel
def _within(places: np.ndarray, low: np.ndarray, high: np.ndarray) -> np.ndarray:
    found, count = np.empty(len(places), np.int32), 0
    for n in range(len(places)):
        found[count] = n
        count += _holds(low, high, places, n)
    return found[:count].copy()


@kernel
def _under(
    centres: np.ndarray, follows: np.ndarray, boxes: np.ndarray, places: np.ndarray
) -> np.ndarray:
    """The pixel that each place lies in, or −1. A box passes its places on to its quarters."""
    (lines, width, _), levels = centres.shape, len(boxes)
    nearest, least = np.full(len(places), -1), np.full(len(places), np.inf, np.float32)
    held, counts = np.empty((levels + 1, len(places)), np.int32), np.full(levels + 1, len(places))
    held[levels] = np.arange(len(places))
    waiting = [(levels - 1, 0, 0)]
    while waiting:
        level, row, column = waiting.pop()
        top, left, count = row * (LEAF << level), column * (LEAF << level), 0
        if top >= lines or left >= width:
            continue
        low, high = boxes[level, row, column, 0], boxes[level, row, column, 1]
        for i in range(counts[level + 1]):
            held[level, count] = n = held[level + 1, i]
            count += _holds(low, high, places, n)
        counts[level] = count
        if count and level:
            for quarter in range(4):
                waiting.append((level - 1, 2 * row + quarter // 2, 2 * column + quarter % 2))
            continue
        for i in range(count):
            n = held[0, i]
            a, b, c, best, pixel = places[n, 0], places[n, 1], places[n, 2], least[n], nearest[n]
            for y in range(top, min(top + LEAF, lines)):
                for x in range(left, min(left + LEAF, width)):
                    u, v, w = centres[y, x, 0] - a, centres[y, x, 1] - b, centres[y, x, 2] - c
                    squared = u * u + v * v + w * w
                    if squared < best or (squared == best and y * width + x < pixel):
                        best, pixel = squared, y * width + x
            least[n], nearest[n] = best, pixel
    for n in range(len(places)):
        y, x = divmod(nearest[n], width)
        if y >= 0 and not _covers(centres, follows, y, x, places, n):
            nearest[n] = -1
    return nearest


@inlined
def _covers(
    centres: np.ndarray, follows: np.ndarray, y: int, x: int, places: np.ndarray, n: int
) -> bool:
    """Whether a place lies on the swath, given its nearest pixel."""
    right, left = _step(centres, follows, y, x, 0, 1), _step(centres, follows, y, x - 1, 0, 1)
    down, up = _step(centres, follows, y, x, 1, 0), _step(centres, follows, y - 1, x, 1, 0)
    scan, flight = right if right[3] else left, down if down[3] else up
    a, b = places[n, 0] - centres[y, x, 0], places[n, 1] - centres[y, x, 1]
    c = places[n, 2] - centres[y, x, 2]
    skew = scan[0] * flight[0] + scan[1] * flight[1] + scan[2] * flight[2]
    area = scan[3] * flight[3] - skew * skew
    if area <= 0:
        return a * a + b * b + c * c <= _LONE * _LONE
    on_scan = a * scan[0] + b * scan[1] + c * scan[2]
    on_flight = a * flight[0] + b * flight[1] + c * flight[2]
    # In steps from the pixel. Toward a neighbour, being the nearest is what sets the limit.
    across = (on_scan * flight[3] - on_flight * skew) / area
    along = (on_flight * scan[3] - on_scan * skew) / area
    is_across = (-2.0 if left[3] else -0.5) <= across <= (2.0 if right[3] else 0.5)
    return is_across and (-2.0 if up[3] else -0.5) <= along <= (2.0 if down[3] else 0.5)
