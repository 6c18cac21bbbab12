"""A satpy Scene as a swath. satpy is GPL, so it is never imported here.

The Scene passes through a temporary file in the form of satpy's CF writer. One reader then holds
all that we know of satpy's names, units and corrections.
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
import xarray as xr

from clavr.core.errors import ClavrError, Unusable
from clavr.core.layout import ALBEDOS, CHANNELS, LOCATION, field
from clavr.instrument.scanning import FULL_WIDTH, GAC_WIDTH
from clavr.reading.level1b.timing import HEADER_TOLERANCE
from clavr.reading.netcdf.cf_names import described, is_channel, translation
from clavr.reading.netcdf.contents import vgac_platform
from clavr.reading.scene import open_scene
from clavr.reading.vintages import vintage_of
from clavr.settings.reading import Reading

NAME = Path("the satpy Scene")
VGAC = "viirs_vgac_l1c_nc"
# The readers whose albedos have been compared with ours, or with worked values.
KNOWN_READERS = {"avhrr_l1b_gaclac", "avhrr_l1b_aapp", "avhrr_l1c_eum_gac_fdr_nc", VGAC}
SUN_TOLERANCE = 1.0  # degrees: four minutes of the Sun's way, or 110 km
_INTERVALS = {GAC_WIDTH: 500, FULL_WIDTH: 1000 / 6}  # ms between an AVHRR's lines
_FLAGS = "qual_flags", "global_quality_flag"
_OF_VARIABLES = (
    *("units", "modifiers", "wavelength", "calibration", "standard_name", "id_tag"),
    *("calib_coeffs_version", "sun_zenith_angle_correction_applied"),
    *("sun_earth_distance_correction_applied", "sun_earth_distance_correction_factor"),
)
_OF_THE_SCENE = "platform", "start_time", "end_time", "version_calib_coeffs", "source", "simulated"


def is_satpy_scene(thing: object) -> bool:
    """Whoever has a Scene has imported satpy."""
    return isinstance(thing, getattr(sys.modules.get("satpy.scene"), "Scene", ()))


def swath_of(scene: Any) -> tuple[xr.Dataset, list[str]]:
    """The swath with all of a Scene's lines in their order, and any doubts about it."""
    with TemporaryDirectory() as folder:
        path = Path(folder, "scene.nc")
        try:
            dataset, readers = _as_saved(scene)
            dataset.to_netcdf(path, engine="netcdf4")
            ours = open_scene(path, Reading())
            swath = ours.pixels()
        except Unusable as error:
            raise ClavrError(_of_a_scene(str(error).replace(str(path), str(NAME)))) from None
    _check_sun(swath)
    facts = ours.lines.attrs
    doubts = [f"{NAME}: {facts['reason'].removesuffix('.')}"] * (facts["verdict"] != "good")
    if (others := readers - KNOWN_READERS) and swath.keys() & ALBEDOS:
        doubts += [
            f"clavr has not been tried with satpy's reader {', '.join(sorted(others))}. It takes "
            "the albedos to be divided by the Sun's cosine only if a modifier says so"
        ]
    swath = swath.assign_attrs(vintage_of(ours.lines).attributes())
    swath = swath.assign_coords(y=ours.lines["record"].values)
    return swath.reindex(y=np.arange(dataset.sizes["y"])).drop_vars("y"), doubts


def _as_saved(scene: Any) -> tuple[xr.Dataset, set[str]]:
    """What we need of a Scene, in memory; and the readers of its channels."""
    arrays = _arrays(scene)
    channels = [arrays[n] for n, one in described(arrays).items() if is_channel(n, one)]
    if not channels:
        raise Unusable(NAME, "Holds no channel. Load the channels and the angles with `load`.")
    first = channels[0]
    if (area := first.attrs.get("area")) is not None and not _is_swath(area):
        raise Unusable(NAME, "Lies on a map projection. Give a swath, before any resampling.")
    for name, part in zip(LOCATION, ("lats", "lons"), strict=True):
        if name not in arrays and area is not None and area.shape == first.shape:
            places = getattr(area, part)
            arrays[name] = xr.DataArray(getattr(places, "data", places), dims=first.dims)
    if "acq_time" in first.coords:
        arrays["acq_time"] = first["acq_time"]

    attrs = {name: _plain(first.attrs[name]) for name in _OF_THE_SCENE if name in first.attrs}
    attrs["platform"] = str(first.attrs.get("platform_name", attrs.get("platform", "")))
    found = translation(NAME, described(arrays), attrs)
    if not isinstance(found.time, str):
        _check_even_times(found.time, found.shape[1])
    names = [*found.names.values(), *filter(arrays.__contains__, _FLAGS)]
    names += [found.time] if isinstance(found.time, str) else []
    axes = {found.y: "y", found.x: "x"}
    dataset = xr.Dataset({name: _bare(arrays[name], axes) for name in names}, attrs=attrs).compute()
    used = {ours: arrays[found.names[ours]] for ours in CHANNELS if ours in found.names}
    readers = {str(channel.attrs.get("reader", "of unknown name")) for channel in used.values()}
    if VGAC in readers:
        _describe_vgac(dataset, found.names, used)
    return dataset, readers


def _is_swath(area: Any) -> bool:
    """A projection may hold its places too, once it has been asked for them."""
    return getattr(area, "lons", None) is not None and not hasattr(area, "area_extent")


def _arrays(scene: Any) -> dict[str, xr.DataArray]:
    """By their names. A channel may be loaded twice, as with two calibrations."""
    arrays: dict[str, xr.DataArray] = {}
    for key in scene.keys():  # noqa: SIM118 (a Scene iterates over its values)
        name = str(key["name"])
        arrays[f"{name}_{len(arrays)}" if name in arrays else name] = scene[key]
    return arrays


def _bare(array: xr.DataArray, axes: dict[str, str]) -> xr.Variable:
    """Without satpy's coordinates and objects, or the packing of the file that it came from."""
    is_time = array.dtype.kind == "M"
    kept = [name for name in _OF_VARIABLES if array.attrs.get(name) is not None and not is_time]
    data = array.data.astype(np.float32) if array.dtype.kind == "f" else array.data
    dims = [axes.get(str(dim), dim) for dim in array.dims]
    return xr.Variable(dims, data, {name: _plain(array.attrs[name]) for name in kept})


def _plain(value: object) -> str:
    """As text; of a range of wavelengths, only the numbers."""
    return " ".join(map(str, value)) if isinstance(value, tuple | list) else str(value)


def _describe_vgac(
    dataset: xr.Dataset, names: dict[str, str], channels: dict[str, xr.DataArray]
) -> None:
    """Say what satpy's reader does not, as `VgacDecoder` knows it."""
    dataset.attrs["platform"] = vgac_platform(next(iter(channels.values())).attrs)
    for ours in channels.keys() - ALBEDOS:
        dataset[names[ours]].attrs["units"] = "K"  # it labels M16's kelvins as counts
    for ours in channels.keys() & ALBEDOS:
        attrs = dataset[names[ours]].attrs
        attrs["sun_earth_distance_correction_applied"] = "True"
        if "NASA" not in str(channels[ours].attrs.get("Note")):
            if attrs.get("modifiers"):
                cause = "Its file's albedos allow for the Sun's angle already"
                raise Unusable(NAME, f"{cause}. Load {names[ours]} without a modifier.")
            attrs["sun_zenith_angle_correction_applied"] = "True"
    # Early files have no fill value: beyond the swath's edge all the angles are zero.
    is_outside = (dataset[names["solar_zenith"]] == 0) & (dataset[names["sensor_zenith"]] == 0)
    for ours in names.keys() - LOCATION:
        dataset[names[ours]] = dataset[names[ours]].where(~is_outside)


def _check_even_times(time: np.ndarray, width: int) -> None:
    """A Scene that was cut or has gaps keeps the period of the whole."""
    expected = _INTERVALS.get(width, np.nan) * (len(time) - 1)
    if not abs(time[-1] - time[0] - expected) <= HEADER_TOLERANCE:
        raise Unusable(
            NAME,
            "Has no time for each line, and its start and end do not tell them. Load its times, "
            "such as scanline_timestamps, or give the file's path.",
        )


def _check_sun(swath: xr.Dataset) -> None:
    """The Sun's angle follows from the time and the place, so it vouches for all three."""
    from pyorbital.astronomy import sun_zenith_angle

    some = swath.isel(y=slice(None, None, swath.sizes["y"] // 100 + 1))
    time = some["time"].values[:, None]
    computed = sun_zenith_angle(time, field(some, "longitude"), field(some, "latitude"))
    errors = abs(computed - field(some, "solar_zenith"))
    if (known := errors[np.isfinite(errors)]).size and np.median(known) > SUN_TOLERANCE:
        raise ClavrError(
            f"{NAME}: its solar zenith angles lie {np.median(known):.1f}° from those of its times "
            "and places. Give the Scene as its reader made it, or the file's path."
        )


def _of_a_scene(message: str) -> str:
    """The reader's remedies speak of saving a file."""
    message = message.replace(", and save them with the channels", "")
    return message.replace("Save ", "Load ")
