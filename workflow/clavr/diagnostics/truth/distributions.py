"""Whether CLAVR-3's cell means are distributed as CLAVR-1's. This needs no truth."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from clavr.clearsky.cells import is_mostly_land
from clavr.diagnostics.tables.table import INTERVALS, Table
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

SLOTS = BLOCKS, len(Light), len(Surface)
BINS = 1000  # the distance is read at their edges; values beyond them go into the outermost
RANGES = {Quantity.ALBEDO: (0, 50), Quantity.BT_4: (230, 330)}
COUNT, SUM, SQUARES = range(BINS, BINS + 3)  # these follow the histogram
FEWEST_DRAWS = 1000  # with far fewer, no p-value could reach the joint level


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


def slots_of(grid: xr.Dataset, day_solar_zenith: float) -> np.ndarray:
    """The flat place in SLOTS of each cell of CLAVR-3's grid, which has all of CLAVR-1's cells."""
    night = ~(grid["solar_zenith"].values < day_solar_zenith)
    land = is_mostly_land(grid["land_fraction"].values)
    return np.ravel_multi_index((BLOCK_OF_CELL, night, land), SLOTS)


def histograms(grids: tuple[xr.Dataset, xr.Dataset], slots: np.ndarray) -> np.ndarray:
    """A day's grids of CLAVR-1 and CLAVR-3, summarised on (*SLOTS, quantity, mask, …)."""
    found = [
        [summarised(grid[q.name.lower()].values, slots, int(np.prod(SLOTS)), q) for grid in grids]
        for q in Quantity
    ]
    return np.moveaxis(np.array(found), 2, 0).reshape(*SLOTS, len(Quantity), len(grids), -1)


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
    shifts, effects, drawn_gaps = bootstrap(blocks, statistics, max(resamples, FEWEST_DRAWS)).T
    distance = float(abs(gap).max())
    as_far = np.count_nonzero(~(drawn_gaps < distance))
    freedom = jackknife(blocks, statistics)[1]
    p = (
        np.nan
        if np.isnan(drawn_gaps).mean() > 1 - CONFIDENCE
        else (as_far + 1) / (len(drawn_gaps) + 1)
    )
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
        "CLAVR-3 gains count too, so the means are of different places, and their difference is no "
        "bias: paired_means.csv has that of the same cells. Cohen's d is the difference "
        "in standard deviations. The distance is Kolmogorov and Smirnov's, and its p-value comes "
        f"from a block bootstrap; 0.001 is the least that 1,000 draws can give. {INTERVALS}"
    )
    title = "Do the distributions of CLAVR-1 and CLAVR-3 differ?"
    return Table(title, caption, rows, units={"Difference of means": "Quantity"})


def paragraphs(found: dict[tuple[Quantity, str], Difference], simulated: bool) -> list[str]:
    """How many groups differ, by Bonferroni's rule."""
    tested = [one.p for one in found.values() if np.isfinite([one.p, one.effect.value]).all()]
    level = 1 - CONFIDENCE
    sentence = (
        f"The distributions of CLAVR-1's and CLAVR-3's {'simulated ' * simulated}cell means differ "
        f"in {sum(p * len(tested) < level for p in tested)} of {len(tested)} groups, at a joint "
        f"level of {100 * level:.0f} %. That includes the cells which only CLAVR-3 fills."
    )
    return [sentence] if tested else []


def _gap(sums: np.ndarray) -> np.ndarray:
    """The second cumulative distribution minus the first."""
    cumulative = sums[..., :BINS].cumsum(axis=-1) / sums[..., COUNT, None]
    return cumulative[:, 1] - cumulative[:, 0]
