"""Which days make each composite. Light imports only: the Snakefile loads this."""

from collections.abc import Collection
from datetime import date, timedelta
from typing import NamedTuple, Self

from clavr.clearsky.calendar import whole_month

DEKAD = 10  # days, but for a month's third, which takes the rest


class Period(NamedTuple):
    """UTC days, both ends included."""

    first: date
    last: date

    @property
    def name(self) -> str:
        """The period in a file's name."""
        return f"{self.first}_{self.last}"

    @classmethod
    def named(cls, name: str) -> Self:
        """The period that has this name."""
        return cls(*map(date.fromisoformat, name.split("_")))

    def holds(self, day: date) -> bool:
        """Whether a day is in the period."""
        return self.first <= day <= self.last


def periods(
    days: Collection[date], length: int | str | None, start: date | None, end: date | None
) -> list[Period]:
    """The periods that hold any of `days`, within `start` and `end`.

    `length` names a period of the calendar, or is a number of days that are counted from `start`.

    >>> [p.name for p in periods([date(2002, 5, d) for d in (2, 3, 9)], 3, date(2002, 5, 1), None)]
    ['2002-05-01_2002-05-03', '2002-05-07_2002-05-09']
    """
    if not days:
        return []
    whole = Period(start or min(days), end or max(days))
    if isinstance(length, str):
        calendar = {_of_calendar(day, length) for day in days if whole.holds(day)}
        return sorted(Period(max(a, start or a), min(b, end or b)) for a, b in calendar)
    step = timedelta(length or (whole.last - whole.first).days + 1)
    firsts = {day - (day - whole.first) % step for day in days if whole.holds(day)}
    return [
        Period(first, first + min(step - timedelta(1), whole.last - first))
        for first in sorted(firsts)
    ]


def _of_calendar(day: date, length: str) -> Period:
    month = Period(*whole_month(day))
    if length != "dekad":
        return month if length == "month" else Period(day, day)
    number = min((day.day - 1) // DEKAD, 2)
    first = day.replace(day=1 + DEKAD * number)
    return Period(first, month.last if number == 2 else first + timedelta(DEKAD - 1))
