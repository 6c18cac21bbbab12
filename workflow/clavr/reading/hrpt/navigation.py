"""Where raw frames lie: by the nearest set of orbital elements, if its neighbours bear it out."""

from pathlib import Path

import numpy as np

from clavr.core.errors import Unusable
from clavr.instrument.orbit import orbit_ties
from clavr.instrument.tiepoints import EARTH_RADIUS, scan_factor
from clavr.reading.damage import Damage
from clavr.reading.hrpt.tle import Elements

AGREEMENT = 25.0  # km between the scans of two sets; sound sets of one week differ by a few
SAME_EPOCH = 60_000  # ms; different sets lie at least an orbit apart


def navigated(
    path: Path, platform: str, sets: list[Elements], time: np.ndarray, damage: Damage
) -> np.ndarray:
    """The tie points by the first set. OMM has no checksum, and a TLE's misses a wrong epoch."""
    ties = _ties(sets[0], time, platform)
    if not np.isfinite(ties).all():
        raise Unusable(path, "Its orbital elements give no possible orbit. Fetch them again.")
    others = _ties_by_each_set(sets, time[:1], platform)[1:]
    if (distance := min((_apart(ties[:1], other) for other in others), default=0)) > AGREEMENT:
        epoch = np.datetime64(round(sets[0].epoch), "ms").astype("datetime64[m]")
        doubt = (
            f"orbital elements of {epoch} put it {distance:,.0f} km from where the next nearest do"
        )
        if len(others) == 2 and _apart(*others) <= AGREEMENT:
            written = sets[0].lines[18:32]  # the epoch, as a TLE has it
            raise Unusable(path, f"The {doubt}. Delete that set ({written}), or fetch it again.")
        damage.notes.append(f"the {doubt}, so check them")
    return ties


def _ties_by_each_set(sets: list[Elements], time: np.ndarray, platform: str) -> list[np.ndarray]:
    """The tie points by the first three sets. One that was issued twice counts once."""
    found: list[tuple[float, np.ndarray]] = []
    for elements in sets:
        ties = _ties(elements, time, platform)
        twins = (known for epoch, known in found if abs(epoch - elements.epoch) < SAME_EPOCH)
        if np.isfinite(ties).all() and all(_apart(ties, twin) > AGREEMENT for twin in twins):
            found.append((elements.epoch, ties))
        if len(found) == 3:
            break
    return [ties for _, ties in found]


def _ties(elements: Elements, time: np.ndarray, platform: str) -> np.ndarray:
    try:
        return orbit_ties(elements.lines, time, scan_factor(platform))
    except Exception:  # pyorbital raises plain Exception, among others
        return np.array(np.nan)


def _apart(one: np.ndarray, other: np.ndarray) -> float:
    """The kilometres between the same tie points, at most."""
    return float(EARTH_RADIUS * 2 * np.arcsin(np.linalg.norm(one - other, axis=1).max() / 2))
