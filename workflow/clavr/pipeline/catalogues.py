"""The catalogues of a run's ancillary fields, each made once."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any

from clavr.core.errors import ClavrError
from clavr.files.paths import files_under
from clavr.settings.ancillary import Ancillary
from clavr.settings.methods import METHODS
from clavr.settings.root import Settings


def catalogues_of(given: Ancillary, name: str) -> list[Any]:
    """Those of all quantities that a setting's files hold, such as the ice beside the SST."""
    return _catalogues(name, getattr(given, name), tuple(given.variables.items()))


def check_fields(settings: Settings) -> None:
    """Refuse a bad field, or a variable that is named and is not there, before any work."""
    used = {"sst", *(name for method in settings.methods for name in METHODS[method].ancillary)}
    for name in sorted(used | {"snow_ice"}):
        if getattr(settings.ancillary, name):
            catalogues_of(settings.ancillary, name)


def users_files(settings: Ancillary, fields: Sequence[str], days: Sequence[date]) -> list[Path]:
    """Those of the user's files that hold a time step which the days need."""
    found: list[Path] = []
    for name in (name for name in fields if getattr(settings, name)):
        if catalogues := catalogues_of(settings, name):
            for catalogue in catalogues:
                found += _files(catalogue, tuple(days), settings.sst_max_age)
        else:
            found += files_under(getattr(settings, name))
    return list(dict.fromkeys(found))


@cache
def _files(catalogue: Any, days: tuple[date, ...], max_age: int) -> list[Path]:
    from clavr.ancillary.catalogue import files_of, moment
    from clavr.ancillary.clocks import DAY

    steps = []
    for start in map(moment, days):
        with suppress(ClavrError):  # the job says so, with the times of its own lines
            steps += catalogue.steps(start, start + DAY - 1, max_age, 0, whole=False)
    return list(files_of(steps))


@cache
def _catalogues(
    setting: str, paths: tuple[Path, ...], variables: tuple[tuple[str, str], ...]
) -> list[Any]:
    from clavr.ancillary.catalogue import Absent, Catalogue, snow_ice_catalogues
    from clavr.ancillary.quantities import QUANTITIES

    found, named = [], dict(variables)
    if setting == "snow_ice":
        return list(snow_ice_catalogues(paths, named).values())
    for name in (name for name, quantity in QUANTITIES.items() if quantity.setting == setting):
        try:
            found.append(Catalogue(paths, name, named.get(name, "")))
        except Absent:
            if name == setting or name in named:  # the others have stand-ins
                raise
    return found
