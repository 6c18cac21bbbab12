"""The run's counts against the truth: the sum of its days'."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date

import xarray as xr

from clavr.validation.cases import Cases
from clavr.validation.comparison import BIAS, SKILL, Comparison, compare
from clavr.validation.truth.situations import PARTS, Trait
from clavr.validation.truth.strata import Quantity

GROUPED = "pixel", *(quantity.name.lower() for quantity in Quantity)


@dataclass
class Totals:
    """`days` have a truth. The `unpaired` among them are of a release that stored no groups."""

    resamples: int
    tables: xr.Dataset = field(default_factory=xr.Dataset)
    cases: dict[str, Cases] = field(default_factory=dict)
    days: list[date] = field(default_factory=list)
    unpaired: list[date] = field(default_factory=list)

    def include(self, product: xr.Dataset, day: date, day_block: int) -> None:
        """Add a day's product."""
        tables = product.drop_vars("time", errors="ignore")
        tables = tables.drop_dims([f"{name}_group" for name in GROUPED], errors="ignore")
        self.tables = self.tables + tables if self.tables else tables
        if not product["pixels"].any():
            return
        self.days += [day]
        if "pixel_sums" not in product:
            self.unpaired += [day]
            return
        for name in GROUPED:
            cases = Cases.read(product, name, day_block)
            self.cases[name] = self.cases[name] + cases if name in self.cases else cases

    def skill(self, situations: Mapping[str, Trait]) -> dict[str, Comparison]:
        """In each situation that occurs, the masks that decide on most of its pixels."""
        found = {}
        for where, traits in situations.items() if self.cases else ():
            pixels = self.cases["pixel"].having(traits)
            found[where] = compare(pixels, pixels.deciding(), SKILL, self.resamples)
        return {where: comparison for where, comparison in found.items() if comparison.cases}

    def overall_skill(self) -> dict[str, Comparison]:
        """Under "all", the masks that decide on most pixels of every part, if there are any."""
        if not self.cases:
            return {}
        pixels = self.cases["pixel"]
        parts = [part for part in map(pixels.having, PARTS.values()) if part.deciding()]
        masks = [mask for mask in pixels.masks if all(mask in part.deciding() for part in parts)]
        found = compare(pixels, masks, SKILL, self.resamples)
        return {"all": found} if found.cases else {}

    def biases(self, quantity: Quantity, part: str, masks: list[str]) -> Comparison:
        """On the cell means that these masks and the truth all have."""
        cells = self.cases[quantity.name.lower()].having(PARTS[part])
        return compare(cells, masks, [BIAS], self.resamples)
