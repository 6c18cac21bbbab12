"""Opening netCDF inputs lazily, under the names of the swath layout."""

import numpy as np
import xarray as xr

from clavr.cf.file import File, open_file
from clavr.cf.lazy import lazy
from clavr.files.source import Source
from clavr.reading.netcdf.cf_swaths import CfDecoder
from clavr.reading.netcdf.contents import (
    check_shape,
    netcdf_format,
    swath_images,
    swath_times,
    vgac_platform,
    vgac_times,
)
from clavr.reading.netcdf.decoding import FieldDecoder
from clavr.reading.recognition import SWATH, VGAC

_VGAC_NAMES = {"lat": "latitude", "lon": "longitude", "sza": "solar_zenith"}
_VGAC_NAMES |= {"vza": "sensor_zenith", "azi": "relative_azimuth"}
_VGAC_ALBEDOS = {"M05": "albedo_1", "M07": "albedo_2", "M10": "albedo_3a"}
_VGAC_TEMPERATURES = {"M12": "bt_3", "M15": "bt_4", "M16": "bt_5"}


def open_netcdf(source: Source, is_known: bool = False) -> tuple[str, FieldDecoder]:
    """The file's format, and the way to its content. One that `is_known` was read whole before."""
    source.size()  # refuses one beyond the limit
    return _decoder_of(open_file(source) if is_known else open_file(source, _read_through))


def _decoder_of(file: File) -> tuple[str, FieldDecoder]:
    name = netcdf_format(file.path, file.variables, file.attrs)
    if name == SWATH:
        decoder = FieldDecoder(file.path, _swath_of(file))
    else:
        decoder = VgacDecoder(file) if name == VGAC else CfDecoder(file, name)
    for ours, variable in decoder.swath.variables.items():
        if theirs := variable.encoding.get("name_in_file"):
            decoder.in_file[str(ours)] = file.variables[theirs]
    return name, decoder


def _swath_of(file: File) -> xr.Dataset:
    images = swath_images(file)
    lines, _ = check_shape(file.path, images)
    time = swath_times(file)
    flags = {n: file.variables[n] for n in ("ascending", "overlap") if n in file.variables}
    flags = {name: flag for name, flag in flags.items() if flag.sizes == {"y": lines}}
    swath = xr.Dataset({n: lazy(v) for n, v in (images | flags).items()}, attrs=file.attrs)
    swath["time"] = "y", np.broadcast_to(time, lines).astype("datetime64[ms]")
    return swath


def _read_through(file: File) -> None:
    """Meet any damage in the variables that the decoder will read."""
    for variable in _decoder_of(file)[1].in_file.values():
        variable.read_through()


class VgacDecoder(FieldDecoder):
    """VIIRS at GAC resolution, with the bands nearest to the AVHRR's and no spectral adjustment."""

    def __init__(self, file: File) -> None:
        names = _VGAC_NAMES | _VGAC_ALBEDOS | _VGAC_TEMPERATURES | {"azn": "solar_azimuth"}
        swath = xr.Dataset({ours: lazy(file.variables[name]) for name, ours in names.items()})
        swath = swath.rename_dims(nscn="y", npix="x")
        self._tables = {}
        for band, name in _VGAC_TEMPERATURES.items():
            step = file.variables[band].packing.scale
            self._tables[name] = step, file.variables[f"{band}_LUT"][...]
            swath[name].attrs = {"units": "K"}
        for band, name in _VGAC_ALBEDOS.items():
            # Labelled percent, but 16 bits in steps of 0.0001 can only hold a fraction.
            is_fraction = file.variables[band].packing.scale < 0.001
            swath[name].attrs = {"units": "1" if is_fraction else "%"}
        swath["time"] = "y", vgac_times(file).astype("datetime64[ms]")
        # NASA's Level 1b is not divided by the cosine, NOAA's SDR is; both allow for the distance.
        origin = file.variables["M05"].text("Note")
        swath.attrs = {
            "platform": vgac_platform(file.attrs),
            "albedo_lacks_cosine": "NASA" in origin,
        }
        if "NASA" not in origin and "SDR" not in origin:
            swath.attrs["warning"] = "its albedos are taken to be divided by the cosine already"
        super().__init__(file.path, swath)

    def _stored(self, name: str, record: np.ndarray, x: slice) -> np.ndarray:
        values = super()._stored(name, record, x)
        if name == "relative_azimuth":
            values -= super()._stored("solar_azimuth", record, x)
        if name in self._tables:
            step, table = self._tables[name]
            kelvin = np.interp(values / step, np.arange(len(table)), table)
            values = np.where(values > 0, kelvin, np.nan).astype(np.float32)
        elif name not in ("latitude", "longitude"):
            # Early files have no fill value: beyond the swath's edge everything is zero.
            values[~(super()._stored("bt_4", record, x) > 0)] = np.nan
        return values
