"""A finished experiment."""

from collections.abc import Iterator
from datetime import date, datetime
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from clavr.api.arguments import path_of, wrong
from clavr.core.errors import ClavrError
from clavr.core.platforms import platform_key
from clavr.diagnostics.report.results import Results
from clavr.diagnostics.tables.layout import read_frame
from clavr.products.stacking import stacked
from clavr.settings.base import parse_day
from clavr.settings.experiments import one_experiment
from clavr.settings.files import explained
from clavr.settings.methods import as_recorded
from clavr.settings.plugins import plain_name
from clavr.settings.root import Settings

GivenDay = date | str | np.datetime64 | None


def open_run(path: Path | str) -> "Run":
    """Open a finished experiment, whichever release made it.

    Parameters
    ----------
    path
        An experiment's folder such as `results/paper`, or an export of one. The results folder
        will do if it has only one experiment.

    Returns
    -------
    Run
        The experiment, whose files are read only when you need them.

    Examples
    --------
    >>> run = clavr.open_run("results")
    >>> run.satellites, run.days, run.settings.window.days
    (['noaa11-4px'], [datetime.date(1989, 9, 9)], 8)
    >>> run.inventory["verdict"].tolist()
    ['good']
    """
    return Run(Results.sole(path_of("path", path)))


class Run:
    """A finished experiment, as `open_run` gives it.

    Examples
    --------
    >>> run = clavr.open_run("results/default")
    >>> int(run.grids()["observed_count_ascending"].max())
    8
    >>> [swath["cloud_mask_clavr1"].values.tolist() for swath in run.overpasses()]
    [[[1, 1, 4, 4], [1, 1, 4, 4]]]
    """

    def __init__(self, results: Results) -> None:
        self._results = results

    def __repr__(self) -> str:
        days, simulated = self.days, ", simulated" * self._results.simulated
        return (
            f"<clavr.Run {self._results.folder}: {', '.join(self.satellites)}, {days[0]} to "
            f"{days[-1]}, {', '.join(self._results.methods)}{simulated}>"
        )

    @cached_property
    def settings(self) -> Settings:
        """The experiment's settings. `settings.methods` names its masks."""
        folder = self._results.folder
        with as_recorded():
            return one_experiment(folder / "settings.yaml", {"output": folder.parent})

    @property
    def satellites(self) -> list[str]:
        """The names of its series, such as `noaa11` for GAC or `noaa11-2048px` for wider lines."""
        return sorted({name.series for name in self._results.products})

    @property
    def days(self) -> list[date]:
        """The UTC days for which any satellite has a grid."""
        return sorted({name.day for name in self._results.products if name.rule == "clavr1_grid"})

    @cached_property
    def inventory(self) -> pd.DataFrame:
        """A row for each input file, with its `verdict` and `reason`."""
        return read_frame(self._results.folder / "inventory.csv")

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Its [tables](report.md) by name, such as `table1` and `validation/scores`.

        The series at sites is left out because it may be long. Open `sites/series.nc` instead.
        """
        folder, tables = self._results.folder, {}
        for path in sorted(folder.glob("*/*.csv")):
            tables[str(path.relative_to(folder).with_suffix("")).removeprefix("tables/")] = path
        tables.pop("sites/series", None)  # it may have millions of rows
        return {name: read_frame(path) for name, path in tables.items()}

    def grids(
        self,
        method: str = "clavr1",
        *,
        satellite: str | None = None,
        monthly: bool = False,
        equal_area: bool = False,
    ) -> xr.Dataset:
        """A mask's [grids](outputs.md#products) as one lazy Dataset with the dimension `time`.

        Parameters
        ----------
        method
            One of the experiment's masks.
        satellite
            One of `satellites`. It may be left out if there is only one.
        monthly
            Take the months instead of the days.
        equal_area
            Take the equal-area cells, on `node` and `cell`, instead of `lat` and `lon`.
        """
        results, series = self._results, self._series(satellite)
        if not isinstance(method, str) or plain_name(method) not in results.methods:
            raise wrong("method", method, f"one of this run's: {', '.join(results.methods)}")
        for name, flag in {"monthly": monthly, "equal_area": equal_area}.items():
            if not isinstance(flag, bool | np.bool_):
                raise wrong(name, flag, "True or False")
        rule = f"{plain_name(method)}_{'monthly' if monthly else 'grid'}"
        kind = rule, series, "" if equal_area else "latlon"
        own = {n.day: p for n, p in results.products.items() if (n.rule, n.series, n.part) == kind}
        if not own:
            why = " ".join([*results.notes, "Choose another method or satellite."])
            raise ClavrError(f"{results.folder}: has no {rule} of {series}. {why}")
        return stacked([own[day] for day in sorted(own)])

    def overpasses(
        self, *, satellite: str | None = None, start: GivenDay = None, end: GivenDay = None
    ) -> Iterator[xr.Dataset]:
        """Each ascending or descending leg as a swath, with its masks beside its radiances.

        Each mask's variables end in its name, such as `cloud_mask_clavr1`, and are absent on days
        without that mask. The input files must still be there, so give a `start` after any frozen
        days whose input is gone.

        Parameters
        ----------
        satellite
            One of `satellites`. By default all, one after the other.
        start, end
            The first and the last UTC day to read.
        """
        from clavr.composites.overpasses import StoredDay, overpasses

        results = self._results
        wanted = self.satellites if satellite is None else [self._series(satellite)]
        days: dict[str, list[StoredDay]] = {series: [] for series in wanted}
        first, last = _day("start", start), _day("end", end)
        if first and last and first > last:
            raise ClavrError(f"start ({first}) is after end ({last}). Swap them.")
        for name, record in results.records(first, last).items():
            masks = {m: results.products.get(name._replace(rule=m)) for m in results.methods}
            days.get(name.series, []).append((record, {m: p for m, p in masks.items() if p}))
        return (swath for own in days.values() for swath in overpasses(own))

    def _series(self, satellite: object) -> str:
        known = self.satellites
        if satellite is None and not known[1:]:
            return known[0]
        if isinstance(satellite, str):
            exact = [name for name in known if platform_key(name) == platform_key(satellite)]
            alike = [name for name in known if name.partition("-")[0] == platform_key(satellite)]
            if len(found := exact or alike) == 1:
                return found[0]
        raise wrong("satellite", satellite, f"one of this run's: {', '.join(known)}")


def _day(name: str, given: object) -> date | None:
    if isinstance(given, np.datetime64):
        given = str(given.astype("datetime64[D]"))
    if given is pd.NaT or not isinstance(given, date | str | None):
        raise wrong(name, given, "a day, such as '1989-09-09'")
    with explained(name):
        day = None if given is None else parse_day(given)
    return day.date() if isinstance(day, datetime) else day
