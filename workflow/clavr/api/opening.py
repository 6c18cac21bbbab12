"""Opening swaths and products."""

from contextlib import suppress
from pathlib import Path

import numpy as np
import xarray as xr

from clavr.api.arguments import GivenSettings, path_of, settings_of, warn, wrong
from clavr.core.errors import ClavrError
from clavr.core.layout import LOCATION
from clavr.products import netcdf
from clavr.products.lineage import find_input, record_of
from clavr.reading.day_record import observations_of
from clavr.reading.scene import open_scene
from clavr.reading.vintages import vintage_of


def open_swath(path: Path | str, *, settings: GivenSettings = None) -> xr.Dataset:
    """Read, repair, calibrate and navigate any file that clavr can read.

    Parameters
    ----------
    path
        A file in one of the [formats](formats.md).
    settings
        Only the section `reading` is used. Raw HRPT needs orbital elements:
        `{"reading": {"tle": path}}`.

    Returns
    -------
    xarray.Dataset
        The good lines in time order, in the [swath layout](conventions.md).

    Warns
    -----
    UserWarning
        If the calibration is doubtful. The attribute `calibration_warning` then says why.

    Examples
    --------
    >>> swath = clavr.open_swath("scene.nc")
    >>> swath.attrs["platform"], swath["bt_4"].values[0].tolist()
    ('NOAA-11', [295.0, 295.0, 250.0, 250.0])
    """
    scene = open_scene(path_of("path", path), settings_of(settings).reading)
    vintage = vintage_of(scene.lines)
    warn(vintage.warnings)
    return scene.pixels().assign_attrs(vintage.attributes())


def open_product(path: Path | str) -> xr.Dataset:
    """Open any netCDF product lazily, whichever release wrote it.

    Parameters
    ----------
    path
        One of the [outputs](outputs.md).

    Returns
    -------
    xarray.Dataset
        The product, whose file stays open until you close it.

    Examples
    --------
    >>> with clavr.open_product("mask.nc") as product:
    ...     product.attrs["title"]
    'CLAVR-1 cloud mask'
    """
    return netcdf.open_product(path_of("path", path))


def open_mask(path: Path | str, *, lines: slice = slice(None)) -> xr.Dataset:
    """Load a mask with each pixel's location.

    For a mask from a run, the locations come from the input files, which must still be there.

    Parameters
    ----------
    path
        A mask from `clavr mask` or from the workflow.
    lines
        The scan lines to load. A whole GAC day takes about 2 GB of memory.

    Returns
    -------
    xarray.Dataset
        The mask, with `time`, `latitude` and `longitude`.

    Examples
    --------
    >>> first = clavr.open_mask("mask.nc", lines=slice(1))
    >>> first["cloud_mask"].values.tolist(), first["longitude"].shape
    ([[1, 1, 4, 4]], (1, 4))
    """
    path = path_of("path", path)
    with netcdf.open_product(path) as product:
        is_of_lines = "time" in product.variables and product["time"].dims == ("y",)
        if "cloud_mask" not in product.data_vars or not is_of_lines:
            raise ClavrError(f"{path}: has no cloud_mask. Give the product of a mask.")
        rows = _rows(product.sizes["y"], lines)
        result, time = product.isel(y=lines).load(), product["time"].values
    if "latitude" in result.variables or not rows.size:
        return result
    inputs = (record_of(path) or {"inputs": []})["inputs"]
    source = next((i for i in inputs if Path(i["path"]).name.startswith("calibrate_")), None)
    if source is None:
        raise ClavrError(f"{path}: has no locations and no provenance. Give the original product.")
    day = observations_of(find_input(path, source))
    if not np.array_equal(day.time, time):
        raise ClavrError(f"{path}: its day's input has changed since. Run the experiment again.")
    wanted = np.unique(rows)
    blocks = day.only(wanted).blocks()
    places = joined([block.swath[list(LOCATION)] for block in blocks])
    order = np.searchsorted(wanted, rows)
    return result.assign_coords({name: places[name].variable[order] for name in LOCATION})


def joined(blocks: list[xr.Dataset]) -> xr.Dataset:
    """Blocks of lines as one Dataset."""
    return xr.concat(blocks, "y", data_vars="minimal", coords="minimal", compat="override")


def _rows(count: int, lines: slice) -> np.ndarray:
    """An array or a list of lines has always worked too."""
    with suppress(TypeError, ValueError, IndexError):
        if not isinstance(lines, tuple) and (rows := np.arange(count)[lines]).ndim == 1:
            return rows
    raise wrong("lines", lines, f"a slice of the {count:,} lines, such as slice(0, 100)")
