"""Results that depend on the code alone, computed once on a machine and not in every job."""

import inspect
from collections.abc import Callable
from functools import lru_cache, wraps
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np

from clavr.process.fingerprint import fingerprint
from clavr.process.machine import remembered

Function = TypeVar("Function", bound=Callable[..., Any])


def cached_on_disk(function: Function) -> Function:
    """Keep a function's last result beside the kernels. Its arguments must be plain numbers."""

    @lru_cache(maxsize=1)
    @wraps(function)
    def cached(*arguments: float) -> Any:
        state = f"{fingerprint(function.__module__)} {np.__version__} {arguments}"
        source = Path(inspect.getfile(function))
        return remembered(function.__name__, source, state, lambda: function(*arguments))

    return cast(Function, cached)
