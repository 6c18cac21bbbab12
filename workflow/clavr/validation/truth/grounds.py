"""Masks and probabilities against the truth, by the ground that truly lies under each pixel."""

from collections.abc import Mapping, Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np
import xarray as xr

from clavr.ancillary.surface import is_land
from clavr.clearsky import cells
from clavr.core.layout import LOCATION, field
from clavr.core.sky import Sky, classes
from clavr.validation.probability import LEVELS, PROBABILITY, level_of
from clavr.validation.truth.strata import BLOCK_OF_CELL, BLOCKS, Light, truth_class


class Ground(IntEnum):
    """The truth's `surface_type`, with its snow and its ice as one."""

    WATER = 0
    LAND = 1
    SNOW_AND_ICE = 2


class Cloud(IntEnum):
    """`Truth` without the optical depths."""

    NONE = 0
    TRACE = 1
    MORE = 2


AXES = {"light": Light, "ground": Ground, "cloud": Cloud}
PARTS = {
    f"{light.name} {ground.name}".lower().replace("_", " "): (light, ground)
    for light in Light
    for ground in Ground
}


class GroundCounts:
    """Gathers blocks, into tables that add up over days."""

    def __init__(
        self, methods: Sequence[str], day_solar_zenith: float, cloudy_fraction: float
    ) -> None:
        self.day_solar_zenith, self.cloudy_fraction = day_solar_zenith, cloudy_fraction
        self._shape = BLOCKS, *map(len, AXES.values())
        self._skies = {method: np.zeros((*self._shape, len(Sky)), np.int64) for method in methods}
        self._levels = np.zeros((*self._shape, LEVELS), np.int32)  # one mask has a probability

    def add(self, swath: xr.Dataset, truth: xr.Dataset, masks: Mapping[str, xr.Dataset]) -> None:
        """Take in some lines."""
        location = [field(swath, name) for name in LOCATION]
        cell, fraction = cells.cell_of(*location), truth["cloud_fraction"].values
        known = (cell != cells.NO_CELL) & np.isfinite(fraction)
        ground = ground_of(truth, is_land(*location))
        cloud = truth_class(fraction, truth["optical_depth"].values, self.cloudy_fraction)
        group = (
            BLOCK_OF_CELL[cell[known]],
            ~(field(swath, "solar_zenith")[known] < self.day_solar_zenith),
            ground[known],
            cloud[known],
        )
        row = np.ravel_multi_index(group, self._shape, mode="clip")  # which joins the last classes
        for method, mask in masks.items():
            _count(self._skies[method], row, mask["cloud_mask"].values[known])
            if PROBABILITY in mask:
                probability = mask[PROBABILITY].values[known]
                given = np.isfinite(probability)
                _count(self._levels, row[given], level_of(probability[given]))

    def dataset(self, with_levels: bool) -> xr.Dataset:
        """Pixels by each mask's class and, if asked, by the level of their probability."""
        dims, about = ("block", *AXES), {"long_name": "pixels", "units": "1"}
        skies = np.array(list(self._skies.values()))
        variables = {"by_ground": xr.Variable(("method", *dims, "sky"), skies, about)}
        if with_levels:
            variables["by_level"] = xr.Variable(
                (*dims, "level"), self._levels.astype(np.int64), about
            )
        axes = {name: classes(list(kind), kind, name, (name,)) for name, kind in AXES.items()}
        return xr.Dataset(variables, axes)


def ground_of(truth: xr.Dataset, land: np.ndarray) -> np.ndarray:
    """The `Ground` of pixels. A truth without `surface_type` has the map's `land`, and no snow."""
    ground = truth["surface_type"].values if "surface_type" in truth else land
    return np.fmin(ground, Ground.SNOW_AND_ICE.value).astype(np.uint8)


def _count(table: np.ndarray, row: np.ndarray, column: np.ndarray) -> None:
    np.add.at(table.reshape(-1), row * table.shape[-1] + column, table.dtype.type(1))


def within(table: np.ndarray, part: str) -> np.ndarray:
    """From (block, light, ground, ...) to (block, ...), for "all" or one of PARTS."""
    return table.sum(axis=(1, 2)) if part == "all" else table[:, *PARTS[part]]


def binary(table: np.ndarray) -> np.ndarray:
    """From (block, cloud, ...) to (block, truly clear or cloudy, ...)."""
    return np.add.reduceat(table, [0, Cloud.MORE], axis=1)


class SameYield(NamedTuple):
    """Pixels in each class of `Cloud`: a mask's CLEAR, and as many of the lowest probability."""

    mask: np.ndarray
    probability: np.ndarray
    cut: float


def at_same_yield(skies: np.ndarray, levels: np.ndarray) -> SameYield:
    """From counts on (cloud, sky) and on (cloud, level). The last level is taken in part.

    >>> skies, levels = np.zeros((3, 5)), np.zeros((3, LEVELS))
    >>> skies[:, Sky.CLEAR], levels[:, 0], levels[:, 100] = (5, 1, 4), (6, 0, 0), (4, 2, 2)
    >>> at_same_yield(skies, levels)[1:]
    (array([8., 1., 1.]), 0.1)
    """
    clear, pixels = skies[:, Sky.CLEAR], levels.sum(axis=0)
    wanted = clear.sum() - (np.cumsum(pixels) - pixels)
    share = (wanted / np.maximum(pixels, 1)).clip(0, 1) * (pixels > 0)
    return SameYield(
        clear, levels @ share, float(np.flatnonzero(share).max(initial=0)) / (LEVELS - 1)
    )
