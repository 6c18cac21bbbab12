"""`frozen_until`: the days that an experiment has finished for good, as its ledger has them."""

import os
from calendar import monthrange
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Self

from clavr.composites.periods import Period
from clavr.core.errors import ClavrError
from clavr.pipeline.archive import Archive
from clavr.pipeline.file_changes import State, removed_orbits, rewritten_files
from clavr.pipeline.taking_back import check_none_is_fuller
from clavr.products.ledger import DAY, Ledger, ledgers_in
from clavr.products.names import STORE, Product
from clavr.products.records import REMOVED, Record, absence, record_beside
from clavr.settings.root import Settings

OLDEST_FORMAT = 2  # the first in which the CRDS has its samples


@dataclass(eq=False)
class Frozen:
    """By default, nothing is."""

    results: Path = Path()
    until: date = date.min
    ledger: Ledger | None = None
    before: date = date.max  # the last day that was frozen before this run

    @classmethod
    def of(cls, name: str, settings: Settings, archive: Archive, results: Path) -> Self:
        """Those of an experiment. Days that it has not finished cannot be frozen."""
        if not (until := settings.frozen_until):
            return cls()
        # A run that was killed may yet have finished the days that are to be frozen, or may have
        # begun to make frozen ones again.
        ledgers, faults = ledgers_in(results / name) or [Ledger({})], []
        before = min(ledger.frozen_until for ledger in ledgers)
        for ledger in ledgers:
            frozen = cls(results, until, ledger, before)
            check_none_is_fuller(results / name, ledger, settings)
            fault = frozen._unfinished(archive, settings) or frozen._overtaken(ledgers[-1])
            if not fault:
                frozen._check_period(settings)
                return frozen
            faults.append(fault)
        raise ClavrError(f"frozen_until: {until}, but in {results / name} {faults[0]}")

    @cached_property
    def days(self) -> dict[tuple[str, date], dict]:
        """The ledger's entry for each frozen day, by series and day."""
        each = self.ledger.each_day() if self.ledger else ()
        return {(series, day): entry for series, day, entry in each if day <= self.until}

    @cached_property
    def first(self) -> date | None:
        """The first of those days that is not of a lead-in."""
        return min(
            (day for (_, day), entry in self.days.items() if not entry["lead"]), default=None
        )

    @cached_property
    def composites(self) -> list[Period]:
        """The periods whose composites are final."""
        periods = map(Period.named, self.ledger.composites if self.ledger else ())
        return [period for period in periods if period.last <= self.until]

    def joined(self, archive: Archive, settings: Settings) -> Archive:
        """The archive with the frozen days, which have no files, in place of its own up to then."""
        if not self.ledger:
            return archive
        whole = replace(archive, files={}, lead={}, seconds=type(archive.seconds)())
        whole.platforms = self.ledger.platforms | archive.platforms
        whole.simulated |= self.ledger.simulated and bool(self.days)
        for (series, day), entry in self.days.items():
            whole.add(series, day, [], entry["seconds"], entry["lead"])
        # A lead-in may have the days between the frozen ones and `start`. Earlier ones would give
        # the frozen days a window that they were not made with.
        leads_in = (settings.start or date.min) > self.until
        last = max((day for _, day in self.days), default=date.min) if leads_in else self.until
        for is_lead, group in (False, archive.files), (True, archive.lead):
            for series, day in [(name, day) for name, days in group.items() for day in days]:
                if day > last:
                    files, seconds = group[series][day], archive.seconds[series, day]
                    whole.add(series, day, files, seconds, is_lead)
        whole.sort()
        return whole

    def late(self, archive: Archive) -> list[Path]:
        """The files that hold lines of frozen days, and that those were not made with."""
        late = {
            path: None
            for series, days in archive.files.items()
            for day in days
            if day <= self.until
            for path in days[day]
            if path.name not in self.days.get((series, day), {"files": ()})["files"]
        }
        return list(late)

    def rewritten(self, archive: Archive) -> dict[Path, date]:
        """The files that have changed since the days which this run freezes were made."""
        if not self.ledger:
            return {}
        records = {name: record for _, name, record in self._newly_final}
        return rewritten_files(State(self.results, self.ledger), records, archive)

    def products(self, archive: Archive) -> dict[str, str]:
        """The final files, each with its recipe."""
        return {
            path: recipe or ""
            for path, name, recipe in self._products()
            if name.rule not in self._monthly_rules or not self._goes_on(archive, name)
        }

    def _products(self) -> Iterator[tuple[str, Product, str | None]]:
        if not self.ledger:
            return
        for path, recipe in self.ledger.products.items():
            if (name := Product.of(path)) and self._is_final(name):
                yield path, name, recipe
        for path in self.ledger.for_diagnostics:
            name = Product.of(path)
            if name and self._is_final(name) and (record := record_beside(self.results / path)):
                recipes = self.ledger.products
                is_of_these = all(
                    recipes.get(p, r) == r for p, r in record.get("after", {}).items()
                )
                if record["recipe"] and is_of_these and not absence(self.results / path, record):
                    yield path, name, record["recipe"]

    def _is_final(self, name: Product) -> bool:
        """A month's product is not, if it holds a day that is not."""
        assert self.ledger
        if name.rule not in self._monthly_rules or name.day > self.until:
            return name.day <= self.until
        return not any(
            str(day) in self.ledger.days.get(name.series, ()) for day in self._rest(name)
        )

    def _goes_on(self, archive: Archive, name: Product) -> bool:
        return any(day in archive.files.get(name.series, ()) for day in self._rest(name))

    def _rest(self, name: Product) -> list[date]:
        """The days of a product's month that come after the frozen ones."""
        month = (name.day + DAY * n for n in range(monthrange(name.day.year, name.day.month)[1]))
        return [day for day in month if day > self.until]

    @cached_property
    def _monthly_rules(self) -> set[str]:
        return set(self.ledger.monthly_rules if self.ledger else ())

    @cached_property
    def _newly_final(self) -> list[tuple[str, Product, Record]]:
        """The products that this run freezes. Earlier ones need no look."""
        assert self.ledger
        return [
            (path, name, record_beside(self.results / path))
            for path in self.ledger.products
            if (name := Product.of(path)) and name.day > self.before and self._is_final(name)
        ]

    def _overtaken(self, last: Ledger) -> str:
        """A run that was killed at once has left whole the products of an orbit that it lacked."""
        assert self.ledger
        if last is self.ledger:
            return ""
        if use := min(removed_orbits(last, self.ledger, self.before, self.until), default=None):
            return f"the run without {use.file} is unfinished. {_first_run(use.day)}"
        return ""

    def _unfinished(self, archive: Archive, settings: Settings) -> str:
        """Why these days cannot be frozen yet."""
        assert self.ledger
        if self.ledger.format_version < OLDEST_FORMAT:
            return (
                "are products of clavr 0.1.0, which later days cannot learn from. Make them again."
            )
        own = self.ledger.own_days()
        with_input = {(series, day) for series, days in archive.files.items() for day in days}
        for path, name, record in self._newly_final:
            recipe = self.ledger.products[path]
            fault = "is unfinished" * (record.get("recipe", "") != (recipe or ""))
            if REMOVED not in record and name[1:3] in with_input:  # it can still be made again
                fault = fault or absence(self.results / path, record)
            if fault:
                return f"{name.rule} of {name.day} {fault}. {_first_run(name.day)}"
        after = own[-1] + DAY if own else settings.start or date.min
        begun = {day for series, day in with_input if (series, day) not in self.days}
        begun |= {day for day in self._calibrated() if day >= after}
        if day := min((day for day in begun if self.before < day <= self.until), default=None):
            alone = "A new experiment needs all of its input, or a results folder of its own."
            return f"{day} is not finished. {_first_run(day) if own else alone}"
        return ""

    def _calibrated(self) -> set[date]:
        folders = (self.results / STORE).glob("calibrate-*")
        names = (Product.of(name) for folder in folders for name in os.listdir(folder))  # noqa: PTH208
        return {name.day for name in names if name}

    def _check_period(self, settings: Settings) -> None:
        """`start` may move on past the frozen days, but neither it nor `end` may cut them."""
        if not (self.ledger and self.first):
            return
        last, then = max(day for _, day in self.days), self.ledger.settings
        start, was = settings.start or date.min, date.fromisoformat(then["start"] or str(date.min))
        if start != was and self.first < start <= last:
            raise changes_frozen_days("start", self.until)
        if (settings.end or last) < last:
            raise changes_frozen_days("end", self.until)
        if settings.lead_in != then.get("lead_in", False) and date.min < start <= last:
            raise changes_frozen_days("lead_in", self.until)


def _first_run(day: date) -> str:
    return f"First run with that day's input in place, and with `frozen_until` before {day}."


def final_products(results: Path, ledger: Ledger, archive: Archive | None = None) -> dict[str, str]:
    """The frozen files of a ledger, with their recipes, by the settings that it was made with."""
    return Frozen(results, ledger.frozen_until, ledger).products(archive or Archive())


def changes_frozen_days(names: str, until: date) -> ClavrError:
    """The refusal of some settings."""
    return ClavrError(
        f"{names}: would change the days that are frozen until {until}. Set it back, or use "
        "another results folder, or leave `frozen_until` out and run on all of the input."
    )
