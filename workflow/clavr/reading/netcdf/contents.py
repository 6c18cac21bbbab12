"""Telling what a netCDF file holds, without reading its pixels or importing xarray."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from clavr.cf.file import File, Variable, is_simulated
from clavr.cf.periods import mean_length
from clavr.cf.times import DAY, HOUR, MINUTE, is_dated, milliseconds
from clavr.core.errors import Stray, Unusable
from clavr.core.platforms import platform_key
from clavr.instrument.coefficients import coefficients
from clavr.reading.netcdf import cf_names
from clavr.reading.recognition import FDR, PPS, SATPY_CF, SWATH, VGAC

CHANNELS = ("albedo_1", "albedo_2", "albedo_3a", "bt_3", "bt_4", "bt_5")
GEOMETRY = ("latitude", "longitude", "solar_zenith", "sensor_zenith", "relative_azimuth")
LONGEST_SPAN = 31 * DAY  # from the median time, beyond which a line's time is wild
LONGEST_PASS = 3  # hours; a time that stands for more is that of a mean
_FDR_FLAGS = {1: "invalid timestamp", 2: "too short", 3: "too long", 4: "duplicate", 5: "redundant"}
_FDR_WRONG_TIMES = (1, 3)
_LATEST = 9e12  # ms from 1970 that datetime64[ns] can hold
_VGAC_PLATFORMS = {"NOAA-20": "VN20|VJ1|JPSS-1", "NOAA-21": "VN21|VJ2|JPSS-2"}
_LAYOUT = "The swath layout is in docs/reference/conventions.md."


def netcdf_format(path: Path, names: Mapping[Any, Any], attributes: Mapping[Any, Any]) -> str:
    """Which of our formats has these variables."""
    _check_groups(path, names)
    if (
        "acq_time" in names
        and "brightness_temperature_channel_4" in names
        and "platform" in attributes
    ):
        return FDR
    if "M15" in names and "M15_LUT" in names:
        return VGAC
    has_channels = any(name in names for name in CHANNELS)
    is_derived = "cloud_mask" in names or "time" not in names or not has_channels
    if "provenance" in attributes and is_derived:
        if "cloud_fraction" in names and "optical_depth" in names:
            raise Stray(path, "The true clouds of a simulated file, not satellite data.")
        raise Stray(path, "A product of clavr, not satellite data.")
    if not has_channels:
        return _other_format(path, cf_names.described(names), attributes)
    missing = [name for name in ("time", *GEOMETRY) if name not in names]
    if missing:
        raise Unusable(path, f"Lacks {', '.join(missing)}. {_LAYOUT}")
    return SWATH


def _check_groups(path: Path, names: Mapping[Any, Any]) -> None:
    """A channel that several groups have goes by its paths, and would be taken for absent."""
    channel = "|".join([*CHANNELS, *(band.fdr_name for band in cf_names.BANDS.values())])
    paths = [name for name in map(str, names) if re.fullmatch(f".*/({channel})", name)]
    if rivals := [name for name in paths if name.rpartition("/")[2] not in names]:
        raise Unusable(
            path, f"Several groups have the same channels ({', '.join(rivals[:4])}). Keep one."
        )


def _other_format(
    path: Path, variables: dict[str, cf_names.Variable], attributes: Mapping[Any, Any]
) -> str:
    channels = [v for name, v in variables.items() if cf_names.is_channel(name, v)]
    latitudes, longitudes = (
        {tuple(variables[name].sizes) for name in cf_names.named(cf_names.GEOMETRY[of], variables)}
        for of in ("latitude", "longitude")
    )
    if latitudes and longitudes and not latitudes & longitudes:
        kind = "Simulated gridded" if is_simulated(attributes) else "Gridded"
        raise Stray(path, f"{kind} data, such as an ancillary field; not a swath.")
    if channels:
        return PPS if "id_tag" in channels[0].attrs else SATPY_CF
    if any(len(dimensions) == 2 for dimensions in latitudes):
        raise Unusable(path, f"A swath, but with no channel that clavr knows. {_LAYOUT}")
    raise Stray(path, f"A netCDF file, but not a swath of satellite channels. {_LAYOUT}")


def fdr_flag(path: Path, flag: float) -> str:
    """The warning that the FDR's global_quality_flag amounts to, if any."""
    if flag not in _FDR_FLAGS:
        return ""
    warning = f"EUMETSAT flags this file as '{_FDR_FLAGS[int(flag)]}'"
    if flag in _FDR_WRONG_TIMES:
        raise Unusable(path, f"{warning}, so its times cannot be trusted. Leave it out.")
    return warning


def platform_name(path: Path, attributes: Mapping[Any, Any]) -> str:
    """The attribute `platform`, with an AVHRR satellite's name in our spelling.

    >>> platform_name(Path(), {"platform": "Satellites > NOAA POES > noaa 07"})
    'NOAA-7'
    """
    name = str(attributes.get("platform", "")).split(">")[-1].strip()
    key = platform_key(name)
    if not key or len(name) > 64:
        raise Unusable(path, f"Lacks the attribute platform, the satellite's name. {_LAYOUT}")
    if coefficients(name) is None:
        return name
    return re.sub(r"^(NOAA|TIROS|METOP)", r"\1-", key.upper()).replace("METOP", "MetOp")


def vgac_platform(attributes: Mapping[Any, Any]) -> str:
    """Some files of the later satellites say Suomi-NPP, and only their product name is right."""
    names = f"{attributes.get('product_name')} {attributes.get('platform')}"
    for platform, pattern in _VGAC_PLATFORMS.items():
        if re.search(pattern, names):
            return platform
    return str(attributes.get("platform", "VIIRS"))


def swath_images(file: File) -> dict[str, Variable]:
    """The channels and the geometry of a file in the swath layout."""
    return {name: file.variables[name] for name in CHANNELS + GEOMETRY if name in file.variables}


def line_times(file: File, name: str, y: str, channels: Iterable[str]) -> np.ndarray:
    """Milliseconds since 1970, for each line or for them all. The names are the file's."""
    stamps = file.variables[name]
    if stamps.dims not in ((), (y,)) or not is_dated(stamps):
        raise undated(file.path)
    hours = max(mean_length(file.variables[channel], stamps) for channel in channels) / HOUR
    if hours > LONGEST_PASS:
        period = f"{hours:,.0f} hours" if np.isfinite(hours) else "time, by its `cell_methods`"
        raise Unusable(file.path, f"A mean over {period}. Give the passes themselves.")
    return _whole(np.atleast_1d(milliseconds(stamps)))


def swath_times(file: File) -> np.ndarray:
    """The same in the swath layout."""
    return line_times(file, "time", "y", [name for name in CHANNELS if name in file.variables])


def translated_times(file: File, found: cf_names.Translation) -> np.ndarray:
    """The same for a swath under other names."""
    if not isinstance(found.time, str):
        return found.time
    channels = [found.names[name] for name in CHANNELS if name in found.names]
    return line_times(file, found.time, found.y, channels)


def vgac_times(file: File) -> np.ndarray:
    """The same, from the orbit's start and each line's hours after it."""
    return _whole(milliseconds(file.variables["proj_time0"]) + file.variables["time"][...] * HOUR)


def _whole(time: np.ndarray) -> np.ndarray:
    return np.where(np.abs(time) < _LATEST, np.rint(time), np.nan)


def scalar(file: File, name: str) -> float:
    """That of a variable which has only one; NaN if the file lacks it."""
    return float(file.variables[name][...].item()) if name in file.variables else np.nan


def check_shape(path: Path, images: Mapping[str, Any]) -> tuple[int, int]:
    """The lines and pixels of these variables, unless they are no images of a size that we take."""
    first = next(iter(images))
    for name, image in images.items():
        if sorted(image.dims) != ["x", "y"]:
            raise Unusable(path, f"{name} has the dimensions {image.dims}, not (y, x). {_LAYOUT}")
        if image.sizes != images[first].sizes:
            raise Unusable(path, f"{first} and {name} differ in size. {_LAYOUT}")
    cf_names.check_size(path, *(shape := (images[first].sizes["y"], images[first].sizes["x"])))
    return shape


def plausible_times(path: Path, time: np.ndarray) -> np.ndarray:
    """Which times (ms) exist and are not wild.

    A file may hold the passes of many days. Lines over a day from its middle are wild only if they
    stand alone, or interrupt a pass.

    >>> seconds = np.array([0, 1, 500_000, 500_001, 4, 5, 6, 200_000, 200_001, 900_000])
    >>> plausible_times(Path(), 1000.0 * seconds).astype(int)
    array([1, 1, 0, 0, 1, 1, 1, 1, 1, 0])
    """
    plausible = np.isfinite(time)
    dated = time[plausible]
    if not dated.size:
        raise Unusable(path, f"No line has a time. {_LAYOUT}")
    distance, steps = (
        np.abs(dated - np.quantile(dated, 0.5, method="lower")),
        np.abs(np.diff(dated)),
    )
    usual = np.quantile(steps, 0.5, method="lower") if steps.size else 0
    starts = np.append(0, np.flatnonzero(steps > max(MINUTE, 10 * usual)) + 1)
    sizes, padded = np.diff(starts, append=len(dated)), np.pad(dated, 1, constant_values=np.nan)
    interrupts = np.abs(padded[starts + sizes + 1] - padded[starts]) < HOUR
    is_odd = np.repeat((sizes == 1) | interrupts, sizes)
    plausible[plausible] = distance <= np.where(is_odd, DAY, LONGEST_SPAN)
    return plausible


def undated(path: Path) -> Unusable:
    """The error for a variable `time` that holds no dates."""
    return Unusable(
        path,
        "time must hold a date for each line, on the dimension y, "
        "with units such as 'seconds since 1970-01-01' and the standard calendar.",
    )


def survey_netcdf(file: File) -> tuple[str, str, int, float, float, bool]:
    """The format, satellite, width, first and last time, and whether it is simulated."""
    path, variables, attributes = file.path, file.variables, file.attrs
    name = netcdf_format(path, variables, attributes)
    if name == VGAC:
        time, width = vgac_times(file), variables["M15"].sizes["npix"]
        platform = vgac_platform(attributes)
    elif name == SWATH:
        width, time = check_shape(path, swath_images(file))[1], swath_times(file)
        platform = platform_name(path, attributes)
    else:
        found = cf_names.translation(path, cf_names.described(variables), attributes)
        fdr_flag(path, scalar(file, "global_quality_flag"))
        time, width = translated_times(file, found), found.shape[1]
        platform = platform_name(path, {"platform": found.platform})
    time = time[plausible_times(path, time)]
    return name, platform, width, time.min(), time.max(), is_simulated(attributes)
