"""All that clavr uses of numba beyond its documented interface.

tests/test_internals.py fails if a new version moves any of it. Raise the ceiling in pyproject.toml
only when that passes.
"""

import fcntl
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.extending import overload

# Kernels are never called from C, and such a wrapper for each would take time to compile.
WITHOUT_C_WRAPPER = {"no_cfunc_wrapper": True}


def cache_in(compiled: Any, folder: Path) -> bool:
    """Keep what a `numba.njit` function compiles in this folder. False if that cannot be done."""
    config: Any = numba.config
    if config.DISABLE_JIT:
        return False
    previous, config.CACHE_DIR = config.CACHE_DIR, str(folder)
    try:
        compiled._cache = _SharedCache(compiled.py_func)
    except RuntimeError:  # raised where no folder can be made, as on a full disk
        return False
    finally:
        config.CACHE_DIR = previous
    return True


def load_cached(compiled: Any) -> None:
    """Load all that earlier processes compiled of such a function for this processor."""
    for signature, processor, _ in compiled._cache._cache_file._load_index():
        if processor == compiled.targetctx.codegen().magic_tuple():
            compiled.compile(signature)


def compile_as(function: Callable[..., Any], body: Callable[..., Any]) -> None:
    """Give a Python function another body in kernels, which is inlined and so costs no call."""
    overload(function, jit_options={"forceinline": True}, strict=False)(lambda *types: body)


class _SharedCache(FunctionCache):
    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """Without setting up the compiler, as numba would: that takes 0.3 s and 30 MB."""
        rtsys.initialize(target_context)
        return self._load_overload(sig, target_context)

    def save_overload(self, sig: Any, data: Any) -> None:
        """One job at a time: two at once could give two signatures the same file."""
        with suppress(OSError), Path(self.cache_path, "lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            super().save_overload(sig, data)
