"""One pixel for each cell, with all its values, so that they belong together."""

import pickle
from collections.abc import Sequence
from tempfile import TemporaryFile
from typing import NamedTuple

import numpy as np

from clavr.composites.gridding import Links
from clavr.composites.pieces import Piece
from clavr.core.compiled import kernel
from clavr.core.errors import ClavrError
from clavr.core.sky import Sky

MOST_FOR_MEDIAN = 50_000_000  # pixels in cells; each takes 8 bytes of memory and 80 of scratch
OUTWEIGHS = 1e6  # makes the least step of a probability count for more than any temperature
WORST_ZENITH = 180.0  # for a pixel that has none


class Candidates(NamedTuple):
    """Pixels in cells. The highest merit wins, and then the earliest."""

    cells: np.ndarray
    merit: np.ndarray
    time: np.ndarray  # milliseconds since 1970
    values: np.ndarray  # (variable, candidate)


def merit_of(rule: str, piece: Piece, links: Links) -> np.ndarray:
    """By a value of `select`, or as the variable of that name. NaN is never chosen."""

    def value(name: str) -> np.ndarray:
        return piece[name][links.pixels].astype(float)

    if rule == "nadir":
        zenith = np.nan_to_num(value("sensor_zenith"), nan=WORST_ZENITH)
        return OUTWEIGHS * links.is_central - zenith
    if rule == "clearest":
        sky, probability = value("cloud_mask"), np.nan_to_num(value("cloud_probability"))
        cloudiness = np.where(sky == Sky.NO_DECISION, len(Sky), sky) + probability
        return np.nan_to_num(value("bt_4")) - OUTWEIGHS * cloudiness
    return value({"max-ndvi": "ndvi", "warmest": "bt_4"}.get(rule, rule))


class Best:
    """Keeps each cell's best pixel so far."""

    def __init__(self, size: int, names: Sequence[str]) -> None:
        self.names = names
        self._merit, self._time = np.full(size, -np.inf), np.full(size, np.nan)
        self._values = np.full((len(names), size), np.nan, np.float32)

    def offer(self, piece: Piece, links: Links, merit: np.ndarray, **constants: float) -> None:
        """Take in a piece's pixels. `constants` are values that all of them share."""
        time = piece.time_of(links.pixels).astype(float)
        taken = self._contenders(links.cells, merit, time)
        pixels = links.pixels[taken]
        values = np.empty((len(self.names), len(pixels)), np.float32)
        for row, name in zip(values, self.names, strict=True):
            row[:] = constants[name] if name in constants else piece[name][pixels]
        self._keep(Candidates(links.cells[taken], merit[taken], time[taken], values))

    def chosen(self) -> tuple[np.ndarray, dict[str, np.ndarray]]:
        """Each cell's time and values. They are NaN where it has no pixel."""
        return self._time, dict(zip(self.names, self._values, strict=True))

    def _contenders(self, cells: np.ndarray, merit: np.ndarray, time: np.ndarray) -> np.ndarray:
        return _winners(cells, merit, time, self._merit, self._time)

    def _keep(self, candidates: Candidates) -> None:
        self._values[:, candidates.cells] = candidates.values  # of several, the last stays


class Median(Best):
    """Takes the pixel of median merit, the lower of two. All must be seen before any is chosen."""

    def __init__(self, size: int, names: Sequence[str]) -> None:
        super().__init__(size, names)
        self._spool = TemporaryFile()  # noqa: SIM115 (`chosen` closes it)
        self._batches = self._count = 0

    def chosen(self) -> tuple[np.ndarray, dict[str, np.ndarray]]:
        with self._spool:
            median = self._medians()
            self._spool.seek(0)
            for _ in range(self._batches):
                cells, merit, time, values = pickle.load(self._spool)
                won = super()._contenders(cells, -abs(merit - median[cells]), time)
                self._values[:, cells[won]] = values[:, won]
        return super().chosen()

    def _contenders(self, cells: np.ndarray, merit: np.ndarray, time: np.ndarray) -> np.ndarray:
        return np.flatnonzero(~np.isnan(merit))

    def _keep(self, candidates: Candidates) -> None:
        self._batches, self._count = self._batches + 1, self._count + len(candidates.cells)
        if self._count > MOST_FOR_MEDIAN:
            self._spool.close()
            raise ClavrError(
                f"select: a median can be taken of {MOST_FOR_MEDIAN:,} pixels in cells, and this "
                "period has more. Give shorter periods or a smaller region."
            )
        pickle.dump(tuple(candidates), self._spool)

    def _medians(self) -> np.ndarray:
        """Complex numbers sort by their real part first, and float32 holds any cell's number."""
        samples, filled = np.empty(self._count, np.complex64), 0
        counts = np.zeros(len(self._merit), np.int64)
        self._spool.seek(0)
        for _ in range(self._batches):
            cells, merit, *_ = pickle.load(self._spool)
            samples[filled : filled + len(cells)] = cells + 1j * merit
            np.add.at(counts, cells, 1)
            filled += len(cells)
        samples.sort()
        median, middle = np.full(len(counts), np.nan), np.cumsum(counts) - counts // 2 - 1
        median[counts > 0] = samples[middle[counts > 0]].imag
        return median


@kernel
def _winners(
    cells: np.ndarray, merit: np.ndarray, time: np.ndarray, best: np.ndarray, when: np.ndarray
) -> np.ndarray:
    """The candidates that beat their cell's `best`, which is brought up to date."""
    won = np.zeros(len(cells), np.bool_)
    for n, cell in enumerate(cells):
        if merit[n] > best[cell] or (merit[n] == best[cell] and time[n] < when[cell]):
            best[cell], when[cell], won[n] = merit[n], time[n], True
    return np.flatnonzero(won)
