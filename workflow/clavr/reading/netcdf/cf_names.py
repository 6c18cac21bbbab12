"""Which variable is which in the swaths of satpy's CF writer: its own, level1c4pps's and the FDR.

Only names and attributes are looked at, so a survey needs no more than the netCDF library.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from clavr.cf.periods import moment
from clavr.core.errors import Unusable


class Band(NamedTuple):
    """What stands for an AVHRR channel."""

    tag: str  # level1c4pps's
    fdr_name: str  # a pattern
    shortest: float  # µm, of the central wavelength
    avhrr: float
    longest: float


BANDS = {
    "albedo_1": Band("ch_r06", "reflectance_channel_1", 0.58, 0.63, 0.70),
    "albedo_2": Band("ch_r09", "reflectance_channel_2", 0.78, 0.86, 0.89),
    "albedo_3a": Band("ch_r16", "reflectance_channel_3a?", 1.55, 1.61, 1.70),
    "bt_3": Band("ch_tb37", "brightness_temperature_channel_3b?", 3.55, 3.74, 3.95),
    "bt_4": Band("ch_tb11", "brightness_temperature_channel_4", 10.3, 10.8, 11.3),
    "bt_5": Band("ch_tb12", "brightness_temperature_channel_5", 11.5, 12.0, 12.5),
}
# Patterns for a variable's name or standard name.
GEOMETRY = {
    "latitude": "lat(itude)?",
    "longitude": "lon(gitude)?",
    "solar_zenith": "solar_zenith(_angle)?|sunzenith",
    "sensor_zenith": "(sensor|satellite|platform)_zenith(_angle)?|satzenith",
    "solar_azimuth": "solar_azimuth(_angle)?|sunazimuth",
    "sensor_azimuth": "(sensor|satellite|platform)_azimuth(_angle)?|satazimuth",
    "relative_azimuth": "sun_sensor_azimuth_difference_angle|azimuthdiff",
}
MOST_PIXELS = 2**28  # a FRAC orbit has 75 million
WIDEST, LONGEST = 2**15, 2**20
_LINE_TIME = re.compile(r"(.*_)?acq_time|scanline_timestamps|time")
_CALIBRATED = re.compile(r"(toa_)?(bidirectional_)?reflectance|(toa_)?brightness_temperature")
_PPS_PLATFORMS = {"npp": "Suomi-NPP", "noaa20": "NOAA-20", "noaa21": "NOAA-21"}


class Variable(NamedTuple):
    """A variable without its values."""

    sizes: dict[str, int]  # less the single time that level1c4pps puts first
    attrs: dict[str, Any]


@dataclass(frozen=True)
class Translation:
    """A file in our words."""

    names: dict[str, str]  # theirs, by ours
    y: str
    x: str
    shape: tuple[int, int]
    platform: str
    time: str | np.ndarray  # the variable, or else milliseconds since 1970 for each line
    notes: list[str]


def described(variables: Mapping[Any, Any]) -> dict[str, Variable]:
    """The variables of a file, or of a Dataset."""
    return {
        str(name): Variable({d: n for d, n in v.sizes.items() if (d, n) != ("time", 1)}, v.attrs)
        for name, v in variables.items()
    }


def is_channel(name: str, variable: Variable) -> bool:
    """Whether this is an image of some band, calibrated or not."""
    attrs = variable.attrs
    return len(variable.sizes) == 2 and (
        "wavelength" in attrs
        or str(attrs.get("id_tag")).startswith("ch_")
        or any(re.fullmatch(band.fdr_name, name) for band in BANDS.values())
    )


def named(pattern: str, variables: dict[str, Variable]) -> list[str]:
    """The variables with such a name or, failing that, with such a standard name."""
    return [name for name in variables if re.fullmatch(pattern, name)] or [
        name
        for name, variable in variables.items()
        if re.fullmatch(pattern, str(variable.attrs.get("standard_name")))
    ]


def translation(
    path: Path, variables: dict[str, Variable], attributes: Mapping[Any, Any]
) -> Translation:
    """Find the channels, the geometry and the times, or say what the swath lacks."""
    notes: list[str] = []
    names = _channels(path, variables, notes)
    sizes, about = variables[next(iter(names.values()))]
    if any(variables[name].sizes != sizes for name in names.values()):
        raise Unusable(path, "A swath whose channels differ in size. Save them at one resolution.")
    images = {name: variable for name, variable in variables.items() if variable.sizes == sizes}
    names |= _geometry(path, images)
    (y, lines), (x, width) = sorted(sizes.items(), key=lambda size: size[0] == "x")
    check_size(path, lines, width)
    about = {**attributes, **about}
    platform = str(
        attributes.get("platform", about.get("platform_name", about.get("platform", "")))
    )
    timed = [
        name
        for name, variable in variables.items()
        if _LINE_TIME.fullmatch(name) and list(variable.sizes) == [y]
    ]
    time = timed[0] if timed else _even_times(path, about, lines)
    return Translation(
        names, y, x, (lines, width), _PPS_PLATFORMS.get(platform, platform), time, notes
    )


def check_size(path: Path, lines: int, width: int) -> None:
    """Refuse images that are empty or too large."""
    if not lines * width:
        raise Unusable(path, "Holds no pixels. Make it again.")
    if lines * width > MOST_PIXELS or width > WIDEST or lines > LONGEST:
        raise Unusable(
            path,
            f"Has {lines:,} lines of {width:,} pixels; the limits are {LONGEST:,} lines, "
            f"{WIDEST:,} pixels a line and {MOST_PIXELS:,} in all. Split it.",
        )


def _channels(path: Path, variables: dict[str, Variable], notes: list[str]) -> dict[str, str]:
    channels = {name: v.attrs for name, v in variables.items() if is_channel(name, v)}
    names = {}
    for ours, band in BANDS.items():
        distances = {}
        for name, attrs in channels.items():
            kind = str(attrs.get("calibration", attrs.get("standard_name", "reflectance")))
            if attrs.get("id_tag") == band.tag or re.fullmatch(band.fdr_name, name):
                distances[name] = 0.0
            elif _CALIBRATED.fullmatch(kind) and band.shortest <= _centre(attrs) <= band.longest:
                distances[name] = abs(_centre(attrs) - band.avhrr)
        nearest = [name for name in distances if distances[name] == min(distances.values())]
        if len(nearest) > 1:
            raise Unusable(path, f"{' and '.join(nearest)} could both be {ours}. Save only one.")
        if nearest:
            names[ours] = nearest[0]
        if len(distances) > 1:
            notes.append(f"of {' and '.join(distances)}, {names[ours]} stands for {ours}")
    if not names:
        raise Unusable(
            path,
            f"A swath of counts, radiances or other bands ({', '.join(list(channels)[:6])}). "
            "Save the AVHRR's bands as reflectances and brightness temperatures.",
        )
    return names


def _centre(attrs: dict[str, Any]) -> float:
    """The central wavelength, which satpy has written in several ways.

    >>> _centre({"wavelength": "10.8 µm (10.3-11.3 µm)"}), _centre({"wavelength": [3.5, 3.7, 3.9]})
    (10.8, 3.7)
    """
    text = " ".join(map(str, np.ravel(attrs.get("wavelength", ""))))
    numbers = sorted(map(float, re.findall(r"\d+\.?\d*", text)))
    return numbers[len(numbers) // 2] if numbers else np.nan


def _geometry(path: Path, images: dict[str, Variable]) -> dict[str, str]:
    found = {ours: named(pattern, images) for ours, pattern in GEOMETRY.items()}
    # Two azimuths leave no doubt about the direction from which their difference is counted.
    has_both = found["solar_azimuth"] and found["sensor_azimuth"]
    for needless in ["relative_azimuth"] if has_both else ["solar_azimuth", "sensor_azimuth"]:
        del found[needless]
    if missing := [ours for ours, theirs in found.items() if not theirs]:
        raise Unusable(
            path,
            f"A swath that lacks {', '.join(missing)}. Load the latitude, the longitude and the "
            "zenith and azimuth angles of the Sun and the sensor, and save them with the channels.",
        )
    for ours, theirs in found.items():
        if len(theirs) > 1:
            raise Unusable(path, f"{' and '.join(theirs)} could both be {ours}. Save only one.")
    return {ours: theirs[0] for ours, theirs in found.items()}


def _even_times(path: Path, about: dict[str, Any], lines: int) -> np.ndarray:
    """satpy keeps no time for the lines of AAPP and EPS files."""
    start, end = (moment(about.get(name)) for name in ("start_time", "end_time"))
    if start is None or end is None:
        raise Unusable(
            path, "A swath with neither acq_time nor start_time and end_time. Save it with them."
        )
    return np.rint(np.linspace(start.astype(float), end.astype(float), lines))
