"""An experiment: its settings, its input, and the day that its report shows."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property, reduce
from pathlib import Path
from typing import Any

from clavr.clearsky.calendar import SAME_DAY, days_in_window, has_window
from clavr.core.errors import ClavrError
from clavr.core.platforms import platform_key
from clavr.pipeline.archive import Archive, Look, archive_of, one_by_one, why_empty
from clavr.pipeline.catalogues import check_fields
from clavr.pipeline.frozen import Frozen
from clavr.pipeline.places import names_of_places, renamed
from clavr.products.known_files import Progress, unseen
from clavr.products.ledger import ledgers_in
from clavr.products.names import LIMITED, Product, is_results
from clavr.settings.root import Settings

MOST_DAYS_NAMED = 5
LEAD_IN = " With `lead_in: true`, files from before `start` serve as such."


@dataclass(eq=False)
class Experiment:
    """A named set of settings, with the input that they name."""

    name: str
    settings: Settings
    archive: Archive
    frozen: Frozen = field(default_factory=Frozen)
    places: dict[str, str] = field(default_factory=dict)  # the names of the settings' paths
    late_files: list[Path] = field(default_factory=list)  # of frozen days that lack them
    rewritten_files: dict[Path, date] = field(default_factory=dict)  # of days to be frozen
    parent: "Experiment | None" = None  # set where this is its report on a further satellite

    def values(self, names: Iterable[str]) -> dict[str, Any]:
        """Some settings as JSON values, by their sections or dotted names."""
        return values_of(self._dump, names)

    def keyed_values(self, names: Iterable[str]) -> dict[str, Any]:
        """The same as they bear on a product: a path counts by its name."""
        return values_of(self._keyed_dump, names)

    @cached_property
    def frozen_products(self) -> dict[str, str]:
        """The final files, each with its recipe."""
        return self.parent.frozen_products if self.parent else self.frozen.products(self.archive)

    @cached_property
    def frozen_by_day(self) -> dict[tuple[str, str], dict[date, list[str]]]:
        """The same files by rule and series, then by day."""
        found: dict[tuple[str, str], dict[date, list[str]]] = {}
        for path in self.frozen_products:
            if name := Product.of(path):
                found.setdefault(name[:2], {}).setdefault(name.day, []).append(path)
        return found

    @cached_property
    def slivers(self) -> dict[str, set[date]]:
        """By series, the days of a few lines. They have masks, but no grid and no vote.

        A frozen day stays what it was made as.
        """
        found = {}
        for series, own in self.archive.files.items():
            frozen = {day for name, day in self.frozen.days if name == series}
            gridded = self.frozen_by_day.get(("clavr1_grid", series), {})
            found[series] = self.archive.slivers(series) - frozen
            found[series] |= (frozen & own.keys()) - gridded.keys()
        return found

    def days_with_grids(self, series: str) -> list[date]:
        """Those that are no slivers."""
        return [day for day in self.archive.files[series] if day not in self.slivers[series]]

    def days_with_window(self, series: str) -> list[date]:
        """The days that can get CLAVR-3."""
        whole, window = self.archive.whole_days(series), self.settings.window
        return [day for day in self.archive.files[series] if has_window(day, whole, window)]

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
        with_day = [s for s in candidates if self.settings.report.day in self.days_with_grids(s)]
        return max(with_day or candidates, key=lambda series: sum(self._seconds(series).values()))

    @property
    def satellite(self) -> str:
        """That satellite as readers know it, such as NOAA-18 (2048px)."""
        name, _, width = self.series.partition("-")
        return (self.archive.platforms.get(self.series) or name) + f" ({width})" * bool(width)

    def further_satellites(self) -> list["Experiment"]:
        """The same experiment on each other satellite, unless the settings ask for one."""
        report, further = self.settings.report, []
        for series in self.archive.files:
            if series != self.series and not report.satellite:
                days = self.days_with_grids(series)
                own = {"satellite": series, "day": report.day if report.day in days else None}
                changes = {
                    "report": report.model_copy(update=own),
                    "composite": None,
                    "sites": None,
                }
                settings = self.settings.model_copy(update=changes)
                name = f"{self.name}.{series}"
                further.append(replace(self, name=name, settings=settings, parent=self))
        return further

    @property
    def series_kept(self) -> list[str]:
        """The satellites whose products its folder holds."""
        return [self.series] if self.parent else list(self.archive.files)

    @cached_property
    def day(self) -> date:
        """The day of the tables and figures."""
        seconds, window = self._seconds(self.series), self.settings.window
        days = self.days_with_grids(self.series)
        if day := self.settings.report.day:
            if day not in days:
                what = "only a few lines, and no grid," if day in seconds else "no data"
                raise ClavrError(
                    f"report.day: {self.series} has {what} on {day}. "
                    f"Choose a day with data, from {min(days)} to {max(days)}."
                )
            return day
        whole = self.archive.whole_days(self.series)
        # The first of the best: a full window, or else the fullest.
        return max(
            sorted(whole.intersection(days) or days),
            key=lambda d: (has_window(d, whole, window), days_in_window(d, whole, window)),
        )

    @property
    def has_clavr3(self) -> bool:
        """Whether the day of the tables and figures has CLAVR-3."""
        return "clavr3" in self.settings.methods and self.day in self.days_with_window(self.series)

    @property
    def has_full_window(self) -> bool:
        """Whether that day's CLAVR-3 has data on every day of its window."""
        whole, window = self.archive.whole_days(self.series), self.settings.window
        return self.has_clavr3 and days_in_window(self.day, whole, window) == window.days

    def why_no_clavr3(self) -> str:
        """Nothing if that day has CLAVR-3."""
        if self.has_clavr3:
            return ""
        if "clavr3" not in self.settings.methods:
            return "CLAVR-3 is not among the methods in the settings."
        return (
            f"{self.day} has no CLAVR-3, for want of a window of {self.settings.window.days} "
            "earlier days. Add them, or set window.include_today."
        )

    @cached_property
    def map_cells(self) -> int:
        """How many a composite has."""
        if not self.settings.composite:
            return 0
        from clavr.composites.extent import grid_of

        return grid_of(self.settings.composite, self.settings.region).size

    def check_places(self) -> None:
        """Refuse a wrong region, grid or file of sites."""
        if self.settings.region:
            from clavr.composites.areas import area_of

            area_of(self.settings.region)
        if self.settings.sites:
            from clavr.composites.sites import read_sites

            read_sites(self.settings.sites.file)
        _ = self.map_cells

    def notes(self) -> list[str]:
        """What a user should know of this plan: above all what it leaves out, and why."""
        notes, window = [], self.settings.window
        could_lead_in = bool(self.settings.start) and not self.settings.lead_in
        if region := self.settings.region:
            notes += [
                f"{LIMITED} {region}. The masks learn from these lines alone, and all grids, "
                "tables and scores are of them."
            ]
        if region and (sites := self.settings.sites):
            from clavr.composites.areas import area_of
            from clavr.composites.sites import beyond, read_sites

            notes += beyond(read_sites(sites.file), sites.radius, area_of(region))
        if self.frozen.days:
            notes += [f"The days up to {self.frozen.until} are frozen."]
        if self.late_files:
            notes += [
                f"Frozen days were made without {len(self.late_files)} of the files that now hold "
                f"their lines, such as {self.late_files[0].name}, and stay as they are."
            ]
        for series in self.series_kept:
            files = self.archive.files[series]
            if missing := (max(files) - min(files)).days + 1 - len(files):
                notes += [f"{series} has no file on {missing} of the days from {min(files)} on."]
            if slivers := sorted(self.slivers[series] & files.keys()):
                more = len(slivers[MOST_DAYS_NAMED:])
                named = ", ".join(map(str, slivers[:MOST_DAYS_NAMED]))
                named += f" and {more} more days" * bool(more)
                notes += [
                    f"{series} has only a few lines on {named}. They have their masks, but no "
                    "grid, and no part in the month, the window, the vegetation map or the gain."
                ]
            lacking = len(files) - len(self.days_with_window(series))
            if lacking and "clavr3" in self.settings.methods:
                notes += [
                    f"CLAVR-3 is left out on {lacking} of {len(files)} days of {series}, which "
                    f"lack a window of {window.days} earlier days.{LEAD_IN * could_lead_in}"
                ]
        if not self.has_clavr3 and "clavr3" in self.settings.methods:
            notes += [
                f"Tables 4 to 6 and Figures 12 to 19 are left out, since {self.day} has no "
                "CLAVR-3. Add earlier days, or set window.include_today to true to learn from the "
                "day itself."
            ]
        if window.include_today and "clavr3" in self.settings.methods:
            notes += [f"In CLAVR-3, {SAME_DAY}."]
        if further := ", ".join(other.name for other in self.further_satellites()):
            notes += [f"This report is of {self.series}. The other satellites' are in: {further}."]
        elif len(self.series_kept) > 1:
            notes += [f"Only {self.series} has a report, since report.satellite names it."]
        return notes

    def _seconds(self, series: str) -> dict[date, int]:
        return {day: self.archive.seconds[series, day] for day in self.archive.files[series]}

    @cached_property
    def _dump(self) -> dict[str, Any]:
        return keyed(self.settings, {})

    @cached_property
    def _keyed_dump(self) -> dict[str, Any]:
        return keyed(self.settings, self.places)


def keyed(settings: Settings, places: dict[str, str]) -> dict[str, Any]:
    """Settings as JSON, in the form in which they tell products apart."""
    dump: dict[str, Any] = renamed(settings.model_dump(mode="json"), places)
    if dump["simulation"]:  # a longer simulation has the same first days
        dump["simulation"]["days"] = None
    if settings.lead_in and settings.start:
        dump["start"] += " with lead-in"
    return dump


def values_of(dump: dict[str, Any], names: Iterable[str]) -> dict[str, Any]:
    """Some of those, by their sections or dotted names."""
    return {n: reduce(lambda d, key: d and d[key], n.split("."), dump) for n in names}


def experiments_of(
    named: Mapping[str, Settings],
    results: Path,
    look: Look = one_by_one,
    progress: Progress = unseen,
) -> dict[str, Experiment]:
    """Find each experiment's input, and refuse a wrong day, satellite or field before any work."""
    archives: dict[object, Archive] = {}
    experiments = {}
    for name, settings in named.items():
        if is_results(results / name):
            raise ClavrError(
                f"experiment {name!r}: {results / name} holds the results of another run. "
                "Give the experiment another name."
            )
        try:
            if settings.reading not in archives:
                archives[settings.reading] = archive_of(settings, results, look, progress)
            found = archives[settings.reading]
            if not (found.files or (settings.frozen_until and ledgers_in(results / name))):
                raise ClavrError(why_empty(settings, found))
        except ClavrError as error:
            raise ClavrError(f"{error}{_if_on_tape(results / name, settings)}") from None
        frozen = Frozen.of(name, settings, found, results)
        if not (archive := frozen.joined(found, settings)).files:
            raise ClavrError(why_empty(settings, found))
        late, rewritten = frozen.late(found), frozen.rewritten(found)
        experiments[name] = Experiment(name, settings, archive, frozen, {}, late, rewritten)
        _ = experiments[name].day
        experiments[name].check_places()
        if any(day > frozen.until for days in archive.files.values() for day in days):
            check_fields(settings)

    experiments = _on_one_day(experiments)
    places, whole = names_of_places(named, results), {}
    for name, experiment in experiments.items():
        experiment.places, whole[name] = places[name], experiment
        for further in experiment.further_satellites():
            if further.name in named:
                raise ClavrError(
                    f"experiment {further.name!r}: its folder is needed for {name}'s report on "
                    f"{further.series}. Give it another name."
                )
            whole[further.name] = further
    return whole


def _on_one_day(experiments: dict[str, Experiment]) -> dict[str, Experiment]:
    """A sweep's tables all show the latest of their days, or weather would pass for an effect."""
    own = list(experiments.values())
    day = max(days := {experiment.day for experiment in own})

    def can_move(one: Experiment) -> bool:
        is_free = one.settings.report.swept and not one.settings.report.day
        return bool(
            is_free and one.series == own[0].series and day in one.days_with_grids(one.series)
        )

    def moved(experiment: Experiment) -> Experiment:
        report = experiment.settings.report.model_copy(update={"day": day})
        return replace(
            experiment, settings=experiment.settings.model_copy(update={"report": report})
        )

    if len(days) == 1 or not all(map(can_move, own)):
        return experiments
    return {name: moved(experiment) for name, experiment in experiments.items()}


def _if_on_tape(folder: Path, settings: Settings) -> str:
    days = [day for ledger in ledgers_in(folder)[:1] for day in ledger.own_days()]
    if settings.frozen_until or not days:
        return ""
    return f"\n{folder} has days up to {days[-1]}. With `frozen_until`, they need no input."
