"""Where the cells of the user's own raster lie."""

import re
import warnings
from pathlib import Path
from typing import NamedTuple

import netCDF4
import numpy as np
import rasterio

from clavr.core.errors import ClavrError
from clavr.files.paths import netcdf_name

# Other formats can point to files on the network.
FORMATS = ["GTiff", "netCDF", "JP2OpenJPEG", "HFA", "GPKG", "AAIGrid", "EHdr", "ENVI"]
UNEVEN = 0.05  # of a cell: more than float32 and rounding do to coordinates


class Georeference(NamedTuple):
    """A reference system (none for latitude and longitude), an affine transform and a shape."""

    system: str | None
    transform: tuple[float, ...]
    shape: tuple[int, int]


def georeference(path: Path) -> Georeference:
    """That of a file, or of the first of a netCDF file's variables that has one."""
    if not path.is_file():
        raise ClavrError(f"{path}: no such file. Give a raster, such as a GeoTIFF.")
    names: list[Path | str] = [path.absolute()]
    for name in names:
        try:
            with (
                warnings.catch_warnings(action="ignore"),
                rasterio.Env(),
                rasterio.DatasetReader(name, FORMATS) as raster,
            ):
                names += raster.tags(ns="SUBDATASETS").values() if name is names[0] else ()
                if found := _of_raster(path, raster):
                    return found
        except (rasterio.errors.RasterioError, OSError, KeyError, IndexError, UnicodeError):
            continue
    raise ClavrError(
        f"{path}: is no raster with a reference system and a regular grid. Give a GeoTIFF, or "
        "netCDF on (y, x) with evenly spaced coordinates that are in degrees or have a "
        "grid_mapping."
    )


def _of_raster(path: Path, raster: rasterio.DatasetReader) -> Georeference | None:
    if raster.transform.is_identity:
        return None
    system = raster.crs.to_wkt(version="WKT2_2019") if raster.crs else None
    found = Georeference(system, tuple(raster.transform)[:6], raster.shape)
    if raster.driver != "netCDF":
        return found if system else None
    # GDAL evens out irregular coordinates, and moves longitudes beyond 180°.
    with netCDF4.Dataset(netcdf_name(path)) as file:
        y, x = (file[name] for name in file[raster.tags(1)["NETCDF_VARNAME"]].dimensions[-2:])
        is_longitude = bool(re.fullmatch("degrees?_?e(ast)?", str(getattr(x, "units", "")).lower()))
        rows, columns = np.asarray(y[:], float), np.asarray(x[:], float)
    if not (_is_even(rows) and _is_even(columns) and (system or is_longitude)):
        return None
    width, tilt, left, *rest = found.transform
    turns = round((columns[0] - left) / 360) * is_longitude
    return found._replace(transform=(width, tilt, left + 360 * turns, *rest))


def _is_even(values: np.ndarray) -> bool:
    even, step = np.linspace(values[0], values[-1], len(values), retstep=True)
    return len(values) == 1 or bool((abs(values - even) <= UNEVEN * abs(step)).all())
