"""Starting a command or a job cheaply. These change the whole process."""

import ctypes
import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.metadata import version

M_TRIM_THRESHOLD, M_MMAP_THRESHOLD = -1, -3  # from malloc.h


@contextmanager
def importing(needs_dask: bool) -> Iterator[None]:
    """Import the large libraries inside this."""
    if not needs_dask and "xarray" not in sys.modules and _xarray_seeks_dask():
        sys.modules["dask"] = None  # type: ignore[assignment]
    gc.disable()  # imports make many objects and no garbage
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def _xarray_seeks_dask() -> bool:
    """That takes 0.5 s. Later releases do not, and would take a hidden dask for a loaded one."""
    return tuple(map(int, version("xarray").split(".")[:2])) <= (2026, 9)


def reuse_memory() -> None:
    """glibc hands each block's arrays back, and the next one's page faults cost 5 % of a job."""
    with suppress(AttributeError, OSError):  # another C library
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(M_MMAP_THRESHOLD, 2**25)
        mallopt(M_TRIM_THRESHOLD, 2**27)
