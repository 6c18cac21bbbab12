"""Orbital elements, in two lines (TLE) or as OMM, from a file as people save it."""

import re
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np

from clavr.core.errors import ClavrError
from clavr.files.text import read_text
from clavr.instrument.scanning import DAY
from clavr.reading.hrpt.omm import omm_lines

LIMIT_MB = 32  # every set of every AVHRR satellite fits
REACH = 7 * DAY  # ms from a set's epoch, as in pygac
CATALOGUE_NUMBERS = {
    "TIROS-N": 11060,
    "NOAA-6": 11416,
    "NOAA-7": 12553,
    "NOAA-8": 13923,
    "NOAA-9": 15427,
    "NOAA-10": 16969,
    "NOAA-11": 19531,
    "NOAA-12": 21263,
    "NOAA-14": 23455,
    "NOAA-15": 25338,
    "NOAA-16": 26536,
    "NOAA-17": 27453,
    "NOAA-18": 28654,
    "NOAA-19": 33591,
}
_FIRST = re.compile(r"1 \d{5}. .{8} [\d ]{5}\.\d{8} .{10} .{8} .{8} . .{4}\d", re.ASCII)
_SECOND = re.compile(r"2 \d{5}( [\d .]{8}){2} \d{7}( [\d .]{8}){2} [\d .]{16}\d", re.ASCII)


@dataclass(frozen=True)
class Elements:
    """One set."""

    epoch: float  # ms since 1970
    lines: str


def read_elements(path: Path, platform: str) -> tuple[Elements, ...]:
    """A satellite's sets, in time order. Names, comments and other satellites are passed over."""
    try:
        status = path.stat()
    except OSError as error:
        raise ClavrError(f"{path}: {error.strerror}. Check the path.") from None
    return _read(path, platform, status.st_mtime_ns, status.st_size)


def nearest(sets: tuple[Elements, ...], time: float) -> list[Elements]:
    """The sets that are near enough to a time, the nearest first."""
    near = (elements for elements in sets if abs(elements.epoch - time) <= REACH)
    return sorted(near, key=lambda elements: abs(elements.epoch - time))


@lru_cache(maxsize=8)
def _read(path: Path, platform: str, *_state: int) -> tuple[Elements, ...]:
    text = read_text(path, LIMIT_MB).replace("\N{NO-BREAK SPACE}", " ")
    text = text.replace("\N{MINUS SIGN}", "-").replace("\N{ZERO WIDTH NO-BREAK SPACE}", "")
    number, sets, first = CATALOGUE_NUMBERS[platform], set(), ""
    own = re.compile(rf"[12]\s+{number}")
    for place, line in enumerate(map(str.strip, text.split("\n")), 1):
        if not own.match(line):
            continue
        # A damaged set is not skipped: another would take its place, and move the image unseen.
        if not (_SECOND if first else _FIRST).fullmatch(line) or _checksum(line[:-1]) != line[-1]:
            raise ClavrError(
                f"{path}, line {place}: not line {2 if first else 1} of a set of orbital elements, "
                "with 69 columns and the right checksum. Fetch the set again, or delete it."
            )
        if first:
            sets.add(Elements(_epoch(first), f"{first}\n{line}"))
        first = "" if first else line
    if first:
        raise ClavrError(f"{path}: the last set of {platform} lacks its line 2. Fetch it again.")
    for pair in omm_lines(path, text, number):
        sets.add(Elements(_epoch(pair[0]), "\n".join(line + _checksum(line) for line in pair)))
    if not sets:
        raise ClavrError(
            f"{path}: holds no two-line elements of {platform} (catalogue number {number}). "
            "Give a file that does, or that has them as OMM in CSV, JSON, XML or KVN."
        )
    return tuple(sorted(sets, key=lambda elements: (elements.epoch, elements.lines)))


def _checksum(line: str) -> str:
    return str((sum(int(sign) for sign in line if sign in "123456789") + line.count("-")) % 10)


def _epoch(line: str) -> float:
    year, day = int(line[18:20].replace(" ", "0")), float(line[20:32].replace(" ", "0"))
    new_year = np.datetime64(str(year + (1900 if year > 56 else 2000)), "ms")
    return float(new_year.astype(float) + (day - 1) * DAY)
