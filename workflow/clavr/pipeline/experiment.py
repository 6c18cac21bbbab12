"""One experiment's plan: its days, and where its products lie."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import TYPE_CHECKING

from clavr.clearsky.calendar import SAME_DAY, days_in_window, has_window
from clavr.errors import ClavrError
from clavr.pipeline.archive import Archive
from clavr.pipeline.names import section, stored
from clavr.settings.root import Settings
from clavr.swath.coefficients import platform_key

if TYPE_CHECKING:
    from clavr.pipeline.run import Run


@dataclass(eq=False)
class Experiment:
    """Paths are relative to the results folder, and days are of `series` unless one is given."""

    run: "Run"
    name: str
    settings: Settings
    archive: Archive

    def days(self, stage: str = "calibrate", series: str | None = None) -> list[date]:
        """The days for which a stage has a product."""
        return list(self.run.stages[stage].days_of(self, series or self.series))

    def products(
        self, stage: str, days: Iterable[date] | None = None, series: str | None = None
    ) -> list[str]:
        """A stage's files for all of its days, or for those of `days` that it has."""
        step, series = self.run.stages[stage], series or self.series
        known, key = step.days_of(self, series), step.key(self)
        days = known if days is None else [day for day in days if day in known]
        return [stored(stage, key, series, day, part) for day in days for part in step.suffixes]

    def all_products(self) -> list[str]:
        """The grids of every mask and series, and all that they are made from."""
        stages = {
            s for m in self.settings.methods for s in self.run.stages[f"{m}_grid"].chain(self)
        }
        names = [name for name, stage in self.run.stages.items() if stage in stages]
        return [
            path
            for series in self.archive.files
            for name in names
            for path in self.products(name, series=series)
            if path.endswith(".nc")
        ]

    def sections(self) -> list[str]:
        """The listings of the diagnostics that go into the report."""
        steps = self.run.diagnostics.values()
        return [section(self.name, step.name) for step in steps if step.listed and step.when(self)]

    @cached_property
    def series(self) -> str:
        """The satellite of the tables and figures."""
        candidates = list(self.archive.files)
        if wanted := self.settings.report.satellite:
            exact = [name for name in candidates if name == wanted]
            candidates = exact or [n for n in candidates if n.split("-")[0] == platform_key(wanted)]
        if not candidates:
            known = ", ".join(self.archive.files)
            raise ClavrError(f"report.satellite: the input has no {wanted}. Choose from: {known}")
        return max(candidates, key=lambda series: sum(self._seconds(series).values()))

    @cached_property
    def day(self) -> date:
        """The day of the tables and figures."""
        seconds, window = self._seconds(self.series), self.settings.window
        if day := self.settings.report.day:
            if day not in seconds:
                raise ClavrError(
                    f"report.day: {self.series} has no data on {day}. "
                    f"Choose a day with data, from {min(seconds)} to {max(seconds)}."
                )
            return day
        whole = self.archive.whole_days(self.series)
        # The first of the best: a full window, or else the fullest.
        return max(
            sorted(whole),
            key=lambda d: (has_window(d, whole, window), days_in_window(d, whole, window)),
        )

    @property
    def has_clavr3(self) -> bool:
        """Whether the day of the tables and figures has CLAVR-3."""
        return "clavr3" in self.settings.methods and self.day in self.days("clavr3")

    def notes(self) -> list[str]:
        """What a user should know of this plan: above all what it leaves out, and why."""
        notes, window = [], self.settings.window
        for series, files in self.archive.files.items():
            if missing := (max(files) - min(files)).days + 1 - len(files):
                notes += [f"{series} has no file on {missing} of the days from {min(files)} on."]
            lacking = len(files) - len(self.days("clavr3", series))
            if lacking and "clavr3" in self.settings.methods:
                notes += [
                    f"CLAVR-3 is left out on {lacking} of {len(files)} days of {series}, which "
                    f"lack a window of {window.days} earlier days."
                ]
        if not self.has_clavr3 and "clavr3" in self.settings.methods:
            notes += [
                f"Tables 4 to 6 are left out, since {self.day} has no CLAVR-3. Add earlier days, "
                "or set window.include_today to true to learn from the day itself."
            ]
        if window.include_today and "clavr3" in self.settings.methods:
            notes += [f"In CLAVR-3, {SAME_DAY}."]
        if len(self.archive.files) > 1:
            notes += [f"Tables and figures show {self.series}; report.satellite picks another."]
        return notes

    def _seconds(self, series: str) -> dict[date, int]:
        return {day: self.archive.seconds[series, day] for day in self.archive.files[series]}
