"""Station reports from NOAA's Integrated Surface Database (ISD): a file per station and year."""

import csv
import io
import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from xml.etree import ElementTree

from clavr.core.errors import ClavrError
from clavr.download import web
from clavr.download.contents import is_message
from clavr.download.items import Item

_HISTORY = "https://noaa-isd-pds.s3.amazonaws.com/isd-history.csv"
_BUCKET = "https://noaa-global-hourly-pds.s3.amazonaws.com"
_COLUMNS = {"USAF", "WBAN", "LAT", "LON", "BEGIN", "END"}


@dataclass(frozen=True)
class Region:
    """Edges in degrees north and east, as for composites."""

    south: float = -90
    north: float = 90
    west: float = -180
    east: float = 180

    def __post_init__(self) -> None:
        if not -90 <= self.south < self.north <= 90:
            raise ClavrError("--south must be less than --north, and both from -90 to 90.")
        if not -360 <= self.west < self.east <= 360:
            raise ClavrError(
                "--west must be less than --east, and both from -360 to 360. Longitudes west of "
                "Greenwich are negative; across the date line, write 170 and 190."
            )
        if self.east - self.west > 360:
            raise ClavrError(
                f"From --west {self.west:g} to --east {self.east:g} is more than once around the "
                "Earth, and would leave no station out. Give both, at most 360 apart."
            )

    def holds(self, latitude: float, longitude: float) -> bool:
        """Whether a place is inside or on an edge.

        >>> Region(west=170, east=190).holds(0, -175), Region(west=170, east=190).holds(0, 165)
        (True, False)
        """
        east_of_edge = (longitude - self.west) % 360
        return self.south <= latitude <= self.north and east_of_edge <= self.east - self.west


def stations(start: date, end: date, region: Region) -> list[Item]:
    """The files of the region's stations that were active in the period."""
    lives, items = _lives(region), []
    for year in range(start.year, end.year + 1):
        first, last = max(start, date(year, 1, 1)), min(end, date(year, 12, 31))
        active = {station for station, begins, ends in lives if begins <= last and ends >= first}
        # Many stations have no file in some of their years, which only the bucket's list tells.
        sizes = _sizes(f"{year}/") if active else {}
        keys = [key for station in sorted(active) if sizes.get(key := f"{year}/{station}.csv")]
        if not keys:
            raise ClavrError(
                f"ISD has no station in the region with reports from {first} to {last}. "
                "Check the dates and the region's edges."
            )
        items += [Item(key, web.located(f"{_BUCKET}/{key}"), sizes[key]) for key in keys]
    return items


def _lives(region: Region) -> list[tuple[str, date, date]]:
    """Each station of the region, with its first and last day."""
    address = web.located(_HISTORY)
    body = web.ask("GET", address).content
    text = body.decode("utf-8-sig", "replace")
    try:
        rows = list(csv.DictReader(io.StringIO(text, newline="")))
    except csv.Error:
        rows = []
    if not rows or not rows[0].keys() >= _COLUMNS:
        raise web.garbled(address, "ISD's list of stations", body if is_message(body) else b"")
    if None in rows[-1].values() or text.rpartition("\n")[2].count('"') % 2:
        raise web.TransientFailure(f"{address}: the list of stations is cut short. {web.AGAIN}")
    lives = []
    for row in rows:
        with suppress(ValueError, TypeError):  # a station without a place cannot be scored
            station, place = row["USAF"] + row["WBAN"], (float(row["LAT"]), float(row["LON"]))
            # The name becomes a file's, and 0°N 0°E stands for an unknown place.
            if re.fullmatch(r"[0-9A-Z]{11}", station) and any(place) and region.holds(*place):
                begins, ends = date.fromisoformat(row["BEGIN"]), date.fromisoformat(row["END"])
                lives.append((station, begins, ends))
    return lives


def _sizes(prefix: str) -> dict[str, int]:
    """The bucket's files under a prefix, page by page, through S3's ListObjectsV2."""
    address, sizes, seen = web.located(f"{_BUCKET}/"), {}, set()
    query = {"list-type": "2", "prefix": prefix}
    with suppress(ElementTree.ParseError, ValueError):
        while (token := query.get("continuation-token")) not in seen:
            seen.add(token)
            page = ElementTree.fromstring(body := web.ask("GET", address, params=query).content)
            for file in page.iterfind("{*}Contents"):
                sizes[file.findtext("{*}Key", "")] = int(file.findtext("{*}Size", ""))
            if page.findtext("{*}IsTruncated") == "false":
                return sizes
            query["continuation-token"] = page.findtext("{*}NextContinuationToken", "")
    raise web.garbled(address, "a list of files", body)
