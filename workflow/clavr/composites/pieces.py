"""Masked lines, piece by piece: where their pixels lie, which count, and which are clear."""

import math
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import xarray as xr

from clavr.composites.footprints import Footprints, chord
from clavr.core.layout import LOCATION, field, follows_previous
from clavr.core.sky import Sky
from clavr.settings.methods import WITH_PROBABILITY
from clavr.settings.screening import Screening

LEAST_HALO = 3  # lines, for the footprints
LINE_KM = 0.7  # the shortest step between lines: VIIRS's
SAME_OVERPASS = np.timedelta64(60, "s")  # lines that are farther off in time are no neighbours
NDVI = {
    "long_name": "NDVI",
    "standard_name": "normalized_difference_vegetation_index",
    "units": "1",
    "comment": "at the top of the atmosphere",
}
# What a mask gives beside its classes.
EXTRAS = {
    "acspo": {
        "sst": {
            "long_name": "ACSPO's regression SST",
            "standard_name": "sea_surface_temperature",
            "units": "K",
            "units_metadata": "temperature: on_scale",
        }
    },
    WITH_PROBABILITY: {"cloud_probability": {"long_name": "cloud probability", "units": "1"}},
}
OF_THE_MASK = ("cloud_mask", "cloud_shadow", *(name for own in EXTRAS.values() for name in own))


@dataclass(frozen=True)
class Piece:
    """Lines of one overpass. Values are flat, in the order in which `Footprints` counts pixels."""

    swath: xr.Dataset  # with the variables of its mask
    before: list[xr.Dataset]  # the neighbouring lines
    after: list[xr.Dataset]

    @cached_property
    def footprints(self) -> Footprints:
        """Where the pixels lie."""
        time = np.concatenate([part["time"].values for part in self._parts])
        lines = xr.Dataset({"time": ("y", time)}, attrs=self.swath.attrs)
        first = sum(part.sizes["y"] for part in self.before)
        latitude, longitude = map(self._with_neighbours, LOCATION)
        own = slice(first, first + self.swath.sizes["y"])
        return Footprints(latitude, longitude, follows_previous(lines), own)

    def __getitem__(self, name: str) -> np.ndarray:
        """A variable of the swath or its mask, or `ndvi`. One that is absent is NaN."""
        return self._ndvi if name == "ndvi" else field(self.swath, name).ravel()

    def time_of(self, pixels: np.ndarray) -> np.ndarray:
        """In whole milliseconds."""
        return self.swath["time"].values.astype("datetime64[ms]")[pixels // self.swath.sizes["x"]]

    def in_view(self, pixels: np.ndarray, settings: Screening) -> np.ndarray:
        """Whether each of these pixels is seen steeply enough to count."""
        if settings.max_sensor_zenith is None:
            return np.ones(len(pixels), bool)
        return self["sensor_zenith"][pixels] <= settings.max_sensor_zenith

    def is_clear(self, pixels: np.ndarray, settings: Screening) -> np.ndarray:
        """Whether each of these pixels is clear, and far enough from cloud and shadow."""
        sky = self["cloud_mask"][pixels]
        clear = (sky == Sky.CLEAR) | ((sky == Sky.PROBABLY_CLEAR) & settings.probably_clear)
        if settings.buffer is not None and clear.any():
            from scipy.spatial import cKDTree

            spoilt = self._with_neighbours("cloud_mask") >= Sky.MIXED
            spoilt |= self._with_neighbours("cloud_shadow") > 0
            spoilt &= ~np.isnan(self.footprints.centres[..., 0])
            tree = cKDTree(self.footprints.centres[spoilt], balanced_tree=False)
            reach = chord(settings.buffer) + 1e-12  # so that a shadow finds itself
            apart, _ = tree.query(self.footprints.own_centres[pixels[clear]], 1, 0, 2, reach)
            clear[clear] = np.isinf(apart)
        return clear

    @cached_property
    def _ndvi(self) -> np.ndarray:
        red, infrared = self["albedo_1"], self["albedo_2"]
        # Noise can take a dark albedo to zero or below, and NDVI then to ±1 or beyond.
        return (infrared - red) / np.where((red > 0) & (infrared > 0), infrared + red, np.nan)

    @property
    def _parts(self) -> list[xr.Dataset]:
        return [*self.before, self.swath, *self.after]

    def _with_neighbours(self, name: str) -> np.ndarray:
        return np.concatenate([field(part, name) for part in self._parts])


def with_neighbours(swaths: Iterable[xr.Dataset], km: float | None = None) -> Iterator[Piece]:
    """Give each of a satellite's blocks, which come in time order, the lines within `km` of it."""
    halo = LEAST_HALO + math.ceil((km or 0) / LINE_KM)
    past, coming = deque[xr.Dataset](), deque[xr.Dataset]()

    def lines(blocks: deque[xr.Dataset], but: int) -> int:
        return sum(block.sizes["y"] for block in blocks) - blocks[but].sizes["y"]

    def next_piece() -> Piece:
        own = coming.popleft()
        piece = Piece(own, _nearest(reversed(past), own, -halo)[::-1], _nearest(coming, own, halo))
        past.append(own)
        while lines(past, but=0) >= halo:
            past.popleft()
        return piece

    for swath in swaths:
        coming.append(swath)
        while lines(coming, but=0) >= halo:
            yield next_piece()
    while coming:
        yield next_piece()


def _nearest(blocks: Iterable[xr.Dataset], own: xr.Dataset, lines: int) -> list[xr.Dataset]:
    """The first so many lines of these blocks, or the last if the number is negative."""
    found, end = [], own["time"].values[0 if lines < 0 else -1]
    for block in blocks:
        if not lines or abs(block["time"].values[-1 if lines < 0 else 0] - end) > SAME_OVERPASS:
            break
        found.append(block.isel(y=slice(lines, None) if lines < 0 else slice(lines)))
        lines -= int(np.sign(lines)) * found[-1].sizes["y"]
    return found
