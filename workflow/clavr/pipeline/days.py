"""Which days a stage has, and which days of an earlier stage each of them needs."""

from collections.abc import Callable, Iterable
from datetime import date, timedelta

from clavr.clearsky.calendar import has_window, window_days
from clavr.pipeline.experiment import Experiment
from clavr.settings.root import Settings

Has = Callable[[Experiment, str], Iterable[date]]
Needs = Callable[[Experiment, str, date], Iterable[date]]


def every_day(experiment: Experiment, series: str) -> Iterable[date]:
    """The days that have a file."""
    return experiment.archive.files[series]


def days_with_window(experiment: Experiment, series: str) -> Iterable[date]:
    """The days that get CLAVR-3."""
    days, whole = experiment.archive.files[series], experiment.archive.whole_days(series)
    return [day for day in days if has_window(day, whole, experiment.settings.window)]


def months_with_window(experiment: Experiment, series: str) -> Iterable[date]:
    """The months that need a vegetation map, and the report's, each by its first day."""
    shown = [experiment.day] if series == experiment.series else []
    return sorted({day.replace(day=1) for day in [*days_with_window(experiment, series), *shown]})


def simulated_days(experiment: Experiment, series: str) -> Iterable[date]:
    """None where the run has input files."""
    simulation = experiment.settings.simulation
    return [simulation.start + timedelta(n) for n in range(simulation.days)] if simulation else []


def same_day(experiment: Experiment, series: str, day: date) -> Iterable[date]:
    """The day itself."""
    return [day]


def up_to(count: Callable[[Settings], int]) -> Needs:
    """The day itself, and as many days before it as `count` reads from the settings."""

    def needs(experiment: Experiment, series: str, day: date) -> Iterable[date]:
        return [day - timedelta(age) for age in range(count(experiment.settings), -1, -1)]

    return needs


def window(experiment: Experiment, series: str, day: date) -> Iterable[date]:
    """The days of CLAVR-3's window."""
    return window_days(day, experiment.archive.files[series], experiment.settings.window)


def its_month(experiment: Experiment, series: str, day: date) -> Iterable[date]:
    """The monthly product of the day's month."""
    return [day.replace(day=1)]


def days_of_month(experiment: Experiment, series: str, month: date) -> Iterable[date]:
    """The days that a monthly product gathers."""
    return [day for day in experiment.archive.files[series] if day.replace(day=1) == month]
