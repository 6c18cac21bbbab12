"""Which gridded files hold a quantity, and which of their time steps a period needs.

Only headers are read, and nothing heavy is imported, since the workflow plans with this.
"""

from collections.abc import Iterable, Mapping
from datetime import UTC, date, datetime
from pathlib import Path
from typing import Any

import numpy as np

from clavr.ancillary.quantities import AIR_TEMPERATURE, QUANTITIES, Quantity
from clavr.ancillary.series import Series, Step, series_of
from clavr.ancillary.sources import (
    FieldSource,
    holds_dated_fields,
    netcdf_files,
    sources_of,
    variables_in,
)
from clavr.core.errors import ClavrError
from clavr.settings.ancillary import CLIMATOLOGY, Ancillary

Moment = np.datetime64 | datetime | date | str

SST_MAX_AGE = Ancillary.model_fields["sst_max_age"].default
SKIN = QUANTITIES["skin_temperature"]
AIR_FOR_SKIN = "2 m air temperature stands in for skin temperature"
SNOW_AND_ICE = ("sea_ice", "snow_depth")
OTHER_SNOW = ("sde", "snowc", "snod", "snd")  # the snow's own depth or its cover, not its water


class Absent(ClavrError):
    """No file holds the quantity."""


def files_of(steps: Iterable[Step]) -> tuple[Path, ...]:
    """Each file once, in order of time."""
    return tuple(dict.fromkeys(part.source.path for step in steps for part in step.parts))


def moment(value: Moment) -> np.datetime64:
    """A time in UTC, to the millisecond."""
    if isinstance(value, datetime) and value.tzinfo:
        value = value.astimezone(UTC).replace(tzinfo=None)
    return np.datetime64(value).astype("datetime64[ms]")


class Catalogue:
    """Every time step of a quantity in some files and folders. The bundled climatology has none."""

    def __init__(self, paths: Iterable[Path], quantity: str | Quantity, variable: str = "") -> None:
        self._key, self._variable = quantity if isinstance(quantity, str) else "", variable
        self.quantity = QUANTITIES[quantity] if isinstance(quantity, str) else quantity
        self.departures = tuple[str, ...]()
        given = [Path(path) for path in paths]
        self.is_bundled = given == [CLIMATOLOGY]
        self.series = [] if self.is_bundled else series_of(self._sources(given), self.quantity)
        dated = [series.times for series in self.series if not series.is_climatology]
        self.times = np.unique(np.concatenate([np.empty(0, "datetime64[ms]"), *dated]))

    def serving(
        self, start: Moment, end: Moment, max_age_days: int, days_older: int, whole: bool = True
    ) -> dict[Series, list[Step]]:
        """Each product that serves a period, with its steps. `whole` asks for all of it."""
        found, faults = {}, []
        for series in self.series:
            try:
                found[series] = series.steps(
                    moment(start), moment(end), max_age_days, days_older, whole
                )
            except ClavrError as error:
                faults.append(error)
        if found or not faults:
            return found
        if len(faults) == 1:
            raise faults[0]
        one, other = (series.sources[0] for series in self.series[:2])
        raise ClavrError(
            f"{faults[0]} {one} and {other} have different grids or names, and are not joined."
        )

    def steps(
        self, start: Moment, end: Moment, max_age_days: int, days_older: int, whole: bool = True
    ) -> list[Step]:
        """The steps of all those products."""
        serving = self.serving(start, end, max_age_days, days_older, whole)
        return [step for steps in serving.values() for step in steps]

    def _sources(self, given: list[Path]) -> list[FieldSource]:
        """A stand-in serves only if the user meant it to, never because it lies in a folder."""
        wanted = self.quantity
        files = netcdf_files(given, wanted)
        sources = sources_of(files, wanted, self._variable)
        if wanted == SKIN and self._variable.lower() in AIR_TEMPERATURE.names:
            self.departures = (AIR_FOR_SKIN,)
        dated = [source for source in sources if not source.clock.is_climatology]
        normals = [source for source in sources if source.clock.is_climatology]
        named = [source for source in normals if source.path in given]
        if dated and named:
            raise ClavrError(
                f"{named[0].path} is a climatology, and {dated[0].path} is not. "
                f"Set ancillary.{wanted.setting} to one kind."
            )
        if dated or named:
            return dated or named
        may_be_air = [file for file in files if file in given and wanted == SKIN]
        if not self._variable and (air := sources_of(may_be_air, AIR_TEMPERATURE)):
            self.departures = (AIR_FOR_SKIN,)
            return air
        if normals and not any(holds_dated_fields(file) for file in files):
            return normals
        raise self._absent(given, files, normals)

    def _absent(self, given: list[Path], files: list[Path], normals: list[FieldSource]) -> Absent:
        wanted = self.quantity
        remedy = f"Set ancillary.{wanted.setting} to {wanted.remedy}{wanted.offer}."
        if not given:
            return Absent(f"The {wanted.description} is needed, and no file is given. {remedy}")
        if normals:
            remedy += f" To use the climatology {normals[0].path}, name that file."
        elif self._key and (others := variables_in(files)):
            setting = f"ancillary.variables.{self._key}"
            choice = f"If it is one of {', '.join(others[:12])}, say which in {setting}."
            remedy = f"{choice} {remedy}" if self._variable else f"{remedy} {choice}"
        names = self._variable or " or ".join(wanted.names)
        return Absent(
            f"{', '.join(map(str, given[:3]))}: no {wanted.description} ({names}) on a "
            f"latitude-longitude grid. {remedy}"
        )


def snow_ice_catalogues(
    paths: tuple[Path, ...], variables: Mapping[Any, str]
) -> dict[str, Catalogue]:
    """Those of the sea ice and of the snow, of which the files must hold at least one."""
    found = {}
    for name in SNOW_AND_ICE:
        try:
            found[name] = Catalogue(paths, name, variables.get(name, ""))
        except Absent:
            if name in variables:
                raise
    if found:
        return found
    ice, snow = (QUANTITIES[name] for name in SNOW_AND_ICE)
    raise Absent(
        f"{', '.join(map(str, paths[:3]))}: no {ice.description} ({' or '.join(ice.names)}) and no "
        f"{snow.description} ({' or '.join(snow.names)}) on a latitude-longitude grid"
        f"{''.join(f'; {reason}' for reason in unread_snow(paths))}. Set ancillary.snow_ice to "
        f"{ice.remedy}, or to {snow.remedy}. Give an unusual name in ancillary.variables.sea_ice "
        "or ancillary.variables.snow_depth."
    )


def unread_snow(paths: tuple[Path, ...]) -> tuple[str, ...]:
    """Why each variable that describes snow in another way does not serve."""
    names = variables_in(netcdf_files(paths, QUANTITIES["snow_depth"]))
    return tuple(
        f"'{name}' is not read, since it is no water equivalent of snow, as ERA5's 'sd' is"
        for name in names
        if name.lower() in OTHER_SNOW
    )
