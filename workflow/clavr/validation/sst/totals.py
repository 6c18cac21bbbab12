"""The run's statistics: the sum of its days'."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np
import xarray as xr

from clavr.masks.acspo.regression import Period
from clavr.validation.paired import Pair, pair_of, pair_sums
from clavr.validation.sst.tally import Tally
from clavr.validation.truth.strata import BLOCK_OF_CELL, BLOCKS


@dataclass
class Totals:
    """What the SST tables and figures are made from."""

    tally: Tally = field(default_factory=Tally)
    days: Counter[str] = field(default_factory=Counter)  # that have each sample
    maps: dict[str, np.ndarray] = field(default_factory=dict)  # (count and sum, period, cell)
    biases: list[xr.Dataset] = field(default_factory=list)
    # For each mask and period, and each block of days: its `pair_sums` with CLAVR-1's cell means.
    paired: dict[tuple[str, Period], dict[int, np.ndarray]] = field(default_factory=dict)

    def include(self, product: xr.Dataset, day_block: int = 0) -> None:
        """Add a day's product."""
        self.tally.include(product)
        self.days.update(product["name"].values)
        sums = np.stack([product["clear_count"].values, product["anomaly_sum"].values], axis=1)
        for method, values in zip(product["method"].values, sums, strict=True):
            self.maps[method] = self.maps.get(method, 0) + values
        with np.errstate(invalid="ignore"):
            means = dict(zip(product["method"].values, sums[:, 1] / sums[:, 0], strict=True))
        first = means.pop("clavr1")
        for method, mean in means.items():
            for period in Period:
                blocks = self.paired.setdefault((method, period), {})
                found = pair_sums(first[period], mean[period], BLOCK_OF_CELL, BLOCKS)
                blocks[day_block] = blocks.get(day_block, 0) + found

    def pairs(self, resamples: int) -> dict[tuple[str, Period], Pair]:
        """CLAVR-1's and each other mask's anomaly, over the daily cell means that both have."""
        sums = {group: np.array(list(blocks.values())) for group, blocks in self.paired.items()}
        return {group: pair_of(blocks, resamples) for group, blocks in sums.items() if blocks.any()}

    @property
    def delays(self) -> list[int]:
        """The ages of the old reference fields that were found."""
        return sorted(int(name.split()[1]) for name in self.days if name.startswith("delay "))

    def bias(self, name: str) -> np.ndarray:
        """A histogram peak as (period, segment)."""
        return np.hstack([np.empty((2, 0)), *(day[f"{name}_bias"].values for day in self.biases)])

    def median_peak(self, name: str) -> np.ndarray:
        """Its median, by day and by night."""
        found = (values[np.isfinite(values)] for values in self.bias(name))
        return np.array([np.median(values) if values.size else np.nan for values in found])
