"""Settings for gridded ancillary fields."""

from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, ValidatorFunctionWrapHandler, WrapValidator

from clavr.settings.base import Locations, Section, as_list, plain_key

CLIMATOLOGY = Path("climatology")  # no file's path, since those are made absolute


def _or_climatology(value: Any, as_paths: ValidatorFunctionWrapHandler) -> tuple[Path, ...]:
    words = [plain_key(item) for item in as_list(value)]
    if CLIMATOLOGY.name not in words:
        return as_paths(value)
    if len(words) > 1:
        raise ValueError("give `climatology` or files, not both. A folder is ./climatology")
    return (CLIMATOLOGY,)


def _plain_keys(value: Any) -> Any:
    return {plain_key(k): v for k, v in value.items()} if isinstance(value, dict) else value or {}


Sources = Annotated[Locations, WrapValidator(_or_climatology)]
Key = Literal[
    "skin_temperature",
    "water_vapour",
    "sst",
    "sst_error",
    "ice_fraction",
    "sea_ice",
    "snow_depth",
    "elevation",
]


class Ancillary(Section):
    """Where gridded fields are: netCDF files, or folders, which may hold other fields too.

    The word `climatology` takes the bundled monthly means instead, for all but `clear_sky`.
    """

    skin_temperature: Sources = ()
    """Files or folders of surface skin temperature: NCEP, ERA5 or MERRA-2."""
    water_vapour: Sources = ()
    """Files or folders of total column water vapour: NCEP, ERA5 or MERRA-2."""
    sst: Sources = ()
    """Files or folders of daily reference SST: OISST, OSTIA, MUR, CCI or other GHRSST level 4."""
    snow_ice: Sources = ()
    """Files or folders of sea ice (OISST, ERA5, NCEP), of snow depth (ERA5, NCEP), or of both."""
    clear_sky: Locations = ()
    """Files or folders of clear-sky brightness temperatures from a radiative transfer model."""
    elevation: Sources = ()
    """A file of surface elevation or surface geopotential."""
    variables: Annotated[dict[Key, str], BeforeValidator(_plain_keys)] = Field(default_factory=dict)
    """The variable to read where its name is unusual or several could serve, as `{sst: thetao}`."""
    sst_max_age: int = Field(7, ge=0, le=366)
    """How old a reference SST, snow or ice may be when the day's file is missing, in days."""

    @property
    def has_snow_ice(self) -> bool:
        """Whether there are files of snow or ice."""
        return self.snow_ice not in ((), (CLIMATOLOGY,))
