"""The NDVI time profile at a point, as in Figure 8 of Chen, Srinivasan and Fedosejevs."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
import xarray as xr

from clavr.composites.grid import cells_at
from clavr.settings.composite import Composite

COLUMNS = ("ndvi_max_unmasked", "ndvi_max", "ndvi_mean", "clear_count", "observed_count")


def profile(composites: Iterable[xr.Dataset], settings: Composite) -> pd.DataFrame:
    """A row for each composite, from the cell that holds `settings.point`."""
    latitude, longitude = np.array(settings.point)[:, np.newaxis]
    row, column = np.unravel_index(cells_at(latitude, longitude, settings)[0], settings.shape)
    rows = []
    for composite in composites:
        cell = composite.isel(time=0, lat=row, lon=column)
        first, after = cell["time_bounds"].values.astype("datetime64[D]")
        rows.append(
            {"first_day": first, "last_day": after - np.timedelta64(1, "D")}
            | {"latitude": float(cell["lat"]), "longitude": float(cell["lon"])}
            | {name: cell[name].item() for name in COLUMNS}
            | {"method": settings.method, "simulated": composite.attrs.get("simulated", 0)}
        )
    return pd.DataFrame(rows).sort_values("first_day", ignore_index=True)
