"""Pixels, cell means or reports, kept so that masks can be compared on those that all have."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
import xarray as xr

COMPARED_FROM = 0.5  # the share of the cases on which a mask must decide
LABELS = "block", "traits", "size"


@dataclass(frozen=True)
class Cases:
    """Sums over groups. A group's cases share their blocks, traits and the masks that decide.

    Which masks are compared is known only after the last day, so no set of them is summed before.
    """

    masks: Sequence[str]
    day: np.ndarray  # the block of days
    block: np.ndarray  # of places
    traits: np.ndarray  # bits, by which groups are chosen
    size: np.ndarray  # the number of cases
    sums: np.ndarray  # (group, mask, ...), all 0 where a mask has no result

    @classmethod
    def of(
        cls,
        masks: Sequence[str],
        block: np.ndarray,
        traits: np.ndarray,
        sums: np.ndarray,
        day: np.ndarray | int = 0,
    ) -> Self:
        """From single cases."""
        size = np.ones(len(block), np.int64)
        return cls(masks, day * size, block, traits, size, sums)._merged()

    @classmethod
    def read(cls, product: xr.Dataset, name: str, day: int) -> Self:
        """From a day's product, for this block of days."""
        block, traits, size, sums = (product[f"{name}_{n}"].values for n in (*LABELS, "sums"))
        masks = list(map(str, product["mask"].values))
        return cls(masks, np.full(len(block), day), block, traits, size, sums)

    def variables(self, name: str, dims: Sequence[str], meaning: str) -> dict[str, xr.Variable]:
        """For a day's product. `dims` and `meaning` are those of one mask's sums."""
        group = f"{name}_group"
        about = "block of places", "bits that say what its cases share", "number of cases"
        return {
            f"{name}_{label}": xr.Variable(group, getattr(self, label), {"long_name": words})
            for label, words in zip(LABELS, about, strict=True)
        } | {
            f"{name}_sums": xr.Variable((group, "method", *dims), self.sums, {"long_name": meaning})
        }

    def __add__(self, other: Self) -> Self:
        columns = map(np.concatenate, zip(self._columns(), other._columns(), strict=True))
        return type(self)(self.masks, *columns)._merged()

    def having(self, traits: int) -> Self:
        """The cases that have all these traits."""
        return self._only(self.traits & traits == traits)

    def deciding(self) -> list[str]:
        """The masks that have a result for most of the cases."""
        decided = self.size @ self._has_result()
        is_enough = (decided >= COMPARED_FROM * self.size.sum()) & (decided > 0)
        return [mask for mask, enough in zip(self.masks, is_enough, strict=True) if enough]

    def common(self, masks: Sequence[str]) -> Self:
        """These masks alone, on the cases for which all of them have a result."""
        columns = [self.masks.index(mask) for mask in masks]
        chosen = replace(self, masks=masks, sums=self.sums[:, columns])
        return chosen._only(np.all(chosen._has_result(), axis=1))

    def by_block(self) -> np.ndarray:
        """The sums, on (block of days, block of places, mask, ...)."""
        (day, days), (block, blocks) = (pd.factorize(n, sort=True) for n in (self.day, self.block))
        table = np.zeros((len(days), len(blocks), *self.sums.shape[1:]))
        np.add.at(table, (day, block), self.sums)
        return table

    def _columns(self) -> tuple[np.ndarray, ...]:
        return self.day, self.block, self.traits, self.size, self.sums

    def _has_result(self) -> np.ndarray:
        return np.asarray(self.sums.any(axis=tuple(range(2, self.sums.ndim))))

    def _only(self, groups: np.ndarray) -> Self:
        return type(self)(self.masks, *(column[groups] for column in self._columns()))

    def _merged(self) -> Self:
        keys = np.vstack([self.day, self.block, self.traits, self._has_result().T])
        order = np.lexsort(keys)
        starts = np.flatnonzero(np.diff(keys[:, order], prepend=-1).any(axis=0))
        size, sums = (np.add.reduceat(c[order], starts) for c in (self.size, self.sums))
        return replace(self._only(order[starts]), size=size, sums=sums)
