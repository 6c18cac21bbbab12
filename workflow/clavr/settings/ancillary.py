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
    """The netCDF files, or folders, that hold gridded fields.

    The word `climatology` selects the bundled monthly means, for all but `clear_sky`.
    """

    skin_temperature: Sources = ()
    """Surface skin temperature, from NCEP, ERA5 or MERRA-2."""
    water_vapour: Sources = ()
    """Total column water vapour, from NCEP, ERA5 or MERRA-2."""
    sst: Sources = ()
    """A daily reference SST, such as OISST or another GHRSST level 4 product."""
    snow_ice: Sources = ()
    """Sea ice concentration, snow depth, or both."""
    clear_sky: Locations = ()
    """Clear-sky brightness temperatures from a radiative transfer model."""
    elevation: Sources = ()
    """Surface elevation or surface geopotential."""
    variables: Annotated[dict[Key, str], BeforeValidator(_plain_keys)] = Field(default_factory=dict)
    """The variable to read where its name is unusual or ambiguous, such as `{sst: thetao}`."""
    sst_max_age: int = Field(7, ge=0, le=366)
    """How many days old a field of SST, snow or ice may be, if the day's own is missing."""

    @property
    def has_snow_ice(self) -> bool:
        """Whether there are files of snow or ice."""
        return self.snow_ice not in ((), (CLIMATOLOGY,))
