"""A mask's clear pixels in each cell, on the overpass that the CRDS chose."""

import numpy as np
import xarray as xr

from clavr.clearsky import cells, surfaces
from clavr.clearsky.moments import CellSums, merged, statistics, tally
from clavr.clearsky.quantities import (
    QUANTITIES,
    cloud_of_classes,
    cloud_of_probability,
    counts,
    named_statistics,
    no_statistics,
    node_coordinate,
    pixel_values,
)
from clavr.clearsky.samples import own_and_other, sample_variables
from clavr.core.layout import CHANNELS, LOCATION, field
from clavr.core.observations import Block, Node
from clavr.core.sky import Sky

FOR_NDVI = ("albedo_1_mean", "albedo_2_mean")
OF_PROBABILITY = ("cloud_probability", "cloud_fraction")


class ClearCells:
    """Gathers a mask's statistics while it is made, which saves decoding the pixels again."""

    def __init__(
        self, overpass: np.ndarray, day_solar_zenith: float, has_probability: bool = False
    ) -> None:
        """With `has_probability`, a day without any mask has the variables of the other days."""
        self._overpass, self._has_probability = overpass, has_probability  # (node, cell)
        self._day_solar_zenith, self._leg = day_solar_zenith, (0, -1)
        self._sums = CellSums(2, len(QUANTITIES), len(CHANNELS))  # clear: off the sample, and in it
        self._clear = no_statistics(*overpass.shape, kept=3)  # count, mean and deviation
        self._sample = no_statistics(*overpass.shape, kept=2)
        self._surfaces = surfaces.no_surfaces(*overpass.shape)
        self._probability_sums = CellSums(1, len(OF_PROBABILITY))
        self._judged = np.zeros(overpass.shape, np.int32)
        self._means = np.full((len(OF_PROBABILITY), *overpass.shape), np.nan, np.float32)
        self._skies_of_leg = np.zeros((cells.CELLS + 1, len(Sky)), np.int32)  # last: no cell
        self._skies = np.zeros((*overpass.shape, len(Sky)), np.int32)
        self._tallies: dict[str, tuple[dict, np.ndarray]] = {}

    def add(self, block: Block, mask: xr.Dataset) -> None:
        """Take in the next block in time."""
        if self._leg != (block.node, block.overpass):
            self._end_leg()
            self._leg = block.node, block.overpass
            for sums in self._sums, self._probability_sums:
                sums.start(self._overpass[block.node] == block.overpass)
        cell = cells.cell_of(*(field(block.swath, name) for name in LOCATION))
        sky = mask["cloud_mask"].values
        if "cloud_probability" in mask:
            self._has_probability = True
            fields = [field(mask, name) for name in OF_PROBABILITY]
            self._probability_sums.add(cell, np.ones_like(sky), fields)
        else:
            tally(self._skies_of_leg, cell, sky)
        clear = sky == np.uint8(Sky.CLEAR)
        kind = clear.astype(np.uint8)
        kind.put(own_and_other(block.swath, cell, clear)[0], 2)
        self._sums.add(cell, kind, pixel_values(block.swath, self._day_solar_zenith))

        for name, variable in mask.data_vars.items():
            if "flag_values" in variable.attrs:
                values, flags = variable.values, variable.attrs["flag_values"]
                empty = variable.attrs, np.zeros((len(Node), len(flags)), np.int64)
                table = self._tallies.setdefault(str(name), empty)[1]
                table[block.node] += [np.count_nonzero(values == flag) for flag in flags]

    def dataset(self, title: str) -> xr.Dataset:
        """The cells' statistics, and how many pixels of all overpasses fell in each class."""
        self._end_leg()
        variables = named_statistics(self._clear, ("node", "cell"), ("count", "mean", "std"))
        variables |= sample_variables(self._sample, FOR_NDVI)
        variables |= surfaces.surface_variables(self._surfaces)
        if self._has_probability:
            variables |= cloud_of_probability(self._judged, *self._means)
        else:
            variables |= cloud_of_classes(self._skies[..., Sky.CLEAR :])
        coordinates = node_coordinate() | cells.cell_coordinates()
        for name, (attributes, table) in self._tallies.items():
            coordinates[name] = xr.Variable(name, attributes["flag_values"], attributes)
            variables[f"{name}_count"] = counts(("node", name), table, "pixels")
        summary = "Statistics of clear pixels in each equal-area cell, and pixel counts by class."
        return xr.Dataset(
            variables, coordinates, {"title": f"{title} statistics", "summary": summary}
        )

    def _end_leg(self) -> None:
        (node, overpass), (seen, sums) = self._leg, self._sums.gathered()
        for kept, found in (
            (self._clear, merged(sums[:, 0], sums[:, 1])),
            (self._sample, sums[:, 1]),
        ):
            for quantity, values in zip(kept, statistics(found).swapaxes(0, 1), strict=True):
                quantity[node, seen] = values[:, : quantity.shape[-1]]
        self._surfaces[node, seen] = surfaces.by_surface(seen, sums[:, 1], sums[:, 0])
        seen, sums = self._probability_sums.gathered()
        count, mean, *_ = statistics(sums[:, 0]).T  # each on (quantity, cell)
        self._judged[node, seen], self._means[:, node, seen] = count[0], mean
        chosen = np.flatnonzero(self._overpass[node] == overpass)
        self._skies[node, chosen] += self._skies_of_leg[chosen]
        self._skies_of_leg[:] = 0
