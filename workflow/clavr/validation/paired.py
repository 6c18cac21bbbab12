"""Intervals for scores and their paired differences, from sums over blocks of days and places.

Neighbouring pixels share their weather, and a day's pixels share its orbits and its calibration.
So places are drawn with all their days, and days with all their places. The two variances are
added, less that which both hold (Cameron, Gelbach and Miller 2011).
"""

import math
from collections.abc import Callable

import numpy as np
from scipy.special import stdtrit

from clavr.validation.scores import CONFIDENCE, FEWEST_BLOCKS, Estimate, bootstrap

Statistic = Callable[[np.ndarray], np.ndarray]
MOST_DAY_BLOCKS = 10  # a longer run has blocks of several days, as weather lasts that long


def day_block(number: int, days: int) -> int:
    """The block of one of a run's days, which count from 0.

    >>> [day_block(number, 25) for number in (0, 2, 3, 24)]
    [0, 0, 1, 9]
    """
    return number * min(days, MOST_DAY_BLOCKS) // days


def estimates(sums: np.ndarray, statistic: Statistic, resamples: int) -> list[Estimate]:
    """Several statistics of sums on (block of days, block of places, ...), with their intervals.

    `statistic` takes totals on (draw, ...) and gives (draw, statistic). A difference is paired if
    both of its sides are among the sums. With too few blocks of either kind, the interval is NaN.

    >>> sums = np.array([[[n, n + 2] for n in range(6)]])
    >>> estimates(sums, lambda totals: np.diff(totals) / 6, 100)
    [Estimate(value=2.0, low=2.0, high=2.0)]
    """
    with np.errstate(invalid="ignore", divide="ignore"):
        values = statistic(sums.sum(axis=(0, 1), dtype=float)[None])[0]
    kinds = [_variance(sums.sum(axis=axis), statistic, resamples) for axis in (0, 1)]
    kinds = [(variance, count) for variance, count in kinds if count >= FEWEST_BLOCKS]
    if not kinds:
        return [Estimate(float(value), math.nan, math.nan) for value in values]
    variances, counts = map(np.array, zip(*kinds, strict=True))
    total = variances.max(axis=0)
    if len(kinds) > 1:
        shared, _ = _variance(sums.reshape(-1, *sums.shape[2:]), statistic, resamples)
        total = np.maximum(total, variances.sum(axis=0) - shared)
    # A variance from few blocks is itself uncertain (Satterthwaite 1946).
    with np.errstate(invalid="ignore", divide="ignore"):
        freedom = total**2 / (variances**2 / (counts[:, None] - 1)).sum(axis=0)
    freedom = np.fmax(freedom, counts.min() - 1)
    reach = stdtrit(freedom, (1 + CONFIDENCE) / 2) * np.sqrt(total)
    return [Estimate(*map(float, (v, v - r, v + r))) for v, r in zip(values, reach, strict=True)]


def direction(difference: Estimate) -> int | None:
    """1 or -1 if the interval lies wholly above or below zero, else 0. None if there is none."""
    if math.isnan(difference.low):
        return None
    return (difference.low > 0) - (difference.high < 0)


def _variance(blocks: np.ndarray, statistic: Statistic, resamples: int) -> tuple[np.ndarray, int]:
    """That of the statistics when such blocks are drawn, and the number that hold anything."""
    count = int(blocks.any(axis=tuple(range(1, blocks.ndim))).sum())
    drawn = np.ma.masked_invalid(bootstrap(blocks, statistic, resamples))
    variance = drawn.var(axis=0).filled(np.nan) * count / max(count - 1, 1)
    return np.where(
        np.ma.getmaskarray(drawn).mean(axis=0) > 1 - CONFIDENCE, np.nan, variance
    ), count
