"""Swaths that arrive calibrated: checked, and brought to our units and order as they are read."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import xarray as xr

from clavr.cf.file import Variable, is_simulated
from clavr.core.errors import Unusable
from clavr.core.layout import ALBEDOS, ANGLES, CHANNELS, LOCATION, line_interval, line_spacing
from clavr.core.platforms import FOUR_CHANNEL_PLATFORMS
from clavr.instrument.coefficients import coefficients
from clavr.instrument.history import blacklistings
from clavr.instrument.vintage import NAMES
from clavr.reading.damage import Damage
from clavr.reading.line_record import line_record, milliseconds_of
from clavr.reading.netcdf.contents import check_shape, platform_name, plausible_times, undated
from clavr.reading.netcdf.units import RANGES, check_units, conversion, without_fills
from clavr.reading.recognition import SWATH
from clavr.reading.vintages import named_set

GEOSTATIONARY = re.compile(r"meteosat|msg|mtg|goes|himawari|gk-?2|fy-?[24]|insat|electro", re.I)
_SAMPLE_LINES, _BLOCK_PIXELS = 16, 2**19
_HEADING_LINES = 4  # on either side, over which the latitude's change gives the direction
_THINNED_SPAN = 150_000  # ms, from the pair before to the pair after
_DAYLIGHT_ZENITH = 85.0  # degrees; with the Sun lower, some formats give no albedo
_CHANNEL_3 = ("albedo_3a", "bt_3")  # the AVHRR/3 sends only one of them at a time


class FieldDecoder:
    """Gives the fields of the lines at these places in the file."""

    def __init__(self, path: Path, swath: xr.Dataset) -> None:
        self.path, self.swath = path, swath
        self.in_file: dict[str, Variable] = {}  # what stands behind each variable, if a file does
        names = [name for name in LOCATION + ANGLES + CHANNELS if name in swath.variables]
        check_shape(path, {name: swath.variables[name] for name in names})
        if platform_name(path, swath.attrs) in FOUR_CHANNEL_PLATFORMS and "bt_5" in names:
            names.remove("bt_5")
        self._conversions = {name: conversion(path, swath[name]) for name in names}

    def __call__(self, record: np.ndarray) -> dict[str, np.ndarray]:
        fields = {name: self.field(name, record) for name in self._conversions}
        for name in fields.keys() & ALBEDOS:
            fields[name] *= self.albedo_factor(name, fields["solar_zenith"])
            fields[name][fields["solar_zenith"] >= 90] = np.nan
        return fields

    def albedo_factor(self, name: str, solar_zenith: np.ndarray) -> np.ndarray | float:
        """What brings an albedo of this format to our convention."""
        lacks_cosine = self.swath.attrs.get("albedo_lacks_cosine")
        return 1 / np.cos(np.radians(solar_zenith)) if lacks_cosine else 1.0

    def screen(self, time: np.ndarray, damage: Damage) -> None:
        """Note the damage that this format can tell of. The swath layout tells of none."""

    def field(self, name: str, record: np.ndarray, x: slice = slice(None)) -> np.ndarray:
        """Some lines of one variable, in our units and ranges."""
        values, (low, high) = self._converted(name, record, x), RANGES[name]
        values[(values < low) | (values > high)] = np.nan
        if name in ("longitude", "relative_azimuth"):
            beyond = np.abs(values) > 180
            values[beyond] -= np.copysign(360, values[beyond])
        return np.abs(values, out=values) if name in ANGLES else values

    def check_values(self) -> None:
        """Refuse values that cannot be in the units declared or assumed."""
        lines = np.unique(np.linspace(0, self.swath.sizes["y"] - 1, _SAMPLE_LINES).astype(int))
        sample = {
            name: without_fills(self._stored(name, lines, slice(None))) * factor + offset
            for name, (factor, offset) in self._conversions.items()
        }
        for name in sample.keys() & ALBEDOS:
            sample[name] *= self.albedo_factor(name, sample["solar_zenith"])
        assumed = [name for name in sample if not str(self.swath[name].attrs.get("units", ""))]
        check_units(self.path, sample, assumed)

    def range_doubts(self) -> list[str]:
        """Of what was read so far. At night half of an albedo's noise lies below any range."""
        doubts = {n: v.packing.range_doubt(n not in ALBEDOS) for n, v in self.in_file.items()}
        return [f"in {name}, {doubt} and are missing" for name, doubt in doubts.items() if doubt]

    def check_readable(self) -> None:
        """Inflate every large chunk once, so that damage in one cannot stop a later job."""
        for name, variable in self.in_file.items():
            for lines in self._blocks() if variable.is_in_large_chunks else []:
                self.swath.variables[name].isel(y=slice(lines[0], lines[-1] + 1), x=0).load()

    def check_not_blank(self) -> None:
        """Refuse a file of fill values, which could otherwise displace a good copy of its lines."""
        needed = {"every channel": [name for name in CHANNELS if name in self._conversions]}
        needed |= {name: [name] for name in LOCATION}
        for what, names in needed.items():
            if self._is_blank(*names):
                cause = "; ".join([f"Holds only missing values in {what}", *self.range_doubts()])
                raise Unusable(self.path, f"{cause}. Fetch or make it again.")

    def blank_variables(self) -> list[str]:
        """Those without any value, where neither the night nor channel 3's switch explains it."""
        sun = self._parts("solar_zenith")
        is_night = not any((zenith < _DAYLIGHT_ZENITH).any() for zenith in sun)
        wanted = [name for name in self._conversions if not (is_night and name in ALBEDOS)]
        if not self._is_blank(*(name for name in wanted if name in _CHANNEL_3)):
            wanted = [name for name in wanted if name not in _CHANNEL_3]
        return [name for name in wanted if self._is_blank(name)]

    def _is_blank(self, *names: str) -> bool:
        return not any(np.isfinite(part).any() for part in self._parts(*names))

    def _parts(self, *names: str) -> Iterator[np.ndarray]:
        """The first line comes alone, since it settles most questions."""
        blocks = [np.arange(1), *self._blocks()]
        return (self.field(name, lines) for lines in blocks for name in names)

    def _blocks(self) -> list[np.ndarray]:
        lines, height = np.arange(self.swath.sizes["y"]), _BLOCK_PIXELS // self.swath.sizes["x"]
        return np.split(lines, lines[height::height])

    def _converted(self, name: str, record: np.ndarray, x: slice) -> np.ndarray:
        values, (factor, offset) = self._stored(name, record, x), self._conversions[name]
        return values if (factor, offset) == (1, 0) else values * factor + offset

    def _stored(self, name: str, record: np.ndarray, x: slice) -> np.ndarray:
        in_a_row = record.size and (np.diff(record) == 1).all()
        y = slice(int(record[0]), int(record[-1]) + 1) if in_a_row else record
        part = self.swath.variables[name].isel(y=y, x=x).load().transpose("y", "x")
        return np.array(part.values, np.float32, order="C")


def field_lines(decoder: FieldDecoder, name: str) -> xr.Dataset:
    """Check a swath, and make the record of its lines."""
    path, swath = decoder.path, decoder.swath
    platform, attributes = platform_name(path, swath.attrs), swath.attrs
    decoder.check_values()
    if swath["time"].dims not in ((), ("y",)) or swath["time"].dtype.kind != "M":
        raise undated(path)
    time = np.broadcast_to(milliseconds_of(swath["time"].values), swath.sizes["y"])
    damage = Damage(len(time), decoder.range_doubts())
    damage.drop(~plausible_times(path, time), "with a missing or wild time")
    decoder.screen(time, damage)
    order = np.flatnonzero(damage.kept)[np.argsort(time[damage.kept], kind="stable")]
    damage.require_a_line(path)
    is_snapshot = time[order[0]] == time[order[-1]]
    is_geostationary = bool(GEOSTATIONARY.match(platform))
    if not is_geostationary:  # such an imager may well scan from the last line to the first
        damage.repair(order[order != np.sort(order)], "out of order")

    latitude = np.zeros(len(time), np.float32)
    if not (is_snapshot or is_geostationary):
        latitude = _nadir_latitude(decoder, order[len(order) // 2], len(time))
        repeated = np.flatnonzero(np.diff(time[order]) == 0) + 1
        if coefficients(platform) and repeated.size:
            rivals = repeated[np.abs(latitude[order[repeated]] - latitude[order[repeated - 1]]) > 0]
            if rivals.size and name == SWATH:
                raise Unusable(
                    path, "Different lines share a time. Give each its own, to the millisecond."
                )
            damage.drop(np.isin(time, time[order[rivals]]), "sharing a time with another place")
            damage.drop(order[repeated], "repeated")
            damage.require_a_line(path)
            order = order[damage.kept[order]]

    variables = {"record": order.astype(np.int32)}
    variables["ascending"] = _ascending(time[order], latitude[order])
    for flag in "ascending", "overlap":
        if flag in swath.variables and swath[flag].dims == ("y",):
            variables[flag] = swath[flag].values[order] == 1
    lines = line_record(time[order], variables, {})
    declared = attributes.get("line_interval")
    is_declared = isinstance(declared, float | int | np.number) and 0 <= declared < 3600
    interval = float(declared) if is_declared else line_interval(lines)  # type: ignore[arg-type]
    if attributes.get("warning") and name != SWATH:
        damage.notes.append(attributes["warning"])
    if blank := decoder.blank_variables():
        damage.notes.append(f"it holds only missing values in {', '.join(blank)}")
    if not is_simulated(attributes):
        damage.notes += blacklistings(platform, time[order])
    lines.attrs = {
        "platform": platform,
        "format": name,
        "width": swath.sizes["x"],
        "channel_variables": " ".join(name for name in CHANNELS if name in swath.variables),
        "blank_variables": " ".join(blank),
        **line_spacing(lines["time"].values, interval),
        NAMES: named_set(attributes),
        "simulated": int(is_simulated(attributes)),
        "clock_drift_corrected": int(str(attributes.get("clock_drift_corrected")) == "1"),
        **damage.attributes(),
    }
    return lines


def _nadir_latitude(decoder: FieldDecoder, line: int, count: int) -> np.ndarray:
    """The latitude of every line, in the column that looks most nearly straight down."""
    zenith = decoder.field("sensor_zenith", np.array([line]))[0]
    column = int(np.nanargmin(zenith)) if np.isfinite(zenith).any() else len(zenith) // 2
    return decoder.field("latitude", np.arange(count), slice(column, column + 1))[:, 0]


def _ascending(time: np.ndarray, latitude: np.ndarray) -> np.ndarray:
    """Whether the latitude rises over the nearby lines. A level one counts as rising."""
    located = np.isfinite(latitude)
    if not located.any():
        return np.ones(len(time), bool)
    known, latitude = time[located], latitude[located]
    steps = np.diff(known)
    reach = _HEADING_LINES * (np.quantile(steps, 0.25, method="lower") if steps.size else 0)
    at = np.clip(np.searchsorted(known, time), 0, len(known) - 1)
    before = np.searchsorted(known, known[at] - reach, "left")
    after = np.searchsorted(known, known[at] + reach, "right") - 1
    earlier, later = np.maximum(before - 1, 0), np.minimum(after + 1, len(known) - 1)
    # Near a turn, the pair of lines that thinning leaves is level within the places' rounding.
    is_thinned = (after - before == 1) & (later - earlier == 3)
    widen = (before == after) | is_thinned & (known[later] - known[earlier] < _THINNED_SPAN)
    return latitude[np.where(widen, later, after)] >= latitude[np.where(widen, earlier, before)]
