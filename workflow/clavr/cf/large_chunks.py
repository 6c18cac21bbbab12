"""Reading a few lines at a time from variables that are compressed in very large chunks.

pygac-fdr makes one chunk of a whole orbit. netCDF would inflate it again for every block of
lines, or else hold 130 MB. So each chunk is inflated once, into a nameless scratch file.
"""

import os
import posixpath
import tempfile
import weakref
from collections.abc import Iterable
from functools import cached_property
from itertools import pairwise, product
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
from isal import isal_zlib

from clavr.files.source import InflateError

CACHE_BYTES = 2**22  # netCDF's, for each variable; its default lets memory grow with the file
_LINES_AT_ONCE = 512
_PACKED_PIECE = 2**15  # bytes, which inflate to a thousand times as many at most
_DEFLATE, _SHUFFLE = 1, 2  # HDF5's numbers for these filters


class LargeChunks:
    """Those of a file's variables that are stored so."""

    def __init__(self, path: Path, variables: Iterable[netCDF4.Variable]) -> None:
        large = filter(_overflows_cache, variables)
        self._waiting = {posixpath.join(own.group().path, own.name) for own in large}
        self._lines: dict[str, Lines] = {}
        if self._waiting:
            # A stream, since an HDF5 that netCDF shares would refuse to open the path twice.
            self._stream = path.open("rb")
            weakref.finalize(self, self._stream.close)

    def of(self, name: str) -> "Lines | None":
        """The variable with this full name, unless netCDF should read it."""
        if name in self._waiting:
            self._waiting.remove(name)
            if name in self._file and _is_deflated(self._file[name]):
                self._lines[name] = Lines(self._file[name])
        return self._lines.get(name)

    @cached_property
    def _file(self) -> Any:
        import h5py

        return h5py.File(self._stream)


def _overflows_cache(variable: netCDF4.Variable) -> bool:
    """Whether it is lines of pixels, and the chunks that hold one line are too large to keep."""
    chunks, shape = variable.chunking(), variable.shape
    if not isinstance(chunks, list) or len(shape) < 2 or np.prod(shape[:-2]) != 1:
        return False
    return bool(chunks[-2] * shape[-1] * np.dtype(variable.dtype).itemsize > CACHE_BYTES / 2)


def _is_deflated(variable: Any) -> bool:
    """Whether every chunk is there, compressed by zlib alone."""
    plan = variable.id.get_create_plist()
    filters = [plan.get_filter(number)[0] for number in range(plan.get_nfilters())]
    chunks = np.prod(np.ceil(np.divide(variable.shape, variable.chunks)))
    return filters in ([_DEFLATE], [_SHUFFLE, _DEFLATE]) and variable.id.get_num_chunks() == chunks


class Lines:
    """A variable whose last two dimensions are lines and pixels."""

    def __init__(self, variable: Any) -> None:
        self._variable = variable
        self.shape, self.dtype = variable.shape, variable.dtype.newbyteorder("=")
        self._height, self._width = variable.chunks[-2:]
        self._stored_type = variable.dtype
        self._is_shuffled = variable.shuffle
        self._inflated: dict[tuple[int, int], Any] = {}

    def read_packed(self) -> None:
        """Have HDF5 find every chunk. Inflating them is our own work, and cannot crash it."""
        for corner in product(*map(range, (0, 0), self.shape[-2:], (self._height, self._width))):
            self._packed(corner)

    def __getitem__(self, key: tuple[Any, ...]) -> np.ndarray:
        """Every chunk that these lines touch is inflated, whichever pixels are asked for."""
        lines, pixels = np.arange(self.shape[-2])[key[-2]], np.arange(self.shape[-1])[key[-1]]
        values = np.empty((lines.size, pixels.size, self.dtype.itemsize), np.uint8)
        line = lines.ravel()
        starts = (np.diff(line, prepend=-2) != 1) | (line % self._height % _LINES_AT_ONCE == 0)
        for start, stop in pairwise([*np.flatnonzero(starts), line.size]):
            tiles = [
                self._bytes(int(line[start]), int(stop - start), left)
                for left in range(0, self.shape[-1], self._width)
            ]
            for place, parts in enumerate(zip(*tiles, strict=True)):
                whole = (np.hstack(parts) if parts[1:] else parts[0])[:, : self.shape[-1]]
                values[start:stop, :, place] = whole[:, key[-1]].reshape(stop - start, -1)
        shape = *(np.ones(1)[k].shape for k in key[:-2]), lines.shape, pixels.shape
        return values.view(self._stored_type).astype(self.dtype, copy=False).reshape(sum(shape, ()))

    def _bytes(self, first: int, count: int, left: int) -> list[np.ndarray]:
        """Lines of one chunk: the first byte of each value, then the second, and so on."""
        corner, size = (first - first % self._height, left), self.dtype.itemsize
        if corner not in self._inflated:
            self._inflated[corner] = self._inflate(corner)

        def read(line: int, step: int) -> np.ndarray:
            content = os.pread(self._inflated[corner], count * step, line * step)
            return np.frombuffer(content, np.uint8).reshape(count, step)

        line = first - corner[0]
        if self._is_shuffled:
            return [read(place * self._height + line, self._width) for place in range(size)]
        together = read(line, self._width * size)
        return [together[:, place::size] for place in range(size)]

    def _packed(self, corner: tuple[int, ...]) -> Any:
        return self._variable.id.read_direct_chunk((0,) * (len(self.shape) - 2) + corner)

    def _inflate(self, corner: tuple[int, int]) -> int:
        skipped, packed = self._packed(corner)
        size = self._height * self._width * self.dtype.itemsize
        inflater, scratch = isal_zlib.decompressobj(), tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, scratch.close)
        try:
            for at in range(0, len(packed), _PACKED_PIECE):
                if scratch.tell() <= size:
                    scratch.write(inflater.decompress(packed[at : at + _PACKED_PIECE]))
        except InflateError as error:
            raise RuntimeError(f"NetCDF: {error}") from None
        if skipped or not inflater.eof or scratch.tell() != size:
            raise RuntimeError("NetCDF: a compressed chunk is damaged")
        scratch.flush()
        return scratch.fileno()
