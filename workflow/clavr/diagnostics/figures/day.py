"""What the paper's figures are drawn from, and why one of them may be empty."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from clavr.clearsky.surfaces import counts_as_land, mean_on_surface
from clavr.core.observations import Node

NO_LINES = "The day has no usable scan line."


@dataclass(frozen=True)
class Day:
    """One satellite's products for one day."""

    name: str  # satellite and date
    crds: xr.Dataset
    vegetation: xr.Dataset
    clavr1: xr.Dataset  # the clear-sky grids
    clavr3: xr.Dataset | None = None
    models: xr.Dataset | None = None
    why_no_clavr3: str = ""

    def title(self, what: str, node: Node) -> str:
        """The two lines above a figure."""
        return f"{what}\n{self.name}, {node.name.lower()}"

    @property
    def seen(self) -> np.ndarray:
        """Whether any pixel fell in each cell."""
        return self.crds["overpass"].values.max(axis=0) >= 0

    def on_one_surface(self, name: str) -> tuple[np.ndarray, dict[str, np.ndarray]]:
        """Whether each cell counts as land, and each mask's clear `albedo` or `bt_4` there."""
        grids = {"CLAVR-1": self.clavr1} | ({"CLAVR-3": self.clavr3} if self.clavr3 else {})
        land = counts_as_land(*grids.values())
        return land, {mask: mean_on_surface(grid, name, land) for mask, grid in grids.items()}

    def why_empty(self, node: Node, albedo: bool = False, pixels: str = "clear") -> str:
        """The first cause that leaves a figure of these pixels without a value."""
        counts = self.crds["pixel_count"].values
        if not counts.any():
            return NO_LINES
        if not counts[node].any():
            return f"The day has no {node.name.lower()} scan line."
        if not self.crds["bt_4_count"][node].values.any():
            return f"CLAVR-1 reached no decision on any {node.name.lower()} pixel."
        if albedo and not self.crds["albedo_2_count"][node].values.any():
            return f"No {node.name.lower()} pixel has an albedo, which needs daylight."
        return f"CLAVR-1 found no {pixels} pixel{' by day' * albedo} on this part of the orbit."
