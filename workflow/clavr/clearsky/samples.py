"""The clear pixels that stand for a cell in the models and in its NDVI: those of one surface.

One warm, bright island would lift the thresholds of a whole zone's ocean, and a lake lowers an
NDVI. So an ocean cell is sampled by its water, and a coast or land cell by its land.
"""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from clavr.ancillary.surface import is_land
from clavr.clearsky import cells
from clavr.clearsky.quantities import named_statistics
from clavr.core.layout import LOCATION, field

PREFIX = "sample_"


def own_and_other(
    swath: xr.Dataset, cell: np.ndarray, picked: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The flat indices of `picked` pixels: on the surface which samples their cell, and off it."""
    index = np.flatnonzero(picked)
    land = is_land(*(field(swath, name).take(index) for name in LOCATION))
    is_own = land != cells.is_ocean().take(cell.take(index))
    return index[is_own], index[~is_own]


def sample_variables(values: Sequence[np.ndarray], names: Sequence[str]) -> dict[str, xr.Variable]:
    """Such as sample_bt_4_mean, from each quantity's statistics on (node, cell, statistic)."""
    variables = named_statistics(values, ("node", "cell"), ("count", "mean"))
    for variable in variables.values():
        variable.attrs["long_name"] += ", of clear pixels on the cell's own surface"
    return {PREFIX + name: variables[name] for name in names if name in variables}


def samples_of(statistics: xr.Dataset) -> xr.Dataset:
    """The samples of a CRDS or of a mask's statistics, under plain names such as bt_4_mean."""
    names = {n: str(n).removeprefix(PREFIX) for n in statistics if str(n).startswith(PREFIX)}
    return statistics[list(names)].rename(names)
