"""A test's comparisons as records, so that what decides a pixel can also be shown."""

import operator
from collections.abc import Iterable, Mapping, Sequence
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np

COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
OPPOSITE = {"<": ">=", "<=": ">", ">": "<=", ">=": "<"}


class Condition(NamedTuple):
    """A comparison that speaks for a test's firing, on one pixel or on an array of them."""

    quantity: str
    value: Any
    comparison: str
    threshold: Any
    unit: str
    met: Any

    def __invert__(self) -> "Condition":
        return self._replace(comparison=OPPOSITE[self.comparison], met=~self.met)

    def at(self, index: Any) -> "Condition":
        """On one pixel, with the threshold in the precision in which it was compared."""
        threshold = np.asarray(self.threshold, np.result_type(self.value, self.threshold))
        value, threshold, met = np.broadcast_arrays(self.value, threshold, self.met)
        return self._replace(value=value[index], threshold=threshold[index], met=met[index])


class Finding(NamedTuple):
    """What one test found on one pixel."""

    test: str
    ran: bool = False
    hits: int = 0  # 1 if it fired; in CLAVR-1, on how many of the array's pixels
    conditions: Sequence[Condition] = ()


def compare(quantity: str, value: Any, comparison: str, threshold: Any, unit: str) -> Condition:
    """Hold values against a threshold.

    >>> compare("T4", np.array([260, 280]), "<", 271, "K").met.tolist()
    [True, False]
    """
    met = COMPARISONS[comparison](value, threshold)
    return Condition(quantity, value, comparison, threshold, unit, met)


def findings_at(
    index: Any,
    tests: Iterable[IntEnum],
    run: np.ndarray,
    fired: np.ndarray,
    conditions: Mapping[Any, Sequence[Condition]],
) -> list[Finding]:
    """One pixel's share of tests that were made on whole arrays, whose bits are given."""
    return [
        Finding(
            test.name.lower(),
            ran := bool(run[index] & test),
            int(bool(fired[index] & test)),
            [condition.at(index) for condition in conditions[test]] if ran else (),
        )
        for test in tests
    ]
