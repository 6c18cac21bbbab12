"""The days that rules name: those that a rule has, and those that it reads of another."""

from collections.abc import Callable, Iterable
from datetime import date, timedelta

from clavr.clearsky.calendar import window_days
from clavr.composites.periods import Period
from clavr.pipeline.plan import Days, Scope
from clavr.products.names import Product
from clavr.settings.root import Settings

MOST_DAYS_DRAWN = 100  # so that a figure of a run of years costs no more


def months(days: Days) -> Days:
    """Mark the days of a rule whose product is of a month, and lies under its first day."""
    days.are_months = True  # type: ignore[attr-defined]
    return days


def same_day(scope: Scope) -> Iterable[date]:
    """The job's own day."""
    return [scope.day]


def every_day(scope: Scope) -> Iterable[date]:
    """The days that have a file."""
    return scope.files


def gridded_days(scope: Scope) -> list[date]:
    """The same without the slivers, which have only a few lines."""
    return scope.experiment.days_with_grids(scope.series)


def gridded_days_of(rule: str) -> Days:
    """Those of them that another rule has."""
    return lambda scope: [day for day in gridded_days(scope) if day in scope.days_of(rule)]


def days_with_snow_ice(scope: Scope) -> list[date]:
    """Those, if the user has a field of snow or ice."""
    return gridded_days(scope) if scope.settings.ancillary.has_snow_ice else []


def every_day_read(scope: Scope) -> Iterable[date]:
    """The same, after those of the lead-in that they read."""
    lead = scope.experiment.archive.lead.get(scope.series, ())
    read = {name.day for name in map(Product.of, scope.lead_products()) if name}
    return [*(day for day in lead if day in read), *scope.files]


def going_back(count: Callable[[Settings], int]) -> Days:
    """The job's day, and as many days before it as `count` reads from the settings."""
    return lambda scope: [scope.day - timedelta(n) for n in range(count(scope.settings), -1, -1)]


def before(count: Callable[[Settings], int]) -> Days:
    """The same without the job's day."""
    return lambda scope: list(going_back(count)(scope))[:-1]


def first_days(count: Callable[[Settings], int]) -> Days:
    """The first days of the run. What is learned from them holds when the run grows longer."""
    return lambda scope: gridded_days(scope)[: count(scope.settings)]


def first_day(scope: Scope) -> Iterable[date]:
    """The day under which what holds for the whole run is stored."""
    return [min(scope.files)]


def simulated_days(scope: Scope) -> Iterable[date]:
    """None where the run has input files."""
    simulation = scope.settings.simulation
    return [simulation.start + timedelta(n) for n in range(simulation.days)] if simulation else []


def window(scope: Scope) -> Iterable[date]:
    """The days from which CLAVR-3 learns: in the paper, the eight before."""
    days = window_days(scope.day, scope.files_with_lead, scope.settings.window)
    slivers = scope.experiment.slivers[scope.series]
    return [day for day in days if day == scope.day or day not in slivers]


def days_with_window(scope: Scope) -> Iterable[date]:
    """The days that have enough days before them."""
    return scope.experiment.days_with_window(scope.series)


@months
def months_with_window(scope: Scope) -> Iterable[date]:
    """The months that need a vegetation map, and the report's, each by its first day."""
    shown = [scope.experiment.day] if scope.series == scope.experiment.series else []
    return sorted({day.replace(day=1) for day in [*days_with_window(scope), *shown]})


def its_month(scope: Scope) -> Iterable[date]:
    """The day under which the month's product is stored."""
    return [scope.day.replace(day=1)]


def days_of_month(scope: Scope) -> list[date]:
    """The days of the job's month. Slivers count only where it has no other, for their masks."""
    days = [day for day in scope.files if day.replace(day=1) == scope.day.replace(day=1)]
    return [day for day in days if day not in scope.experiment.slivers[scope.series]] or days


def months_of(rule: str) -> Days:
    """The months in which another rule has a day, each by its first day."""
    return months(lambda scope: sorted({day.replace(day=1) for day in scope.days_of(rule)}))


def days_with_every_mask(scope: Scope) -> Iterable[date]:
    """The days on which the masks can be compared. A mask that has no day is left out."""
    each = (set(scope.days_of(method)) for method in scope.settings.methods)
    return sorted(set.intersection(*filter(None, each)))


@months
def months_with_every_mask(scope: Scope) -> Iterable[date]:
    """The months of those days, each by its first day."""
    return sorted({day.replace(day=1) for day in days_with_every_mask(scope)})


def days_of(rule: str) -> Days:
    """The days that another rule has."""
    return lambda scope: scope.days_of(rule)


def stride(scope: Scope) -> int:
    """One day in how many a figure of the whole run shows."""
    return -(-len(gridded_days(scope)) // MOST_DAYS_DRAWN)


def drawn_days(scope: Scope) -> Iterable[date]:
    """The days that such a figure shows."""
    return gridded_days(scope)[:: stride(scope)]


def composite_days(scope: Scope) -> Iterable[date]:
    """The days of a composite's period that have its mask."""
    assert scope.settings.composite
    return filter(Period.named(scope.period).holds, scope.days_of(scope.settings.composite.method))
