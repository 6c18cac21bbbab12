"""The catalogues of a run's ancillary fields, each made once."""

from functools import cache
from pathlib import Path
from typing import Any

from clavr.settings.ancillary import Ancillary
from clavr.settings.methods import METHODS
from clavr.settings.root import Settings


def catalogues_of(given: Ancillary, name: str) -> list[Any]:
    """Those of all quantities that a setting's files hold, such as the ice beside the SST."""
    return _catalogues(name, getattr(given, name), tuple(given.variables.items()))


def check_fields(settings: Settings) -> None:
    """Refuse a bad field, or a variable that is named and is not there, before any work."""
    used = {"sst", *(name for method in settings.methods for name in METHODS[method].ancillary)}
    for name in sorted(used):
        if getattr(settings.ancillary, name):
            catalogues_of(settings.ancillary, name)


@cache
def _catalogues(
    setting: str, paths: tuple[Path, ...], variables: tuple[tuple[str, str], ...]
) -> list[Any]:
    from clavr.ancillary.catalogue import Absent, Catalogue
    from clavr.ancillary.quantities import QUANTITIES

    found, named = [], dict(variables)
    for name in (name for name, quantity in QUANTITIES.items() if quantity.setting == setting):
        try:
            found.append(Catalogue(paths, name, named.get(name, "")))
        except Absent:
            if name == setting or name in named:  # the others have stand-ins
                raise
    return found
