"""What the counts of `truth/counts.py` say about each mask."""

import math
from collections.abc import Iterable
from functools import cache
from typing import Any

import numpy as np
import xarray as xr

from clavr.core.sky import Sky
from clavr.validation.scores import Estimate, Scores, ratio, score
from clavr.validation.truth.counts import ByClavr1, Measure, Power
from clavr.validation.truth.strata import FIRST_CLOUD, Quantity, Truth, within


class Skill:
    """One mask, over all the days. Every method takes the name of one of the STRATA."""

    def __init__(self, pixels: np.ndarray, cell_sums: np.ndarray, resamples: int) -> None:
        self._pixels, self._cell_sums, self._resamples = pixels, cell_sums, resamples
        self.scores = cache(self._scores)

    def _scores(self, stratum: str) -> Scores:
        """Of the pixels on which the mask decides."""
        return score(self._binary(stratum).sum(axis=2), self._resamples)

    def counts(self, stratum: str) -> dict[str, int]:
        """`pixels` and `truly_clear` include those with no decision."""
        table = self._binary(stratum).sum(axis=0)
        clear, added = table[..., Sky.CLEAR].sum(axis=1), table[:, ByClavr1.NOT_CLEAR, Sky.CLEAR]
        counts = {
            "pixels": table.sum(),
            "no_decision": table[..., Sky.NO_DECISION].sum(),
            "truly_clear": table[0].sum(),
            "clear_correct": clear[0],
            "clear_wrong": clear[1],
            "added_correct": added[0],
            "added_wrong": added[1],
        }
        return {name: int(count) for name, count in counts.items()}

    def decided(self, stratum: str) -> float:
        """The share of pixels on which the mask decides."""
        counts = self.counts(stratum)
        return 1 - counts["no_decision"] / counts["pixels"] if counts["pixels"] else math.nan

    def clear_found(self, stratum: str) -> Estimate:
        """The share of all truly clear pixels that are CLEAR. No decision counts as not found."""
        clear = self._binary(stratum)[:, 0].sum(axis=1)
        return self._ratio(clear[:, Sky.CLEAR], clear.sum(axis=1))

    def added(self, stratum: str, truths: Iterable[Truth]) -> Estimate:
        """The share of these truths among the CLEAR pixels that CLAVR-1 did not call CLEAR."""
        added = within(self._pixels, stratum)[:, :, ByClavr1.NOT_CLEAR, Sky.CLEAR]
        return self._ratio(added[:, list(truths)].sum(axis=1), added.sum(axis=1))

    def added_pixels(self, stratum: str, truths: Iterable[Truth]) -> int:
        """How many of those CLEAR pixels are of these truths."""
        return int(
            within(self._pixels, stratum)[:, list(truths), ByClavr1.NOT_CLEAR, Sky.CLEAR].sum()
        )

    def called(self, stratum: str, truth: Truth, skies: Iterable[Sky]) -> tuple[int, Estimate]:
        """The decided pixels of one truth, and their share in these classes of the mask."""
        table = within(self._pixels, stratum)[:, truth].sum(axis=1)
        decided = table[:, Sky.CLEAR :].sum(axis=1)
        return int(decided.sum()), self._ratio(table[:, list(skies)].sum(axis=1), decided)

    def cells(
        self, stratum: str, quantity: Quantity, measure: Measure
    ) -> tuple[int, Estimate, float]:
        """The number of cell means that have a measure, its mean, and its root mean square."""
        sums = within(self._cell_sums, stratum)[:, quantity, measure]
        count, _, squares = sums.sum(axis=0)
        mean = self._ratio(sums[:, Power.SUM], sums[:, Power.COUNT])
        return int(count), mean, math.sqrt(squares / count) if count else math.nan

    def _binary(self, stratum: str) -> np.ndarray:
        """(block, truly clear or cloudy, first, sky)."""
        return np.add.reduceat(within(self._pixels, stratum), [0, FIRST_CLOUD], axis=1)

    def _ratio(self, part: np.ndarray, whole: np.ndarray) -> Estimate:
        return ratio(np.stack([part, whole], axis=1), self._resamples)


def skills_of(total: xr.Dataset, resamples: int) -> dict[str, Skill]:
    """Each mask of the summed daily tables; none if no pixel has a truth."""
    tables = zip(
        total["mask"].values, total["pixels"].values, total["cell_sums"].values, strict=True
    )
    return {
        str(name): Skill(pixels, sums, resamples) for name, pixels, sums in tables if pixels.any()
    }


def skill_record(skill: Skill) -> dict[str, dict[str, Any]]:
    """A mask's entry in skill.json. A score that is undefined is None."""
    names = {"accuracy": "accuracy", "kuipers": "kuipers", "purity": "clear_purity"}
    return {
        stratum: skill.counts(stratum)
        | {key: skill.scores(stratum).record()[name] for key, name in names.items()}
        for stratum in ("all", "day", "night")
    }
