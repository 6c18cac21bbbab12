"""The headers of gridded files: which variables they hold, on which axes, at which times."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from functools import cache
from pathlib import Path

import netCDF4
import numpy as np

from clavr.ancillary.quantities import Quantity
from clavr.errors import ClavrError

SUFFIXES = (".nc", ".nc4", ".cdf", ".netcdf")
_CALENDARS = ("standard", "gregorian", "proleptic_gregorian")


@dataclass(frozen=True, eq=False)
class Source:
    """One variable of one file."""

    path: Path
    variable: str
    latitude: str  # the names of its dimensions
    longitude: str
    time: str | None
    times: np.ndarray  # datetime64[ms]; empty if the file gives no date
    simulated: bool


@contextmanager
def opened(path: Path) -> Iterator[netCDF4.Dataset]:
    """A netCDF file with its values as stored, and a message if any part cannot be read."""
    try:
        with netCDF4.Dataset(path) as file:
            file.set_auto_maskandscale(False)
            yield file
    except (OSError, RuntimeError) as error:
        raise ClavrError(
            f"{path}: not readable as netCDF ({getattr(error, 'strerror', None) or error}). "
            "Fetch it again; if it is GRIB, convert it with `cdo -f nc copy`."
        ) from None


def netcdf_files(paths: Sequence[Path], quantity: Quantity) -> list[Path]:
    """The files that are named, and the netCDF files in the folders that are."""
    files = []
    for path in paths:
        if path.is_dir():
            inside = sorted(path.rglob("[!.]*"))
            files += [file for file in inside if file.suffix.lower() in SUFFIXES and file.is_file()]
        elif path.is_file():
            files.append(path)
        else:
            raise ClavrError(f"{path}: no such file or folder. Check ancillary.{quantity.setting}.")
    return list(dict.fromkeys(files))


def sources_of(files: Iterable[Path], quantity: Quantity) -> list[Source]:
    """The variable that holds a quantity, in each file that has one."""
    sources = []
    for path in files:
        status = path.stat()
        variables = _contents(path, status.st_mtime_ns, status.st_size)
        named = [s for name in quantity.names for s, _ in variables if s.variable.lower() == name]
        named += [s for s, _ in variables if s.variable in quantity.names]
        named += [s for s, standard_name in variables if standard_name in quantity.standard_names]
        sources += named[:1]
    return sources


@cache
def _contents(path: Path, _modified: int, size: int) -> list[tuple[Source, str]]:
    """Each variable on a latitude-longitude grid, with its standard name."""
    contents = []
    with opened(path) as file:
        # The library reads the lost end of a classic file as zeros, which unpack to likely values.
        is_classic = file.data_model.startswith("NETCDF3")
        if is_classic and size < sum(v.size * v.dtype.itemsize for v in file.variables.values()):
            raise ClavrError(f"{path}: is cut short, and lacks some of its values. Fetch it again.")
        simulated = str(getattr(file, "simulated", 0)).lower() in ("1", "1.0", "true", "yes")
        roles = {name: _role(variable) for name, variable in file.variables.items()}
        for name, variable in file.variables.items():
            axes = {roles.get(dimension): dimension for dimension in variable.dimensions}
            if "latitude" not in axes or "longitude" not in axes or "pressure" in axes:
                continue
            scalars = [n for n in ("valid_time", "time") if roles.get(n) and not file[n].ndim]
            clock = axes.get("time") or next(iter(scalars), None)
            times = _times(path, file[clock]) if clock else np.empty(0, "datetime64[ms]")
            place = axes["latitude"], axes["longitude"], axes.get("time")
            source = Source(path, name, *place, times, simulated)
            contents.append((source, str(getattr(variable, "standard_name", ""))))
    return contents


def _role(variable: netCDF4.Variable) -> str | None:
    """What a coordinate variable stands for."""
    if variable.ndim > 1:
        return None
    units = str(getattr(variable, "units", "")).lower()
    names = {variable.name.lower(), str(getattr(variable, "standard_name", ""))}
    if names & {"lat", "latitude"} or units in ("degrees_north", "degree_north"):
        return "latitude"
    if names & {"lon", "longitude"} or units in ("degrees_east", "degree_east"):
        return "longitude"
    if units in ("pa", "hpa", "mb", "mbar", "millibar", "millibars"):
        return "pressure"
    return "time" if " since " in units else None


def _times(path: Path, clock: netCDF4.Variable) -> np.ndarray:
    """Count from 1970 in the file's own calendar: NCEP's year 1 is Julian, two days off ours."""
    calendar = str(getattr(clock, "calendar", "standard")).lower()
    try:
        if calendar not in _CALENDARS:
            raise ValueError(f"the calendar '{calendar}' has no real dates")
        dates = [datetime(1970, 1, 1), datetime(1970, 1, 2)]
        epoch, next_day = np.asarray(netCDF4.date2num(dates, clock.units, calendar), float)
    except (ValueError, TypeError) as error:
        raise ClavrError(
            f"{path}: the time units '{clock.units}' cannot be read ({error}). "
            "Use units such as 'hours since 1900-01-01', in the standard calendar."
        ) from None
    seconds = (np.ravel(clock[...]).astype(float) - epoch) * (86_400 / round(next_day - epoch))
    seconds[~(abs(seconds) < 1e11)] = np.nan  # a step that was never written
    return np.rint(seconds).astype("datetime64[s]").astype("datetime64[ms]")
