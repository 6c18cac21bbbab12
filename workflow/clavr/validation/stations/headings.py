"""What each column of a station file holds, judged by its heading."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from clavr.reading.tables.cells import tidy
from clavr.validation.stations.time_spellings import ZONE

_ROLES = {
    "station": "station stationid stationsid stationname stationnumber stationno id name site wmo "
    "wmoid stid",
    "latitude": "latitude lat breite",
    "longitude": "longitude lon long lng länge",
    "time": "time datetime dateandtime timestamp valid validtime zeit uhrzeit",
    "date": "date datum messdatum",
    "year": "year",
    "month": "month",
    "day": "day",
    "hour": "hour",
    "minute": "minute min",
    "zone": "timezone zone tz offset",
    "cover": "cloudcover cloudcoverage cloudamount cloudiness cloud clouds cover skycover tcc clt "
    "cloudarea n bedeckung bedeckungsgrad",
}
_UNITS = {
    "percent": "% percent percentage pct perc prozent",
    "oktas": "okta oktas octa octas eighths achtel",
    "tenths": "tenths",
    "fraction": "fraction",
}
# Words that add nothing. West and south are not among them, since they would turn a sign.
_FILLERS = "in of total obs observed observation report deg degree degrees decimal dd north east "
_FILLERS += "wgs84 iso local"


@dataclass(frozen=True)
class Column:
    """A column that the reader knows."""

    number: int
    heading: str
    role: str
    unit: str | None
    zone: str | None  # as the heading names it, or "local"


def columns_of(header: Sequence[str]) -> list[Column]:
    """The headings that are recognised."""
    return [
        found for n, name in enumerate(header) if len(name) <= 200 and (found := column(n, name))
    ]


@lru_cache(2**14)
def column(number: int, heading: str) -> Column | None:
    """Recognise a heading, if it is one.

    >>> column(0, "Total cloud cover (oktas)").unit, column(0, "Time [CET]").zone
    ('oktas', 'cet')
    """
    text = tidy(re.sub("(?<=[a-z])(?=[A-Z])", " ", heading)).replace("_", " ")
    text = re.sub(r"(°|deg(rees)?) ?[ne]\b|\([ne]\)|\bh+:mm(:ss)?\b|yyyy-mm-dd", " ", text)
    text = text.replace("1/8", " oktas ").replace("per cent", "percent")
    zone = re.search(rf"(?<![a-z\d]){ZONE}(?![a-z\d])", text)
    words = re.findall(r"%|[^\W_]+", text.replace(zone[0], " ") if zone else text)
    units = [unit for unit, names in _UNITS.items() if set(words) & set(names.split())]
    dropped = " ".join([_FILLERS, *_UNITS.values()]).split()
    core = "".join(word for word in words if word not in dropped)
    if not core:
        core = "cover" if "oktas" in units else "time" if zone else ""
    roles = [
        role
        for role, names in _ROLES.items()
        if core in names.split() or core.removeprefix("station") in names.split()
    ]
    if not roles:
        return None
    named_zone = zone[0].strip() if zone else "local" if "local" in words else None
    return Column(number, heading.strip(), roles[0], units[0] if units else None, named_zone)


def lacking(roles: set[str]) -> list[str]:
    """The columns that a header still needs."""
    has_time = roles & {"time", "date"} or roles >= {"year", "month", "day"}
    needed = [role for role in ("latitude", "longitude", "cover") if role not in roles]
    return needed if has_time else ["time", *needed]


def chosen(columns: list[Column]) -> dict[str, Column]:
    """One column for each role. UTC goes before local time, and percent before oktas."""

    def rank(column: Column) -> tuple[bool, bool, bool, bool]:
        has_unit = column.unit is not None
        return column.zone != "local", column.zone == "utc", column.unit == "percent", has_unit

    best: dict[str, Column] = {}
    for one in sorted(columns, key=rank, reverse=True):
        first = best.setdefault(one.role, one)
        if first is not one and rank(first) == rank(one) and one.role != "station":
            raise ValueError(
                f"the columns '{first.heading}' and '{one.heading}' both give the {one.role}. "
                "Remove or rename one"
            )
    return best
