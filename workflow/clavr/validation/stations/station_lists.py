"""Where stations stood, and which time they kept, for the archives whose reports do not say."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from clavr.reading.tables.cells import tidy
from clavr.reading.tables.delimited import HEADER_WITHIN, find_header, rows_below
from clavr.validation.stations.files import text_lines
from clavr.validation.stations.headings import column
from clavr.validation.stations.positions import latitude, longitude

LIST_OF = {
    "ISD-Lite": "NOAA's isd-history.csv",
    "DWD": "DWD's Metadaten_Geographie file or N_Stundenwerte_Beschreibung_Stationen.txt",
}
OWN_LIST = "a station_list.csv with the columns station, latitude and longitude"
_ROLES = {"usaf": "station", "geogrbreite": "latitude", "geogrlaenge": "longitude"}
_ROLES |= {"vondatum": "begin", "bisdatum": "end", "zusatzinfo": "clock"}
_DWD_LINE = re.compile(
    r"\s*(?P<station>\d{1,5}) (?P<begin>\d{8}) (?P<end>\d{8}) +-?\d+"
    r" +(?P<latitude>\d+\.\d+) +(?P<longitude>\d+\.\d+)"
)
_ISD_LINE = re.compile(
    r"(?P<station>\w{6}) (?P<wban>\d{5}) .*?(?P<icao>[\w ]{4}) +(?P<latitude>[+-]\d\d\.\d{3})"
    r" (?P<longitude>[+-]\d{3}\.\d{3}) .*(?P<begin>\d{8}) (?P<end>\d{8})"
)


class Period(NamedTuple):
    """Whole days, both included."""

    first: np.datetime64
    last: np.datetime64

    def holds(self, times: np.ndarray) -> np.ndarray:
        """Which of the times lie in it."""
        return (times >= self.first) & (times < self.last + np.timedelta64(1, "D"))


class StationLists:
    """The lists among the station files. They are read only if a file needs them."""

    def __init__(self, paths: Sequence[Path]) -> None:
        # A station's own history is read last, so that it overrules the general lists.
        self.paths = sorted(paths, key=lambda path: "geographie" in path.name.lower())

    def positions(self, station: str, times: np.ndarray) -> np.ndarray:
        """Latitude and longitude at each time. Outside all its periods a station has its latest."""
        found = np.full((len(times), 2), np.nan)
        if places := self._places.get(_key(station)):
            found[:] = max(places, key=lambda place: place[0].last)[1]
            for period, position in places:
                found[period.holds(times)] = position
        return found

    def in_utc(self, station: str, times: np.ndarray) -> np.ndarray:
        """Take an hour off where DWD gives the cover in Central European Time."""
        is_ahead = np.zeros(len(times), bool)
        for period in self._central_european.get(_key(station), []):
            is_ahead |= period.holds(times)
        return times - is_ahead * np.timedelta64(1, "h")

    def knows_clock(self, station: str) -> bool:
        """Whether DWD's description of the station's cover is at hand."""
        return _key(station) in self._central_european

    @cached_property
    def _places(self) -> dict[str, list[tuple[Period, tuple[float, float]]]]:
        places = defaultdict(list)
        for path in self.paths:
            for entry in (
                () if _describes_clock(path) else _entries(path, ["latitude", "longitude"])
            ):
                with suppress(ValueError):
                    for name in _names(entry):
                        places[_key(name)].append((_period(entry), _position(entry)))
        return places

    @cached_property
    def _central_european(self) -> dict[str, list[Period]]:
        periods: dict[str, list[Period]] = {}
        for path in filter(_describes_clock, self.paths):
            for entry in _entries(path, ["parameter", "clock"]):
                with suppress(ValueError):
                    if entry["parameter"] == "v_n":
                        is_ahead = "mez" in entry["clock"] and "utc" not in entry["clock"]
                        found = [_period(entry)] * is_ahead
                        periods.setdefault(_key(entry["station"]), []).extend(found)
        return periods


def _describes_clock(path: Path) -> bool:
    return "metadaten_parameter" in path.name.lower()


def _entries(path: Path, needed: list[str]) -> Iterator[dict[str, str]]:
    with text_lines(path) as text:
        lines = list(text)
    for pattern in _DWD_LINE, _ISD_LINE:
        if any(map(pattern.match, lines[: 10 * HEADER_WITHIN])):
            for found in filter(None, map(pattern.match, lines)):
                yield {role: tidy(cell) for role, cell in found.groupdict().items()}
            return

    def lacking(cells: list[str]) -> list[str]:
        return [role for role in ["station", *needed] if role not in map(_role, cells)]

    header = find_header(path, lines[:HEADER_WITHIN], lacking, "station,latitude,longitude")
    roles = list(map(_role, header.cells))
    for _, cells in rows_below(header, enumerate(lines[header.line :])):
        if not isinstance(cells, str):
            # Of two columns with one role the first counts: a number goes before a name.
            yield {role: tidy(cell) for role, cell in zip(roles[::-1], cells[::-1], strict=True)}


def _role(heading: str) -> str:
    word = re.sub(r"[\W_]", "", tidy(heading[:80]))
    found = None if word == "stationname" else column(0, heading[:80])
    return _ROLES.get(word, found.role if found else word)


def _position(entry: dict[str, str]) -> tuple[float, float]:
    """NaN if it is odd, or 0°, 0°, where ISD puts the stations that it cannot place."""
    with suppress(ValueError):
        if any(position := (latitude(entry["latitude"]), longitude(entry["longitude"]))):
            return position
    return np.nan, np.nan


def _names(entry: dict[str, str]) -> list[str]:
    if "wban" not in entry:
        return [entry["station"]]
    return [f"{entry['station']:0>6}-{entry['wban']:0>5}", *filter(None, [entry.get("icao")])]


def _key(station: str) -> str:
    return tidy(station).lstrip("0")


def _period(entry: dict[str, str]) -> Period:
    days = entry.get("begin") or "18000101", entry.get("end") or "22000101"
    digits = [day.replace("-", "") for day in days]
    return Period(*(np.datetime64(f"{day[:4]}-{day[4:6]}-{day[6:8]}") for day in digits))
