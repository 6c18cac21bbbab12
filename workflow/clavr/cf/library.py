"""Calls into the netCDF and HDF5 libraries, and the many ways in which a damaged file ends them."""

import errno
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

from clavr.core.errors import Unusable, Withheld
from clavr.files.isolation import HEADER_SECONDS, Died, isolated, time_limit
from clavr.files.source import MACHINE_FAULTS

VALUES_PER_SECOND = 5e6  # a tenth of what zlib inflates
_ERRORS = (
    *(OSError, RuntimeError, MemoryError, ValueError, TypeError),
    *(AttributeError, LookupError, ArithmeticError),
)
_LOCK = threading.RLock()  # the libraries take one thread at a time

Result = TypeVar("Result")


def unreadable(path: Path, cause: object) -> Unusable:
    """The error for a damaged file."""
    return Unusable(path, f"Not readable as netCDF ({cause}). Fetch it again, or make it again.")


@contextmanager
def netcdf_errors(path: Path) -> Iterator[None]:
    """Blame the file for whatever its odd contents make the libraries raise."""
    try:
        yield
    except _ERRORS as error:
        if getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT):  # no fault of the file's
            raise
        cause = getattr(error, "strerror", None) or str(error).split("\n")[0][:200]
        if isinstance(error, MemoryError) or getattr(error, "errno", None) in MACHINE_FAULTS:
            remedy = "Check the permissions, the memory and the limits of the machine."
            raise Withheld(path, f"Not read ({cause or 'out of memory'}). {remedy}") from None
        raise unreadable(path, cause or type(error).__name__) from None


@contextmanager
def in_library(path: Path, values: int = 0) -> Iterator[None]:
    """Read a header, or a part of a variable of so many values."""
    with _LOCK, netcdf_errors(path), time_limit(HEADER_SECONDS + values / VALUES_PER_SECOND):
        yield


def survived(path: Path, work: Callable[[], Result]) -> Result:
    """The result of some work on a file, from a process that may die of it."""
    try:
        with _LOCK:
            return isolated(netcdf_errors(path)(work), path)
    except Died as death:
        raise unreadable(path, f"its damage {death} the netCDF library") from None
