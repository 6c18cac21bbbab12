"""What the network's outputs say of some pixels."""

from typing import NamedTuple

import numpy as np

from clavr.masks.bayes.expected import Expected
from clavr.masks.bayes.features import Feature, Pixels, inputs
from clavr.masks.bayes.measured import Measured
from clavr.masks.bayes.network import GROUPS, Outputs, invert, shipped_weights, stacked
from clavr.physics.bands import Imager

f32 = np.float32
CHUNK = 8192  # pixels whose inputs are computed at a time, so that they stay in the cache
FIRES_FROM = 3  # the factor on the odds from which a feature counts as having fired


class Posterior(NamedTuple):
    """Of some pixels in one row. Without a place, a Sun or a T4, one has no probability or bits."""

    probability: np.ndarray  # of cloud
    frozen: np.ndarray  # this and the next two as in `Outputs`
    cover: np.ndarray
    height: np.ndarray
    run: np.ndarray  # the bits of the features that the pixel has
    fired: np.ndarray  # and of those that multiply its odds by FIRES_FROM or more
    evidence: np.ndarray  # a row for each group, or none if it was not asked for


def posterior(
    seen: Measured,
    clear: Expected,
    patch: np.ndarray,
    biome: np.ndarray,
    imager: Imager,
    with_evidence: bool,
) -> Posterior:
    """`clear` is given by patch. A pixel's result does not depend on the other pixels."""
    count, by_patch = len(patch), np.array(clear)
    rows = *np.empty((4, count), f32), *np.empty((2, count), np.uint8)
    whole = Posterior._make([*rows, np.empty((GROUPS * with_evidence, count), f32)])
    for start in range(0, count, CHUNK):
        part = slice(start, start + CHUNK)
        own = Measured._make(values[part] for values in seen)
        known = Expected._make(by_patch.take(patch[part], axis=1))
        found = _of_pixels(Pixels.of(own, known, biome[part], imager))
        found = found._replace(evidence=found.evidence[: len(whole.evidence)])
        for row, values in zip(whole, found, strict=True):
            row[..., part] = values
    return whole


def logistic(log_odds: np.ndarray) -> np.ndarray:
    """The probability."""
    return 1 / (1 + np.exp(-log_odds.clip(-50, 50)))


def _of_pixels(pixels: Pixels) -> Posterior:
    weights, count = shipped_weights(), len(pixels.biome)
    rows, present = np.empty((len(weights.last), count), f32), np.empty((GROUPS, count), bool)
    invert(weights, stacked(inputs(pixels), weights.input_edges), rows, present)
    evidence, frozen, cover, height = Outputs.of(rows)
    is_decided = present[0] & present[1]
    probability = np.where(is_decided, logistic(evidence.sum(axis=0)), np.nan)
    has_fired = evidence[1:] >= f32(np.log(FIRES_FROM))
    run, fired = (_bits(is_set) * is_decided for is_set in (present[1:], has_fired))
    return Posterior(probability, frozen, cover, height, run, fired, evidence)


def _bits(is_set: np.ndarray) -> np.ndarray:
    return np.bitwise_or.reduce(is_set * np.array(list(Feature), np.uint8)[:, None])
