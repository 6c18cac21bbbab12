"""Runs a kernel as plain Python on one pixel, and notes the comparisons that its tests make.

A kernel marks with `watch` the values that its tests compare, and with `conclude` where a test
ends. Compiled, both do nothing, so the code that explains is the code that decides.
"""

import inspect
from collections.abc import Callable
from enum import IntEnum
from typing import Any, TypeVar, cast

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from clavr.core.numba_internals import compile_as
from clavr.masks.conditions import Condition, Finding, compare

Value = TypeVar("Value")
SIGNS: dict[np.ufunc, str] = {
    np.less: "<",
    np.less_equal: "<=",
    np.greater: ">",
    np.greater_equal: ">=",
}
MIRRORED = str.maketrans("<>", "><")


class DecisionLog:
    """Stands in for a kernel's record `log`."""

    def __init__(self) -> None:
        self.code = self.run = self.fired = 0
        self.pending: list[Condition] = []
        self.findings: dict[IntEnum, Finding] = {}


class Watched(NDArrayOperatorsMixin):
    """A number that notes each threshold that it is compared with.

    The difference or ratio of two is watched in turn. Any other result is a plain number.
    """

    def __init__(self, log: DecisionLog, value: Any, quantity: str, unit: str) -> None:
        self.log, self.value, self.quantity, self.unit = log, value, quantity, unit

    def __float__(self) -> float:
        return float(self.value)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any) -> Any:
        # As in numba, a Python float is a float64.
        values = [i.value if isinstance(i, Watched) else np.asarray(i)[()] for i in inputs]
        result, names = ufunc(*values), [i.quantity for i in inputs if isinstance(i, Watched)]
        if len(names) == 1 and ufunc in SIGNS:
            is_left = inputs[0] is self
            sign = SIGNS[ufunc] if is_left else SIGNS[ufunc].translate(MIRRORED)
            threshold = values[1] if is_left else values[0]
            self.log.pending.append(compare(self.quantity, self.value, sign, threshold, self.unit))
        if len(names) == 2 and ufunc is np.subtract:
            name = f"range of {names[0]}" if names[0] == names[1] else " − ".join(names)
            return Watched(self.log, result, name, self.unit)
        if len(names) == 2 and ufunc is np.divide:
            return Watched(self.log, result, "/".join(names), "1")
        return result


def watch(log: Any, value: Value, quantity: str, unit: str) -> Value:
    """A number, or a tuple of them, whose comparisons are the conditions of a test."""
    if isinstance(value, tuple):
        return cast(Value, tuple(Watched(log, one, quantity, unit) for one in value))
    return cast(Value, Watched(log, value, quantity, unit))


def conclude(log: Any, test: IntEnum, hits: int) -> None:
    """The comparisons since the last test were this one's."""
    log.findings[test], log.pending = Finding(test.name.lower(), True, int(hits), log.pending), []


def replayed(
    kernel: Callable[..., None], tests: type[IntEnum], arguments: Callable[[np.ndarray], tuple]
) -> list[Finding]:
    """The tests in the order in which they ran, and then the others.

    `arguments` gives the kernel's for one pixel, given the array of its one log.
    """
    log = DecisionLog()
    with np.errstate(all="ignore"):  # as in a kernel
        inspect.unwrap(kernel)(*arguments(np.full((1, 1), log)))
    others = [Finding(test.name.lower()) for test in tests if test not in log.findings]
    return [*log.findings.values(), *others]


compile_as(watch, lambda log, value, quantity, unit: value)
compile_as(conclude, lambda log, test, hits: None)
