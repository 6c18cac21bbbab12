"""The NDVI time profile at a point, as in Figure 8 of Chen, Srinivasan and Fedosejevs."""

from typing import Any

import numpy as np
import xarray as xr

from clavr.composites.frames import at_cell
from clavr.composites.grid import Grid
from clavr.composites.gridding import cells_at

COLUMNS = ("ndvi_max_unmasked", "ndvi_max", "ndvi_mean", "clear_count", "observed_count")


def profile_row(composite: xr.Dataset, grid: Grid, point: tuple[float, float]) -> dict[str, Any]:
    """A composite's values in the cell that holds a latitude and longitude."""
    latitude, longitude = np.array(point)[:, np.newaxis]
    row, column = divmod(int(cells_at(latitude, longitude, grid)[0]), grid.shape[1])
    cell, (y, x) = at_cell(composite, row, column), grid.centres
    latitude, longitude = grid.located(y[[row]], x[[column]])
    first, after = cell["time_bounds"].values.astype("datetime64[D]")
    return (
        {"first_day": first, "last_day": after - np.timedelta64(1, "D")}
        | {"latitude": latitude.item(), "longitude": longitude.item()}
        | {name: cell[name].item() for name in COLUMNS}
        | {"method": composite.attrs["method"], "simulated": composite.attrs.get("simulated", 0)}
    )
