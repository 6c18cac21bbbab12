"""All that clavr uses of numba beyond its documented interface.

tests/test_internals.py fails if a new version moves any of it. Raise the ceiling in pyproject.toml
only when that passes.
"""

import fcntl
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from types import FunctionType
from typing import Any

import numba
from numba.core import cgutils, types
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.extending import intrinsic, overload

# Kernels are never called from C, and such a wrapper for each would take time to compile.
WITHOUT_C_WRAPPER = {"no_cfunc_wrapper": True}
ir = cgutils.ir  # LLVM's instructions, from the llvmlite that numba pins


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
    overload(function, jit_options={"forceinline": True}, strict=False)(lambda *given: body)


def emitting(function: Callable[..., None], emit: Callable[["Emitter"], None]) -> Any:
    """A function of this one's name for numba, whose body is the instructions that `emit` writes.

    It is no closure, whose contents would be part of the key in numba's cache.
    """

    def typed(typing_context: Any, *given: Any) -> Any:
        def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            emit(Emitter(context, builder, signature.args[0], values[0]))
            return context.get_dummy_value()

        return types.void(types.StarArgTuple.from_types(given)), lower

    names = {"emitted": intrinsic(typed), "__name__": function.__module__}
    named = FunctionType(_call_emitted.__code__, names, function.__name__)
    named.__qualname__ = function.__qualname__
    return named


def _call_emitted(*given: Any) -> None:
    emitted(*given)  # type: ignore[name-defined]  # noqa: F821


class Emitter:
    """The body of such a function, while it is written."""

    def __init__(self, context: Any, builder: Any, kinds: Any, values: Any) -> None:
        self._context, self._given = context, (kinds, values)
        self.builder, self.index = builder, cgutils.intp_t
        self.features: str = context.codegen().magic_tuple()[2]  # of the processor

    def arguments(self, of_array: Callable[..., Any], of_number: Callable[..., Any]) -> Any:
        """Of the call, each made from an array's address and element, or from a number."""

        def unpacked(kind: Any, value: Any) -> Any:
            if isinstance(kind, types.BaseTuple):
                parts = map(unpacked, kind, cgutils.unpack_tuple(self.builder, value))
                is_named = isinstance(kind, types.BaseNamedTuple)
                return kind.instance_class(*parts) if is_named else tuple(parts)
            if not isinstance(kind, types.Array):
                return of_number(value)
            if kind.layout != "C":
                raise TypeError("the array must be contiguous")
            data = self._context.make_array(kind)(self._context, self.builder, value).data
            return of_array(data, self._context.get_data_type(kind.dtype))

        return unpacked(*self._given)

    @contextmanager
    def loop(self, start: Any, stop: Any, step: int) -> Iterator[Any]:
        """What is emitted inside runs for each index of the range."""
        with cgutils.for_range_slice(self.builder, start, stop, self.index(step)) as at:
            yield at[0]

    def room(self, element: Any, count: int, alignment: int) -> Any:
        """The address of so many elements on the stack."""
        with self.builder.goto_entry_block():
            address = self.builder.alloca(element, count)
        address.align = alignment
        return address

    def call(self, name: str, values: list[Any]) -> Any:
        """One of LLVM's functions, whose result is of the kind of its arguments."""
        kind = ir.FunctionType(values[0].type, [value.type for value in values])
        function = cgutils.get_or_insert_function(self.builder.module, kind, name)
        return self.builder.call(function, values)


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
