"""A full look at files: the verdict on each, and which lines they have in common."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import xarray as xr

from clavr.core.errors import Unusable
from clavr.core.wording import counted
from clavr.files.bundles import gather
from clavr.reading.line_record import milliseconds_of
from clavr.reading.scene import open_scene
from clavr.reading.survey import Survey
from clavr.reading.vintages import vintage_of
from clavr.settings.reading import Reading

_AT_A_TIME = 16


@dataclass(frozen=True)
class Inspection:
    """A verdict (good, repaired, refused or stray), and the sentences that explain it."""

    path: Path
    verdict: str
    remarks: list[str]


def inspections(surveys: Mapping[Path, Survey], reading: Reading) -> Iterator[Inspection]:
    """Read each file's lines, by satellite and time, so that only its neighbours need be kept."""
    paths = sorted(surveys, key=lambda path: surveys[path].end, reverse=True)
    paths.sort(key=lambda path: (surveys[path].platform, surveys[path].width, surveys[path].start))
    recent: dict[Path, np.ndarray] = {}
    for number, path in enumerate(paths):
        if number % _AT_A_TIME == 0:
            gather(paths[number : number + _AT_A_TIME])
        found = surveys[path]
        try:
            lines = open_scene(path, reading).lines if found.verdict == "good" else None
        except Unusable as error:
            yield Inspection(path, "refused", [found.format, error.reason])
            continue
        if lines is None:
            yield Inspection(path, found.verdict, list(filter(None, [found.format, found.reason])))
            continue
        recent = {other: time for other, time in recent.items() if _meets(surveys[other], found)}
        time, reach = milliseconds_of(lines["time"].values), 500 * lines.attrs["line_interval"]
        shared = [_shared(time, other, recent[other], reach) for other in recent]
        recent[path] = time
        doubts = [f"Warning: {text}." for text in vintage_of(lines).warnings]
        remarks = [_summary(lines), lines.attrs["reason"], *filter(None, shared), *doubts]
        yield Inspection(path, lines.attrs["verdict"], remarks)


def _meets(earlier: Survey, later: Survey) -> bool:
    is_alike = (earlier.platform, earlier.width) == (later.platform, later.width)
    return is_alike and earlier.end >= later.start


def _summary(lines: xr.Dataset) -> str:
    about = lines.attrs
    start, end = np.datetime_as_string(lines["time"].values[[0, -1]], "s")
    parts = [
        about["format"] + (" (simulated)" if about["simulated"] else ""),
        about["platform"],
        f"{lines.sizes['y']:,} lines of {about['width']:,} pixels",
        f"{start} to {end} UTC",
    ]
    return ", ".join(parts + ["clock drift corrected"] * about["clock_drift_corrected"])


def _shared(time: np.ndarray, other: Path, theirs: np.ndarray, reach: float) -> str:
    reach = max(reach - 1, 0)
    first, last = (
        np.searchsorted(theirs, time - reach),
        np.searchsorted(theirs, time + reach, "right"),
    )
    count = int((last > first).sum())
    if count == len(time):
        return f"Duplicate: all its lines are also in {other}."
    if count >= len(theirs):
        return f"Holds all the lines of {other}, which is a duplicate."
    return f"Shares {counted(count, 'line')} with {other}." if count else ""
