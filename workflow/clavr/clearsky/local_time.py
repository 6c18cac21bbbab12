"""The local mean solar time at which an overpass sees each cell.

It is mean time, since the equation of time would add a seasonal swing of 30 minutes to the drift
of an orbit.
"""

import numpy as np

from clavr.clearsky.cells import CELLS, LONGITUDE, NO_CELL
from clavr.core.compiled import kernel

HOURS = 24
DEGREES_PER_HOUR = 360 / HOURS
# Of the mean of unit vectors. Two times fall below it when they are over eight hours apart, as
# those of the two nodes are, and their mean would be a time at which nothing was seen.
LEAST_RESULTANT = 0.5


class OverpassTimes:
    """The first and the last scan line of one overpass that touch each cell."""

    def __init__(self) -> None:
        self._hours = np.full((CELLS + 1, 2), np.nan)  # last: no cell

    def add(self, cell: np.ndarray, time: np.ndarray) -> None:
        """Take in the next lines in time: the cells on (y, x), and the time of each line."""
        _note(self._hours, cell, (time - np.datetime64("1970-01-01")) / np.timedelta64(1, "h"))

    def local_time(self, cell: np.ndarray) -> np.ndarray:
        """In hours, at the middle of these cells, halfway between those lines."""
        return (self._hours[cell].mean(axis=1) + LONGITUDE[cell] / DEGREES_PER_HOUR) % HOURS


def as_vector(hours: np.ndarray) -> np.ndarray:
    """Times of day as complex numbers on the unit circle, where they can be averaged."""
    return np.exp(2j * np.pi / HOURS * hours)


def as_hours(mean: np.ndarray) -> np.ndarray:
    """The time of a mean of such numbers.

    >>> as_hours(as_vector(np.array([[23, 3], [22, 23], [1.5, 13.5]])).mean(axis=1)).round(6)
    array([ 1. , 22.5,  nan])
    """
    hours = np.angle(mean) * (HOURS / (2 * np.pi)) % HOURS
    return np.where(abs(mean) >= LEAST_RESULTANT, hours, np.nan)


@kernel
def _note(first_and_last: np.ndarray, cell: np.ndarray, hours: np.ndarray) -> None:
    for y in range(len(cell)):
        previous = NO_CELL
        for here in cell[y]:
            if here != previous:
                if np.isnan(first_and_last[here, 0]):
                    first_and_last[here, 0] = hours[y]
                first_and_last[here, 1], previous = hours[y], here
