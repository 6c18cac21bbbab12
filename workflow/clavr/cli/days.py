"""The masked days that `clavr composite` and `clavr extract` work on, and their shared options."""

from contextlib import nullcontext
from datetime import date
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from clavr.cli.console import tell
from clavr.cli.scenes import note_unused
from clavr.core.errors import ClavrError
from clavr.products.names import MANIFEST, is_results
from clavr.settings.methods import METHODS, as_recorded

if TYPE_CHECKING:
    from clavr.composites.inputs import MaskedDay
    from clavr.settings.region import Region
    from clavr.settings.root import Settings
    from clavr.settings.screening import Screening


def option(metavar: str, description: str, panel: str | None = None) -> Any:
    """One that takes a value."""
    return typer.Option(metavar=metavar, help=description, rich_help_panel=panel)


FOR_AN_EXPERIMENT = {"input", "output", "start", "end", "composite", "sites", "report", "reading"}
FOR_AN_EXPERIMENT |= {"region"}  # which gives a map its extent
PIXELS = "Which pixels are clear"
Paths = Annotated[
    list[Path], typer.Argument(metavar="PATH...", help="Files, folders, or a finished experiment.")
]
Start = Annotated[str | None, option("DATE", "The first day (UTC), such as 1989-09-01.")]
End = Annotated[str | None, option("DATE", "The last day.")]
Method = Annotated[
    str | None,
    option("M", f"The mask: {', '.join(METHODS)}, or your own. By default clavr1.", PIXELS),
]
Buffer = Annotated[
    float | None, option("KM", "Clear pixels must lie this far from cloud and shadow.", PIXELS)
]
Zenith = Annotated[
    float | None, option("DEG", "The largest satellite zenith angle to use.", PIXELS)
]
ProbablyClear = Annotated[
    bool,
    typer.Option(
        "--probably-clear", help="Count probably clear pixels as clear.", rich_help_panel=PIXELS
    ),
]
Config = Annotated[Path | None, option("F", "A settings file.")]
Tle = Annotated[Path | None, option("F", "Orbital elements, for raw HRPT.")]


def given(**options: Any) -> dict[str, Any]:
    """The options that the user gave."""
    return {name: v for name, v in options.items() if v is not None and v is not False}


def settings_of(
    paths: list[Path], config: Path | None, tle: Path | None, **more: Any
) -> "Settings":
    """Those of a settings file and these options. An experiment's masks need no plug-in."""
    from clavr.settings.experiments import load_settings

    with as_recorded() if is_experiment(paths) else nullcontext():
        return load_settings(config, input=paths, reading=given(tle=tle), **given(**more))


def is_experiment(paths: list[Path]) -> bool:
    """Whether the input is one experiment, and not files."""
    return _holds_results(paths[0]) and not paths[1:]


def region_of(experiment: Path) -> "Region | None":
    """The region that it was limited to, if its file is still as the run had it."""
    from clavr.diagnostics.report.results import Results
    from clavr.products.known_files import sha256
    from clavr.products.records import record_beside
    from clavr.settings.region import Region

    results = Results.sole(experiment)
    own = {name: results.settings.get(f"region.{name}") for name in Region.model_fields}
    if not given(**own):
        return None
    if file := (region := Region(**own)).file:
        *_, last = results.records(None, None).values()
        if not (file.is_file() and sha256(file) in record_beside(last).get("files", {}).values()):
            tell(f"Note: {file} is gone or has changed, so the experiment's region is not known.")
            return None
    return region


def _holds_results(path: Path) -> bool:
    return (path / MANIFEST).is_file() or is_results(path)


def masked_days(
    settings: "Settings", screening: "Screening", tle: Path | None
) -> tuple[list[tuple[date, "MaskedDay"]], dict[str, Any]]:
    """Each satellite's day in the order of the days, and the settings that bear on their masks."""
    from clavr.composites.inputs import of_files
    from clavr.masks.scene import settings_used

    if runs := list(filter(_holds_results, settings.input)):
        if settings.input[1:]:
            raise ClavrError(
                f"{runs[0]}: holds results. Give one experiment alone, or input files."
            )
        note_unused(tle, [])
        return _of_experiment(runs[0], settings, screening), {}
    if "method" not in screening.model_fields_set and "methods" in settings.model_fields_set:
        tell("Note: the setting `methods` is for `clavr run`. Without --method, this is CLAVR-1.")
    method, days = screening.method, _files_by_day(settings, tle)
    used = settings_used(method, settings)
    used |= settings.model_dump(mode="json", include={"region"}) if settings.region else {}
    return [(day, partial(of_files, day, paths, method, settings)) for day, paths in days], used


def _files_by_day(settings: "Settings", tle: Path | None) -> list[tuple[date, list[Path]]]:
    """As the workflow would find them."""
    from tempfile import TemporaryDirectory

    from clavr.cli.surveying import survey_in_parallel
    from clavr.pipeline.archive import by_day, check_strictly, surveys_of, why_empty

    with TemporaryDirectory(prefix="clavr-") as scratch:
        surveys = surveys_of(settings.input, settings.reading, Path(scratch), survey_in_parallel)
    check_strictly(surveys, settings)
    if not (archive := by_day(surveys, settings)).files:
        raise ClavrError(why_empty(settings, archive))
    note_unused(tle, (found.format for found in archive.surveys.values()))
    for path, found in archive.surveys.items():
        if found.verdict == "refused":
            tell(f"Left out {path}: {found.reason}")
    days = (day for series in archive.files.values() for day in series.items())
    return sorted(days, key=lambda day: day[0])


def _of_experiment(
    folder: Path, settings: "Settings", screening: "Screening"
) -> list[tuple[date, "MaskedDay"]]:
    from clavr.composites.inputs import of_products
    from clavr.diagnostics.report.results import Results

    results, method = Results.sole(folder), screening.method
    if method not in results.methods:
        raise ClavrError(
            f"{folder}: has no {method} mask. Give --method {' or '.join(results.methods)}, or add "
            "it to the experiment's `methods` and run that again."
        )
    if "method" not in screening.model_fields_set and results.methods[1:]:
        others = ", ".join(results.methods[1:])
        tell(f"Note: without --method, the mask is clavr1. The experiment also has {others}.")
    if unused := ", ".join(sorted(settings.model_fields_set - FOR_AN_EXPERIMENT)):
        tell(f"Note: the experiment's lines and masks are as it made them, whatever {unused} say.")
    if (until := str(results.settings.get("frozen_until", ""))) >= str(settings.start or date.min):
        tell(f"Note: days up to {until} are frozen. If their input is gone, give a later --start.")
    records = results.records(settings.start, settings.end)
    masks = {name: results.products.get(name._replace(rule=method)) for name in records}
    days = [(n.day, partial(of_products, records[n], mask)) for n, mask in masks.items() if mask]
    if not days:
        raise ClavrError(f"{folder}: has no {method} mask on these days. Check --start and --end.")
    if lacking := len(records) - len(days):
        tell(f"Note: satellite-days left out for lack of {METHODS[method].title}: {lacking}.")
    return list(days)
