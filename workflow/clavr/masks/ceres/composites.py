"""Section 4.1.4's rules: from the samples of the short and the long term to one clear value."""

from typing import NamedTuple

import numpy as np

from clavr.ancillary.surface import Cover
from clavr.masks.ceres import boxes
from clavr.masks.ceres.boxes import Surface

ZONE_BOXES = 10 * boxes.PER_DEGREE  # the height of a latitude zone; ours
BRIGHTEST = 100  # percent; the last bin in the search for a mode


class Rule(NamedTuple):
    """A row of the tables: two periods in days, and margins in percentage points or kelvin."""

    short_term: int
    long_term: int
    del1: float = np.inf
    del2: float = np.inf
    del3: float = np.inf


# Tables 4.1-6 and 4.1-7. The minimum is the long term's; snow and ice have only 5 days.
# The cells had lost their rows in our copy. We give the two short terms to the frozen surfaces, the
# seven long terms to the other rows in order, and the two DEL1 to the vegetated rows in order. The
# text gives vegetation a short term, but the table has none left for it, and we follow the table.
VISIBLE = {
    Surface.OCEAN: Rule(5, 30, del2=1.5),
    Surface.COAST_OR_LAKE: Rule(5, 15, del2=1.5),
    Surface.POLAR_OCEAN: Rule(5, 15, del2=1.5),
    Surface.ICE_COVERED_WATER: Rule(5, 5, del2=5),
    Surface.WOODLAND: Rule(5, 30, del1=3, del2=3.5),
    Surface.GRASSLAND: Rule(5, 30, del1=6, del2=3.5),
    Surface.DESERT: Rule(5, 30, del2=3.5),
    Surface.POLAR_LAND: Rule(5, 15, del1=6, del2=3.5),
    Surface.SNOW_COVERED_LAND: Rule(5, 5, del2=5),
}
# Tables 4.1-8 and 4.1-9. High and rough land has the row of snow-covered land.
INFRARED = {
    Surface.OCEAN: Rule(15, 30, 2, 2, 2.5),
    Surface.COAST_OR_LAKE: Rule(5, 15, 3, 3, 4),
    Surface.POLAR_OCEAN: Rule(5, 15, 3, 3, 4),
    Surface.ICE_COVERED_WATER: Rule(5, 15, 3, 3, 4),
    Surface.WOODLAND: Rule(5, 15, 6, 5, 8),
    Surface.GRASSLAND: Rule(5, 15, 6, 5, 8),
    Surface.DESERT: Rule(5, 15, 6, 5, 8),
    Surface.POLAR_LAND: Rule(5, 15, 6, 5, 8),
    Surface.SNOW_COVERED_LAND: Rule(5, 15, 9, 7, 11),
}


def column(table: dict[Surface, Rule], name: str, surface: np.ndarray) -> np.ndarray:
    """One of a table's values for each of these surfaces."""
    return np.array([getattr(table[row], name) for row in Surface], np.float32).take(surface)


class Term:
    """Statistics of each box's daily samples in one period."""

    def __init__(self, extreme: np.ufunc) -> None:
        self.days = np.zeros(boxes.BOXES, np.uint8)
        self.mean, self._squares = np.zeros((2, boxes.BOXES), np.float32)
        self.extreme = np.full(boxes.BOXES, np.nan, np.float32)
        self._pick = extreme

    def add(self, box: np.ndarray, values: np.ndarray) -> None:
        """Take in samples, at most one for a box. By Welford's method, for float32's sake."""
        days, before = self.days[box] + np.uint8(1), self.mean[box]
        after = before + (values - before) / days
        self.days[box], self.mean[box] = days, after
        self._squares[box] += (values - before) * (values - after)
        self.extreme[box] = self._pick(self.extreme[box], values)

    def mean_at(self, box: np.ndarray) -> np.ndarray:
        """NaN without a sample."""
        return np.where(self.days[box] > 0, self.mean[box], np.nan)

    def std_at(self, box: np.ndarray) -> np.ndarray:
        """From day to day; NaN with fewer than two days."""
        days = self.days[box].astype(np.float32)
        return np.sqrt(np.maximum(self._squares[box], 0) / np.where(days > 1, days - 1, np.nan))


def clear_temperature(short: Term, long: Term, box: np.ndarray, surface: np.ndarray) -> np.ndarray:
    """The recent mean, raised where the warmest days show that it holds cloud.

    The ATBD gives the three margins without a rule, so this one is ours.
    """
    del1, del2, del3 = (column(INFRARED, name, surface) for name in ("del1", "del2", "del3"))
    recent, warmest = short.extreme[box], long.extreme[box]
    mean = np.where(np.isnan(recent), long.mean[box], short.mean[box])
    trusted = warmest - recent <= del1
    return np.fmax(np.fmax(mean, recent - del2), np.where(trusted, np.nan, warmest - del3))


def clear_albedo(long: Term, box: np.ndarray, surface: np.ndarray) -> np.ndarray:
    """The minimum plus DEL2, within DEL1 of the mode of its IGBP class in its latitude zone."""
    albedo = long.extreme[box] + column(VISIBLE, "del2", surface)
    del1 = column(VISIBLE, "del1", surface)
    kind = box // (ZONE_BOXES * boxes.COLUMNS) * len(Cover) + boxes.box_cover().take(box)
    bins = kind * (BRIGHTEST + 1) + np.rint(albedo.clip(0, BRIGHTEST)).astype(int)
    size = boxes.ROWS // ZONE_BOXES * len(Cover) * (BRIGHTEST + 1)
    histograms = np.bincount(bins[np.isfinite(del1)], minlength=size).reshape(-1, BRIGHTEST + 1)
    mode = histograms.argmax(axis=1).astype(np.float32).take(kind)
    return albedo.clip(mode - del1, mode + del1)
