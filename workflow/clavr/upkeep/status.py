"""What is done, missing, stale and frozen. It reads ledgers and records, and writes nothing."""

import json
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from functools import cache, cached_property
from pathlib import Path
from typing import Any, NamedTuple

from clavr.core.errors import ClavrError
from clavr.files.bundles import is_file, outermost
from clavr.instrument.coefficients import coefficient_set
from clavr.pipeline import lock
from clavr.pipeline.archive import Archive, Surveyor, by_day, simulated_archive, surveys_of
from clavr.pipeline.catalogues import users_files
from clavr.pipeline.frozen import final_products
from clavr.pipeline.places import paths_in, renamed
from clavr.process.fingerprint import fingerprint
from clavr.products.known_files import KnownFiles
from clavr.products.ledger import BEGUN, DAY, Ledger, experiment_folders, ledgers_in
from clavr.products.names import Product
from clavr.products.records import REMOVED, Record, absence, record_beside
from clavr.settings.experiments import load_experiments, recorded_settings
from clavr.settings.methods import as_recorded, has_changed
from clavr.settings.root import Settings
from clavr.upkeep.disk import disk_use

_code_now = cache(fingerprint)


class State(StrEnum):
    """A day has the first of these that any of its products has."""

    MISSING = "missing"
    STALE = "stale"
    DONE = "done"
    FROZEN = "frozen"
    NO_INPUT = "no input"


class Status(NamedTuple):
    """A state, and the reason for one that calls for work."""

    state: State
    why: str = ""


def status_of(results: Path, surveyor: Surveyor) -> dict[str, Any]:
    """Each experiment by the settings of its last run, and the disk, as a JSON object."""
    ledgers = {folder.name: ledgers_in(folder)[-1] for folder in experiment_folders(results)}
    if not ledgers and (tried := results / "logs" / "settings.yaml").is_file():  # in a dry run
        with as_recorded():
            named = load_experiments([tried], {})
        ledgers = {name: Ledger(one.model_dump(mode="json")) for name, one in named.items()}
    known, experiments = KnownFiles(results), {}

    @cache
    def archive(settings: str) -> Archive:
        return _archive(recorded_settings(json.loads(settings)), results, surveyor)

    for name, ledger in ledgers.items():
        settings = _where_it_is_now(ledger, results)
        own = "input", "start", "end", "lead_in", "simulation", "reading"
        found = archive(settings.model_dump_json(include=set(own)))
        is_begun = (results / name / BEGUN).is_file()
        calendar = _Calendar(results, ledger, settings, found, known, is_begun)
        experiments[name] = {
            "simulated": ledger.simulated or found.simulated,
            "frozen_until": ledger.settings.get("frozen_until"),
            "has_report": (results / name / "report.html").is_file(),
            "series": {series: calendar.of(series) for series in calendar.series(name, ledgers)},
        }
    running = lock.is_at_work(results)
    return {"running": running, "experiments": experiments, "disk": disk_use(results)}


def _archive(settings: Settings, results: Path, surveyor: Surveyor) -> Archive:
    if settings.simulation and not settings.input:
        return simulated_archive(settings)
    given = [path for path in settings.input if outermost(path).exists()]
    return by_day(surveys_of(given, settings.reading, results, surveyor, remember=False), settings)


def _where_it_is_now(ledger: Ledger, results: Path) -> Settings:
    """The user's files may have moved together with the results."""
    settings = recorded_settings(ledger.settings)
    paths = [*settings.input, *(path for _, path in paths_in(settings))]
    moved = {
        str(p): str(ledger.taken_along(p, results)) for p in paths if not outermost(p).exists()
    }
    return recorded_settings(renamed(ledger.settings, moved))


@dataclass(eq=False)
class _Calendar:
    results: Path
    ledger: Ledger
    settings: Settings
    archive: Archive
    known: KnownFiles
    is_begun: bool

    def series(self, name: str, experiments: dict[str, Ledger]) -> list[str]:
        """A further satellite's folder has only its own."""
        is_further = name.rpartition(".")[0] in experiments and self.settings.report.satellite
        return sorted({*self.ledger.days, *(() if is_further else self.archive.files)})

    def of(self, series: str) -> dict[str, dict[str, dict[str, str]]]:
        """The standing of each day, and of each month's own products."""
        own = {d for s, d, entry in self.ledger.each_day() if s == series and not entry["lead"]}
        days = {day: [Status(State.MISSING, "its input is new")] for day in self._new[series]}
        months: dict[date, list[Status]] = {}
        for path, name in self._names.items():
            if name.series == series and name.rule in self.ledger.monthly_rules:
                months.setdefault(name.day, []).append(self._status(path))
            elif name.series == series and name.day in own:
                days.setdefault(name.day, []).append(self._status(path))
        for day in self._new[series]:
            months.setdefault(day.replace(day=1), days[day])
        if days:
            first = min(min(days), self.settings.start or date.max)
            last = max(max(days), self.settings.end or date.min)
            for day in (first + DAY * n for n in range((last - first).days + 1)):
                days.setdefault(day, [Status(State.NO_INPUT)])
        return {
            "days": {str(day): _first(days[day]) for day in sorted(days)},
            "months": {f"{month:%Y-%m}": _first(months[month]) for month in sorted(months)},
        }

    @cache  # noqa: B019 (it lasts as long as the command)
    def _status(self, path: str) -> Status:
        name, whole = self._names[path], f"{self.results}/{path}"
        record, recipe = self._record(path), self.ledger.products[path]
        fault = "" if REMOVED in record else absence(whole, record)
        if path in self._frozen and record.get("recipe", "") != self._frozen[path]:
            fault = "was replaced"
        elif fault and self.is_begun and record and record.get("recipe") != recipe:
            fault = "is unfinished"
        if fault or record.get("recipe", "") is None:
            frozen = ", and cannot be made again while it is frozen" * (path in self._frozen)
            return Status(State.MISSING, f"{name.rule} {fault or 'is unfinished'}{frozen}")
        if path in self._frozen:
            return Status(State.FROZEN)
        why = self._why_stale(name, record, recipe)
        earlier = (self._status(p) for p in record.get("after", ()) if p in self._names)
        why = why or next((one.why for one in earlier if one.state is State.STALE), "")
        return Status(State.STALE if why else State.DONE, why)

    def _why_stale(self, name: Product, record: Record, recipe: str | None) -> str:
        if "recipe" not in record:
            return "it was made by clavr 0.2.0 or earlier, and a run would make it again"
        if record["recipe"] != recipe:
            if self.is_begun:
                return f"the last run has yet to make {name.rule} again"
            return f"the run of another experiment has replaced {name.rule}"
        if _code_now(*record["modules"]) != record["code"]:
            return f"the code of {name.rule} has changed"
        for plugin in record.get("plugins", ()):  # a grid's may be those of frozen days
            if plugin["method"] == name.rule and self._has_changed(tuple(plugin.items())):
                return f"the package {plugin['package']} has changed"
        if name.rule == "calibrate" and record["calibration"] != coefficient_set():
            return "pygac's calibration has changed"
        why = self._change_in_files(name, record["files"]) or self._new_field(name, record)
        return why or self._new_day(name, record["after"])

    def _change_in_files(self, name: Product, had: dict[str, str]) -> str:
        is_level1b = name.rule == "calibrate"
        present = self._with_lead(name.series).get(name.day, []) if is_level1b else []
        contents = {self.known.entry(path)[1]: path for path in present}
        for path, digest in had.items():
            if digest not in contents and self.known.entry(Path(path))[1] != digest:
                try:
                    self.known.find(digest, [self.ledger.taken_along(path, self.results)])
                except ClavrError:
                    gone = "is gone; if it was put away, set `frozen_until`"
                    named = [p for p in [*present, Path(path)] if p.name == Path(path).name]
                    there = next(filter(is_file, named), None)
                    return f"{there} has changed" if there else f"{path} {gone}"
        return next((f"{p} is new" for d, p in contents.items() if d not in had.values()), "")

    def _new_field(self, name: Product, record: Record) -> str:
        """A file that serves the day now, where another one stood in for it."""
        if name.rule in self.ledger.monthly_rules:  # its days tell
            return ""
        fields = [field for field in self._fields if f"ancillary.{field}" in record["settings"]]
        with suppress(ClavrError):  # a run says what is wrong with the field
            for path in users_files(self.settings.ancillary, fields, [name.day]):
                if self.known.entry(path)[1] not in self._contents[name[1:3]]:
                    return f"{path} is new"
        return ""

    def _new_day(self, name: Product, after: dict[str, str]) -> str:
        """One in the product's month, or among the days that it has learned from."""
        if not (new := self._new[name.series]):
            return ""
        if name.rule in self.ledger.monthly_rules:
            within = [day for day in new if day.replace(day=1) == name.day and after]
        else:
            read = (self._names[path] for path in after if path in self._names)
            days = [one.day for one in read if one.rule not in self.ledger.monthly_rules]
            within = [day for day in new if min(days, default=name.day) < day < name.day]
        return f"the input of {within[0]} is new" if within else ""

    @cache  # noqa: B019
    def _has_changed(self, plugin: tuple[tuple[str, str], ...]) -> bool:
        return has_changed(dict(plugin))

    @cache  # noqa: B019
    def _record(self, path: str) -> Record:
        return record_beside(f"{self.results}/{path}")

    @cached_property
    def _fields(self) -> list[str]:
        names = (name.partition(".") for name, _ in paths_in(self.settings))
        return sorted({name for section, _, name in names if section == "ancillary"})

    @cached_property
    def _contents(self) -> dict[tuple[str, date], set[str]]:
        """The hashes of the user's files behind each day of each series."""
        found: dict[tuple[str, date], set[str]] = {}
        for path, name in self._names.items():
            found.setdefault(name[1:3], set()).update(self._record(path).get("files", {}).values())
        return found

    @cache  # noqa: B019
    def _with_lead(self, series: str) -> dict[date, list[Path]]:
        return self.archive.with_lead(series)

    @cached_property
    def _new(self) -> dict[str, list[date]]:
        """The days that have input, and that the last run did not have."""
        return {
            series: [
                day
                for day in self.archive.files.get(series, ())
                if day > self.ledger.frozen_until
                and str(day) not in self.ledger.days.get(series, ())
            ]
            for series in {*self.archive.files, *self.ledger.days}
        }

    @cached_property
    def _names(self) -> dict[str, Product]:
        return {path: name for path in self.ledger.products if (name := Product.of(path))}

    @cached_property
    def _frozen(self) -> dict[str, str]:
        return final_products(self.results, self.ledger, self.archive)


def _first(standings: list[Status]) -> dict[str, str]:
    state, why = min(standings, key=lambda one: list(State).index(one.state))
    return {"state": state, "why": why}
