"""A netCDF file's variables and attributes, whatever it is wrapped in and however it is damaged."""

import math
import posixpath
import weakref
from collections import Counter
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from functools import cached_property, partial
from pathlib import Path, PurePosixPath
from typing import Any, TypeVar

import netCDF4
import numpy as np

from clavr.cf import classic
from clavr.cf.large_chunks import CACHE_BYTES, LargeChunks
from clavr.cf.library import in_library, survived, unreadable
from clavr.cf.packing import Packing
from clavr.core.errors import Unusable
from clavr.files.source import Source

_OTHER_FORMATS = {
    b"GRIB": "it is GRIB. Convert it with `cdo -f nc copy`",
    b"\x0e\x03\x13\x01": "it is HDF4. Convert it with `h4toh5` or `gdal_translate`",
}
_VALUES_AT_ONCE = 2**19
_VALUES_LIKE_A_CHUNK = 2000  # finding one takes as long as reading these

Result = TypeVar("Result")


def read_isolated(source: Source, work: Callable[["File"], Result]) -> Result:
    """What `work` makes of a file, in a process that may die. The result must pickle."""
    with source.plain_path() as plain:
        return survived(source.path, lambda: work(File(source.path, plain, by_lines=False)))


def open_file(source: Source, trial: Callable[["File"], None] = lambda _: None) -> "File":
    """A file for reading lines in this process, once another has survived it and the `trial`."""
    with source.plain_path() as plain:
        opened = partial(File, source.path, plain, by_lines=True)
        survived(source.path, lambda: trial(opened()))
        return opened()


def is_simulated(attrs: Mapping[Any, Any]) -> bool:
    """Whether the attribute `simulated` says yes."""
    return str(attrs.get("simulated", 0)).strip().lower() in ("1", "1.0", "true", "yes")


class File:
    """Groups are flattened: a variable has its own name, or else, if that is taken, its path."""

    def __init__(self, path: Path, plain: Path, by_lines: bool) -> None:
        self.path = path
        with in_library(path):
            _check_start(path, plain)
            handle = _Handle(path, plain, by_lines)
            self._by_group = {group.path: _attributes(group) for group in handle.groups}
            root, *groups = self._by_group.values()
            self.attrs = _shared(groups) | root
            variables = [Variable(self, handle, own) for own in handle.variables]
        uses = Counter(variable.name for variable in variables)
        for variable in variables:
            if uses[variable.name] > 1:
                variable.name = variable.full_name.removeprefix("/")
        self.variables = {variable.name: variable for variable in variables}
        self._by_path = {variable.full_name: variable for variable in variables}

    def find(self, name: str, near: "Variable | None" = None) -> "Variable | None":
        """By name or path. As CF 2.7 says, the nearest group above a variable comes first."""
        above = PurePosixPath(near.full_name if near else "/any").parents
        paths = (posixpath.normpath(group / name) for group in above)
        return next(filter(None, map(self._by_path.get, paths)), self.variables.get(name))

    def attrs_of(self, variable: "Variable") -> dict[str, Any]:
        """A variable's attributes, over those of its groups and of the file."""
        found = dict(self.attrs)
        for group in reversed(PurePosixPath(variable.full_name).parents):
            found |= self._by_group[str(group)]
        return found | variable.attrs


class Variable:
    """Indexing it gives floats, unpacked and with NaN for what is missing."""

    def __init__(self, file: File, handle: "_Handle", own: netCDF4.Variable) -> None:
        own.set_auto_maskandscale(False)
        self._file = weakref.proxy(file)  # no cycle, so the file is closed when its last use ends
        self._handle, self._own, self.attrs = handle, own, _attributes(own)
        self.name = self.own_name = own.name
        self.full_name = posixpath.join(own.group().path, own.name)
        self.dims, self.shape = own.dimensions, own.shape
        self.sizes, self.size = dict(zip(self.dims, self.shape, strict=True)), math.prod(own.shape)
        is_plain = not isinstance(own.datatype, netCDF4.VLType)
        self.holds_numbers = is_plain and np.dtype(own.dtype).kind in "iuf"

    def text(self, attribute: str) -> str:
        """An attribute as text, which is empty if there is none."""
        return str(self.attrs.get(attribute, "")).strip()

    def named(self, attribute: str) -> list["Variable"]:
        """The variables that an attribute such as `coordinates` or `bounds` lists."""
        names = (name.removesuffix(":") for name in self.text(attribute).split())
        return [found for name in names if (found := self.beside(name))]

    def beside(self, name: str) -> "Variable | None":
        """The variable that a name means to this one."""
        return self._file.find(name, self)

    def sees(self, other: "Variable") -> bool:
        """Whether another lies in its own group or one above."""
        return PurePosixPath(other.full_name).parent in PurePosixPath(self.full_name).parents

    def axis(self, dimension: str) -> "Variable | None":
        """The coordinate variable of one of its dimensions."""
        found = self.beside(dimension)
        return found if found and found.sizes == {dimension: self.sizes[dimension]} else None

    def fault(self, cause: str) -> Unusable:
        """An error that names the file and the variable."""
        return Unusable(self._handle.path, f"The variable {self.name} {cause}")

    @property
    def is_in_large_chunks(self) -> bool:
        """Whether we inflate it, which `read_through` leaves undone."""
        with in_library(self._handle.path):
            return bool(self._handle.large_chunks.of(self.full_name))

    @cached_property
    def packing(self) -> Packing:
        """How its numbers are stored."""
        if not self.holds_numbers:
            raise self.fault("does not hold numbers. Write it as float32.")
        try:
            return Packing(np.dtype(self._own.dtype), self.attrs, self._sample)
        except ValueError as error:
            raise self.fault(f"{error}. Correct that attribute.") from None

    def __getitem__(self, key: Any) -> np.ndarray:
        return self.packing.unpack(self._stored(key))

    def read_through(self) -> None:
        """Have the libraries go through all that is stored, to meet any damage now."""
        with self._reading():
            if lines := self._handle.large_chunks.of(self.full_name):
                lines.read_packed()
            elif len(self.shape) < 2:
                self._own[...]
            else:
                height = max(_VALUES_AT_ONCE // max(self.shape[-1], 1), 1)
                for first in range(0, self.shape[-2], height):
                    self._own[..., first : first + height, :]

    def _sample(self) -> np.ndarray:
        """The middle of its middle map."""
        reaches = [1] * len(self.shape) + [32, 2048]
        ends = zip(self.shape, reaches[len(reaches) - len(self.shape) :], strict=True)
        return self._stored(tuple(slice(max(n // 2 - far, 0), n // 2 + far) for n, far in ends))

    def _stored(self, key: Any) -> np.ndarray:
        with self._reading():
            return np.asarray((self._handle.large_chunks.of(self.full_name) or self._own)[key])

    def _reading(self) -> AbstractContextManager[None]:
        with in_library(self._handle.path):
            chunk = self._own.chunking()
        chunks = self.size // max(math.prod(chunk), 1) if isinstance(chunk, list) else 0
        return in_library(self._handle.path, self.size + _VALUES_LIKE_A_CHUNK * chunks)


class _Handle:
    """The open file."""

    def __init__(self, path: Path, plain: Path, by_lines: bool) -> None:
        netCDF4.set_chunk_cache(CACHE_BYTES)
        self.path, self.groups = path, [netCDF4.Dataset(plain)]
        weakref.finalize(self, _close, path, self.groups[0]).atexit = False
        for group in self.groups:
            self.groups += group.groups.values()
        self.variables = [own for group in self.groups for own in group.variables.values()]
        self.large_chunks = LargeChunks(plain, self.variables if by_lines else [])


def _check_start(path: Path, plain: Path) -> None:
    with plain.open("rb") as file:
        if other := _OTHER_FORMATS.get(file.read(4)):
            raise Unusable(path, f"Not readable as netCDF: {other}.")
        if missing := classic.missing_bytes(file):
            raise unreadable(path, f"it is cut short, and lacks its last {missing:,} bytes")


def _close(path: Path, root: netCDF4.Dataset) -> None:
    with in_library(path):
        root.close()


def _attributes(holder: netCDF4.Dataset | netCDF4.Variable) -> dict[str, Any]:
    found = {}
    for name in holder.ncattrs():
        try:
            found[name] = holder.getncattr(name)
        except KeyError:  # of a type that netCDF4 lacks, and CF never uses
            continue
    return found


def _shared(groups: list[dict[str, Any]]) -> dict[str, Any]:
    """The attributes on which all groups that have them agree."""
    found = {name: value for attrs in groups for name, value in attrs.items()}
    return {
        name: value
        for name, value in found.items()
        if all(np.array_equal(attrs.get(name, value), value) for attrs in groups)
    }
