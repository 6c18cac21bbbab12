"""Of an array's four pixels, the one whose value settles a test."""

from collections.abc import Sequence
from itertools import groupby

from clavr.masks.conditions import Condition, Finding


def deciding(finding: Finding) -> Finding:
    """A test needs one pixel, so its nearest to firing counts. A restoral needs even its worst."""
    chosen: list[Condition] = []
    if finding.test.endswith("restoral"):
        for _, pixels in groupby(finding.conditions, lambda c: (c.quantity, c.comparison)):
            chosen.append(min(pixels, key=lambda condition: _margin([condition])))
    else:
        for _, pixels in groupby(finding.conditions, lambda c: c.quantity):
            # RRCT holds one and the same value against two thresholds.
            chosen += max((list(own) for _, own in groupby(pixels, _identity)), key=_margin)
    return finding._replace(conditions=chosen)


def _identity(condition: Condition) -> int:
    return id(condition.value)


def _margin(conditions: Sequence[Condition]) -> tuple[bool, float]:
    """Whether all are met, and how far the worst lies on the side of that."""
    margins = (abs(float(c.value) - float(c.threshold)) * (1 if c.met else -1) for c in conditions)
    return all(c.met for c in conditions), min(margins)
