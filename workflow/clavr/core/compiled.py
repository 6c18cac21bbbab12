"""The decorator for per-pixel kernels: numba, with a cache that can be trusted."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

from clavr.core.numba_internals import WITHOUT_C_WRAPPER, cache_in, load_cached
from clavr.process.fingerprint import fingerprint
from clavr.process.machine import kernel_cache

Function = TypeVar("Function", bound=Callable[..., Any])
_CACHED: list[Any] = []
_OPTIONS: dict[str, Any] = {"error_model": "numpy", **WITHOUT_C_WRAPPER}


def kernel(function: Function) -> Function:
    """Compile a function at its first call, and keep the result for later processes."""
    compiled = numba.njit(**_OPTIONS)(function)
    # numba watches one source file only, so the folder's name covers the imported ones.
    if (root := kernel_cache()) and cache_in(compiled, root / fingerprint(function.__module__)):
        _CACHED.append(compiled)
    return cast(Function, compiled)


def inlined(function: Function) -> Function:
    """Compile a small per-pixel function into the kernels that call it. From Python it is plain.

    That spares numba a wrapper for each, which would double the time that compiling takes.
    """
    return cast(Function, register_jitable(forceinline=True, **_OPTIONS)(function))


def load_kernels() -> None:
    """Load what earlier processes compiled of the kernels imported so far, ahead of any call."""
    for compiled in _CACHED:
        if not compiled.signatures:
            load_cached(compiled)
