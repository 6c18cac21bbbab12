"""An experiment as one side of a comparison, on the day that suits all sides."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from clavr.diagnostics.comparison.current import check_current, why_unscored
from clavr.diagnostics.report.results import Results
from clavr.diagnostics.tables.paper import all_tables
from clavr.products.names import DAILY_SCORES, MANIFEST, STATION_CALLS
from clavr.products.netcdf import open_product
from clavr.validation.experiments import TRUTH_SUMS

TOTALS = "validation/skill.json"
SHOWN = "report.day", "report.satellite"  # the report's other settings change no result


@dataclass(eq=False)
class Side:
    """Tables are made anew from the products, so that none can be stale."""

    label: str
    results: Results
    day: date

    def __post_init__(self) -> None:
        grids = {m: self.results.path(f"{m}_grid", self.day) for m in self.results.methods}
        self.grids = {method: path for method, path in grids.items() if path}
        self._crds = self.results.path("crds", self.day)
        self._clavr3 = self.results.path("clavr3", self.day, "statistics")
        self.products = list(filter(None, [self._crds, self._clavr3, *self.grids.values()]))
        check_current(self.results, self.products)
        self.daily: xr.Dataset | None = None  # the counts against truth
        self.why_no_skill = why_unscored(self.results, DAILY_SCORES)
        if not self.results.simulated:
            self.why_no_skill = "observed data has no truth for each pixel"
        if not self.why_no_skill:
            with open_product(self.results.folder / DAILY_SCORES) as daily:
                self.daily = daily.load()
            if not (self.daily["clear"] + self.daily["cloudy"]).any():
                self.daily, self.why_no_skill = None, "its files have no truth beside them"

    @property
    def files(self) -> list[Path]:
        """What the comparison reads of this side, beside the grids of other days."""
        scores = [DAILY_SCORES] if self.daily is not None else [TOTALS] * bool(self.totals)
        names = [MANIFEST, "settings.yaml", *scores, *[STATION_CALLS] * (self.calls is not None)]
        return [*(self.results.folder / name for name in names), *self.products]

    @cached_property
    def totals(self) -> dict[str, Any]:
        """The scores of all its days together, if they are current."""
        path = self.results.folder / TOTALS
        return {} if why_unscored(self.results, TOTALS) else json.loads(path.read_bytes())

    @cached_property
    def calls(self) -> pd.DataFrame | None:
        """What each mask says at the station reports, if it is scored on any."""
        if why_unscored(self.results, STATION_CALLS):
            return None
        with open_product(self.results.folder / STATION_CALLS) as calls:
            table = pd.DataFrame({name: column.values for name, column in calls.variables.items()})
        return table.set_index(["report", "time"])

    @cached_property
    def scored_days(self) -> list[date]:
        """Those of `daily`."""
        assert self.daily is not None
        return list(self.daily["time"].values.astype("datetime64[D]").tolist())

    @cached_property
    def scored_methods(self) -> list[str]:
        """Those of `daily`."""
        assert self.daily is not None
        return list(map(str, self.daily["mask"].values))

    def truth_sums(self, method: str, days: Sequence[date]) -> np.ndarray:
        """A mask's counts on (day, block, light, TRUTH_SUMS)."""
        assert self.daily is not None
        where = list(map(self.scored_days.index, days)), self.scored_methods.index(method)
        return np.stack([self.daily[name].values[where] for name in TRUTH_SUMS], axis=-1)

    @property
    def data(self) -> str:
        """Simulated or observed."""
        return "simulated" if self.results.simulated else "observed"

    @cached_property
    def tables(self) -> dict[int, pd.DataFrame]:
        """Those of Tables 1 to 6 that the day has."""
        assert self._crds, "the day is one with data"
        with open_product(self._crds) as crds:
            if not self._clavr3:
                return all_tables(crds, None)
            with open_product(self._clavr3) as clavr3:
                return all_tables(crds, clavr3)

    def grid(self, method: str) -> xr.Dataset:
        """Open a mask's clear-sky grid."""
        return open_product(self.grids[method])


def sides_of(folders: Sequence[Path]) -> list[Side]:
    """Open experiments for one day if they share any, and else each for its own."""
    experiments = list(map(Results.open, folders))
    day = _shared_day(experiments)
    labels = _labels([results.folder for results in experiments])
    return [Side(name, r, day or r.day) for name, r in zip(labels, experiments, strict=True)]


def changed_settings(first: Side, second: Side) -> list[str]:
    """The names of those that differ."""
    a, b = first.results.settings, second.results.settings
    names = (name for name in a | b if not name.startswith("report.") or name in SHOWN)
    return [name for name in names if a.get(name) != b.get(name)]


def _shared_day(experiments: list[Results]) -> date | None:
    """A longer window moves an experiment's own day, and weather must not pass for an effect."""
    with_data = set.intersection(*(r.days_at_hand("crds") for r in experiments))
    each = (r.days_at_hand("clavr3", "statistics") for r in experiments)
    with_clavr3 = with_data.intersection(*filter(None, each))
    shared = with_clavr3 or with_data
    return next((r.day for r in experiments if r.day in shared), min(shared, default=None))


def _labels(folders: list[Path]) -> list[str]:
    """The shortest names that tell the folders apart.

    >>> _labels([Path("/x/old/paper"), Path("/x/new/paper")])
    ['old/paper', 'new/paper']
    """
    for depth in range(1, max(len(folder.parts) for folder in folders)):
        labels = [_printable("/".join(folder.parts[-depth:])) for folder in folders]
        if len(set(labels)) == len(labels):
            return labels
    return [f"{_printable(folder.name)} ({n})" for n, folder in enumerate(folders, 1)]


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else "?" for letter in text)
