"""The headers of gridded files: which variables they hold, on which axes, at which times."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np

from clavr.ancillary.clocks import Clock, clock_of
from clavr.ancillary.grids import Grid, grid_of
from clavr.ancillary.quantities import Quantity
from clavr.cf import places
from clavr.cf.file import File, Variable, is_simulated, read_isolated
from clavr.core.errors import ClavrError, Unusable
from clavr.files import bundles
from clavr.files.source import Source
from clavr.process.fingerprint import fingerprint
from clavr.process.machine import remembered

_PRESSURES = ("pa", "hpa", "mb", "mbar", "millibar", "millibars")
_NETCDF = re.compile(r"[^.].*\.(nc4?|cdf|netcdf)(?P<packed>\.(gz|bz2|xz))?", re.I | re.S)
_BUNDLE = re.compile(r"[^.].*\.(zip|tgz|tbz2?|txz|tar(\.(gz|bz2|xz))?)", re.I | re.S)

Result = TypeVar("Result")


@dataclass(frozen=True, eq=False)
class FieldSource:
    """One variable of one file."""

    path: Path
    variable: str
    latitude: str  # the names of its dimensions
    longitude: str
    grid: Grid
    clock: Clock
    simulated: bool

    def __str__(self) -> str:
        return f"{self.path}: '{self.variable}'"


class _Gridded(NamedTuple):
    full_name: str
    own_name: str
    standard_name: str
    source: FieldSource | str  # or what is wrong with it


def read(path: Path, work: Callable[[File], Result]) -> Result:
    """What `work` makes of a file. One that is packed is unpacked once, for all its maps."""
    return read_isolated(_bytes_of(path, bundles.file_state(path)), work)


@lru_cache(maxsize=4)
def _bytes_of(path: Path, _state: str) -> Source:
    return Source(path)


def netcdf_files(paths: Sequence[Path], quantity: Quantity) -> list[Path]:
    """The files that are named, and the netCDF files in the folders and bundles that are."""
    files = []
    for path in paths:
        if not (path.is_dir() or bundles.outermost(path).is_file()):
            raise ClavrError(f"{path}: no such file or folder. Check ancillary.{quantity.setting}.")
        for file in _delivered(path):
            if file == path or _BUNDLE.fullmatch(file.name) or _NETCDF.fullmatch(file.name):
                if file == path or not _is_plain(file):
                    bundles.check_bundle(file)
                if (file == path or _NETCDF.fullmatch(file.name)) and bundles.is_file(file):
                    files.append(file)
    return list(dict.fromkeys(files))


def _delivered(path: Path) -> Iterator[Path]:
    """In a folder, only the files whose names allow a bundle are looked into."""
    is_folder = path.is_dir()
    for file in bundles.named_files([path]):
        yield from [file] if is_folder and _is_plain(file) else bundles.unbundled(file)


def _is_plain(path: Path) -> bool:
    """Whether the name rules out a bundle of fields. Copernicus names its zips `.nc`."""
    named = _NETCDF.fullmatch(path.name)
    return bool(named["packed"]) if named else not _BUNDLE.fullmatch(path.name)


def sources_of(files: Iterable[Path], quantity: Quantity, variable: str = "") -> list[FieldSource]:
    """Every variable that could hold a quantity, or else the one that the user names."""
    sources = []
    for path in files:
        found = _variables(path)
        if variable:  # by its path, or else by its name in any group
            found = (
                [one for one in found if one.full_name == f"/{variable.removeprefix('/')}"]
                or [one for one in found if one.own_name == variable]
                or [one for one in found if one.own_name.lower() == variable.lower()]
            )
        else:
            found = [
                one
                for one in found
                if {one.own_name, one.own_name.lower()} & set(quantity.names)
                or one.standard_name in quantity.standard_names
            ]
        for one in found:
            if isinstance(one.source, str):
                raise Unusable(path, one.source)
            sources.append(one.source)
    return sources


def variables_in(files: Iterable[Path]) -> list[str]:
    """The names of all gridded variables."""
    return list(dict.fromkeys(one.full_name[1:] for path in files for one in _variables(path)))


def holds_dated_fields(path: Path) -> bool:
    """Whether a file holds anything of particular days."""
    clocks = (source.clock for *_, source in _variables(path) if isinstance(source, FieldSource))
    return any(clock.times.size and not clock.is_climatology for clock in clocks)


def _variables(path: Path) -> list[_Gridded]:
    return _known(path, bundles.file_state(path))


@cache
def _known(path: Path, state: str) -> list[_Gridded]:
    """Every plan and job needs all the headers, and must not open all the files for them."""
    state += f" {path} {fingerprint('clavr.ancillary.sources')}"
    return remembered("fields", path, state, lambda: read(path, _contents))


def _contents(file: File) -> list[_Gridded]:
    """Each variable on a latitude-longitude grid."""
    contents: list[_Gridded] = []
    grids: dict[tuple[Variable, Variable], Grid] = {}
    for name, variable in file.variables.items():
        coordinates = [axis for dimension in variable.dims if (axis := variable.axis(dimension))]
        axes = {places.axis_of(axis): axis for axis in coordinates}
        levels = (c for c in coordinates + variable.named("coordinates") if len(c.shape) < 2)
        is_aloft = any(level.text("units").lower() in _PRESSURES for level in levels)
        if "latitude" not in axes or "longitude" not in axes or is_aloft:
            continue
        north, east = axes["latitude"], axes["longitude"]
        try:
            if places.is_rotated(variable):
                raise variable.fault("is on a rotated grid. Regrid it, as with `cdo remapbil`.")
            if (north, east) not in grids:
                grids[north, east] = grid_of(*(axis_values(axes[a], a) for a in places.AXES))
            grid = grids[north, east]
            clock = clock_of(file, variable, grid.spacing[1])
            place, simulated = (north.dims[0], east.dims[0]), is_simulated(file.attrs)
            found: FieldSource | str = FieldSource(file.path, name, *place, grid, clock, simulated)
        except Unusable as error:
            found = error.reason
        names = variable.full_name, variable.own_name, variable.text("standard_name")
        contents.append(_Gridded(*names, found))
    return contents


def axis_values(coordinate: Variable, place: str = "") -> np.ndarray:
    """Those of any coordinate; of the "latitude" or the "longitude" in degrees north or east."""
    values = places.degrees(coordinate, place) if place else coordinate[...].astype(float)
    if np.unique(values).size < 2 or not (abs(values) < 1e30).all():
        raise coordinate.fault(
            "needs two or more values, and none that is missing or outside its valid range. "
            "Give a grid that surrounds the scene."
        )
    return values
