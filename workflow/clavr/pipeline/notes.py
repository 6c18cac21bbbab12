"""What a user should know of an experiment's plan: above all what it leaves out, and why."""

from collections.abc import Iterator

from clavr.clearsky.calendar import SAME_DAY
from clavr.core.wording import MOST_NAMED, counted
from clavr.pipeline.experiment import Experiment
from clavr.products.names import LIMITED

LEAD_IN = " With `lead_in: true`, files from before `start` serve as such."


def notes_on(experiment: Experiment) -> list[str]:
    """The sentences, for the terminal and the report."""
    return [
        *_on_region(experiment),
        *_on_frozen_days(experiment),
        *(note for series in experiment.series_kept for note in _on_days(experiment, series)),
        *_on_report(experiment),
    ]


def _on_region(experiment: Experiment) -> Iterator[str]:
    if not (region := experiment.settings.region):
        return
    yield (
        f"{LIMITED} {region}. The masks learn from these lines alone, and all grids, "
        "tables and scores are of them."
    )
    if sites := experiment.settings.sites:
        from clavr.composites.areas import area_of
        from clavr.composites.sites import beyond, read_sites

        yield from beyond(read_sites(sites.file), sites.radius, area_of(region))


def _on_frozen_days(experiment: Experiment) -> Iterator[str]:
    if experiment.frozen.days:
        yield f"The days up to {experiment.frozen.until} are frozen."
    if late := experiment.late_files:
        yield (
            f"Frozen days were made without {len(late)} of the files that now hold "
            f"their lines, such as {late[0].name}, and stay as they are."
        )


def _on_days(experiment: Experiment, series: str) -> Iterator[str]:
    settings, files = experiment.settings, experiment.archive.files[series]
    if missing := (max(files) - min(files)).days + 1 - len(files):
        yield f"{series} has no file on {missing} of the days from {min(files)} on."
    if slivers := sorted(experiment.slivers[series] & files.keys()):
        more = len(slivers[MOST_NAMED:])
        named = ", ".join(map(str, slivers[:MOST_NAMED])) + f" and {more} more days" * bool(more)
        yield (
            f"{series} has only a few lines on {named}. They have their masks, but no "
            "grid, and no part in the month, the window, the vegetation map or the gain."
        )
    lacking = len(files) - len(experiment.days_with_window(series))
    if lacking and "clavr3" in settings.methods:
        could_lead_in = bool(settings.start) and not settings.lead_in
        yield (
            f"CLAVR-3 is left out on {lacking} of {len(files)} days of {series}, which "
            f"lack a window of {counted(settings.window.days, 'earlier day')}."
            f"{LEAD_IN * could_lead_in}"
        )


def _on_report(experiment: Experiment) -> Iterator[str]:
    if "clavr3" in experiment.settings.methods:
        if not experiment.has_clavr3:
            yield (
                f"Tables 4 to 6 and Figures 12 to 19 are left out, since {experiment.day} has no "
                "CLAVR-3. Add earlier days, or set window.include_today to true to learn from the "
                "day itself."
            )
        if experiment.settings.window.include_today:
            yield f"In CLAVR-3, {SAME_DAY}."
    if further := ", ".join(other.name for other in experiment.further_satellites()):
        yield f"This report is of {experiment.series}. The other satellites' are in: {further}."
    elif len(experiment.series_kept) > 1:
        yield f"Only {experiment.series} has a report, since report.satellite names it."
