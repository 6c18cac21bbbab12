"""The files of composites, which the workflow and `clavr composite` both write."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd
import xarray as xr

from clavr.composites.grid import Grid
from clavr.diagnostics.composites.pictures import composite_picture, profile_picture
from clavr.diagnostics.figures.style import save
from clavr.products.atomic import write_text
from clavr.products.netcdf import write_product
from clavr.products.provenance import Provenance


def write_composite(
    composite: xr.Dataset, grid: Grid, path: Path, origin: Provenance, pdf: bool
) -> None:
    """Write a composite as netCDF or GeoTIFF, and its picture beside it."""
    if path.suffix == ".tif":
        from clavr.products.geotiff import write_geotiff

        write_geotiff(composite, grid.transform, path, origin)
    else:
        write_product(composite, path, origin)
    save(composite_picture(composite, grid), path.with_suffix(".png"), origin.simulated, pdf)


def write_profile(rows: Iterable[dict[str, Any]], path: Path, pdf: bool) -> None:
    """Write the profile as CSV, and its picture beside it."""
    table = pd.DataFrame(rows).sort_values("first_day", ignore_index=True)
    write_text(path, table.to_csv(index=False, float_format="%.7g", lineterminator="\n"))
    save(profile_picture(table), path.with_suffix(".png"), table["simulated"].any(), pdf)
