"""Scores of a mask against the truth, with intervals from a spatial block bootstrap."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr, stdtrit

SCORES = {
    "accuracy": "Accuracy",
    "probability_of_detection": "Probability of detection",
    "false_alarm_rate": "False-alarm rate",
    "false_alarm_ratio": "False-alarm ratio",
    "kuipers": "Kuipers score",
    "clear_purity": "Purity of clear",
}
CONFIDENCE = 0.95
FEWEST_BLOCKS = 5  # with fewer, resampling says little about the spread
KM_PER_DEGREE = 111.195
ROUNDING = 1e-16  # of a sum of squares
BATCH = 250  # resamples that are held at once
KEPT_DRAWS = 200_000  # resamples times blocks, up to which the draws are kept for other scores

Statistic = Callable[[np.ndarray], np.ndarray]

# From the predicted classes to (clear, probably clear, cloudy), by the length of their axis.
_GROUPS = {
    2: np.array([[1, 0, 0], [0, 0, 1]]),
    5: np.array([[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1], [0, 0, 1]]),
}


class Estimate(NamedTuple):
    """A value and its interval. What is undefined is NaN."""

    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Scores:
    """Cloud is the event. `values` and `intervals` have the keys of SCORES; undefined is NaN."""

    n: int
    blocks: int
    confusion: np.ndarray  # truth (clear, cloudy) × predicted (clear, cloudy)
    values: dict[str, float]
    intervals: dict[str, tuple[float, float]]

    def estimate(self, name: str) -> Estimate:
        """One score with its interval."""
        return Estimate(self.values[name], *self.intervals[name])

    def record(self) -> dict[str, Any]:
        """Everything, ready for JSON, with None where it is undefined."""
        (rejections, false_alarms), (misses, hits) = self.confusion.tolist()
        return {
            "n": self.n,
            **{name: None if math.isnan(v) else v for name, v in self.values.items()},
            "intervals": {
                name: None if math.isnan(low) else [low, high]
                for name, (low, high) in self.intervals.items()
            },
            "confidence": CONFIDENCE,
            "blocks": self.blocks,
            "confusion": {
                "hits": hits,
                "misses": misses,
                "false_alarms": false_alarms,
                "correct_clear": rejections,
            },
        }


def score(counts: np.ndarray, resamples: int = 1000, seed: int = 0) -> Scores:
    """Score counts on (spatial block, truth, predicted). The truth is (clear, cloudy).

    The predicted axis is (clear, cloudy), or the five values of `cloud_mask`. Then no decision
    is left out, restored is clear, mixed is cloudy, and the purity is that of CLEAR alone.

    >>> scores = score(np.array([[[8, 2], [1, 9]]]))
    >>> scores.n, round(scores.values["kuipers"], 3)
    (20, 0.7)
    """
    counts = np.asarray(counts, np.int64)
    if counts.ndim != 3 or counts.shape[1] != 2 or counts.shape[2] not in _GROUPS:
        raise ValueError(f"counts must be (blocks, 2, 2 or 5), not {counts.shape}")
    counts = counts @ _GROUPS[counts.shape[2]]
    counts = counts[counts.any(axis=(1, 2))]
    total = counts.sum(axis=0)
    confusion = np.stack([total[:, :2].sum(axis=1), total[:, 2]], axis=1)
    with np.errstate(invalid="ignore"):
        values = dict(zip(SCORES, _ratios(total[None])[0].tolist(), strict=True))
    drawn, freedom = bootstrap(counts, _ratios, resamples, seed), jackknife(counts, _ratios)[1]
    intervals = {name: interval(drawn[:, n], freedom[n]) for n, name in enumerate(SCORES)}
    return Scores(int(total.sum()), len(counts), confusion, values, intervals)


def bootstrap(
    blocks: np.ndarray, statistic: Statistic, resamples: int, seed: int = 0
) -> np.ndarray:
    """A statistic of sums of whole blocks, drawn with replacement; NaN if the blocks are too few.

    The first axis counts blocks in `blocks`, and resamples in what `statistic` takes and gives.
    """
    blocks = filled(blocks)
    with np.errstate(invalid="ignore", divide="ignore"):
        if len(blocks) < FEWEST_BLOCKS:
            return np.full_like(statistic(blocks.sum(axis=0)[None]), np.nan)
        draws = _kept_draws if resamples * len(blocks) <= KEPT_DRAWS else _draws
        batches = draws(len(blocks), resamples, seed)
        return np.concatenate([statistic(np.tensordot(times, blocks, 1)) for times in batches])


def _draws(blocks: int, resamples: int, seed: int) -> Iterator[np.ndarray]:
    """How many times each block is drawn, on (resample, block), in batches."""
    random, chances = np.random.default_rng(seed), np.full(blocks, 1 / blocks)
    for done in range(0, resamples, BATCH):
        yield random.multinomial(blocks, chances, min(BATCH, resamples - done))


@lru_cache(maxsize=128)
def _kept_draws(blocks: int, resamples: int, seed: int) -> list[np.ndarray]:
    """A table's hundreds of intervals need the same few draws, and drawing is what takes time."""
    return [times.astype(np.uint8) for times in _draws(blocks, resamples, seed)]


def jackknife(blocks: np.ndarray, statistic: Statistic) -> tuple[np.ndarray, np.ndarray]:
    """The variance of a statistic as each block is left out in turn, and its degrees of freedom.

    Those are Satterthwaite's (1946), so they are few if a few blocks decide the result.

    >>> np.round(jackknife(np.array([[0, 1], [2, 1]] * 3), lambda sums: sums[:, 0] / sums[:, 1]), 3)
    array([0.2, 5. ])
    """
    blocks = filled(blocks)
    total = blocks.sum(axis=0)[None]
    with np.errstate(invalid="ignore", divide="ignore"):
        rest = (total - blocks) * len(blocks) / (len(blocks) - 1)  # as many as a draw has
        squares = (statistic(rest) - statistic(total)) ** 2
        spread = squares.sum(axis=0)
        count = np.count_nonzero(squares > ROUNDING * spread, axis=0)  # the blocks that matter
        # A Gaussian's fourth moment is 3, so n equal blocks give about n here.
        effective = 3 * spread**2 / (squares**2).sum(axis=0) - 2
    return spread * (1 - 1 / np.maximum(count, 2)), np.fmax(np.fmin(effective, count - 1), 1)


def ratio(blocks: np.ndarray, resamples: int) -> Estimate:
    """The ratio of two sums over (block, numerator or denominator): a share, or a mean.

    >>> ratio(np.array([[1, 4]] * 5), 100)
    Estimate(value=0.25, low=0.25, high=0.25)
    """
    part, whole = blocks.sum(axis=0)
    drawn, freedom = bootstrap(blocks, _quotient, resamples), jackknife(blocks, _quotient)[1]
    return Estimate(float(part / whole) if whole else math.nan, *interval(drawn, float(freedom)))


def interval(drawn: np.ndarray, freedom: float) -> tuple[float, float]:
    """The percentile interval, or NaN if over 5 % of the draws are undefined.

    Draws from few blocks spread too little, so the percentiles move outward as Student's t does.
    """
    if np.isnan(drawn).mean() > 1 - CONFIDENCE:
        return math.nan, math.nan
    tail = ndtr(math.sqrt(1 + 1 / freedom) * stdtrit(freedom, (1 - CONFIDENCE) / 2))
    low, high = np.nanquantile(drawn, [tail, 1 - tail])
    return float(low), float(high)


def spatial_block(latitude: np.ndarray, longitude: np.ndarray, side_km: float) -> np.ndarray:
    """A number for the nearly square block in which each point lies."""
    bands = max(1, round(180 * KM_PER_DEGREE / side_km))
    band = np.minimum((latitude + 90) / 180 * bands, bands - 1).astype(int)
    around = np.maximum(1, np.rint(2 * bands * np.sin(np.pi * (band + 0.5) / bands)))
    return band * 2 * bands + (longitude % 360 / 360 * around % around).astype(int)


def filled(blocks: np.ndarray) -> np.ndarray:
    """The blocks that hold anything."""
    return blocks[blocks.any(axis=tuple(range(1, blocks.ndim)))].astype(float)


def _quotient(sums: np.ndarray) -> np.ndarray:
    return sums[:, 0] / sums[:, 1]


def _ratios(totals: np.ndarray) -> np.ndarray:
    """The SCORES of counts on (resample, truth, predicted group)."""
    clear, cloudy = totals[:, 0].sum(axis=1), totals[:, 1].sum(axis=1)
    false_alarms, hits = totals[:, 0, 2], totals[:, 1, 2]
    values = {
        "accuracy": (hits + clear - false_alarms) / (clear + cloudy),
        "probability_of_detection": hits / cloudy,
        "false_alarm_rate": false_alarms / clear,
        "false_alarm_ratio": false_alarms / (false_alarms + hits),
        "kuipers": hits / cloudy - false_alarms / clear,
        "clear_purity": totals[:, 0, 0] / totals[:, :, 0].sum(axis=1),
    }
    return np.stack([values[name] for name in SCORES], axis=1)
