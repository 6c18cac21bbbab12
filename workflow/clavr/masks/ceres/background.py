"""What a pixel would look like without cloud: Tcs and Rcs, from the maps."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from clavr.core.compiled import inlined
from clavr.masks.ceres.boxes import COLUMNS, PER_DEGREE, Surface
from clavr.masks.ceres.light import OCEAN_ALBEDO


class ClearSky(NamedTuple):
    """The maps of the same names, as kernels take them. Those that are absent are empty."""

    surface: np.ndarray  # (lat, lon)
    albedo_1: np.ndarray
    regional_albedo_1: np.ndarray  # (land, lat_1deg, lon_1deg)
    bt_4: np.ndarray  # (node, lat, lon)
    regional_bt_4: np.ndarray

    @classmethod
    def of(cls, maps: xr.Dataset) -> "ClearSky":
        """From unpacked maps. A single scene's have no temperatures."""

        def loaded(name: str, dimensions: int) -> np.ndarray:
            values = maps[name].values if name in maps else np.empty((0,) * dimensions)
            return np.require(values, np.float32, ["C", "W"])

        return cls(
            np.require(maps["surface"].values, np.uint8, ["C", "W"]),
            loaded("albedo_1", 2),
            loaded("regional_albedo_1", 3),
            loaded("bt_4", 3),
            loaded("regional_bt_4", 4),
        )


@inlined
def clear_temperature(maps: ClearSky, box: int, land: bool, node: int, skin: float) -> float:
    """The box's own if it has the pixel's surface, else the skin's, else the region's."""
    if not maps.bt_4.size:
        return skin
    row, column = divmod(box, COLUMNS)
    own = maps.bt_4[node, row, column]
    if _is_land(maps.surface[row, column]) == land and not np.isnan(own):
        return own
    if not np.isnan(skin):
        return skin
    return maps.regional_bt_4[node, int(land), row // PER_DEGREE, column // PER_DEGREE]


@inlined
def clear_reflectance(maps: ClearSky, box: int, land: bool, anisotropy: float) -> float:
    """Equation 4.1-22, though 4.1-12 divides by R. Land and ice are isotropic, as in ISCCP."""
    row, column = divmod(box, COLUMNS)
    albedo, surface = maps.albedo_1[row, column], maps.surface[row, column]
    if _is_land(surface) != land or np.isnan(albedo):
        albedo = maps.regional_albedo_1[int(land), row // PER_DEGREE, column // PER_DEGREE]
    elif surface == Surface.ICE_COVERED_WATER.value:
        return albedo
    if land:
        return albedo
    return anisotropy * (np.float32(OCEAN_ALBEDO) if np.isnan(albedo) else albedo)  # type: ignore[return-value]


@inlined
def _is_land(surface: int) -> bool:
    return surface > Surface.ICE_COVERED_WATER.value
