"""A day's masks against its truth, reduced to small tables that add up over days."""

from collections.abc import Mapping, Sequence
from enum import IntEnum

import numpy as np
import pandas as pd
import xarray as xr

from clavr.ancillary.surface import is_land
from clavr.clearsky import cells
from clavr.core.compiled import kernel
from clavr.core.layout import field
from clavr.core.observations import Block, Node
from clavr.core.sky import Sky, classes
from clavr.validation.cases import Cases
from clavr.validation.comparison import Call
from clavr.validation.truth.situations import Trait, part_of, traits_of
from clavr.validation.truth.strata import (
    BLOCK_OF_CELL,
    BLOCKS,
    FIRST_CLOUD,
    Light,
    Quantity,
    Surface,
    Truth,
    truth_class,
)


class ByClavr1(IntEnum):
    """What CLAVR-1 made of a pixel."""

    NOT_CLEAR = 0
    CLEAR = 1


class Measure(IntEnum):
    """What is known of a cell's mean of a mask's CLEAR pixels."""

    SHIFT = 0  # minus CLAVR-1's mean
    CLOUD_SHIFT = 1  # in those cells: minus its own mean without the added pixels that hold cloud
    ERROR = 2  # minus the mean of the truly clear pixels
    GAINED_ALL_CLOUD = 3  # where CLAVR-1 has no mean: 1 if every CLEAR pixel holds cloud, else 0


class Power(IntEnum):
    """Sums of a measure to these powers give its count, mean and root mean square."""

    COUNT = 0
    SUM = 1
    SQUARES = 2


PIXEL_AXES = {"light": Light, "surface": Surface, "truth": Truth, "first": ByClavr1, "sky": Sky}
CELL_AXES = {"light": Light, "surface": Surface, "quantity": Quantity}
CELL_AXES |= {"measure": Measure, "power": Power}
TRAIT_VALUES = 2 ** len(Trait)
FIRST_SKY_OF_CALL = Sky.CLEAR, Sky.PROBABLY_CLEAR, Sky.MIXED


class TruthCounts:
    """Gathers blocks. Cell means are of the overpass that the CRDS chose, as in the grids."""

    def __init__(
        self,
        methods: Sequence[str],
        overpass: np.ndarray,
        cell_is_land: np.ndarray,
        day_solar_zenith: float,
        cloudy_fraction: float,
    ) -> None:
        self.methods, self.overpass, self.cell_is_land = list(methods), overpass, cell_is_land
        self.day_solar_zenith, self.cloudy_fraction = day_solar_zenith, cloudy_fraction
        self.pixels = np.zeros((len(methods), BLOCKS, *map(len, PIXEL_AXES.values())), np.int64)
        self.without_truth = 0
        none = np.zeros(0, np.int64)
        calls = np.zeros((0, len(methods), 2, len(Call)), np.int64)
        self._cases = Cases.of(self.methods, none, none, calls)
        # Count and sum of each cell's pixels that are: truly clear; in the overpass.
        means = (len(Node), len(Quantity), 2, cells.CELLS)
        self._truly_clear, self._zenith = np.zeros(means), np.zeros((len(Node), 2, cells.CELLS))
        # The same for CLEAR pixels, by whether they hold cloud and by CLAVR-1's word.
        self._clear = np.zeros((len(methods), *means, 2, len(ByClavr1)))

    def add(self, block: Block, truth: xr.Dataset | None, masks: Mapping[str, np.ndarray]) -> None:
        """Take in a block, its truth if it has any, and the `cloud_mask` of every method."""
        latitude, longitude = field(block.swath, "latitude"), field(block.swath, "longitude")
        cell = cells.cell_of(latitude, longitude)
        located = cell != cells.NO_CELL
        known = located & (False if truth is None else np.isfinite(truth["cloud_fraction"].values))
        self.without_truth += int(np.count_nonzero(located & ~known))
        if truth is None:
            return
        true = truth_class(
            truth["cloud_fraction"].values, truth["optical_depth"].values, self.cloudy_fraction
        )
        night = ~(field(block.swath, "solar_zenith") < self.day_solar_zenith)
        first = masks["clavr1"] == Sky.CLEAR
        place, land = BLOCK_OF_CELL.take(cell), is_land(latitude, longitude)
        row = np.ravel_multi_index((place, night, land, true, first, 0), self.pixels.shape[1:])
        row, skies = row[known], [masks[method][known] for method in self.methods]
        for table, sky in zip(self.pixels, skies, strict=True):
            table += np.bincount(row + sky, None, table.size).reshape(table.shape)
        is_cloudy = true >= FIRST_CLOUD
        traits = traits_of(block.swath, truth, night, land, is_cloudy)
        self._cases += self._grouped(place[known], traits[known], is_cloudy[known], skies)

        chosen = known & (self.overpass[block.node] == block.overpass).take(cell)
        cell, has_cloud = cell[chosen].astype(np.intp), is_cloudy[chosen]
        zenith, albedo_1, albedo_2, bt_4 = (
            field(block.swath, name)[chosen]
            for name in ("solar_zenith", "albedo_1", "albedo_2", "bt_4")
        )
        albedo = np.where(self.cell_is_land[cell], albedo_1, albedo_2)
        values = np.stack([np.where(night[chosen], np.nan, albedo), bt_4])
        _add(self._zenith[block.node][None], cell, zenith[None], np.isfinite(zenith))
        _add(self._truly_clear[block.node], cell, values, ~has_cloud)
        slot = np.ravel_multi_index((cell, has_cloud, first[chosen]), self._clear.shape[-3:])
        for sums, method in zip(self._clear, self.methods, strict=True):
            flat = sums[block.node].reshape(len(Quantity), 2, -1)
            _add(flat, slot, values, masks[method][chosen] == Sky.CLEAR)

    def dataset(self) -> xr.Dataset:
        """The tables, on (method, block, *PIXEL_AXES) and (method, block, *CELL_AXES)."""
        by = "method", "block"
        means = _mean(np.einsum("...ij->...", self._clear))  # `sum` is slow on short axes
        variables = {
            "pixels": ((*by, *PIXEL_AXES), self.pixels, {"long_name": "pixels", "units": "1"}),
            "cell_sums": (
                (*by, *CELL_AXES),
                np.array([self._cell_sums(method, means) for method in range(len(means))]),
                {"long_name": "sums over cells; albedo is in percent and temperature in kelvin"},
            ),
            "without_truth": ((), self.without_truth, {"long_name": "pixels without truth"}),
        }
        coordinates = {
            name: classes(list(kind), kind, name, (name,))
            for name, kind in (PIXEL_AXES | CELL_AXES).items()
        }
        coordinates["first"].attrs["long_name"] = "class by CLAVR-1"
        coordinates["mask"] = xr.Variable("method", self.methods, {"long_name": "mask"})
        attributes = {
            "title": "Masks against the truth",
            "summary": "Pixel counts and errors of cell means, in the blocks of the bootstrap.",
        }
        meaning = "pixels that are truly clear or cloudy, called CLEAR, probably clear or cloudy"
        groups = self._cases.variables("pixel", ("is_cloudy", "call"), meaning)
        errors = means - _mean(self._truly_clear)
        for quantity in Quantity:
            meaning = "number of cell means, and sum of their errors against the truly clear pixels"
            cases = self._cell_cases(errors[:, :, quantity])
            groups |= cases.variables(quantity.name.lower(), ("count_or_sum",), meaning)
        return xr.Dataset(variables, coordinates, attributes).assign(groups)

    def _grouped(
        self, place: np.ndarray, traits: np.ndarray, is_cloudy: np.ndarray, skies: list[np.ndarray]
    ) -> Cases:
        key = place * TRAIT_VALUES + traits
        for sky in skies:
            key = key * 2 + (sky != Sky.NO_DECISION)
        group, keys = pd.factorize(key)
        shape, row = (len(keys), 2, len(Sky)), (group * 2 + is_cloudy) * len(Sky)
        counts = [np.bincount(row + sky, None, np.prod(shape)).reshape(shape) for sky in skies]
        calls = np.add.reduceat(np.stack(counts, axis=1), FIRST_SKY_OF_CALL, axis=-1)
        place, traits = np.divmod(keys >> len(skies), TRAIT_VALUES)
        return Cases(self.methods, 0 * keys, place, traits, counts[0].sum(axis=(1, 2)), calls)

    def _cell_cases(self, errors: np.ndarray) -> Cases:
        """From errors on (method, node, cell)."""
        node, cell = np.nonzero(np.isfinite(errors).any(axis=0))
        errors = errors[:, node, cell].T
        sums = np.stack([np.isfinite(errors), np.nan_to_num(errors)], axis=-1)
        traits = part_of(self._is_night()[node, cell], self.cell_is_land[cell])
        return Cases.of(self.methods, BLOCK_OF_CELL[cell], traits, sums)

    def _is_night(self) -> np.ndarray:
        return ~(_mean(self._zenith) < self.day_solar_zenith)

    def _cell_sums(self, method: int, means: np.ndarray) -> np.ndarray:
        clear, mean = self._clear[method], means[method]
        cloud_free = clear[..., 0, ByClavr1.NOT_CLEAR] + clear[..., 0, ByClavr1.CLEAR]
        shift = mean - means[self.methods.index("clavr1")]
        cloud_shift = mean - _mean(cloud_free + clear[..., 1, ByClavr1.CLEAR])
        is_gained = np.isfinite(mean) & np.isnan(shift)
        measures = {
            Measure.SHIFT: shift,
            Measure.CLOUD_SHIFT: np.where(np.isnan(shift), np.nan, cloud_shift),
            Measure.ERROR: mean - _mean(self._truly_clear),
            Measure.GAINED_ALL_CLOUD: np.where(is_gained, np.isnan(_mean(cloud_free)), np.nan),
        }
        night = self._is_night()
        table = np.zeros((BLOCKS, *map(len, CELL_AXES.values())))
        for measure, values in measures.items():
            node, quantity, cell = found = np.nonzero(np.isfinite(values))
            light, surface = night[node, cell].astype(int), self.cell_is_land[cell].astype(int)
            where = BLOCK_OF_CELL[cell], light, surface, quantity
            powers = np.vander(values[found], len(Power), increasing=True)
            np.add.at(table[..., measure, :], where, powers)
        return table


@kernel
def _add(sums: np.ndarray, slots: np.ndarray, values: np.ndarray, chosen: np.ndarray) -> None:
    """Add the chosen pixels to (quantity, count or sum, slot). NaN is passed over."""
    for quantity in range(len(values)):
        for pixel in range(len(slots)):
            if chosen[pixel] and np.isfinite(values[quantity, pixel]):
                sums[quantity, 0, slots[pixel]] += 1
                sums[quantity, 1, slots[pixel]] += values[quantity, pixel]


def _mean(sums: np.ndarray) -> np.ndarray:
    """From (..., count or sum, cell)."""
    with np.errstate(invalid="ignore"):
        return sums[..., 1, :] / sums[..., 0, :]
