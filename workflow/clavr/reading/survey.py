"""A quick look at a file: what it is and when it was observed, without reading its pixels."""

from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from clavr.cf.marks import is_netcdf
from clavr.core.errors import ClavrError, Stray, Unusable
from clavr.files.packaging import head_of_data
from clavr.files.source import Source
from clavr.instrument.history import clock_error
from clavr.instrument.scanning import FULL_WIDTH
from clavr.reading.aapp_eps.lines import SatpyFile
from clavr.reading.hrpt.frames import Frames, find_frames
from clavr.reading.level1b.header import find_header
from clavr.reading.level1b.lines import Level1b
from clavr.reading.recognition import RAW_HRPT, rejection, satpy_format
from clavr.settings.reading import Reading

_MARGIN = 1000.0  # ms on either side, for lines a little out of order


@dataclass(frozen=True)
class Survey:
    """What a file is. `start` and `end` (UTC) enclose its lines, and are "" if it has none."""

    format: str = ""
    platform: str = ""
    width: int = 0
    start: str = ""
    end: str = ""
    simulated: bool = False
    verdict: str = "good"  # or refused, or stray
    reason: str = ""


def survey(path: Path, reading: Reading) -> Survey:
    """Look at the header and a sample of the lines. A bad file gets a verdict, not an error."""
    found = Survey()
    try:
        source = Source(path)
        head = head_of_data(source)
        if is_netcdf(head):
            from clavr.cf.file import read_isolated
            from clavr.reading.netcdf.contents import survey_netcdf

            source.size()  # refuses one beyond the limit
            name, platform, width, start, end, simulated = read_isolated(source, survey_netcdf)
            found = Survey(name, platform, width, simulated=simulated)
        elif by_satpy := satpy_format(head):
            found = Survey(by_satpy)
            lines = SatpyFile.of(source, head, by_satpy)
            found, (start, end) = Survey(by_satpy, lines.platform, FULL_WIDTH), lines.span()
        elif header := find_header(head):
            found = Survey(header.format, simulated=header.simulated)
            file = Level1b.of(source, head, header)
            platform, start, end = file.span(head)
            found = replace(found, platform=platform, width=file.records.width)
            start, end = _corrected(platform, start, end, reading)
        elif records := find_frames(source, head):
            found = Survey(RAW_HRPT)
            frames = Frames.of(source, records, reading.tle)
            found, time = Survey(RAW_HRPT, frames.platform, FULL_WIDTH), frames.time
            start, end = _corrected(frames.platform, np.nanmin(time), np.nanmax(time), reading)
        else:
            raise rejection(source, head)
    except Unusable as error:
        verdict = "stray" if isinstance(error, Stray) else "refused"
        return replace(found, verdict=verdict, reason=error.reason)
    first, last = (str(np.datetime64(int(time), "ms")) for time in (start, end))
    return replace(found, start=first, end=last, reason="Recognised.")


def is_level1b(path: Path) -> bool:
    """Whether a file begins as NOAA's Level 1b does."""
    with suppress(ClavrError):
        head = Source(path).head()
        return not (is_netcdf(head) or satpy_format(head)) and bool(find_header(head))
    return False


def _corrected(platform: str, start: float, end: float, reading: Reading) -> tuple[float, float]:
    error = clock_error(platform, np.array([start, end])) if reading.clock_drift else None
    if error is not None:
        start, end = start - error[0], end - error[1]
    return start - _MARGIN, end + _MARGIN
