"""Whether a file is what its name says, and whole."""

import gzip
import re
import zlib
from datetime import date
from functools import partial
from pathlib import Path
from typing import IO

import numpy as np

from clavr.cf import times
from clavr.cf.file import File, Variable, read_isolated
from clavr.cf.marks import is_netcdf
from clavr.core.errors import Unusable
from clavr.files.source import Source

HEAD_BYTES = 2**16
# Markup, JSON or a lone line of text. No archive's data look so.
_MESSAGE = re.compile(rb"(\xef\xbb\xbf)?\s*+([<{\[]|[ -~]++\s*\Z)")

Days = tuple[date, date]  # the first and the last


def is_message(head: bytes) -> bool:
    """Whether a reply that starts so is words in place of data.

    >>> is_message(b' {"status": "queued"}'), is_message(b"Try later"), is_message(b"a,b\\n1,2")
    (True, True, False)
    """
    return bool(_MESSAGE.match(head))


def flaw(path: Path, name: str, days: Days | None = None, in_full: bool = False) -> str:
    """Why a file may not bear a name, or nothing. Files of other kinds have a known hash.

    Of netCDF the header and the times are read, and the values only if it is checked `in_full`.
    """
    suffix = Path(name).suffix
    with path.open("rb") as file:
        if suffix != ".nc":
            check = {".gz": _gzip, ".csv": _isd}.get(suffix)
            return check(file) if check else ""
        if not is_netcdf(file.read(HEAD_BYTES)):
            return "not netCDF"
    try:
        return read_isolated(Source(path), partial(_netcdf, days=days, in_full=in_full))
    except Unusable:
        return "netCDF that is cut short or damaged"


def _netcdf(file: File, days: Days | None, in_full: bool) -> str:
    variables = list(file.variables.values())
    maps = [variable for variable in variables if len(variable.shape) > 1]
    if not any(variable.size for variable in maps or variables):
        return "netCDF with no data in it"
    for variable in variables if in_full else ():
        variable.read_through()
    time = min(filter(times.is_dated, variables), key=lambda one: one.name != "time", default=None)
    return _misdated(time, days) if days and time and time.size else ""


def _misdated(time: Variable, days: Days) -> str:
    try:
        found = times.dates(time).astype("datetime64[D]")
    except Unusable:
        return "netCDF whose times are no dates"
    if np.datetime64(days[0]) <= found.min() and found.max() <= np.datetime64(days[1]):
        return ""
    ends = dict.fromkeys(map(str, (found.min(), found.max())))
    return f"netCDF of another time ({' to '.join(ends)})"


def _gzip(file: IO[bytes]) -> str:
    try:
        with gzip.open(file) as content:
            head = content.read(HEAD_BYTES)
            while content.read(2**20):  # its length and checksum are at the end
                pass
    except (gzip.BadGzipFile, EOFError, zlib.error):
        return "not gzip, or cut short or damaged"
    return "" if b"\0" in head else "gzip with no data in it"  # Level 1b has zeros, and text none


def _isd(file: IO[bytes]) -> str:
    """The bucket's list gives the length."""
    columns = re.findall(rb"\w+", file.readline(HEAD_BYTES))
    return "" if columns[:2] == [b"STATION", b"DATE"] else "not a table of ISD's reports"
