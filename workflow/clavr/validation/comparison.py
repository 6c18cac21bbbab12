"""Masks on the cases that all of them have: each one's scores, and their paired differences."""

import math
from collections.abc import Mapping, Sequence
from enum import IntEnum
from itertools import product
from typing import NamedTuple

import numpy as np

from clavr.validation.cases import Cases
from clavr.validation.paired import Score, direction, estimates
from clavr.validation.scores import Estimate

UNDEFINED = Estimate(math.nan, math.nan, math.nan)


class Call(IntEnum):
    """What a mask that decides says. A station's square of pixels is never PROBABLY_CLEAR."""

    CLEAR = 0
    PROBABLY_CLEAR = 1
    CLOUDY = 2


def _called(counts: np.ndarray, is_cloudy: bool, call: Call) -> np.ndarray:
    calls = counts[..., int(is_cloudy), :]
    return calls[..., call] / calls.sum(axis=-1)


# Of counts on (draw, mask, truly clear or cloudy, Call).
KUIPERS = Score(
    "Kuipers score", "1", lambda n: _called(n, True, Call.CLOUDY) - _called(n, False, Call.CLOUDY)
)
PURITY = Score(
    "purity of CLEAR", "%", lambda n: 100 * n[..., 0, Call.CLEAR] / n[..., Call.CLEAR].sum(axis=-1)
)
CLEAR_FOUND = Score("clear sky found", "%", lambda n: 100 * _called(n, False, Call.CLEAR))
CLOUD_DETECTED = Score("cloud detected", "%", lambda n: 100 * _called(n, True, Call.CLOUDY))
SKILL = KUIPERS, PURITY, CLEAR_FOUND, CLOUD_DETECTED
# Of a count and a sum of errors, in the unit of any quantity.
BIAS = Score("bias", "", lambda sums: sums[..., 1] / sums[..., 0])


class Comparison(NamedTuple):
    """`share` is that of the common cases among all. The key None stands for no second mask."""

    masks: Sequence[str]
    cases: int
    share: float
    estimates: Mapping[tuple[Score, str, str | None], Estimate]

    def value(self, score: Score, mask: str) -> Estimate:
        """A mask's own score on the common cases."""
        return score.clipped(self.estimates.get((score, mask, None), UNDEFINED))

    def difference(self, score: Score, mask: str, other: str) -> Estimate:
        """A mask's score minus another's. It is undefined unless both are compared."""
        return self.estimates.get((score, mask, other), UNDEFINED)

    def ranked(self, score: Score) -> list[str]:
        """The masks that have this score, from the highest down."""
        values = {mask: self.value(score, mask).value for mask in self.masks}
        return sorted((m for m in values if not math.isnan(values[m])), key=lambda m: -values[m])

    def best(self, score: Score) -> list[str]:
        """The highest mask, and those whose difference from it may be zero, by its interval."""
        ranked = self.ranked(score)
        close = [m for m in ranked[1:] if direction(self.difference(score, m, ranked[0])) == 0]
        return ranked[:1] + close


def compare(
    cases: Cases, masks: Sequence[str], scores: Sequence[Score], resamples: int
) -> Comparison:
    """Score these masks on their common cases. If there are none, no mask is compared."""
    common = cases.common(masks)
    if not (masks and common.size.any()):
        return Comparison([], 0, math.nan, {})

    def statistic(totals: np.ndarray) -> np.ndarray:
        own = np.stack([score.of(totals) for score in scores], axis=1)[..., None]
        return np.concatenate([own, own - own.swapaxes(2, 3)], axis=3).reshape(len(totals), -1)

    found = estimates(common.by_block(), statistic, resamples)
    keys = product(scores, masks, [None, *masks])
    count = int(common.size.sum())
    return Comparison(masks, count, count / cases.size.sum(), dict(zip(keys, found, strict=True)))
