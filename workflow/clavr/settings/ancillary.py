"""Settings for gridded ancillary fields."""

from pydantic import Field

from clavr.settings.base import Locations, Section


class Ancillary(Section):
    """Where gridded fields are: netCDF files, or folders, which may hold other fields too."""

    skin_temperature: Locations = ()
    """Files or folders of surface skin temperature: `skt` from NCEP or ERA5."""
    water_vapour: Locations = ()
    """Files or folders of total column water vapour: NCEP's `pr_wtr` or ERA5's `tcwv`."""
    sst: Locations = ()
    """Files or folders of daily reference SST: OISST, in its own layout or in GHRSST's."""
    clear_sky: Locations = ()
    """Files or folders of clear-sky brightness temperatures from a radiative transfer model."""
    elevation: Locations = ()
    """A file of surface elevation or surface geopotential."""
    sst_max_age: int = Field(7, ge=0, le=366)
    """How old a reference SST may be when the day's file is missing, in days."""
