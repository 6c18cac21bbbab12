"""One time step of a gridded file as a map: unpacked, in our units, on ascending axes."""

from dataclasses import dataclass

import netCDF4
import numpy as np

from clavr.ancillary.catalogue import Step
from clavr.ancillary.quantities import QUANTITIES, Quantity
from clavr.ancillary.sources import Source, opened
from clavr.errors import ClavrError

MAX_POINTS = 100_000_000  # in one time step


@dataclass(frozen=True)
class Map:
    """Values on (level, latitude, longitude). A global map reaches the poles and wraps round."""

    values: np.ndarray
    levels: np.ndarray
    latitudes: np.ndarray
    longitudes: np.ndarray

    def shares_grid(self, other: "Map") -> bool:
        """Whether two maps can be blended point by point."""
        return (
            self.values.shape == other.values.shape
            and np.allclose(self.levels, other.levels)
            and np.allclose(self.latitudes, other.latitudes, atol=1e-3)
            and np.allclose(self.longitudes, other.longitudes, atol=1e-3)
        )


def read_map(step: Step, quantity: Quantity) -> Map:
    """Read one time step."""
    source = step.source
    with opened(source.path) as file:
        values = _converted(file[source.variable], step, quantity)
        if quantity == QUANTITIES["ice_fraction"]:
            # OISST leaves open water empty, as it does land.
            for name in set(QUANTITIES["sst"].names) & set(file.variables):
                sea = ~np.isnan(_unpacked(file[name], step, None))
                values[sea & np.isnan(values)] = 0
        levels = _axis(file, quantity.along, source) if quantity.along else np.zeros(1)
        latitudes = _axis(file, source.latitude, source)
        longitudes = _axis(file, source.longitude, source)
    levels, layers = np.unique(levels, return_index=True)
    longitudes, columns, wraps = _eastward(longitudes)
    latitudes, rows = _northward(latitudes, wraps)
    values = values[layers].take(rows, axis=1).take(columns, axis=2)
    axes = (np.array(axis, np.float32) for axis in (levels, latitudes, longitudes))
    return Map(np.ascontiguousarray(values), *axes)


def _axis(file: netCDF4.Dataset, name: str, source: Source) -> np.ndarray:
    values = np.empty(0)
    if name in file.variables:
        file[name].set_auto_scale(True)
        values = np.asarray(file[name][:], float)
    if np.unique(values).size < 2 or not (abs(values) < 1e30).all():
        raise ClavrError(
            f"{source.path}: the coordinate '{name}' needs two or more values, and no missing "
            "one. Give a grid that surrounds the scene."
        )
    return values


def _eastward(longitudes: np.ndarray) -> tuple[np.ndarray, np.ndarray, bool]:
    """Longitudes from the grid's western edge, their columns, and whether they circle the globe.

    >>> _eastward(np.array([0.0, 10.0, 350.0]))
    (array([-10.,   0.,  10.]), array([2, 0, 1]), False)
    """
    east, columns = np.unique(np.round(longitudes % 360, 4) % 360, return_index=True)
    gaps = np.diff(east, append=east[0] + 360)
    if east.size > 2 and gaps.max() < 1.5 * np.median(gaps):
        return np.append(east, east[0] + 360), np.append(columns, columns[0]), True
    edge = int(gaps.argmax()) + 1
    return np.append(east[edge:] - 360, east[:edge]), np.roll(columns, -edge), False


def _northward(latitudes: np.ndarray, wraps: bool) -> tuple[np.ndarray, np.ndarray]:
    """Ascending latitudes and their rows. A global grid's last row also serves its polar cap."""
    north, rows = np.unique(latitudes, return_index=True)
    spacing = np.diff(north).max()
    if wraps and 0 < north[0] + 90 <= spacing:
        north, rows = np.append(-90, north), np.append(rows[0], rows)
    if wraps and 0 < 90 - north[-1] <= spacing:
        north, rows = np.append(north, 90), np.append(rows, rows[-1])
    return north, rows


def _converted(variable: netCDF4.Variable, step: Step, quantity: Quantity) -> np.ndarray:
    where, units = f"{step.source.path}: '{variable.name}'", str(getattr(variable, "units", ""))
    conversion = quantity.conversion(units or ("1" if quantity.units == "fraction" else ""))
    if conversion is None:
        raise ClavrError(
            f"{where} has the units '{units}', which are not those of {quantity.description}. "
            f"Correct its `units`, or set ancillary.{quantity.setting} to {quantity.remedy}."
        )
    values = _unpacked(variable, step, quantity.along)
    if quantity.units == "fraction" and variable.name == "ice" and not (values > 1.001).any():
        conversion = 1.0, 0.0  # OISST calls its ice "%", but it unpacks to a fraction
    values = values * np.float32(conversion[0]) + np.float32(conversion[1])
    lowest, highest = quantity.plausible
    if (wrong := (values < lowest) | (values > highest)).any():
        raise ClavrError(
            f"{where} comes to {values[wrong][0]:g} ({quantity.units}), which is no plausible "
            f"{quantity.description}. Check its `units`, `scale_factor` and `_FillValue`."
        )
    return values


def _unpacked(variable: netCDF4.Variable, step: Step, along: str | None) -> np.ndarray:
    """Float32 on (level, latitude, longitude), with NaN for what is missing."""
    source, sizes = step.source, dict(zip(variable.dimensions, variable.shape, strict=True))
    where = f"{source.path}: '{variable.name}'"
    if along and along not in sizes:
        raise ClavrError(f"{where} has no dimension '{along}'. Add it, with its coordinate.")
    order = [name for name in ("expver", along, source.latitude, source.longitude) if name in sizes]
    for name, size in sizes.items():
        if size != 1 and name not in (*order, source.time):
            raise ClavrError(f"{where} has {size} values along '{name}'. Keep one of them.")
    if np.prod([sizes[name] for name in order], dtype=float) > MAX_POINTS:
        raise ClavrError(
            f"{where} has more than the limit of {MAX_POINTS:,} points in one time step. "
            "Cut out your region or coarsen the grid."
        )
    index = {source.time: step.index} | dict.fromkeys(order, slice(None))
    stored = np.asarray(variable[tuple(index.get(name, 0) for name in sizes)])
    kept = [name for name in sizes if name in order]
    stored = stored.transpose([kept.index(name) for name in order])
    values = stored.astype(np.float32)
    values *= np.float32(getattr(variable, "scale_factor", 1))
    values += np.float32(getattr(variable, "add_offset", 0))
    values[_missing(variable, stored, values)] = np.nan
    if "expver" in order:  # ERA5 fills either its final or its preliminary version
        values = np.fmax.reduce(values, axis=0)
    return values if along else values[np.newaxis]


def _missing(variable: netCDF4.Variable, stored: np.ndarray, values: np.ndarray) -> np.ndarray:
    default = netCDF4.default_fillvals[stored.dtype.str[1:]] if stored.itemsize > 1 else ()
    marks = np.append(
        getattr(variable, "_FillValue", default), getattr(variable, "missing_value", [])
    )
    missing = np.isin(stored, marks.astype(stored.dtype)) | np.isinf(values)
    limits = getattr(variable, "valid_min", None), getattr(variable, "valid_max", None)
    limits = getattr(variable, "valid_range", limits)
    for limit, beyond in zip(limits, (np.less, np.greater), strict=False):
        if limit is not None and not isinstance(limit, str):
            # Old NCEP files give the range of packed integers in unpacked, floating units.
            is_unpacked = np.asarray(limit).dtype.kind == "f" and stored.dtype.kind != "f"
            missing |= beyond(values if is_unpacked else stored, limit)
    return missing
