"""The tally of what was wrong with a file, and the verdict that follows from it."""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from clavr.core.errors import Unusable
from clavr.core.wording import counted


@dataclass
class Damage:
    """Counts each line once, under the first fault found in it.

    >>> damage = Damage(3)
    >>> damage.drop(np.array([True, False, False]), "flagged as fatal")
    >>> damage.repair(np.array([True, True, False]), "with a wrong time")
    >>> damage.attributes()["reason"]
    'Repaired 1 line with a wrong time; dropped 1 line flagged as fatal.'
    """

    size: int
    notes: list[str] = field(default_factory=list)
    dropped: Counter[str] = field(default_factory=Counter)
    _repairs: list[tuple[np.ndarray, str]] = field(default_factory=list)
    _doubts: list[tuple[np.ndarray, str]] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.kept = np.ones(self.size, bool)

    def drop(self, lines: np.ndarray, fault: str) -> None:
        """Give up the lines of this mask or index."""
        self.dropped[fault] += int(self.kept[lines].sum())
        self.kept[lines] = False

    def repair(self, lines: np.ndarray, fault: str) -> None:
        """Note that the lines of this mask or index were mended."""
        self._repairs.append((lines, fault))

    def doubt(self, lines: np.ndarray, fault: str) -> None:
        """Warn of the lines of this mask or index, which are kept as they are."""
        self._doubts.append((lines, fault))

    def require_a_line(self, path: Path) -> None:
        """Refuse the file if nothing is left of it."""
        if not self.kept.any():
            reason = self.attributes()["reason"]
            raise Unusable(path, f"No usable scan line. {reason} Fetch it again, or leave it out.")

    def attributes(self) -> dict[str, int | str]:
        """The counts, the verdict and its reason."""
        repaired: Counter[str] = Counter()
        uncounted = self.kept.copy()
        for lines, fault in self._repairs:
            repaired[fault] += int(uncounted[lines].sum())
            uncounted[lines] = False
        doubted = {fault: int(self.kept[lines].sum()) for lines, fault in self._doubts}
        tallies = {"repaired": repaired, "dropped": self.dropped, "kept": doubted}
        parts = [
            f"{verb} {counted(count, 'line')} {fault}"
            for verb, counts in tallies.items()
            for fault, count in counts.items()
            if count
        ] + self.notes
        reason = "; ".join(parts) or "no damage found"
        return {
            "lines_repaired": repaired.total(),
            "lines_dropped": self.dropped.total(),
            "verdict": "repaired" if parts else "good",
            "reason": f"{reason[0].upper()}{reason[1:]}.",
        }
