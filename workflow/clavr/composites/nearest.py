"""The search for the pixel that a place lies in. Pixels and places are unit vectors.

Neighbours in a swath are neighbours on the ground. So boxes around ever larger squares of pixels
make a search tree that needs no sorting, and the next cell of a grid is a short walk from the last.
"""

import numpy as np

from clavr.core.compiled import inlined, kernel
from clavr.instrument.tiepoints import EARTH_RADIUS

FARTHEST = 60.0  # km between neighbours; GAC's lie up to 25 km apart
LONE_RADIUS = 2.0  # km, half a GAC pixel: the footprint of a pixel that has no neighbours
LEAF = 4  # pixels along the smallest box
BATCH = 32  # successive places that are passed over together if they are far from the swath
LONGEST_WALK = 24  # steps, after which the tree is quicker
_LONE, _FARTHEST = LONE_RADIUS / EARTH_RADIUS, FARTHEST / EARTH_RADIUS

Point = tuple[np.float32, np.float32, np.float32]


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
    return (a, b, c, squared) if squared <= _FARTHEST**2 else (0.0, 0.0, 0.0, 0.0)


@kernel
def boxes_of(centres: np.ndarray, follows: np.ndarray) -> np.ndarray:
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


@kernel
def pixels_under(
    centres: np.ndarray,
    follows: np.ndarray,
    boxes: np.ndarray,
    places: np.ndarray,
    batches: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """The places that lie in a pixel, and those pixels. `batches` are boxes around the places."""
    width = centres.shape[1]
    found, pixels = np.empty(len(places), np.int32), np.empty(len(places), np.int32)
    stack = np.empty((4 * len(boxes), 3), np.int64)
    leaves = np.empty((boxes.shape[1] * boxes.shape[2], 2), np.int64)
    count, y, x = 0, -1, -1
    for batch in range(len(batches)):
        low = batches[batch, 0, 0], batches[batch, 0, 1], batches[batch, 0, 2]
        high = batches[batch, 1, 0], batches[batch, 1, 1], batches[batch, 1, 2]
        if not _leaves(boxes, low, high, stack, leaves, 1):
            y = -1
            continue
        for n in range(BATCH * batch, min(BATCH * (batch + 1), len(places))):
            place = places[n, 0], places[n, 1], places[n, 2]
            y, x = _walk(centres, follows, place, y, x)
            if y < 0:
                near = _leaves(boxes, place, place, stack, leaves, len(leaves))
                y, x = _nearest(centres, place, leaves, near)
                if y < 0 or not _covers(centres, follows, y, x, place):
                    y = -1
                    continue
            found[count], pixels[count] = n, y * width + x
            count += 1
    return found[:count].copy(), pixels[:count].copy()


@inlined
def _apart(centres: np.ndarray, y: int, x: int, place: Point) -> np.float32:
    """The squared distance."""
    a, b, c = centres[y, x, 0] - place[0], centres[y, x, 1] - place[1], centres[y, x, 2] - place[2]
    return a * a + b * b + c * c


@inlined
def _walk(
    centres: np.ndarray, follows: np.ndarray, place: Point, y: int, x: int
) -> tuple[int, int]:
    """From a pixel to the nearest one, or to −1 unless all its eight neighbours are there."""
    lines, width, _ = centres.shape
    for _ in range(LONGEST_WALK):
        if not (0 < y < lines - 1 and 0 < x < width - 1 and follows[y] and follows[y + 1]):
            break
        least, best, is_whole = np.float32(np.inf), 4, True
        for n in range(9):
            apart = _apart(centres, y + n // 3 - 1, x + n % 3 - 1, place)
            is_whole &= bool(apart <= np.float32(_FARTHEST**2))
            least, best = (apart, n) if apart < least else (least, best)
        if best == 4:
            return (y, x) if is_whole else (-1, -1)
        y, x = y + best // 3 - 1, x + best % 3 - 1
    return -1, -1


@inlined
def _leaves(
    boxes: np.ndarray, low: Point, high: Point, stack: np.ndarray, leaves: np.ndarray, most: int
) -> int:
    """Put into `leaves` the smallest boxes that meet one from `low` to `high`, and count them."""
    levels, rows, columns = boxes.shape[:3]
    stack[0, 0], stack[0, 1], stack[0, 2] = levels - 1, 0, 0
    waiting, count = 1, 0
    while waiting and count < most:
        waiting -= 1
        level, row, column = stack[waiting, 0], stack[waiting, 1], stack[waiting, 2]
        meets = row << level < rows and column << level < columns
        for axis in range(3):
            meets = meets and boxes[level, row, column, 0, axis] <= high[axis]
            meets = meets and boxes[level, row, column, 1, axis] >= low[axis]
        if meets and level:
            for quarter in range(4):
                stack[waiting, 0], stack[waiting, 1] = level - 1, 2 * row + quarter // 2
                stack[waiting, 2] = 2 * column + quarter % 2
                waiting += 1
        elif meets:
            leaves[count, 0], leaves[count, 1] = row, column
            count += 1
    return count


@inlined
def _nearest(centres: np.ndarray, place: Point, leaves: np.ndarray, count: int) -> tuple[int, int]:
    """Among the pixels of so many leaves, or −1. Of equals the first is taken, as in a walk."""
    (lines, width, _), least, best = centres.shape, np.float32(np.inf), (-1, -1)
    for n in range(count):
        top, left = LEAF * leaves[n, 0], LEAF * leaves[n, 1]
        for y in range(top, min(top + LEAF, lines)):
            for x in range(left, min(left + LEAF, width)):
                apart = _apart(centres, y, x, place)
                if apart < least or (apart == least and (y, x) < best):
                    least, best = apart, (y, x)
    return best


@inlined
def _covers(centres: np.ndarray, follows: np.ndarray, y: int, x: int, place: Point) -> bool:
    """Whether a place lies on the swath, given its nearest pixel."""
    right, left = _step(centres, follows, y, x, 0, 1), _step(centres, follows, y, x - 1, 0, 1)
    down, up = _step(centres, follows, y, x, 1, 0), _step(centres, follows, y - 1, x, 1, 0)
    scan, flight = right if right[3] else left, down if down[3] else up
    a, b = place[0] - centres[y, x, 0], place[1] - centres[y, x, 1]
    c = place[2] - centres[y, x, 2]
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
