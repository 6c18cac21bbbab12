"""CF netCDF-4 products, written atomically and with their provenance."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

import netCDF4
import numpy as np
import xarray as xr

from clavr.core.errors import ClavrError
from clavr.files.bundles import outermost
from clavr.files.paths import netcdf_name
from clavr.products.atomic import atomic
from clavr.products.chunks import Chunks
from clavr.products.provenance import FORMAT_VERSION, Provenance
from clavr.version import __version__

EPOCH = np.datetime64("1970-01-01", "ms")
SECONDS = "seconds since 1970-01-01 00:00:00"
TIME = {"calendar": "standard", "units_metadata": "leap_seconds: none"}
MISSING = float(netCDF4.default_fillvals["f4"])
ROWS = {"y", "obs"}  # the dimensions that can be written block by block: lines, or a table's rows
CHUNK_BYTES = 2**19
CACHE_BYTES = 2**22  # for each variable; netCDF's default lets memory grow with the file


def write_product(
    dataset: xr.Dataset,
    path: Path,
    provenance: Provenance,
    groups: Mapping[str, xr.Dataset] | None = None,
) -> None:
    """Write a dataset that has the attributes `title` and `summary`."""
    write_blocks([dataset], _rows(dataset), path, provenance, groups)


def write_blocks(
    blocks: Iterable[xr.Dataset],
    lines: int,
    path: Path,
    provenance: Provenance,
    groups: Mapping[str, xr.Dataset] | None = None,
) -> None:
    """Write so many `lines` of `y` or `obs`, one block at a time. The first sets the layout."""
    check_is_no_input(path, provenance)
    with atomic(path) as partial, TemporaryFile(dir=partial.parent, suffix=".partial") as spool:
        chunks, digests, written = Chunks(spool), dict[str, Any](), 0
        with netCDF4.Dataset(netcdf_name(partial), "w") as file:
            for block in blocks:
                if not written:
                    _define(file, block, lines)
                    file.setncatts(_storable(discovery(block, provenance)))
                _append(file, block, written, chunks, digests)
                written += _rows(block)
            assert written == lines, "lines that were never written would hold arbitrary values"
            for name, dataset in (groups or {}).items():
                group = file.createGroup(name)
                _define(group, dataset, _rows(dataset))
                _append(group, dataset, 0, chunks, digests)
            file.setncatts(_coverage(file))
            file.data_sha256 = _combined(digests)
            file.provenance = json.dumps(provenance.record(path))
        chunks.add_to(partial)


def check_is_no_input(path: Path, provenance: Provenance) -> None:
    """Refuse to write over what a product is made from."""
    if any(path.resolve() == outermost(source).resolve() for source in provenance.inputs):
        raise ClavrError(f"{path}: is an input, and inputs are never changed. Give another name.")


def open_product(path: Path, group: str | None = None) -> xr.Dataset:
    """Open a product lazily."""
    netCDF4.set_chunk_cache(CACHE_BYTES)
    try:
        dataset = xr.open_dataset(netcdf_name(path), engine="netcdf4", group=group, cache=False)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise ClavrError(f"{path}: not readable as netCDF ({cause}). Make it again.") from None
    if dataset.attrs.get("format_version", FORMAT_VERSION) > FORMAT_VERSION:
        raise ClavrError(f"{path}: written by a later clavr than {__version__}. Upgrade clavr.")
    return dataset


def read_product(path: Path, variables: Iterable[str] | None = None) -> xr.Dataset:
    """Load a product, or some of its variables, and close it."""
    with open_product(path) as dataset:
        return (dataset if variables is None else dataset[list(variables)]).load()


def time_coverage(start: np.datetime64, end: np.datetime64) -> dict[str, str]:
    """ACDD's attributes for the time that a product's data are from."""
    limits = {"time_coverage_start": start, "time_coverage_end": end}
    return {name: f"{time.astype(EPOCH.dtype)}Z" for name, time in limits.items()}


def stored_digest(path: Path) -> str:
    """A product's `data_sha256`."""
    with netCDF4.Dataset(netcdf_name(path)) as file:
        return str(file.data_sha256)


def data_digest(path: Path) -> str:
    """Compute again what `data_sha256` holds: a hash of all stored values, and no attribute."""
    digests: dict[str, Any] = {}
    with netCDF4.Dataset(netcdf_name(path)) as file:
        groups = [file]
        for group in groups:
            groups += group.groups.values()
            group.set_auto_maskandscale(False)
            for variable in group.variables.values():
                starts = range(0, max(len(variable), 1), 1024) if variable.ndim else []
                parts: list[Any] = [slice(start, start + 1024) for start in starts]
                for part in parts or [...]:
                    _digest(digests, variable, np.asarray(variable[part]))
    return _combined(digests)


def _rows(dataset: xr.Dataset) -> int:
    return sum(dataset.sizes.get(name, 0) for name in ROWS)


def _define(group: netCDF4.Dataset, dataset: xr.Dataset, lines: int) -> None:
    sizes = {name: lines if name in ROWS else size for name, size in dataset.sizes.items()}
    for dimension, size in sizes.items():
        # CDO takes the unlimited dimension for time, and NCO joins files along it.
        group.createDimension(str(dimension), None if dimension == "time" else size)
    bounds = {variable.attrs.get("bounds") for variable in dataset.variables.values()}
    auxiliary = {name: c for name, c in dataset.coords.items() if name not in dataset.dims}
    for name, variable in dataset.variables.items():
        kind, attributes = _stored(variable[tuple(slice(0) for _ in variable.dims)]), {}
        may_lack_values = kind.dtype.kind == "f" and name not in dataset.dims and name not in bounds
        is_text = kind.dtype.kind == "O"
        stored = group.createVariable(
            str(name),
            str if is_text else kind.dtype,
            tuple(map(str, variable.dims)),
            compression=None if is_text else "zlib",
            complevel=1,
            shuffle=kind.itemsize > 1,
            chunksizes=_chunks({name: sizes[name] for name in variable.dims}, kind.itemsize),
            fill_value=_fill(variable) if may_lack_values else False,
            chunk_cache=CACHE_BYTES,
        )
        if name not in bounds:
            attributes = _time_attributes(variable) | _storable(variable.attrs)
        located_by = [str(n) for n, c in auxiliary.items() if set(c.dims) <= set(variable.dims)]
        if located_by and variable.dims and name in dataset.data_vars and name not in bounds:
            attributes["coordinates"] = " ".join(located_by)
        stored.setncatts(attributes)
    group.setncatts(_storable(dataset.attrs))
    group.set_auto_maskandscale(False)


def _chunks(sizes: dict[Any, int], itemsize: int) -> list[int] | None:
    room, chunks = CHUNK_BYTES // itemsize, []
    for dimension, size in reversed(sizes.items()):
        chunks.append(max(1, min(room, size, 4096 if dimension in ROWS else size)))
        room //= chunks[-1]
    return chunks[::-1] or None


def _fill(variable: xr.Variable) -> float:
    """NCO cannot pass over NaN, so what it averages along `time` has a number instead."""
    return MISSING if "time" in variable.dims else np.nan


def _append(
    group: netCDF4.Dataset, block: xr.Dataset, start: int, chunks: Chunks, digests: dict[str, Any]
) -> None:
    for name, variable in block.variables.items():
        stored, values = group[str(name)], _stored(variable)
        by_line = not ROWS.isdisjoint(variable.dims[:1])
        if start and not by_line:
            continue
        if chunks.takes(stored):
            chunks.write(stored, start, values)
        else:
            stored[slice(start, start + len(values)) if by_line else ...] = values
        _digest(digests, stored, values)


def _stored(variable: xr.Variable) -> np.ndarray:
    values = variable.values
    if values.dtype.kind == "M":
        since = np.asarray(values.astype("datetime64[ms]") - EPOCH)
        is_line_time = not ROWS.isdisjoint(variable.dims)
        return (
            since.astype(np.int64) if is_line_time else np.asarray(since / np.timedelta64(1, "s"))
        )
    if values.dtype.kind == "f" and "time" in variable.dims:
        return np.where(np.isnan(values), MISSING, values)
    if values.dtype.kind in "OU":
        return np.vectorize(_utf8, [object])(values.astype(object))
    return values.astype("i1") if values.dtype.kind == "b" else values


def _time_attributes(variable: xr.Variable) -> dict[str, str]:
    """Lines have whole milliseconds, which read back exactly. Grids have seconds, for CDO."""
    unit = "seconds" if ROWS.isdisjoint(variable.dims) else "milliseconds"
    return (
        {"units": f"{unit} since 1970-01-01 00:00:00"} | TIME if variable.dtype.kind == "M" else {}
    )


def _storable(attributes: Mapping[Any, Any]) -> dict[str, Any]:
    return {
        k: int(v) if isinstance(v, bool | np.bool_) else _utf8(v) for k, v in attributes.items()
    }


def _utf8(value: Any) -> Any:
    """netCDF takes only valid UTF-8, which a file's name in a text need not be."""
    return value.encode(errors="backslashreplace").decode() if isinstance(value, str) else value


def _digest(digests: dict[str, Any], variable: netCDF4.Variable, values: np.ndarray) -> None:
    digest = digests.setdefault(f"{variable.group().path}/{variable.name}", hashlib.sha256())
    if values.dtype.kind in "OU":
        digest.update("".join(f"{text}\0" for text in values.ravel()).encode())
    else:
        digest.update(np.ascontiguousarray(values).data)


def _combined(digests: dict[str, Any]) -> str:
    listed = "".join(f"{name} {digests[name].hexdigest()}\n" for name in sorted(digests))
    return hashlib.sha256(listed.encode()).hexdigest()


def discovery(dataset: xr.Dataset, provenance: Provenance) -> dict[str, Any]:
    """The attributes of CF and ACDD, and those that every product has."""
    now = datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
    mark = " (simulated data)"
    title = dataset.attrs["title"].removesuffix(mark) + mark * provenance.simulated
    origin = "simulated by clavr, not observed" if provenance.simulated else "satellite imagery"
    return {
        "Conventions": "CF-1.11, ACDD-1.3",
        "title": title,
        "summary": dataset.attrs["summary"],
        "keywords": "AVHRR, cloud mask, clear sky, CLAVR",
        "source": origin,
        "history": f"{now} clavr {__version__} {provenance.step}",
        "date_created": now,
        "product_version": __version__,
        "project": "clavr",
        "standard_name_vocabulary": "CF Standard Name Table v93",
        "format_version": FORMAT_VERSION,
        "simulated": int(provenance.simulated),
        "departures": "; ".join(provenance.departures) or "none",
        **provenance.vintage.attributes(),
    }


def _coverage(file: netCDF4.Dataset) -> dict[str, str]:
    """From the bounds or the lines' times that were written. No other time tells the period."""
    if "time_bounds" in file.variables:
        milliseconds = 1000 * file["time_bounds"][...]
    elif "time" in file.variables and ROWS & set(file["time"].dimensions) and file["time"].size:
        milliseconds = file["time"][...]
    else:
        return {}
    return time_coverage(EPOCH + int(milliseconds.min()), EPOCH + int(milliseconds.max()))
