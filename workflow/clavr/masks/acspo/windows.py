"""The two tests that look at a pixel's neighbours: adaptive SST and uniformity."""

import numpy as np

from clavr.compiled import inlined, kernel
from clavr.swath.observations import place_in_run

CLEAR_DEVIATIONS = 3  # σ_CLR is the static test's limit divided by this


def adaptive_sst(
    anomaly: np.ndarray, limit: np.ndarray, tested: np.ndarray, follows: np.ndarray, size: int
) -> np.ndarray:
    """Equation (9): which tested pixels join the static test's cloud, as it grows in their window.

    `limit` is D_SST, and `follows` says of each line whether the one before is its neighbour.
    """
    cloudy = np.zeros(anomaly.shape, bool)
    _grow_clouds(anomaly, limit, tested, _window_lines(follows, size), size // 2, cloudy)
    return cloudy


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
def _grow_clouds(
    anomaly: np.ndarray,
    limit: np.ndarray,
    tested: np.ndarray,
    lines: np.ndarray,
    reach: int,
    cloudy: np.ndarray,
) -> None:
    # The clear pixels of a line's strip are listed column by column, and the cloudy ones summed,
    # so that a window is a slice of the list and a difference of two sums.
    width, side = anomaly.shape[1], 2 * reach + 1
    values, rho_clear = np.empty(side * width), np.empty(side * width)
    listed, cloud = np.zeros(width + 1, np.int64), np.zeros((width + 1, 3))
    has_joined = np.empty(side * side, np.bool_)
    for y in range(anomaly.shape[0]):
        size, count, total, squares = 0, 0.0, 0.0, 0.0
        for x in range(width):
            for line in range(lines[y, 0], lines[y, 1]):
                value = np.float64(anomaly[line, x])
                if value > limit[line, x]:
                    values[size], rho_clear[size] = value, _rho_clear(value, limit[line, x])
                    size += 1
                elif value <= limit[line, x]:
                    count, total, squares = count + 1, total + value, squares + value * value
            listed[x + 1] = size
            cloud[x + 1, 0], cloud[x + 1, 1], cloud[x + 1, 2] = count, total, squares

        for x in range(width):
            if not tested[y, x]:
                continue
            left, right = max(x - reach, 0), min(x + reach + 1, width)
            count = cloud[right, 0] - cloud[left, 0]
            total = cloud[right, 1] - cloud[left, 1]
            squares = cloud[right, 2] - cloud[left, 2]
            first, centre = listed[left], np.float64(anomaly[y, x])
            for i in range(listed[right] - first):
                has_joined[i] = False
            before = 0.0
            while count > before:
                before, mean = count, total / count
                spread = np.sqrt(max(squares / count - mean * mean, 0))
                if abs(centre - mean) < _rho_clear(centre, limit[y, x]) * spread:
                    cloudy[y, x] = True
                    break
                for i in range(listed[right] - first):
                    at = np.uint64(first + i)
                    value = values[at]
                    if (abs(value - mean) < rho_clear[at] * spread) > has_joined[i]:
                        has_joined[i] = True
                        count, total, squares = count + 1, total + value, squares + value * value


@inlined
def _rho_clear(anomaly: float, limit: float) -> float:
    return abs(anomaly * CLEAR_DEVIATIONS / limit)


@kernel
def _roughness(
    sst: np.ndarray, tested: np.ndarray, lines: np.ndarray, reach: int, result: np.ndarray
) -> None:
    height, width = sst.shape
    residuals = np.full((height, width), np.nan, np.float32)  # each is computed when first needed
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
                        median = _median(sst, line, column, lines[line, 0], lines[line, 1], reach)
                        residuals[line, column] = sst[line, column] - median
                    value = np.float64(residuals[line, column])
                    count, total, squares = count + 1, total + value, squares + value * value
            if count > 1:
                result[y, x] = np.sqrt(max(squares / count - (total / count) ** 2, 0))


@inlined
def _median(sst: np.ndarray, y: int, x: int, top: int, bottom: int, reach: int) -> float:
    """The median nearest the pixel's own value: the mean of two middle values would blur a front.

    From the pixel's value, step past the values in between until no more than half lie beyond.
    """
    low, high = np.float32(-np.inf), np.float32(np.inf)
    median = sst[y, x]
    while True:
        count = below = above = 0
        next_below, next_above = low, high
        for line in range(top, bottom):
            for column in range(max(x - reach, 0), min(x + reach + 1, sst.shape[1])):
                value = sst[np.uint64(line), np.uint64(column)]
                count += value == value
                below += value < median
                above += value > median
                next_below = max(next_below, value if value < median else low)
                next_above = min(next_above, value if value > median else high)
        if 2 * max(below, above) <= count:
            return median
        median = next_below if below > above else next_above
