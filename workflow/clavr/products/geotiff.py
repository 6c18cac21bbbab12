"""Maps as cloud-optimised GeoTIFF, with a band for each variable."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
import xarray as xr
from rasterio.io import MemoryFile

from clavr.core.sky import Sky
from clavr.products.atomic import atomic
from clavr.products.netcdf import EPOCH, SECONDS, check_is_no_input, discovery, time_coverage
from clavr.products.provenance import Provenance

NOT_TAGS = {"Conventions", "standard_name_vocabulary", "provenance", "data_sha256"}
NOT_TAGS |= {"grid_mapping", "CDI_grid_type", "calendar", "units_metadata"}


def write_geotiff(
    maps: xr.Dataset,
    transform: tuple[float, ...],
    path: Path,
    provenance: Provenance,
    colours: Mapping[int, tuple[int, ...]] | None = None,
) -> None:
    """Write the maps of one period, whose rows run upward. `transform` is that of the picture.

    Bands are float32, with NaN for no data. With `colours`, the one band of classes is of bytes.
    """
    check_is_no_input(path, provenance)
    bands = {str(name): band for name, band in maps.items() if "grid_mapping" in band.attrs}
    start, end = maps["time_bounds"].values[0]
    _, rows, columns = next(iter(bands.values())).shape
    tags = maps.attrs | discovery(maps, provenance) | time_coverage(start, end)
    layout: dict[str, Any] = {"width": columns, "height": rows, "count": len(bands)}
    layout |= {"crs": maps["crs"].attrs["crs_wkt"], "transform": rasterio.Affine(*transform)}
    layout |= {"dtype": "uint8", "nodata": Sky.NO_DECISION.value} if colours else {}
    options = {"compress": "deflate", "level": 1, "overview_resampling": "nearest"}
    options |= {"bigtiff": "if_safer", "dtype": "float32", "nodata": np.nan}
    # GDAL reports a full disk only in its log, so Python writes the bytes.
    with MemoryFile() as memory:
        with memory.open(driver="COG", **options | layout) as raster:
            raster.update_tags(**_as_tags(tags))
            for number, (name, band) in enumerate(bands.items(), 1):
                values, about = _as_numbers(band, start)
                values = np.nan_to_num(values) if colours else values
                raster.write(values[0, ::-1].astype(raster.dtypes[0]), number)
                raster.set_band_description(number, name)
                raster.set_band_unit(number, about.get("units", "1"))
                raster.update_tags(number, **_as_tags(about))
            if colours:
                raster.write_colormap(1, colours)
        with atomic(path) as partial:
            partial.write_bytes(memory.getbuffer())


def _as_numbers(band: xr.DataArray, start: np.datetime64) -> tuple[np.ndarray, dict[str, Any]]:
    """Times count from the period's start: in float32, seconds since 1970 would be minutes off."""
    values = band.values
    if "flag_values" in band.attrs:  # 0 stands for none
        return np.where(values > 0, values, np.nan), band.attrs
    if values.dtype.kind == "M":
        values = (values - EPOCH) / np.timedelta64(1, "s")
    elif band.attrs.get("units") != SECONDS:
        return values, band.attrs
    hours = (values - (start - EPOCH) / np.timedelta64(1, "s")) / 3600
    since = np.datetime_as_string(start, "s").replace("T", " ")
    return hours, band.attrs | {"units": f"hours since {since}"}


def _as_tags(attributes: Mapping[str, Any]) -> dict[str, str]:
    tags = {k: " ".join(map(str, np.ravel(v))) for k, v in attributes.items() if k not in NOT_TAGS}
    return {name: text.encode(errors="backslashreplace").decode() for name, text in tags.items()}
