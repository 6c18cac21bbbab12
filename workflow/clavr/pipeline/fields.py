"""Which files hold the ancillary fields of a job's days."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date, timedelta
from functools import cache
from pathlib import Path
from typing import Any

from clavr.core.errors import ClavrError
from clavr.core.files import files_under
from clavr.pipeline.catalogues import catalogues_of
from clavr.pipeline.plan import Scope
from clavr.settings.simulation import SIMULATED_FIELDS


def settings_of(fields: Sequence[str]) -> list[str]:
    """The settings that say where these fields are, and how they are read."""
    how = ["variables"] * bool(fields) + ["sst_max_age"] * ("sst" in fields)
    return [f"ancillary.{name}" for name in [*fields, *how]]


def users_files(scope: Scope, fields: Sequence[str], days: Sequence[date]) -> list[Path]:
    """Those of the user's files that hold a time step which the days need."""
    settings = scope.settings.ancillary
    found: list[Path] = []
    for name in (name for name in fields if getattr(settings, name)):
        if catalogues := catalogues_of(settings, name):
            for catalogue in catalogues:
                found += _files(catalogue, tuple(days), settings.sst_max_age)
        else:
            found += files_under(getattr(settings, name))
    return list(dict.fromkeys(found))


def simulated(scope: Scope, fields: Sequence[str], days: Sequence[date]) -> list[str]:
    """The simulator's products, if they must stand in for a field."""
    if all(getattr(scope.settings.ancillary, n) for n in fields if n in SIMULATED_FIELDS):
        return []
    return scope.products("simulate", [min(days) - timedelta(1), *days])


@cache
def _files(catalogue: Any, days: tuple[date, ...], max_age: int) -> list[Path]:
    from clavr.ancillary.catalogue import files_of, moment
    from clavr.ancillary.clocks import DAY

    steps = []
    for start in map(moment, days):
        with suppress(ClavrError):  # the job says so, with the times of its own lines
            steps += catalogue.steps(start, start + DAY - 1, max_age, 0, whole=False)
    return list(files_of(steps))
