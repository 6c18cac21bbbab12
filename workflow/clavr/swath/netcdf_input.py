"""Opening netCDF inputs lazily, under the names of the swath layout."""

import netCDF4
import xarray as xr

from clavr.swath.netcdf_survey import netcdf_errors, netcdf_format
from clavr.swath.source import Source

_CACHE_BYTES = 2**23  # for each variable; netCDF's default lets memory grow with the file


def open_netcdf(source: Source) -> tuple[str, xr.Dataset]:
    """The file's format, and its content."""
    netCDF4.set_chunk_cache(_CACHE_BYTES)
    with source.plain_path() as plain, netcdf_errors(source.path):
        swath = xr.open_dataset(plain, engine="netcdf4", cache=False, decode_timedelta=False)
        name = netcdf_format(source.path, swath.variables, swath.attrs)
        return name, swath
