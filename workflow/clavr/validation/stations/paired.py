"""Masks against the station reports that all of them have."""

from collections.abc import Mapping, Sequence
from datetime import date

import numpy as np
import pandas as pd

from clavr.validation.cases import Cases
from clavr.validation.comparison import SKILL, Call, Comparison, compare
from clavr.validation.paired import day_blocks


def report_cases(scored: Mapping[str, pd.DataFrame], days: Sequence[date]) -> Cases:
    """From each mask's `StationScores.scored`: the reports on which any mask is scored."""
    reports = pd.concat(scored.values())
    reports = reports[~reports.index.duplicated()]
    counts = np.zeros((len(reports), len(scored), 2, len(Call)), np.int64)
    for number, own in enumerate(scored.values()):
        call = np.where(own["says_cloudy"], Call.CLOUDY, Call.CLEAR)
        counts[reports.index.get_indexer(own.index), number, own["is_cloudy"].to_numpy(), call] = 1
    # A report from just beyond the run's ends belongs to the nearest day.
    later = np.array(days[1:], "datetime64[D]")
    day = np.searchsorted(later, reports["time"].to_numpy("datetime64[D]"), side="right")
    place = reports["block"].to_numpy()
    return Cases.of(list(scored), place, 0 * place, counts, day_blocks(len(days))[day])


def comparisons(cases: Cases, resamples: int) -> list[Comparison]:
    """The masks that decide on most reports together, then each other one beside CLAVR-1."""
    most = cases.deciding()
    sets = [most, *(["clavr1", mask] for mask in cases.masks if mask not in [*most, "clavr1"])]
    found = (compare(cases, masks, SKILL, resamples) for masks in sets)
    return [comparison for comparison in found if comparison.cases]
