"""The scores of several experiments on the days and pixels that all of them have."""

from collections.abc import Iterator, Sequence
from datetime import date
from functools import cache, cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from clavr.diagnostics.comparison.current import check_current
from clavr.diagnostics.comparison.side import Side
from clavr.products.netcdf import open_product
from clavr.settings.methods import in_order
from clavr.validation import experiments
from clavr.validation.experiments import (
    GRID_SCORES,
    GRID_SUMS,
    OF_DECIDED,
    STATION_SCORES,
    TRUTH_SCORES,
    TRUTH_SUMS,
)
from clavr.validation.paired import in_day_blocks
from clavr.validation.scores import Estimate
from clavr.validation.truth.strata import Light

MOST_DAYS = 100  # spread evenly over a longer run, so that a record of years costs no more
LIGHTS = {"all": list(Light), "day": [Light.DAY], "night": [Light.NIGHT]}


class ScoreRow(NamedTuple):
    """One score of one experiment. The difference is from `reference`."""

    side: Side
    reference: Side  # the first that has the mask
    method: str
    light: str
    score: str
    value: Estimate
    difference: Estimate


class Shared:
    """What some experiments have in common. Different satellites have nothing."""

    def __init__(self, sides: Sequence[Side]) -> None:
        self.sides = sides
        self.methods = in_order(name for side in sides for name in side.results.methods)
        self.scored = [side for side in sides if side.daily is not None]
        self._resamples = sides[0].results.settings["validation.resamples"]
        self._at_hand = {
            (side.label, method): days
            for side in sides
            for method in side.results.methods
            if (days := side.results.days_at_hand(f"{method}_grid"))
        }
        each = [*self._at_hand.values(), *(set(side.scored_days) for side in self.scored)]
        is_one = each and len({side.results.series for side in sides}) == 1
        self.all_days: list[date] = sorted(set.intersection(*each)) if is_one else []
        self.days = self.all_days[:: -(-len(self.all_days) // MOST_DAYS) or 1]
        self.truth = cache(self._truth)

    def having(self, method: str) -> list[Side]:
        """The experiments that have a mask on any day."""
        return [side for side in self.sides if (side.label, method) in self._at_hand]

    @cached_property
    def files(self) -> list[Path]:
        """The grids that are read."""
        found = []
        for side in self.sides:
            own = [m for m in self.methods if side in self.having(m)]
            paths = [self._grid(side, method, day) for method in own for day in self.days]
            check_current(side.results, paths)
            found += paths
        return list(dict.fromkeys(found))

    @cached_property
    def lines(self) -> list[ScoreRow]:
        """Every score that is defined."""
        lines = (line for method in self.methods if self.days for line in self._lines(method))
        return [line for line in lines if np.isfinite(line.value.value)]

    @cached_property
    def varying(self) -> list[str]:
        """The masks whose scores are not the same in all experiments."""
        return in_order(line.method for line in self.lines if abs(line.difference.value) > 0)

    @cached_property
    def share_of_pixels(self) -> float:
        """How much of the fullest experiment's pixels, on those days, all of them have."""
        sums, own = self._grid_sums("clavr1")
        return float(sums[..., 0, GRID_SUMS.index("pixels")].sum() / max(*own, 1))

    def _truth(self, method: str, light: str) -> tuple[list[Side], np.ndarray]:
        """Who is scored, and their sums on (block of days, block, experiment, TRUTH_SUMS)."""
        sides = [side for side in self.scored if method in side.scored_methods]
        if not (sides and self.days):
            return [], np.empty(0)
        each = [
            side.truth_sums(method, self.days)[:, :, LIGHTS[light]].sum(axis=2) for side in sides
        ]
        daily = experiments.on_shared_pixels(np.stack(each, axis=2))
        return sides, in_day_blocks(daily, len(self.days))

    def _lines(self, method: str) -> Iterator[ScoreRow]:
        groups: list[tuple]
        groups = [(light, *self.truth(method, light), TRUTH_SUMS, TRUTH_SCORES) for light in LIGHTS]
        if calls := self._calls(method):
            sums = experiments.station_sums(list(calls.values()), self.days)
            groups += [("all", list(calls), sums, OF_DECIDED, STATION_SCORES)]
        if sides := self.having(method):
            groups += [("all", sides, self._grid_sums(method)[0], GRID_SUMS, GRID_SCORES)]
        for light, sides, sums, names, scores in (group for group in groups if group[1]):
            for score, found in experiments.paired_scores(
                sums, names, scores, self._resamples
            ).items():
                for side, paired in zip(sides, found, strict=True):
                    yield ScoreRow(side, sides[0], method, light, score, *paired)

    def _calls(self, method: str) -> dict[Side, pd.DataFrame]:
        """Of those that are scored on the same files of station reports as the first."""
        each = {side: side.calls for side in self.having(method) if side.calls is not None}
        files = [side.results.settings["validation.stations"] for side in each]
        return {
            side: calls[calls["mask"] == method]
            for (side, calls), name in zip(each.items(), files, strict=True)
            if name == files[0]
        }

    @cache  # noqa: B019 (it lasts as long as the job)
    def _grid_sums(self, method: str) -> tuple[np.ndarray, np.ndarray]:
        """The sums over the shared cells, and each experiment's pixels in all cells."""
        sides, daily, pixels = self.having(method), [], []
        for day in self.days:
            read = cache(_values)  # experiments share most grids
            grids = [read(self._grid(side, method, day)) for side in sides]
            daily.append(experiments.grid_sums(grids))
            pixels.append([grid["observed_count"].sum() for grid in grids])
        return in_day_blocks(daily, len(self.days)), np.sum(pixels, axis=0)

    def _grid(self, side: Side, method: str, day: date) -> Path:
        path = side.results.path(f"{method}_grid", day)
        assert path, "the day is one that all have"
        return path


def _values(path: Path) -> dict[str, np.ndarray]:
    with open_product(path) as grid:
        return {name: grid[name].values for name in experiments.GRID_VARIABLES}
