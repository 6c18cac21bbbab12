"""Intervals for scores and their paired differences, from sums over blocks of days and places.

Neighbouring pixels share their weather, and a day's pixels share its orbits and its calibration.
So places are drawn with all their days, and days with all their places. The two variances are
added, less that which both hold (Cameron, Gelbach and Miller 2011). Blocks are
numbered so that neighbours follow each other. docs/methods/validation.md has the measured coverage.
"""

import math
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
from scipy.special import stdtrit

from clavr.validation.scores import (
    CONFIDENCE,
    FEWEST_BLOCKS,
    Estimate,
    Statistic,
    bootstrap,
    filled,
    jackknife,
)

MOST_DAY_BLOCKS = 10  # a longer run has blocks of several days, as weather lasts that long
JOINED = 2, 4  # blocks in a row, since some weather is wider than one or lasts longer
LIMITS = {"%": (0, 100), "1": (-1, 1), "K": (0, math.inf)}  # of a score, by its unit


class Score(NamedTuple):
    """A number that follows from sums."""

    words: str
    unit: str
    of: Callable[[Any], np.ndarray]

    def heading(self, qualifier: str = "") -> str:
        """For a column or an axis.

        >>> Score("purity of CLEAR", "%", np.mean).heading(" by day")
        'Purity of CLEAR by day (%)'
        """
        unit = f" ({self.unit})" if self.unit not in ("", "1") else ""
        return self.words[0].upper() + self.words[1:] + qualifier + unit

    def clipped(self, estimate: Estimate) -> Estimate:
        """An interval can reach past the values that are possible."""
        limits = LIMITS.get(self.unit, (-math.inf, math.inf))
        return Estimate(*np.clip(estimate, *limits).tolist())


class Pair(NamedTuple):
    """Two means over the same cases, and the second minus the first."""

    cases: int
    first: float
    second: float
    difference: Estimate


def day_blocks(days: int) -> np.ndarray:
    """The block of each of a run's days.

    >>> day_blocks(25)[[0, 2, 3, 24]]
    array([0, 0, 1, 9])
    """
    return np.arange(days) * min(days, MOST_DAY_BLOCKS) // days


def in_day_blocks(daily: Iterable[np.ndarray], days: int) -> np.ndarray:
    """Each day's sums on (block, ...), as (block of days, block, ...)."""
    blocks: list = [0] * min(days, MOST_DAY_BLOCKS)
    for block, sums in zip(day_blocks(days), daily, strict=True):
        blocks[block] += sums.astype(float)
    return np.array(blocks)


def estimates(sums: np.ndarray, statistic: Statistic, resamples: int) -> list[Estimate]:
    """Several statistics of sums on (block of days, block of places, ...), with their intervals.

    `statistic` takes totals on (draw, ...) and gives (draw, statistic). A difference is paired if
    both of its sides are among the sums. A kind of which there are too few blocks is not drawn:
    the interval then holds for just those days or places. With too few of both, it is NaN.

    >>> sums = np.array([[[n, n + 2] for n in range(6)]])
    >>> np.round(estimates(sums, lambda totals: np.diff(totals) / 6, 100), 9)
    array([[2., 2., 2.]])
    """
    with np.errstate(invalid="ignore", divide="ignore"):
        values = statistic(sums.sum(axis=(0, 1), dtype=float)[None])[0]
    kinds = [_variance(sums.sum(axis=axis), statistic, resamples) for axis in (0, 1)]
    variances, freedoms = np.swapaxes(kinds, 0, 1)
    shared = jackknife(sums.reshape(-1, *sums.shape[2:]), statistic)[0]
    total = np.fmax(np.fmax(*variances), variances.sum(axis=0) - shared)
    with np.errstate(invalid="ignore", divide="ignore"):  # Satterthwaite's rule again
        freedom = total**2 / np.nansum(variances**2 / freedoms, axis=0)
    # The estimate of the freedom is itself rough. Under that of the fewest blocks, t explodes.
    freedom = np.fmax(np.fmax(freedom, freedoms.min(axis=0)), FEWEST_BLOCKS - 1)
    half_width = stdtrit(freedom, (1 + CONFIDENCE) / 2) * np.sqrt(total)
    return [
        Estimate(*map(float, (v, v - r, v + r))) for v, r in zip(values, half_width, strict=True)
    ]


def direction(difference: Estimate) -> int | None:
    """1 or -1 if the interval lies wholly above or below zero, else 0. None if there is none."""
    if math.isnan(difference.low):
        return None
    return (difference.low > 0) - (difference.high < 0)


def pair_sums(first: np.ndarray, second: np.ndarray, slots: np.ndarray, size: int) -> np.ndarray:
    """On (slot, 3): the number of cases that have both values, and the sum of each over those.

    >>> pair_sums(np.array([1, 2, np.nan]), np.array([3, 5, 9]), np.array([0, 0, 0]), 1)
    array([[2., 3., 8.]])
    """
    both = np.isfinite(first) & np.isfinite(second)
    terms = None, first[both], second[both]
    return np.column_stack([np.bincount(slots[both], term, size) for term in terms])


def pair_of(sums: np.ndarray, resamples: int) -> Pair:
    """From `pair_sums` on (block of days, block of places, 3)."""

    def means(totals: np.ndarray) -> np.ndarray:
        count, first, second = totals.T
        return np.column_stack([first, second, second - first]) / count[:, None]

    first, second, difference = estimates(sums, means, resamples)
    return Pair(int(sums[..., 0].sum()), first.value, second.value, difference)


def _variance(
    blocks: np.ndarray, statistic: Statistic, resamples: int
) -> tuple[np.ndarray, np.ndarray]:
    """That of the statistics when such blocks are drawn, and its degrees of freedom."""
    drawn = np.ma.masked_invalid(bootstrap(blocks, statistic, resamples))
    is_undefined = np.ma.getmaskarray(drawn).mean(axis=0) > 1 - CONFIDENCE
    # The bootstrap's variance is too small if blocks are few, unequal or like their neighbours.
    least, freedom = jackknife(blocks := filled(blocks), statistic)
    variance = np.maximum(drawn.var(axis=0).filled(np.nan), least)
    for count in (count for count in JOINED if len(blocks) >= count * FEWEST_BLOCKS):
        joined = np.add.reduceat(blocks, np.arange(0, len(blocks), count))
        wider, fewer = jackknife(joined, statistic)
        variance, freedom = np.where(wider > variance, [wider, fewer], [variance, freedom])
    return np.where(is_undefined, np.nan, variance), freedom
