"""The whole build of the weights, and the marks by which a stale one is known."""

import hashlib
from pathlib import Path
from typing import NamedTuple

import numpy as np

from clavr.masks.bayes.network import Weights
from clavr.masks.bayes.priors import PRIORS
from clavr.masks.bayes.training import fitting
from clavr.masks.bayes.training.examples import BATCH, IMAGERS, examples
from clavr.physics import clear_air, particles
from clavr.products.atomic import atomic

UNITS = 8, 12, 12, 24, 8, 24, 8, 12  # in each layer: for the context, and for each feature
CHECK_PIXELS = 256  # pixels of each imager's turn


class Recipe(NamedTuple):
    """The defaults are those of the shipped weights."""

    seed: int = 0
    batches: int = 480  # of examples
    steps: int = 20_000


SMALL = Recipe(batches=12, steps=300)


def build(recipe: Recipe) -> tuple[Weights, float]:
    """With their cross-entropy on pixels that they have not seen."""
    seen = examples(recipe.seed, range(recipe.batches))
    weights = fitting.fit(seen, UNITS, recipe.steps, recipe.seed)
    unseen = range(recipe.batches, recipe.batches + max(recipe.batches // 20, len(IMAGERS)))
    return weights, fitting.cross_entropy(weights, examples(recipe.seed, unseen))


def save(weights: Weights, recipe: Recipe, path: Path) -> None:
    """As plain arrays, with their marks."""
    with atomic(path) as part, part.open("wb") as file:
        np.savez_compressed(
            file, **weights._asdict(), digest=digest(recipe), witnesses=check_pixels()
        )


def digest(recipe: Recipe) -> str:
    """Of the recipe, the tables, and the numbers of the priors and the fit. Comments are free."""
    numbers = [
        (name, prior.distribution, [p.tolist() for p in prior.parameters.values()], prior.limits)
        for name, prior in sorted(PRIORS.items())
    ]
    tables = clear_air.FITTED.read_bytes() + particles.ARCHIVE.read_bytes()
    of_fit = {name: v for name, v in sorted(vars(fitting).items()) if isinstance(v, int | float)}
    text = repr((tuple(recipe), UNITS, BATCH, of_fit, numbers))
    return hashlib.sha256(text.encode() + tables).hexdigest()


def check_pixels() -> np.ndarray:
    """The inputs and truth of a few pixels. They change with the physics, not with its layout."""
    drawn = examples(0, range(len(IMAGERS)), CHECK_PIXELS)
    return np.hstack([drawn.inputs, drawn.truth])
