"""The daily Clear-sky Radiation Data Set (section 3.1 of Vemury, Stowe and Anne)."""

from collections.abc import Callable, Iterable

import numpy as np
import xarray as xr

from clavr.clearsky import cells, surfaces
from clavr.clearsky.local_time import OverpassTimes
from clavr.clearsky.moments import COUNT, SUM, CellSums, merged, statistics, tally
from clavr.clearsky.plausible import could_be_clear
from clavr.clearsky.quantities import (
    LOCAL_TIME,
    QUANTITIES,
    STATISTICS,
    counts,
    named_statistics,
    no_statistics,
    node_coordinate,
    pixel_values,
)
from clavr.clearsky.samples import own_and_other, sample_variables
from clavr.clearsky.window import MEANS
from clavr.core.cloud_codes import GROUP_OF_CODE, SKY_OF_CODE, Code, Group
from clavr.core.layout import CHANNELS, LOCATION, field
from clavr.core.observations import Block, Node
from clavr.core.sky import Sky, classes
from clavr.settings.clearsky import Plausible

CLASSES = [Sky.CLEAR, Sky.PROBABLY_CLEAR, Sky.MIXED, Sky.CLOUDY]  # the paper's hierarchy
CLASSIFIED = [Group.CLEAR, Group.RESTORED_CLEAR, Group.MIXED, Group.CLOUDY]  # as in Table 1
NO_OVERPASS = -1
SAMPLED = ["bt_4_count", *(f"{name}_mean" for name in (*MEANS, "solar_zenith"))]
_SAMPLE = len(CLASSES)  # the sums hold the sample after the classes
_OTHER = _SAMPLE + 1  # and then the CLEAR pixels of the other surface
_ZENITH = QUANTITIES.index("sensor_zenith")


# The statistics of the cells that one overpass saw nearer nadir than any before it.
WON = np.dtype(
    [
        ("node", np.int32),
        ("cell", np.int32),
        ("overpass", np.int32),
        ("statistics", np.float32, (_SAMPLE + 1, len(QUANTITIES), len(STATISTICS))),
        ("surfaces", np.float32, surfaces.SHAPE),
        ("local_time", np.float32),
    ]
)


class Gathering:
    """Sums each class in each cell, and hands `keep` what each overpass has WON.

    A day that will learn from itself needs a `guard`, which keeps implausibly cold pixels out of
    the samples.
    """

    def __init__(
        self, keep: Callable[[np.ndarray], None], day_solar_zenith: float, guard: Plausible | None
    ) -> None:
        self._keep, self._day_solar_zenith, self._guard = keep, day_solar_zenith, guard
        self._sums, self._leg = CellSums(_OTHER + 1, len(QUANTITIES), len(CHANNELS)), (0, 0)
        self._times = OverpassTimes()
        self._zenith = np.full((len(Node), cells.CELLS), np.inf)
        self._pixels = np.zeros((len(Node), cells.CELLS + 1, len(Group)), np.int64)  # last: no cell

    def add(self, block: Block, mask: xr.Dataset) -> None:
        """Take in the next block in time, with CLAVR-1's mask."""
        if self._leg != (block.node, block.overpass):
            self._end_leg()
            self._leg = block.node, block.overpass
        swath, code = block.swath, mask["cloud_code"].values
        cell = cells.cell_of(*(field(swath, name) for name in LOCATION))
        tally(self._pixels[block.node], cell, GROUP_OF_CODE.take(code))
        self._times.add(cell, swath["time"].values)
        sample, other = own_and_other(swath, cell, code == np.uint8(Code.CLEAR))
        if self._guard:
            sample = sample[could_be_clear(swath, self._guard).take(sample)]
        kind = SKY_OF_CODE.take(code)
        kind.put(sample, _SAMPLE + 1)
        kind.put(other, _OTHER + 1)
        self._sums.add(cell, kind, pixel_values(swath, self._day_solar_zenith))

    def finish(self) -> np.ndarray:
        """The pixels of all overpasses, on (node, cell, group)."""
        self._end_leg()
        return self._pixels

    def _end_leg(self) -> None:
        (node, overpass), (seen, sums) = self._leg, self._sums.gathered()
        own = merged(sums[:, 0], sums[:, _SAMPLE])
        sums[:, 0] = merged(own, sums[:, _OTHER])  # all three are CLEAR
        zenith = sums[:, :_SAMPLE, _ZENITH]
        with np.errstate(invalid="ignore"):
            mean = np.nan_to_num(zenith[..., SUM].sum(1) / zenith[..., COUNT].sum(1), nan=90)
        nearer = mean < self._zenith[node, seen]
        self._zenith[node, seen[nearer]] = mean[nearer]
        won = np.empty(nearer.sum(), WON)
        won["node"], won["cell"], won["overpass"] = node, seen[nearer], overpass
        won["statistics"] = statistics(sums)[nearer, :_OTHER]
        won["surfaces"] = surfaces.by_surface(seen, own, sums[:, _OTHER])[nearer]
        won["local_time"] = self._times.local_time(won["cell"])
        self._keep(won)
        self._sums.start()
        self._times = OverpassTimes()


class Crds:
    """Each cell's statistics, from the overpass that saw it nearest nadir."""

    def __init__(self) -> None:
        self._best = no_statistics(len(Node), _SAMPLE + 1, cells.CELLS)
        self._overpass = np.full((len(Node), cells.CELLS), NO_OVERPASS, np.int32)
        self._surfaces = surfaces.no_surfaces(len(Node), cells.CELLS)
        self._local_time = np.full((len(Node), cells.CELLS), np.nan, np.float32)

    def keep(self, won: np.ndarray) -> None:
        """Take what the next overpass has WON."""
        node, cell = won["node"], won["cell"]
        self._overpass[node, cell] = won["overpass"]
        self._surfaces[node, cell] = won["surfaces"]
        self._local_time[node, cell] = won["local_time"]
        for quantity, best in enumerate(self._best):
            best[node, :, cell] = won["statistics"][:, :, quantity, : best.shape[-1]]

    def dataset(self, pixels: np.ndarray) -> xr.Dataset:
        """The product, with the `pixels` that the gathering counted."""
        crds = _dataset(self._best, self._overpass, pixels)
        crds["local_time"] = ("node", "cell"), self._local_time, LOCAL_TIME
        return crds.assign(surfaces.surface_variables(self._surfaces))


def daily_statistics(
    blocks: Iterable[Block], day_solar_zenith: float, guard: Plausible | None = None
) -> xr.Dataset:
    """The CRDS of blocks in time order, whose swaths carry CLAVR-1's `cloud_code`."""
    crds = Crds()
    gathering = Gathering(crds.keep, day_solar_zenith, guard)
    for block in blocks:
        gathering.add(block, block.swath)
    return crds.dataset(gathering.finish())


def day_counts(crds: xr.Dataset) -> dict[str, list[list[int]]]:
    """The classified and the CLEAR `pixels` of a day, and the `cells` that have any, by node."""
    groups, cell_counts = crds["pixel_count"].load(), crds["bt_4_count"].load()
    pixels = groups.sel(group=CLASSIFIED).sum("group"), groups.sel(group=Group.CLEAR)
    seen = cell_counts.any("cloud_class"), cell_counts.sel(cloud_class=Sky.CLEAR) > 0
    return {
        "pixels": [count.values.tolist() for count in pixels],
        "cells": [has_any.sum("cell").values.tolist() for has_any in seen],
    }


def _dataset(best: list[np.ndarray], overpass: np.ndarray, pixels: np.ndarray) -> xr.Dataset:
    zonal = np.add.reduceat(pixels[:, :-1], cells.FIRST_CELL, axis=1)
    land = {"standard_name": "land_area_fraction", "long_name": "land fraction", "units": "1"}
    variables = {
        **named_statistics([q[:, :_SAMPLE] for q in best], ("node", "cloud_class", "cell")),
        **sample_variables([q[:, _SAMPLE] for q in best], SAMPLED),
        "overpass": counts(("node", "cell"), overpass, "number of the overpass used; -1 for none"),
        "land_fraction": xr.Variable("cell", cells.land_fraction().astype(np.float32), land),
        "pixel_count": counts(("node", "group"), pixels.sum(axis=1), "pixels of all overpasses"),
        "zonal_count": counts(("node", "zone", "group"), zonal, "those pixels by zone"),
    }
    zone = {"long_name": "middle of the 1° zone, northward", "units": "degree"}
    coordinates = {
        "cloud_class": classes(CLASSES, Sky, "CLAVR-1 class", ("cloud_class",)),
        "group": classes(list(Group), Group, "group of CLAVR-1 codes", ("group",)),
        "zone": xr.Variable("zone", cells.ZONE_LATITUDE, zone),
    }
    attributes = {
        "title": "Daily clear-sky radiation data set (CRDS)",
        "summary": "Statistics of each CLAVR-1 class in each equal-area cell, from the overpass "
        "nearest nadir, and the pixel counts of all overpasses.",
    }
    coordinates |= node_coordinate() | cells.cell_coordinates()
    return xr.Dataset(variables, coordinates, attributes)
