"""The units of a calibrated swath: those that it declares, and whether its values bear them out.

A unit is judged by the bulk of the values, so a stray one neither raises a doubt nor settles it.
"""

import re
from collections.abc import Collection
from pathlib import Path

import numpy as np
import xarray as xr

from clavr.cf.places import degrees_per_unit
from clavr.core.errors import Unusable
from clavr.core.layout import ALBEDOS, ANGLES, LOCATION, TEMPERATURES

# For each kind of variable: the units that we know, with the factor and offset that give ours.
_UNITS: dict[tuple[str, ...], dict[str, tuple[float, float]]] = {
    ALBEDOS: {"%|percent|percentage": (1, 0), "1|fraction|none|dimensionless|unitless": (100, 0)},
    TEMPERATURES: {
        "(deg(rees?)?)?(k|kelvins?)": (1, 0),
        "(deg(rees?)?|°)?(c|celsius)": (1, 273.15),
    },
    ANGLES: {
        "(deg(rees?)?|°)(n|e|north|east)?": (1, 0),
        "rad(ians?)?": (180 / np.pi, 0),
    },
}
# A value outside is a fill value that the file did not declare.
RANGES: dict[str, tuple[float, float]] = {
    **dict.fromkeys(ALBEDOS, (-5, float(np.finfo(np.float32).max))),
    **dict.fromkeys(TEMPERATURES, (100, 700)),
    "latitude": (-90, 90),
    "longitude": (-360, 360),
    "solar_zenith": (0, 180),
    "sensor_zenith": (-90, 90),
    "relative_azimuth": (-360, 360),
}
# Where a scene's median can lie. In channel 1 the air alone reflects over 1 %.
_MEDIANS = RANGES | dict.fromkeys(TEMPERATURES, (150.0, 400.0)) | dict.fromkeys(ALBEDOS, (-5, 200))
_MEDIANS["albedo_1"] = (1, 200)
# The least share of channel 1: far below that of water in channel 2, and that of snow in 3A.
_LEAST_SHARE = {"albedo_2": 0.1, "albedo_3a": 0.015}
_USUAL_FILLS = np.array([0, -1, -9, -99, -99.9, -99.99], np.float32)
_LARGE_FILL = 999
_HIGH_SUN = 85.0  # degrees from the zenith, beyond which albedos can be anything
_WIDE = 100  # pixels, across which a scanner's view turns by 5° or more
_FINEST_STEP = 0.002  # degrees between pixels: 220 m, or 13 km if they are radians


def conversion(path: Path, variable: xr.DataArray) -> tuple[float, float]:
    """The factor and the offset that give our unit. Without `units`, ours is assumed."""
    if variable.dtype.kind not in "fiu":
        raise Unusable(path, f"{variable.name} does not hold numbers. Write it as float32.")
    declared = str(variable.attrs.get("units", ""))
    units = re.sub(r"[\s_]", "", declared.lower())
    name = str(variable.name)
    if name in LOCATION and (factor := degrees_per_unit(name, variable.attrs)):
        return factor, 0
    known = next((table for names, table in _UNITS.items() if name in names), {})
    for pattern, factor_and_offset in known.items():
        if not units or re.fullmatch(pattern, units):
            return factor_and_offset
    raise Unusable(
        path,
        f"{variable.name} has the unknown units '{declared[:40]}'. "
        "Give albedos in %, temperatures in K and angles in degrees.",
    )


def without_fills(stored: np.ndarray) -> np.ndarray:
    """The values, with NaN for those that files use as a fill without saying so."""
    large = np.abs(stored) >= _LARGE_FILL
    are_data = np.unique(stored[large]).size > 3  # such as hundredths of a kelvin
    is_fill = np.isin(stored, _USUAL_FILLS) | np.isinf(stored) | (large & (not are_data))
    return np.where(is_fill, np.nan, stored)


def check_units(path: Path, sample: dict[str, np.ndarray], assumed: Collection[str]) -> None:
    """Refuse lines, converted to our units, that cannot be in them. `assumed` declared none."""
    sunlit = sample["solar_zenith"] < _HIGH_SUN
    sample = {n: np.where(sunlit, v, np.nan) if n in ALBEDOS else v for n, v in sample.items()}
    for name, values in sample.items():
        (low, high), median = _MEDIANS[name], _quantile(values, 0.5)
        if median < low or median > high or (name in assumed and _is_too_small(name, sample)):
            unit = "percent" if name in ALBEDOS else "kelvin" if name in TEMPERATURES else "degrees"
            raise Unusable(
                path,
                f"{name} runs from {np.nanmin(values):.4g} to {np.nanmax(values):.4g}, with a "
                f"median of {median:.4g}, which is not plausible in {unit}. "
                "Give it the right `units`.",
            )


def _is_too_small(name: str, sample: dict[str, np.ndarray]) -> bool:
    """Whether these look like fractions or radians."""
    values = sample[name]
    if name in _LEAST_SHARE and "albedo_1" in sample:
        return _quantile(values / sample["albedo_1"], 0.5) < _LEAST_SHARE[name]
    if name not in ANGLES + LOCATION or not _quantile(np.abs(values), 0.9) <= 2 * np.pi:
        return False
    if name in LOCATION:
        step = np.hypot(*(np.diff(sample[part]) for part in LOCATION))
        return 0 < _quantile(step, 0.5) < _FINEST_STEP
    if name == "solar_zenith":
        return _quantile(values, 0.9) <= np.pi
    return values.shape[1] >= _WIDE and _quantile(values, 0.1) < _quantile(values, 0.9)


def _quantile(values: np.ndarray, share: float) -> float:
    values = values[np.isfinite(values)]
    return float(np.quantile(values, share, method="nearest")) if values.size else np.nan
