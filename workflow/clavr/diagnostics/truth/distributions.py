"""Whether CLAVR-3's cell means are distributed as CLAVR-1's. This needs no truth."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import xarray as xr

from clavr.clearsky.cells import is_mostly_land
from clavr.diagnostics.tables.table import INTERVALS, Table, shown
from clavr.validation.scores import CONFIDENCE, Estimate, bootstrap, interval, jackknife
from clavr.validation.truth.strata import (
    BLOCK_OF_CELL,
    BLOCKS,
    CELL_GROUPS,
    QUANTITY_NAMES,
    Light,
    Quantity,
    Surface,
    within,
)

BINS = 1000  # the distance is read at their edges; values beyond them go into the outermost
RANGES = {Quantity.ALBEDO: (0, 50), Quantity.BT_4: (230, 330)}
COUNT, SUM, SQUARES = range(BINS, BINS + 3)  # these follow the histogram
FEWEST_DRAWS = 1000  # with far fewer, no p-value could reach the joint level
SMALL, MEDIUM = 0.2, 0.5  # Cohen's conventions


class Difference(NamedTuple):
    """The second sample against the first."""

    sizes: tuple[int, int]
    shift: Estimate  # of the mean
    effect: Estimate  # Cohen's d
    distance: float  # Kolmogorov and Smirnov's
    p: float


def summarised(values: np.ndarray, slots: np.ndarray, size: int, quantity: Quantity) -> np.ndarray:
    """For each slot the histogram of its values, then their count, sum and sum of squares."""
    slots, values = slots[np.isfinite(values)], values[np.isfinite(values)].astype(float)
    low, high = RANGES[quantity]
    column = np.clip((values - low) / (high - low) * BINS, 0, BINS - 1).astype(int)
    histogram = np.bincount(slots * BINS + column, None, size * BINS).reshape(size, BINS)
    return np.column_stack([histogram, *(np.bincount(slots, values**n, size) for n in range(3))])


def gathered(pairs: Iterable[tuple[xr.Dataset, xr.Dataset]], day_solar_zenith: float) -> np.ndarray:
    """Sum days of CLAVR-1's and CLAVR-3's grids, to (block, light, surface, quantity, mask, …)."""
    shape = BLOCKS, len(Light), len(Surface)
    total = np.zeros((*shape, len(Quantity), 2, SQUARES + 1))
    for pair in pairs:
        # CLAVR-3 has every cell that CLAVR-1 has, so a cell falls in one group for both.
        night = ~(pair[1]["solar_zenith"].values < day_solar_zenith)
        land = is_mostly_land(pair[1]["land_fraction"].values)
        slots = np.ravel_multi_index((BLOCK_OF_CELL, night, land), shape)
        for mask, grid in enumerate(pair):
            for quantity in Quantity:
                values = grid[quantity.name.lower()].values
                found = summarised(values, slots, int(np.prod(shape)), quantity)
                total[..., quantity, mask, :] += found.reshape(*shape, -1)
    return total


def difference(blocks: np.ndarray, resamples: int) -> Difference:
    """Compare two samples, summarised as (block, sample, …).

    The samples share cells and weather, so the usual tables of the distance do not hold. Both are
    drawn by the same blocks, and p is how often a draw strays that far from the observed gap.
    """
    total = blocks.sum(axis=0)[None]
    gap = _gap(total)

    def statistics(sums: np.ndarray) -> np.ndarray:
        count, mean = sums[..., COUNT], sums[..., SUM] / sums[..., COUNT]
        pooled = (sums[..., SQUARES] - count * mean**2).sum(axis=1) / (count.sum(axis=1) - 2)
        shift = mean[:, 1] - mean[:, 0]
        effect = shift / np.sqrt(np.where(pooled > 0, pooled, np.nan))
        return np.stack([shift, effect, abs(_gap(sums) - gap).max(axis=1)], axis=1)

    with np.errstate(invalid="ignore", divide="ignore"):
        shift, effect, _ = statistics(total)[0].tolist()
    shifts, effects, strays = bootstrap(blocks, statistics, max(resamples, FEWEST_DRAWS)).T
    distance = float(abs(gap).max())
    as_far = np.count_nonzero(~(strays < distance))
    freedom = jackknife(blocks, statistics)[1]
    p = np.nan if np.isnan(strays).mean() > 1 - CONFIDENCE else (as_far + 1) / (len(strays) + 1)
    first, second = map(int, total[0, :, COUNT])
    estimates = (
        Estimate(shift, *interval(shifts, freedom[0])),
        Estimate(effect, *interval(effects, freedom[1])),
    )
    return Difference((first, second), *estimates, distance, float(p))


def differences(total: np.ndarray, resamples: int) -> dict[tuple[Quantity, str], Difference]:
    """The test of each group in which both masks have cell means."""
    groups = {(q, where): within(total, where)[:, q] for q, where in CELL_GROUPS}
    return {
        group: difference(blocks, resamples)
        for group, blocks in groups.items()
        if blocks[..., COUNT].any(axis=0).all()
    }


def differences_table(found: dict[tuple[Quantity, str], Difference], days: str) -> Table:
    """A row for each group."""
    rows = [
        {
            "Quantity": "{} ({})".format(*QUANTITY_NAMES[quantity]),
            "Where": where,
            "CLAVR-1 cell means": one.sizes[0],
            "CLAVR-3 cell means": one.sizes[1],
            "Difference of means": one.shift,
            "Cohen's d": one.effect,
            "Distance": one.distance,
            "p": one.p,
        }
        for (quantity, where), one in found.items()
    ]
    caption = (
        f"All daily cell means of CLEAR pixels of {days}, CLAVR-3 against CLAVR-1. The cells that "
        "CLAVR-3 gains count too, so a difference need not mean cloud. Cohen's d is the difference "
        "in standard deviations. The distance is Kolmogorov and Smirnov's, and its p-value comes "
        f"from a block bootstrap; 0.001 is the least that 1,000 draws can give. {INTERVALS}"
    )
    return Table("Do the distributions of CLAVR-1 and CLAVR-3 differ?", caption, rows)


def findings(found: dict[tuple[Quantity, str], Difference], simulated: bool) -> list[str]:
    """How many groups differ, by Bonferroni's rule, and the largest effect."""
    tested = {g: one for g, one in found.items() if np.isfinite([one.p, one.effect.value]).all()}
    if not tested:
        return []
    level = 1 - CONFIDENCE
    differing = sum(one.p * len(tested) < level for one in tested.values())
    (quantity, where), largest = max(tested.items(), key=lambda item: abs(item[1].effect.value))
    name, unit = QUANTITY_NAMES[quantity]
    size = abs(largest.effect.value)
    word = "negligible" if size < SMALL else "small" if size < MEDIUM else "considerable"
    return [
        f"The distributions of CLAVR-1's and CLAVR-3's {'simulated ' * simulated}cell means differ "
        f"in {differing} of {len(tested)} groups, at a joint level of {100 * level:.0f} %. The "
        f"largest effect is {word}: {shown(largest.effect, 2)} standard deviations, or "
        f"{shown(largest.shift.value, 2).replace('-', '−')} {unit}, in {where} {name}."
    ]


def _gap(sums: np.ndarray) -> np.ndarray:
    """The second cumulative distribution minus the first."""
    cumulative = sums[..., :BINS].cumsum(axis=-1) / sums[..., COUNT, None]
    return cumulative[:, 1] - cumulative[:, 0]
