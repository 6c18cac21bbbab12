"""A night's SST anomaly over the Gulf of Mexico, and how far each pixel gets in ACSPO's tests."""

from collections.abc import Iterable

import numpy as np
import xarray as xr

from clavr.composites.frames import on_grid
from clavr.composites.grid import Grid, system_of
from clavr.composites.gridding import Gridder
from clavr.composites.pieces import with_neighbours
from clavr.composites.selection import Best, merit_of
from clavr.core.layout import field
from clavr.core.sky import Sky
from clavr.masks.acspo.reference import Reference
from clavr.masks.acspo.regression import Equations, Predictors, takes_night_equation
from clavr.validation.sst.samples import STEPS

GULF = Grid.over((18, 31, -98, -80), system_of(None), 0.05)  # a cell is about a GAC pixel
LAYERS = {
    "sst_anomaly": {"long_name": "regression SST minus reference SST", "units": "K"},
    "steps_passed": {"long_name": "steps of ACSPO passed before the first failure", "units": "1"},
}


def steps_passed(mask: xr.Dataset) -> np.ndarray:
    """How many of STEPS each pixel passes in a row; NaN where there is no decision."""
    fired = mask["tests_fired"].values
    count = sum(fired & np.uint8(2 * test - 1) == 0 for test in STEPS)
    return np.where(mask["cloud_mask"].values == Sky.NO_DECISION, np.nan, count)


def with_layers(
    swath: xr.Dataset, equations: Equations, reference: Reference, day_solar_zenith: float
) -> xr.Dataset:
    """A swath that has ACSPO's mask, with LAYERS by night. The mask keeps no SST under cloud."""
    first_guess = reference.sst(swath)
    by_night_equation = takes_night_equation(swath, day_solar_zenith)
    anomaly = equations.sst(Predictors.of(swath, first_guess), by_night_equation) - first_guess
    anomaly[~(field(swath, "solar_zenith") >= day_solar_zenith)] = np.nan
    layers = zip(LAYERS, (anomaly, steps_passed(swath)), strict=True)
    return swath.assign({name: (("y", "x"), values) for name, values in layers})


def step_map(swaths: Iterable[xr.Dataset], gridder: Gridder, day: np.datetime64) -> xr.Dataset:
    """Where overpasses overlap, a cell takes the view nearer to nadir."""
    best = Best(gridder.grid.size, list(LAYERS))
    for piece in with_neighbours(swaths):
        links = gridder.central(piece)
        links = links.only(np.isfinite(sum(piece[name][links.pixels] for name in LAYERS)))
        best.offer(piece, links, merit_of("nadir", piece, links))
    layers = {name: (values, LAYERS[name]) for name, values in best.chosen()[1].items()}
    limits = np.array([day, day + 1], "datetime64[ms]")
    summary = "The night's SST anomaly, and the number of ACSPO's steps that its pixel passes."
    return on_grid(layers, gridder.grid, limits).assign_attrs(title="SST map", summary=summary)
