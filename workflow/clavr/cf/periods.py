"""Whether a time is an instant, or stands for a period, as that of a mean does (CF 7.1 to 7.4)."""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from clavr.cf.file import Variable
from clavr.cf.times import DAY, HOUR, MINUTE, SECOND, dates, parse_moment
from clavr.core.errors import Unusable

_MILLISECOND = np.timedelta64(1, "ms")
_STARTS = "time_coverage_start", "start_time"
_ENDS = "time_coverage_end", "end_time", "stop_time"
_PARTS = dict(Y=365 * DAY, M=30 * DAY, W=7 * DAY, D=DAY, h=HOUR, m=MINUTE, s=SECOND)  # noqa: C408
_LIKE_A_DATE = re.compile(r"\d{4}\D?\d\d?\D?\d|\d\d?[- ][A-Za-z]{3}")  # a number alone is no year
_AS_A_DATE = r"P?(?P<Y>\d+)-(?P<M>\d+)-(?P<D>\d+)([ T](?P<h>\d+):(?P<m>\d+):(?P<s>\d+))?"
_BY_LETTERS = "P{}{}{}{}T?{}{}{}$".format(*(rf"((?P<{p}>\d+\.?\d*){p.upper()})?" for p in _PARTS))


class Period(NamedTuple):
    """Of one time, or of each of an array of them."""

    first: Any
    last: Any

    @property
    def middle(self) -> Any:
        """Where a mean over it stands."""
        return self.first + (self.last - self.first) // 2

    @property
    def length(self) -> float:
        """That of the longest, in milliseconds."""
        return float(np.fmax.reduce(np.ravel((self.last - self.first) / _MILLISECOND), initial=0))


def bounds(variable: Variable, stamps: Variable) -> Period | None:
    """The period behind each of a variable's times, unless it is sampled at an instant in that."""
    if _method(variable, stamps) == "point":
        return None
    if linked := stamps.named("bounds"):
        period = _between(linked[0], stamps)
        return period if period.length else None
    # Programs drop the attribute and keep the variable, which counts if it still fits.
    usual_names = f"{stamps.own_name}_bnds", f"{stamps.own_name}_bounds"
    for edges in filter(None, map(stamps.beside, usual_names)):
        with suppress(Unusable):
            period, time = _between(edges, stamps), dates(stamps)
            if period.length and ((period.first <= time) & (time <= period.last)).all():
                return period
    return None


def has_lost_bounds(variable: Variable, stamps: Variable) -> bool:
    """Whether the times name bounds that the file lacks, as after a variable is cut out of it."""
    return bool(stamps.text("bounds") and not (stamps.named("bounds") or bounds(variable, stamps)))


def _between(edges: Variable, stamps: Variable) -> Period:
    if edges.size != 2 * stamps.size or 2 not in (*edges.shape[:1], *edges.shape[-1:]):
        raise edges.fault(f"is no pair of bounds for each of {stamps.name}. Correct or remove it.")
    both = dates(edges, like=stamps)
    both = np.sort((both if both.shape[-1] == 2 else both.T).reshape(*stamps.shape, 2))
    return Period(both[..., 0], both[..., 1])


def mean_length(variable: Variable, stamps: Variable, stated: Period | None = None) -> float:
    """The milliseconds that each time stands for; infinite for a mean that does not say.

    The period that a file has `stated` counts for a lone time, unless that is marked as an instant.
    """
    if _method(stamps, stamps) == "mean":  # NCO averages times and bounds, and keeps attributes
        return np.inf
    if period := bounds(variable, stamps):
        return period.length
    if "climatology" in stamps.attrs:
        return _PARTS["Y"]
    if (method := _method(variable, stamps)) == "point":
        return 0
    if length := _duration(stamps.text("avg_period")):  # NOAA PSL's
        return length
    if stamps.size == 1 and stated and stated.length:
        return stated.length
    if not method:
        return 0
    steps = np.diff(np.unique(dates(stamps))) / _MILLISECOND
    return float(np.fmin.reduce(steps, initial=np.inf))


def is_mean(variable: Variable, stamps: Variable) -> bool:
    """Whether its `cell_methods` say that it sums up a period."""
    return _method(variable, stamps) not in ("", "point")


def coverage(attrs: Mapping[Any, Any], stamp: np.datetime64 | None = None) -> Period | None:
    """The period that a file's attributes state. A day without a clock counts whole.

    A duration that has no start is laid around the `stamp`.

    >>> str(coverage({"start_time": "2013-10-01", "end_time": "2013-10-31"}).last)
    '2013-11-01T00:00:00.000'
    """
    length = round(_duration(str(attrs.get("time_coverage_duration")))) * _MILLISECOND
    start = next((attrs[name] for name in _STARTS if moment(attrs.get(name)) is not None), None)
    if (first := moment(start)) is None:
        return None if stamp is None else Period(stamp - length // 2, stamp + length // 2)
    ends = [moment(attrs.get(name), is_end=True) for name in _ENDS]
    ends += [first + length if length else moment(start, is_end=True)]
    return Period(first, next(end for end in ends if end is not None))


def unread_coverage(attrs: Mapping[Any, Any]) -> str:
    """The name of an end of the coverage that has a year in it, and yet cannot be read."""
    given = (name for name in (_STARTS[0], _ENDS[0]) if re.search(r"\d{4}", str(attrs.get(name))))
    return next((name for name in given if moment(attrs[name]) is None), "")


def moment(text: object, is_end: bool = False) -> np.datetime64 | None:
    """An attribute's date and time, in UTC unless it says otherwise. None if it is none."""
    with suppress(ValueError):
        if _LIKE_A_DATE.match(str(text).strip()):
            found = parse_moment(str(text))
            whole_day = DAY * (is_end and not found.has_clock)
            return np.datetime64(round(found.milliseconds() + whole_day), "ms")
    return None


def _method(variable: Variable, stamps: Variable) -> str:
    names = "|".join(map(re.escape, ["time", stamps.own_name]))
    found = re.search(rf"\b(?:{names}):\s*(?:\w+:\s*)*(\w+)", variable.text("cell_methods"))
    return found[1].lower() if found else ""


def _duration(text: str) -> float:
    """Milliseconds, from either form of ISO 8601. 0 for any other text.

    >>> [_duration(text) / DAY for text in ("P1W", "PT36.0H", "0000-01-00 00:00:00", "long")]
    [7.0, 1.5, 30.0, 0.0]
    """
    found = re.match(_AS_A_DATE, text.strip()) or re.match(_BY_LETTERS, text.strip())
    counts = found.groupdict("0") if found else {}
    return float(sum(float(count) * _PARTS[part] for part, count in counts.items()))
