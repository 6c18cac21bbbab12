"""The numbers of a gridded variable: unpacked, in our units, and plausible."""

import logging
from typing import NamedTuple

import numpy as np

from clavr.ancillary import climatology
from clavr.ancillary.quantities import QUANTITIES, Quantity
from clavr.ancillary.sources import FieldSource, axis_values, read
from clavr.ancillary.surface import is_land
from clavr.cf.file import File, Variable
from clavr.core.errors import ClavrError

MAX_POINTS = 100_000_000  # read at once
VAPOUR_FACTOR = 5  # from the climatology: between weather's reach and a wrong unit's 10
WEATHER_SYSTEM = 20  # degrees of latitude: one dry or moist air mass fills no more
USUAL_ICE = 0.5  # the climatology's chance
SEA_ICE, SNOW_DEPTH = QUANTITIES["sea_ice"], QUANTITIES["snow_depth"]


class Subset(NamedTuple):
    """The part of a variable to read."""

    number: int  # into the source's times
    rows: slice = slice(None)
    columns: slice = slice(None)


class _Stored(NamedTuple):
    """What is read of a file."""

    values: np.ndarray
    levels: np.ndarray
    units: str
    highest: float  # that the file calls valid
    is_sea: np.ndarray | None  # by the SST beside an ice field
    range_doubt: str


def read_values(
    source: FieldSource, subset: Subset, quantity: Quantity
) -> tuple[np.ndarray, np.ndarray]:
    """Float32 on (level, latitude, longitude), with NaN for what is missing; and the levels."""
    stored = read(source.path, lambda file: _stored(file, source, subset, quantity))
    values, units = stored.values, stored.units
    is_blank = subset == Subset(subset.number) and np.isnan(values).all()  # the whole map
    if stored.range_doubt:
        logging.getLogger(__name__).warning("%s: %s, and are missing.", source, stored.range_doubt)
    elif is_blank and quantity.units != "fraction":
        logging.getLogger(__name__).warning("%s has a map without any value. Check it.", source)
    conversion = quantity.conversion(units or ("1" if quantity.units == "fraction" else ""))
    if conversion is None:
        raise ClavrError(
            f"{source} has the units '{units}', which are not those of {quantity.description}. "
            f"Correct its `units`, or set ancillary.{quantity.setting} to {quantity.remedy}."
        )
    if quantity.units == "fraction" and conversion[0] != 1 and _is_fraction(source, stored):
        conversion = 1.0, 0.0
    values *= np.float32(conversion[0])
    values += np.float32(conversion[1])
    lowest, highest = quantity.plausible
    if (wrong := (values < lowest) | (values > highest)).any():
        raise ClavrError(
            f"{source} comes to {values[wrong][0]:g} ({quantity.units}), which is no plausible "
            f"{quantity.description}. Check its `units`, `scale_factor` and `_FillValue`."
        )
    if quantity.units == "cm":
        _check_vapour(values[0], source, subset, units)
    if quantity in (SEA_ICE, SNOW_DEPTH):  # packing leaves them a little beyond their limits
        values.clip(0, 1 if quantity == SEA_ICE else None, out=values)
    if stored.is_sea is not None:
        values[stored.is_sea & np.isnan(values)] = 0  # OISST and MUR leave open water empty
    elif quantity == SEA_ICE:
        _tell_sea_from_land(values[0], source, subset)
    elif quantity.units == "fraction":
        values[np.isnan(values)] = 0
    if is_blank and quantity.units == "fraction":
        _doubt_where_ice_is_usual(values[0], source, source.clock.times[subset.number])
    return values, stored.levels


def _doubt_where_ice_is_usual(ice: np.ndarray, source: FieldSource, time: np.ndarray) -> None:
    """A blank map is of an ice-free region, or else is damaged. Where it may be, it gets NaN."""
    east, north = np.meshgrid(source.grid.longitudes, source.grid.latitudes)
    if (is_usual := climatology.sea_ice(north, east, time) > USUAL_ICE).any():
        ice[is_usual] = np.nan
        message = "%s has a map without any value, though it covers sea that is usually frozen."
        logging.getLogger(__name__).warning(f"{message} Check it.", source)


def _tell_sea_from_land(ice: np.ndarray, source: FieldSource, subset: Subset) -> None:
    """Give open water 0 and land NaN. ERA5 does; NCEP has 0 for both, and PSL's OISST neither."""
    grid, is_zero = source.grid, ice == 0
    east = (grid.longitudes[subset.columns] + 180) % 360 - 180
    land = is_land(grid.latitudes[subset.rows, np.newaxis], east)
    if is_zero.any():
        ice[land & is_zero] = np.nan
    elif np.isfinite(ice).any():  # a blank map says nothing
        ice[~land & np.isnan(ice)] = 0


def _is_fraction(source: FieldSource, stored: _Stored) -> bool:
    """Whether "percent" is a fraction, as in OISST: by the stated range, or else by most values."""
    if np.isfinite(stored.highest):
        return stored.highest < 1.5
    icy = stored.values[stored.values > 0]
    if is_fraction := bool(icy.size and np.median(icy) <= 1.001):
        message = "%s is labelled percent, but is read as the fraction that it seems to be."
        logging.getLogger(__name__).warning(message, source)
    return is_fraction


def _check_vapour(values: np.ndarray, source: FieldSource, subset: Subset, units: str) -> None:
    """Centimetres labelled as millimetres pass for dry air, so compare with the usual."""
    time = source.clock.times[subset.number]
    rows, columns = (slice(None, None, size // 30 + 1) for size in values.shape)
    east, north = np.meshgrid(
        source.grid.longitudes[subset.columns][columns], source.grid.latitudes[subset.rows][rows]
    )
    ratios = values[rows, columns] / climatology.water_vapour(north, east, time).mean
    ratios = ratios[np.isfinite(ratios)]
    if not ratios.size or 1 / VAPOUR_FACTOR < (ratio := np.median(ratios)) < VAPOUR_FACTOR:
        return
    message = (
        f"{source} in '{units}' is {ratio:.2g} times the usual water vapour of its region and "
        "season. Check its `units`."
    )
    if np.ptp(north) > WEATHER_SYSTEM:
        raise ClavrError(message)
    logging.getLogger(__name__).warning(message)


def _stored(file: File, source: FieldSource, subset: Subset, quantity: Quantity) -> _Stored:
    variable, levels = file.variables[source.variable], np.zeros(1)
    if along := quantity.along:
        if not (axis := along in variable.dims and variable.axis(along)):
            raise ClavrError(f"{source} has no dimension '{along}'. Add it, with its coordinate.")
        levels = axis_values(axis)
    is_sea = None
    sst = _sst_beside(file, variable) if quantity.units == "fraction" else None
    # The files of `snow_ice` may hold temperatures that land has too.
    if sst and (quantity != SEA_ICE or sst.own_name.lower() in QUANTITIES["sst"].names):
        is_sea = ~np.isnan(_part(sst, source, subset, None))
    values = _part(variable, source, subset, along)
    packing, units = variable.packing, variable.text("units")
    return _Stored(values, levels, units, packing.highest, is_sea, packing.range_doubt())


def _sst_beside(file: File, ice: Variable) -> Variable | None:
    """The variable that tells sea from land: under a usual name, or else the first temperature."""
    sst, alike = QUANTITIES["sst"], [v for v in file.variables.values() if v.sizes == ice.sizes]
    temperatures = [variable for variable in alike if sst.conversion(variable.text("units"))]
    return min(temperatures, key=lambda v: v.own_name.lower() not in sst.names, default=None)


def _part(variable: Variable, source: FieldSource, subset: Subset, along: str | None) -> np.ndarray:
    sizes, clock = variable.sizes, source.clock
    order = [name for name in ("expver", along, source.latitude, source.longitude) if name in sizes]
    for name, size in sizes.items():
        if size != 1 and name not in (*order, *clock.dimensions):
            raise ClavrError(f"{source} has {size} values along '{name}'. Keep one of them.")
    parts = dict.fromkeys(order, slice(None))
    parts |= {source.latitude: subset.rows, source.longitude: subset.columns}
    if np.prod([len(range(sizes[name])[parts[name]]) for name in order], dtype=float) > MAX_POINTS:
        raise ClavrError(
            f"{source} has more than the limit of {MAX_POINTS:,} points to read at once. "
            "Cut out your region or coarsen the grid."
        )
    moment = np.unravel_index(subset.number, [sizes.get(name, 1) for name in clock.dimensions])
    index = dict(zip(clock.dimensions, moment, strict=True)) | parts
    values = variable[tuple(index.get(name, 0) for name in sizes)].astype(np.float32, copy=False)
    kept = [name for name in sizes if name in order]
    values = values.transpose([kept.index(name) for name in order])
    if "expver" in order:  # ERA5 fills either its final or its preliminary version
        values = np.fmax.reduce(values, axis=0)
    return values if along else values[np.newaxis]
