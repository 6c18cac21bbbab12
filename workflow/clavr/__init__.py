"""Find clear sky in AVHRR satellite data.

The names here are the Python interface (docs/reference/python.md). Everything else is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from clavr.core.errors import ClavrError
from clavr.version import __version__

if TYPE_CHECKING:
    from clavr.api import (
        Explanation,
        Run,
        Settings,
        Sky,
        cell_of,
        explain,
        load_settings,
        mask,
        open_mask,
        open_product,
        open_run,
        open_swath,
        score,
    )

__all__ = [
    "ClavrError",
    "Explanation",
    "Run",
    "Settings",
    "Sky",
    "__version__",
    "cell_of",
    "explain",
    "load_settings",
    "mask",
    "open_mask",
    "open_product",
    "open_run",
    "open_swath",
    "score",
]


def __getattr__(name: str) -> Any:
    """Import xarray and numba only when they are needed, so that commands start at once."""
    if name not in __all__:
        raise AttributeError(f"module 'clavr' has no attribute {name!r}")
    return getattr(import_module("clavr.api"), name)


def __dir__() -> list[str]:
    return __all__
