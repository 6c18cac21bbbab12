"""A scene: any readable input, as a small record of its lines and pixels on demand."""

from collections.abc import Callable
from functools import cached_property
from itertools import islice
from pathlib import Path

import numpy as np
import xarray as xr

from clavr.cf.lazy import misread, without_missing
from clavr.cf.library import netcdf_errors
from clavr.cf.marks import is_netcdf
from clavr.core.errors import Stray, Unusable
from clavr.core.layout import ANGLES, ATTRIBUTES, CHANNELS, LOCATION
from clavr.files.bundles import check_bundle, contents_of, unbundled
from clavr.files.packaging import head_of_data
from clavr.files.source import Source
from clavr.reading.aapp_eps.lines import SatpyFile
from clavr.reading.counts.calibrating import calibrated_lines
from clavr.reading.hrpt.frames import Frames, find_frames
from clavr.reading.level1b.header import find_header
from clavr.reading.level1b.lines import Level1b
from clavr.reading.line_record import LINE_ATTRIBUTES, SHARED_ATTRIBUTES, milliseconds_of, stamps_of
from clavr.reading.netcdf.contents import netcdf_format
from clavr.reading.netcdf.decoding import FieldDecoder, field_lines
from clavr.reading.netcdf.opening import open_netcdf
from clavr.reading.recognition import SWATH, rejection, satpy_format
from clavr.reading.survey import survey
from clavr.settings.reading import Reading

Decoder = Callable[[np.ndarray], dict[str, np.ndarray]]
IN_MEMORY = Path("the swath in memory")


class Scene:
    """One file's good lines, in time order. `lines` is all that need be stored of it."""

    def __init__(self, path: Path, lines: xr.Dataset, decoder: Callable[[], Decoder]) -> None:
        self.path, self.lines, self._make_decoder = path, lines, decoder

    @cached_property
    def _decoder(self) -> Decoder:
        return self._make_decoder()

    def pixels(self, rows: slice | np.ndarray = slice(None)) -> xr.Dataset:
        """These lines in the swath layout. A line's values never depend on the slice."""
        lines = self.lines.variables
        index = np.arange(self.lines.sizes["y"])[rows]
        variables = {
            name: xr.Variable(("y", "x"), values, ATTRIBUTES[name])
            for name, values in self._decoder(index).items()
        }
        ascending = lines["ascending"].values[index]
        variables["ascending"] = xr.Variable("y", ascending, LINE_ATTRIBUTES["ascending"])
        coordinates = {"time": xr.Variable("y", lines["time"].values[index], ATTRIBUTES["time"])}
        coordinates |= {name: variables.pop(name) for name in LOCATION}
        attributes = {name: self.lines.attrs[name] for name in SHARED_ATTRIBUTES}
        return xr.Dataset(variables, coordinates, attributes)


def open_scene(path: Path, reading: Reading) -> Scene:
    """Read, repair and calibrate a file's lines. Raises ClavrError if it cannot be used."""
    source = Source(path := _sole_file(path, reading))
    head = head_of_data(source)
    fields = None
    if is_netcdf(head):
        with netcdf_errors(path):
            name, fields = open_netcdf(source)
            lines = field_lines(fields, name)
        fields.check_readable()
        fields.check_not_blank()
    elif by_satpy := satpy_format(head):
        from clavr.reading.aapp_eps.decoding import satpy_lines

        lines = satpy_lines(SatpyFile.of(source, head, by_satpy))
    elif header := find_header(head):
        scans = Level1b.of(source, head, header).scans()
        lines = calibrated_lines(source, scans, reading.clock_drift)
    elif records := find_frames(source, head):
        scans = Frames.of(source, records, reading.tle).scans(path)
        lines = calibrated_lines(source, scans, reading.clock_drift)
    else:
        raise rejection(source, head)
    lines.attrs["file_bytes"] = source.stored_bytes
    return Scene(path, lines, lambda: _decoder(source, lines, fields))


def resume_scene(path: Path, lines: xr.Dataset) -> Scene:
    """Take up a scene again from its stored `lines`. The file is not touched until it is needed."""
    # Stored as floats, times come back some nanoseconds off.
    time = lines["time"].variable
    lines = lines.compute().assign_coords(
        time=time.copy(data=stamps_of(milliseconds_of(time.values)))
    )
    return Scene(path, lines, lambda: _decoder(Source(path), lines, None))


def scene_of(swath: xr.Dataset) -> Scene:
    """Wrap a Dataset in the swath layout, with the checks that a file gets."""
    if netcdf_format(IN_MEMORY, swath.variables, {}) != SWATH:
        raise Unusable(IN_MEMORY, "Not in the swath layout. Open its file instead.")
    images = [name for name in LOCATION + ANGLES + CHANNELS if name in swath.variables]
    for name in "time", *images:
        if what := misread(swath.variables[name]):
            raise Unusable(IN_MEMORY, f"In {name}, xarray misreads {what}. Use clavr.open_swath.")
    with netcdf_errors(IN_MEMORY):
        swath = swath.assign({name: without_missing(swath.variables[name]) for name in images})
    fields = FieldDecoder(IN_MEMORY, swath)
    lines = field_lines(fields, SWATH)
    return Scene(IN_MEMORY, lines, lambda: _by_line(fields, lines))


def _sole_file(path: Path, reading: Reading) -> Path:
    """The only satellite data in a bundle, such as an orbit beside its manifest; else the path."""
    if not contents_of(path):
        return path
    check_bundle(path)
    data = (file for file in unbundled(path) if survey(file, reading).verdict != "stray")
    if not (found := list(islice(data, 2))):
        raise Stray(path, "Holds no satellite data. `clavr inspect` says what each file is.")
    if found[1:]:
        raise Unusable(
            path, f"Holds several files. Name one, such as {found[0]}, or use `clavr run --input`."
        )
    return found[0]


def _decoder(source: Source, lines: xr.Dataset, fields: FieldDecoder | None) -> Decoder:
    if source.stored_bytes != lines.attrs["file_bytes"]:
        raise Unusable(source.path, "Changed since its lines were calibrated. Run again.")
    if "record_bytes" in lines.attrs:
        from clavr.reading.counts.decoding import CountDecoder

        return CountDecoder(source, lines)
    if "header_bytes" in lines.attrs:
        from clavr.reading.aapp_eps.decoding import SatpyDecoder

        return SatpyDecoder(source, lines)
    return _by_line(fields or open_netcdf(source, is_known=True)[1], lines)


def _by_line(fields: FieldDecoder, lines: xr.Dataset) -> Decoder:
    record = lines["record"].values
    return lambda index: fields(record[index])
