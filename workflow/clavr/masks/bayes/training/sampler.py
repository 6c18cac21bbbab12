"""Draws from the priors."""

import numpy as np

from clavr.masks.bayes.priors import PRIORS

TAIL_FREEDOM = 4  # of Student's t, wherever a spread has heavy tails


class Sampler:
    """Gives one value for each of some pixels."""

    def __init__(self, random: np.random.Generator, size: int) -> None:
        self.random, self.size = random, size

    def __call__(self, name: str, biome: np.ndarray | None = None) -> np.ndarray:
        """A new draw of a prior, which needs the biomes if it differs between them."""
        prior = PRIORS[name]
        given = {key: p[biome] if p.ndim else p for key, p in prior.parameters.items()}
        values = getattr(self, prior.distribution)(**given)
        return values if values.dtype == bool else values.clip(*prior.limits).astype(np.float32)

    def fixed(self, value: np.ndarray) -> np.ndarray:
        """The same in every draw."""
        return np.broadcast_to(value, self.size)

    def chance(self, of: np.ndarray | float) -> np.ndarray:
        """Whether something happens."""
        return self.uniform(0, 1) < of

    def uniform(self, low: np.ndarray | float, high: np.ndarray | float) -> np.ndarray:
        """Evenly between two values."""
        return low + (high - low) * self.random.random(self.size, np.float32)

    def loguniform(self, low: np.ndarray, high: np.ndarray) -> np.ndarray:
        """Likewise in the logarithm."""
        return low * (high / low) ** self.uniform(0, 1)

    def normal(self, mean: np.ndarray | float = 0, sigma: np.ndarray | float = 1) -> np.ndarray:
        """Gauss's distribution."""
        return mean + sigma * self.random.standard_normal(self.size, np.float32)

    def lognormal(self, median: np.ndarray | float, sigma: np.ndarray | float) -> np.ndarray:
        """`sigma` is that of the natural logarithm."""
        return median * np.exp(self.normal(0, sigma))

    def student(self, mean: np.ndarray | float = 0, sigma: np.ndarray | float = 1) -> np.ndarray:
        """Heavy tails, with `sigma` as the standard deviation."""
        unit = self.random.standard_t(TAIL_FREEDOM, self.size) * np.sqrt(1 - 2 / TAIL_FREEDOM)
        return mean + sigma * unit.astype(np.float32)

    def one_of(self, count: int) -> np.ndarray:
        """A whole number under `count`."""
        return self.random.integers(count, size=self.size)
