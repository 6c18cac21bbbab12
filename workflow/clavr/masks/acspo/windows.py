"""The two tests that look at a pixel's neighbours: adaptive SST and uniformity."""

import numba
import numpy as np

from clavr.core.compiled import inlined, kernel
from clavr.core.observations import place_in_run
from clavr.masks.conditions import Condition, compare

CLEAR_DEVIATIONS = 3  # σ_CLR is the static test's limit divided by this


def adaptive_sst(
    anomaly: np.ndarray, limit: np.ndarray, tested: np.ndarray, follows: np.ndarray, size: int
) -> Condition:
    """Equation (9): which tested pixels join the static test's cloud, as it grows in their window.

    `limit` is D_SST, and `follows` says of each line whether the one before is its neighbour.
    The equation takes absolute values, so a warm anomaly beside very uneven cloud can join too.
    """
    rho_clear = np.abs(anomaly * CLEAR_DEVIATIONS / limit)
    classes = anomaly > limit, anomaly <= limit
    distance, radius = np.full((2, *anomaly.shape), np.nan, rho_clear.dtype)  # without any cloud
    lines = _window_lines(follows, size)
    _adaptive(anomaly, rho_clear, *classes, tested, lines, size // 2, distance, radius)
    return compare("|SST anomaly − nearby cloud's|", distance, "<", radius, "K")


def roughness(sst: np.ndarray, tested: np.ndarray, follows: np.ndarray, size: int) -> np.ndarray:
    """The standard deviation of T_S − median(T_S) round each tested pixel that has a neighbour."""
    result = np.full(sst.shape, np.nan, np.float32)
    _roughness(sst, tested, _window_lines(follows, size), size // 2, result)
    return result


def _window_lines(follows: np.ndarray, size: int) -> np.ndarray:
    """The first line of each line's window, and the one after its last. It ends at a gap.

    >>> _window_lines(np.array([False, True, True, False, True]), 3).tolist()
    [[0, 2], [0, 3], [1, 3], [3, 5], [3, 5]]
    """
    above = place_in_run(follows)
    below = place_in_run(np.append(False, follows[:0:-1]))[::-1]
    line, reach = np.arange(len(follows)), size // 2
    return np.column_stack([line - np.minimum(above, reach), line + np.minimum(below, reach) + 1])


@kernel
def _adaptive(
    anomaly: np.ndarray,
    rho_clear: np.ndarray,
    is_clear: np.ndarray,
    is_cloud: np.ndarray,
    tested: np.ndarray,
    lines: np.ndarray,
    reach: int,
    distance: np.ndarray,
    radius: np.ndarray,
) -> None:
    # The clear pixels of a line's strip are listed column by column, and the cloudy ones summed,
    # so that a window is a slice of the list and a difference of two sums.
    width, side = anomaly.shape[1], 2 * reach + 1
    values, rhos = np.empty(side * width, np.float32), np.empty(side * width, np.float32)
    listed, cloud = np.zeros(width + 1, np.int64), np.zeros((width + 1, 3))
    free = np.empty(side * side, np.float32)
    for y in range(anomaly.shape[0]):
        size, count, total, squares, last_tested = 0, 0.0, 0.0, 0.0, -side
        for x in range(-reach, width):
            if x + reach < width and tested[y, x + reach]:
                last_tested = x + reach
            if x < 0:
                continue
            for line in range(lines[y, 0], lines[y, 1] if x <= last_tested + reach else 0):
                at = np.uint64(line), np.uint64(x)
                values[size], rhos[size] = anomaly[at], rho_clear[at]
                size += is_clear[at]
                value = np.float64(anomaly[at]) if is_cloud[at] else 0.0
                count, total, squares = count + is_cloud[at], total + value, squares + value * value
            listed[x + 1] = size
            cloud[x + 1, 0], cloud[x + 1, 1], cloud[x + 1, 2] = count, total, squares

        for x in range(width):
            left, right = max(x - reach, 0), min(x + reach + 1, width)
            count = cloud[right, 0] - cloud[left, 0]
            if not (tested[y, x] and count):
                continue
            total, squares = cloud[right, 1] - cloud[left, 1], cloud[right, 2] - cloud[left, 2]
            first, stop = int(listed[left]), int(listed[right])
            free[:] = 1
            while True:
                mean = np.float32(total / count)
                spread = np.float32(np.sqrt(max(squares / count - (total / count) ** 2, 0)))
                distance[y, x], radius[y, x] = abs(anomaly[y, x] - mean), rho_clear[y, x] * spread
                if distance[y, x] < radius[y, x]:
                    break
                joined = _join(values, rhos, free, first, stop, mean, spread)
                if not joined[0]:
                    break
                count, total, squares = count + joined[0], total + joined[1], squares + joined[2]


@numba.njit(fastmath={"reassoc"})  # sums in any order can use the vector unit
def _join(
    values: np.ndarray,
    rhos: np.ndarray,
    free: np.ndarray,
    first: int,
    stop: int,
    mean: np.float32,
    spread: np.float32,
) -> tuple[np.float32, np.float32, np.float32]:
    """Take the pixels with ρ_CLD < ρ_CLR from the free ones; give their count, sum and squares."""
    count = total = squares = np.float32(0)
    for i in range(stop - first):
        value, rho = values[np.uint64(first + i)], rhos[np.uint64(first + i)]
        joins = free[i] * np.float32(abs(value - mean) < rho * spread)
        free[i] -= joins
        count += joins
        total += joins * value
        squares += joins * value * value
    return count, total, squares


@kernel
def _roughness(
    sst: np.ndarray, tested: np.ndarray, lines: np.ndarray, reach: int, result: np.ndarray
) -> None:
    height, width = sst.shape
    residuals = np.full((height, width), np.nan, np.float32)  # each is computed when first needed
    window = np.empty((2 * reach + 1) ** 2, np.float32)
    for y in range(height):
        for x in range(width):
            if not tested[y, x]:
                continue
            count, total, squares = 0, 0.0, 0.0
            for line in range(lines[y, 0], lines[y, 1]):
                for column in range(max(x - reach, 0), min(x + reach + 1, width)):
                    if np.isnan(sst[line, column]):
                        continue
                    if np.isnan(residuals[line, column]):
                        median = _median(sst, line, column, lines, reach, window)
                        residuals[line, column] = sst[line, column] - median
                    value = np.float64(residuals[line, column])
                    count, total, squares = count + 1, total + value, squares + value * value
            if count > 1:
                result[y, x] = np.sqrt(max(squares / count - (total / count) ** 2, 0))


@inlined
def _median(
    sst: np.ndarray, y: int, x: int, lines: np.ndarray, reach: int, window: np.ndarray
) -> float:
    """Of two middle values, the one nearer the pixel's own: their mean would blur a front."""
    size = 0
    for line in range(lines[y, 0], lines[y, 1]):
        for column in range(max(x - reach, 0), min(x + reach + 1, sst.shape[1])):
            window[size] = sst[line, column]
            size += not np.isnan(window[size])
    # Quickselect, from the pixel's own value, whose rank also settles which middle is meant.
    median, rank = sst[y, x], -1
    while True:
        below = above = 0
        for i in range(size):
            below += window[i] < median
            above += window[i] > median
        if rank < 0:
            rank = min(max(below, (size - 1) // 2), size // 2)
        if below <= rank < size - above:
            return median
        side = np.float32(-1 if rank < below else 1)
        rank -= size - above if side > 0 else 0
        kept = 0
        for i in range(size):
            window[kept] = window[i]
            kept += side * (window[i] - median) > 0
        size, median = kept, window[kept // 2]
