"""One region's cloud-free ocean by day, beside CERES's models of it (ATBD section 4.1.5)."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from clavr.core.observations import Node
from clavr.masks.ceres import boxes, ocean
from clavr.physics.planck import planck

VARIABLES = [*ocean.VARIABLES, "ocean_relative_azimuth"]
PAPERS_CORNER = 10, -120  # degrees north and east, of the south-west corner
SIDE = ocean.REGION_BOXES // boxes.PER_DEGREE  # degrees
ZENITH_STEP = 5  # degrees, of the bins of Figure 4.1-6; ours


@dataclass(frozen=True)
class OceanRegion:
    """A region of 10° on one node."""

    corner: tuple[int, int]
    node: Node
    # For each subregion: `zenith`, which is positive toward the Sun; `radiance` and `reflectance`,
    # each also as `expected_…`; and whether it is a `cloudy` outlier.
    subregions: pd.DataFrame
    fits: pd.DataFrame  # for each `Model`, the variables of `OceanModels.dataset`

    def binned(self, name: str) -> pd.DataFrame:
        """By zenith angle: the subregions that have a model, and the mean that it expects."""
        fitted = self.subregions.dropna(subset=[name, f"expected_{name}"])
        bins = fitted.groupby((fitted["zenith"] // ZENITH_STEP + 0.5) * ZENITH_STEP)
        observed = bins[name].agg(["count", "mean", "std"])
        return observed.assign(expected=bins[f"expected_{name}"].mean())


def ocean_region(days: Callable[[], Iterable[xr.Dataset]], sigmas: float) -> OceanRegion | None:
    """The ATBD's region if it has enough sunlit subregions for a fit, or else that with most.

    `days` gives VARIABLES of each day's samples, and is called twice.
    """
    counts = np.zeros(ocean.FITS, int)
    for day in map(_sunlit, days()):
        counts += np.bincount(ocean.fit_of(day), minlength=ocean.FITS)
    if not counts.any():
        return None
    papers = np.zeros(ocean.SHAPE[1:], bool)
    papers[:, (PAPERS_CORNER[0] + 90) // SIDE, (PAPERS_CORNER[1] + 180) // SIDE] = True
    in_papers = counts * papers.ravel()
    fit = (in_papers if in_papers.max() >= ocean.FEWEST_SUBREGIONS else counts).argmax()
    own = [day.isel(square=ocean.fit_of(day) == fit) for day in map(_sunlit, days())]
    squares = xr.concat(own, "square")

    models = ocean.OceanModels([squares], sigmas)
    radiance, reflectance = models.expected(squares)
    forward = squares["ocean_relative_azimuth"].values > 90
    subregions = {
        "zenith": np.where(forward, 1, -1) * squares["ocean_sensor_zenith"].values,
        "radiance": planck(ocean.WAVENUMBER_4, squares["ocean_bt_4"].values),
        "reflectance": squares["ocean_reflectance"].values,
        "expected_radiance": radiance,
        "expected_reflectance": reflectance,
        "cloudy": models.check(squares),
    }
    node, row, column = map(int, np.unravel_index(fit, papers.shape))
    fits = models.dataset().isel(node=node, lat_10deg=row, lon_10deg=column, drop=True)
    corner = row * SIDE - 90, column * SIDE - 180
    return OceanRegion(corner, Node(node), pd.DataFrame(subregions), fits.to_dataframe())


def _sunlit(day: xr.Dataset) -> xr.Dataset:
    sunlit = np.isfinite(day["ocean_reflectance"].values)
    return day[VARIABLES].reset_coords(drop=True).isel(square=sunlit)
