"""The files of composites, which the workflow and `clavr composite` both write.

A picture gets no file of data, since the composite or the profile beside it is that.
"""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from clavr.composites.grid import Grid
from clavr.diagnostics.composites.pictures import composite_picture, profile_picture
from clavr.diagnostics.figures.style import save
from clavr.diagnostics.tables.files import write_table
from clavr.diagnostics.tables.table import Table
from clavr.products.netcdf import write_product
from clavr.products.provenance import Provenance
from clavr.settings.report import Report


def write_composite(
    composite: xr.Dataset, grid: Grid, path: Path, origin: Provenance, report: Report
) -> list[Path]:
    """Write a composite as netCDF or GeoTIFF, and give the files of its picture."""
    if path.suffix == ".tif":
        from clavr.products.geotiff import write_geotiff

        write_geotiff(composite, grid.transform, path, origin)
    else:
        write_product(composite, path, origin)
    picture = composite_picture(composite, grid)
    return save(picture, path.with_suffix(".png"), origin.simulated, report, with_data=False)


def write_profile(rows: Iterable[dict[str, Any]], path: Path, report: Report) -> list[Path]:
    """Write the profile and its picture, and give their files."""
    frame = pd.DataFrame(rows).sort_values("first_day", ignore_index=True)
    simulated = bool(frame["simulated"].any())
    days = frame.astype({"first_day": str, "last_day": str})
    labels = "latitude", "longitude", "simulated"
    table = Table.of("NDVI time profile", "", days, form=".7g", labels=labels)
    tables = write_table(table, path, simulated, marked=False)
    picture = profile_picture(frame)
    return tables + save(picture, path.with_suffix(".png"), simulated, report, with_data=False)
