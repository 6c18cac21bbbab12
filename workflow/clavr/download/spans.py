"""The days that each archive holds.

Those of the FDR, NCEP and ISD are from catalogues and projects that quote the providers.
"""

from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta

from clavr.core.errors import ClavrError


@dataclass(frozen=True)
class Span:
    """An archive's first and last day, and where to turn for other days."""

    name: str
    first: date
    last: date | None  # None: it grows, and each day comes on the next
    elsewhere: str

    def clipped(self, start: date, end: date) -> tuple[date, date, str]:
        """The part of a period that the archive holds, and a note if that is not all of it."""
        last = self.last or datetime.now(UTC).date() - timedelta(days=1)
        limits = [f"begins on {self.first}"] * (start < self.first)
        limits += [f"ends on {last}{' so far' * (not self.last)}"] * (end > last)
        cause = f"{self.name} {' and '.join(limits)}"
        if end < self.first or start > last:
            raise ClavrError(f"{cause}, and has nothing from {start} to {end}. {self.elsewhere}")
        start, end = max(start, self.first), min(end, last)
        note = f"{cause}, so the period is cut to {start} to {end}. {self.elsewhere}"
        return start, end, note if limits else ""


# EUMETSAT's record of the collection, after its extension of October 2024.
FDR = Span(
    "The FDR",
    date(1978, 11, 5),
    date(2024, 6, 30),
    "For later days, order Level 1b from NOAA CLASS (https://www.class.noaa.gov).",
)
OISST = Span(
    "OISST",
    date(1981, 9, 1),
    None,
    "For other days, set ancillary.sst to ERA5's files or to `climatology`.",
)
NCEP = Span(
    "The NCEP reanalysis",
    date(1948, 1, 1),
    date(2026, 3, 17),
    "For later days, set ancillary.skin_temperature and ancillary.water_vapour to ERA5's files "
    "or to `climatology`.",
)
# NOAA's notice "Service Location Change for Integrated Surface Data" of June 2026.
ISD = Span(
    "ISD",
    date(1901, 1, 1),
    date(2025, 8, 24),
    "GHCNh follows it, and clavr reads its PSV files. Fetch them by hand from "
    "https://www.ncei.noaa.gov/products/global-historical-climatology-network-hourly.",
)
