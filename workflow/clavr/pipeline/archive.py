"""The input of a run: which files serve which satellite and day."""

import json
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cache
from pathlib import Path

from clavr.core.errors import ClavrError
from clavr.core.platforms import platform_key
from clavr.files.bundles import file_state, named_files, outermost, unbundled
from clavr.instrument.scanning import GAC_WIDTH
from clavr.process.fingerprint import fingerprint
from clavr.products.atomic import write_text
from clavr.products.known_files import KnownFiles, Progress, unseen
from clavr.products.ledger import DAY, seconds_by_day
from clavr.products.names import STORE
from clavr.reading.recognition import AAPP, EPS
from clavr.reading.survey import Survey, survey
from clavr.settings.reading import Reading
from clavr.settings.root import Settings

PART_DAY = 0.2  # of the fullest day
SHORTEST_PASS = 300  # seconds; a station sees a satellite for 5 to 15 minutes

Surveyor = Callable[[list[Path], Reading], list[Survey]]
FilesByDay = dict[date, list[Path]]


def one_by_one(paths: list[Path], reading: Reading) -> list[Survey]:
    """Survey files in this process, as the Snakefile must."""
    return [survey(path, reading) for path in paths]


@dataclass
class Archive:
    """The days of each series, with their files. A simulated run's files do not exist yet."""

    files: dict[str, FilesByDay] = field(default_factory=dict)
    lead: dict[str, FilesByDay] = field(default_factory=dict)  # the days of the lead-in
    seconds: Counter[tuple[str, date]] = field(default_factory=Counter)  # that the files span
    platforms: dict[str, str] = field(default_factory=dict)
    surveys: dict[Path, Survey] = field(default_factory=dict)
    simulated: bool = False
    needs_satpy: bool = False

    def with_lead(self, series: str) -> FilesByDay:
        """The days of a series, and those of its lead-in."""
        lead, own = self.lead.get(series), self.files.get(series, {})
        return lead | own if lead else own

    def whole_days(self, series: str) -> set[date]:
        """The days with more data than an orbit that crosses midnight leaves at an order's ends."""
        days = self.with_lead(series)
        seconds = {day: min(self.seconds[series, day], DAY.total_seconds()) for day in days}
        least = PART_DAY * max(seconds.values())
        return {day for day in seconds if seconds[day] >= least}

    def slivers(self, series: str) -> set[date]:
        """Of the days that are not whole, those without a pass of their own.

        Their lines are the end of an orbit that crosses midnight, or a scrap of a file.
        """
        whole = self.whole_days(series)
        if whole.isdisjoint(self.files[series]):  # there is nothing better to show
            return set()
        partial = {day: paths for day, paths in self.with_lead(series).items() if day not in whole}
        return {day for day, paths in partial.items() if self._within_a_day(paths) < SHORTEST_PASS}

    def _within_a_day(self, paths: list[Path]) -> int:
        """The seconds of the files that do not cross midnight."""
        spans = (list(seconds_by_day(self.surveys[p].start, self.surveys[p].end)) for p in paths)
        return sum(span[0][1] for span in spans if len(span) == 1)

    def add(self, series: str, day: date, files: list[Path], seconds: int, is_lead: bool) -> None:
        """Give a day more files."""
        days = (self.lead if is_lead else self.files).setdefault(series, {})
        days.setdefault(day, []).extend(files)
        self.seconds[series, day] += seconds

    def sort(self) -> None:
        """Put the series and their days in order."""
        self.files, self.lead = (
            {series: dict(sorted(group[series].items())) for series in sorted(group)}
            for group in (self.files, self.lead)
        )


def archive_of(
    settings: Settings,
    results: Path,
    surveyor: Surveyor = one_by_one,
    progress: Progress = unseen,
) -> Archive:
    """Find the input that the settings name, and hash that of the days which are to be made."""
    if settings.simulation and not settings.input:
        return simulated_archive(settings)
    given = settings.input
    if settings.frozen_until:  # all of it may be on tape
        given = tuple(path for path in given if outermost(path).exists())
    surveys = surveys_of(given, settings.reading, results, surveyor)
    archive, until = by_day(surveys, settings), settings.frozen_until or date.min
    wanted = {p for days in archive.files.values() for d in days if d > until for p in days[d]}
    known = KnownFiles(results)
    try:
        faults = known.learn([path for path in surveys if path in wanted], progress)
    finally:
        known.save()
    for path, reason in faults.items():
        surveys[path] = replace(surveys[path], start="", end="", verdict="refused", reason=reason)
    check_strictly(surveys, settings)
    return by_day(surveys, settings) if faults else archive


def check_strictly(surveys: dict[Path, Survey], settings: Settings) -> None:
    """With `strict`, stop at a file that is refused."""
    for path, found in surveys.items():
        if settings.strict and found.verdict == "refused":
            raise ClavrError(f"{path}: {found.reason} Remove the file, or turn `strict` off.")


def series_of(platform: str, width: int) -> str:
    """Lines of different widths make different products.

    >>> series_of("NOAA-11", 409), series_of("NOAA-18", 2048)
    ('noaa11', 'noaa18-2048px')
    """
    return (platform_key(platform) or "unknown") + ("" if width == GAC_WIDTH else f"-{width}px")


def by_day(surveys: dict[Path, Survey], settings: Settings) -> Archive:
    """Sort surveyed files into the days that the settings ask for."""
    archive = Archive(surveys=dict(sorted(surveys.items(), key=lambda item: item[0].parts)))
    for path, found in archive.surveys.items():
        if not found.start:
            continue
        archive.needs_satpy |= found.format in (AAPP, EPS)
        series = series_of(found.platform, found.width)
        archive.platforms.setdefault(series, found.platform)
        for day, seconds in seconds_by_day(found.start, found.end):
            if is_in_period(day, settings):
                archive.add(series, day, [path], seconds, day < (settings.start or day))
                archive.simulated |= found.simulated
    archive.sort()
    return archive


def surveys_of(
    given: Sequence[Path],
    reading: Reading,
    results: Path,
    surveyor: Surveyor,
    remember: bool = True,
) -> dict[Path, Survey]:
    """Look at the files that are new or changed, in the order in which they are quickest read."""
    memory = results / STORE / "surveys.json"
    how = f"{fingerprint('clavr.reading.survey')} {reading.model_dump_json()}"
    how += file_state(reading.tle) if reading.tle else ""
    known: dict[str, dict[str, dict]] = {}
    with suppress(OSError, ValueError):
        known = json.loads(memory.read_text())
    seen, key = known.get(how, {}), cache(lambda path: f"{path} {file_state(path)}")
    is_result = _among_results(given, results)
    keys = {
        path: key(path)
        for file in named_files(given)
        if not is_result(file)
        for path in ([file] if key(file) in seen else unbundled(file))  # spares a look into it
    }
    # A refusal may be the fault of a permission or a missing extra, so it is not remembered.
    new = [path for path in keys if keys[path] not in seen]
    fresh = dict(zip(new, surveyor(new, reading), strict=True)) if new else {}
    surveys = {path: fresh.get(path) or Survey(**seen[keys[path]]) for path in keys}
    if remember and any(found.start for found in fresh.values()):
        known[how] = {keys[p]: vars(s) for p, s in surveys.items() if s.verdict != "refused"}
        write_text(memory, json.dumps(known))
    return surveys


def why_empty(settings: Settings, archive: Archive) -> str:
    """For a run that has no day."""
    if not (settings.input or settings.simulation):
        return "No input is named. Set `input` to your files, or try `clavr demo`."
    where = ", ".join(map(str, settings.input[:3])) or "the simulation"
    if not settings.input or any(found.start for found in archive.surveys.values()):
        period = f"{settings.start or 'the beginning'} to {settings.end or 'the end'}"
        return f"{where}: no data from {period}. Change `start` and `end`, or the input."
    worst = sorted(archive.surveys.items(), key=lambda item: item[1].verdict)[:5]
    reasons = "".join(f"\n  {path}: {found.reason}" for path, found in worst)
    return f"{where}: no file that can be read. `clavr inspect` says what each is.{reasons}"


def simulated_archive(settings: Settings) -> Archive:
    """The days that the run will simulate."""
    simulation = settings.simulation
    assert simulation
    series = series_of(simulation.satellite, GAC_WIDTH)
    archive = Archive(platforms={series: simulation.satellite}, simulated=True)
    for day in (simulation.start + DAY * number for number in range(simulation.days)):
        if is_in_period(day, settings):
            archive.add(series, day, [], int(DAY.total_seconds()), day < (settings.start or day))
    return archive


def _among_results(given: Sequence[Path], results: Path) -> Callable[[Path], bool]:
    """Results below the input are no input, unless the user names something inside them."""
    is_inside = cache(lambda path: path.resolve().is_relative_to(results.resolve()))
    is_named = any(map(is_inside, given))
    return lambda path: not is_named and is_inside(path.parent)


def is_in_period(day: date, settings: Settings) -> bool:
    """Whether a day is among those of a run, or of its lead-in."""
    has_begun = settings.lead_in or (settings.start or day) <= day
    return has_begun and day <= (settings.end or day)
