"""Which days ACSPO's rules and the SST diagnostics take. Light: the Snakefile loads this."""

from collections.abc import Iterable
from datetime import date

from clavr.pipeline import days
from clavr.pipeline.experiment import Experiment
from clavr.settings.root import Settings


def first_day(experiment: Experiment, series: str, day: date | None = None) -> Iterable[date]:
    """The day under which a satellite's SST equations are stored."""
    return [min(experiment.archive.files[series])]


def fit_days(experiment: Experiment, series: str, day: date | None = None) -> Iterable[date]:
    """The first days only, so that a longer run keeps its equations and its products."""
    return sorted(experiment.archive.files[series])[: experiment.settings.acspo.fit_days]


def shared_days(experiment: Experiment, series: str) -> Iterable[date]:
    """The days that all masks have, for the same pixels. A mask with no day is passed over."""
    each = (set(experiment.days(method, series)) for method in experiment.settings.methods)
    return sorted(set.intersection(*filter(None, each)))


def earlier_stages(settings: Settings) -> dict[str, days.Needs]:
    """What a day's statistics read."""
    learned = ["acspo_biases"] if "acspo" in settings.methods else []
    same_day = dict.fromkeys(["calibrate", *settings.methods, *learned], days.same_day)
    return {**same_day, "acspo_equations": first_day}


def delays(settings: Settings) -> tuple[int, ...]:
    """The ages of the old reference fields."""
    return settings.acspo.reference_delays if "acspo" in settings.methods else ()


def has_reference(experiment: Experiment) -> bool:
    """Whether the experiment gets the SST diagnostics."""
    return "acspo" in experiment.settings.methods or bool(experiment.settings.ancillary.sst)
