"""A cell's clear land apart from its clear water.

The clear pixels of a coast cell may all lie on its smaller part. Their mean would then pass for
bright, hot water, or for dark land. A shore that the map misplaces can still leave a few bright
pixels as water.
"""

import numpy as np
import xarray as xr

from clavr.clearsky import cells
from clavr.clearsky.moments import statistics
from clavr.clearsky.quantities import QUANTITIES, counts, described

ALBEDO_OF = {"water": "albedo_2", "land": "albedo_1"}  # as in CLAVR-1's reflectance tests
PARTS = ("count", "albedo", "bt_4")
SHAPE = len(ALBEDO_OF), len(PARTS)
VARIABLES = [f"clear_{surface}_{part}" for surface in ALBEDO_OF for part in PARTS]
BY_MAJORITY = (
    "The day was made by a release that did not keep land and water apart, so a coast cell counts "
    "by its majority, and bright water may be land."
)


def no_surfaces(*shape: int) -> np.ndarray:
    """What `by_surface` gives for cells without a clear pixel."""
    return np.tile(np.array([0, np.nan, np.nan], np.float32), (*shape, len(ALBEDO_OF), 1))


def by_surface(seen: np.ndarray, own: np.ndarray, other: np.ndarray) -> np.ndarray:
    """On (cell, surface, part), from the sums on the surface that samples a cell, and off it."""
    own, other = (statistics(sums)[..., :2] for sums in (own, other))
    is_ocean, found = cells.is_ocean()[seen, None, None], []
    both = np.where(is_ocean, own, other), np.where(is_ocean, other, own)
    for albedo, one in zip(ALBEDO_OF.values(), both, strict=True):
        count, mean = one.T  # each on (quantity, cell)
        bt_4 = QUANTITIES.index("bt_4")
        found.append([count[bt_4], mean[QUANTITIES.index(albedo)], mean[bt_4]])
    return np.moveaxis(np.array(found), -1, 0)


def surface_variables(values: np.ndarray) -> dict[str, xr.Variable]:
    """Such as clear_land_albedo, from an array on (node, cell, surface, part)."""
    dims, variables = ("node", "cell"), list[xr.Variable]()
    for number, (surface, channel) in enumerate(ALBEDO_OF.items()):
        count, *means = np.moveaxis(values[:, :, number], -1, 0)
        variables.append(counts(dims, count, f"clear pixels on {surface}"))
        for name, mean in zip((channel, "bt_4"), means, strict=True):
            variables.append(described(name, "mean", dims, mean))
            variables[-1].attrs["long_name"] += f", of clear pixels on {surface}"
    return dict(zip(VARIABLES, variables, strict=True))


def has_surfaces(statistics: xr.Dataset) -> bool:
    """Days of release 0.2.0 do not."""
    return VARIABLES[0] in statistics


def counts_as_land(*masks: xr.Dataset) -> np.ndarray:
    """One surface for each cell, from the statistics or grids of one day's masks.

    It is the larger part of the cell, unless the first mask that has clear pixels there has them
    all on the smaller part. The first mask has the `land_fraction`.
    """
    larger = cells.is_mostly_land(masks[0]["land_fraction"].values)
    is_land = np.broadcast_to(larger, masks[0]["bt_4_count"].shape)
    for mask in filter(has_surfaces, reversed(masks)):
        water, land = (mask[f"clear_{surface}_count"].values > 0 for surface in ALBEDO_OF)
        is_land = np.where(water | land, np.where(water & land, larger, land), is_land)
    return is_land


def mean_on_surface(grid: xr.Dataset, name: str, is_land: np.ndarray) -> np.ndarray:
    """The `albedo` or `bt_4` of each cell's clear pixels on that surface alone."""
    if not has_surfaces(grid):
        return grid[name].values
    return np.where(is_land, grid[f"clear_land_{name}"], grid[f"clear_water_{name}"])
