"""The bytes of an input file, whether it is plain, compressed or in a bundle."""

import errno
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from gzip import BadGzipFile
from io import BufferedIOBase
from pathlib import Path
from typing import IO, cast

import numpy as np
from isal import igzip, igzip_lib

from clavr.core.errors import Stray, Unusable, Withheld
from clavr.files import bundles
from clavr.files.paths import netcdf_name
from clavr.files.streams import (
    CORRUPTION,
    DAMAGE,
    PIECE_BYTES,
    ByteRange,
    compression_of,
    decompressed,
)

LIMIT_BYTES = 2 * 2**30  # a FRAC orbit has 0.6 GB, or 0.8 GB in 16-bit words
HEAD_BYTES = 2**17  # enough for a header and four of the longest records
MACHINE_FAULTS = {
    *(errno.EACCES, errno.EPERM, errno.ENOENT, errno.EIO, errno.ESTALE, errno.ETIMEDOUT),
    *(errno.EMFILE, errno.ENFILE, errno.ENOMEM, errno.EFBIG, errno.EAGAIN, errno.EROFS),
}
InflateError = cast(type[Exception], igzip_lib.IsalError)


class Source:
    """Reads any part of a file. A compressed one is unpacked once, when first needed."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.limit = LIMIT_BYTES
        self.broken = False  # the compressed stream ends early, or cannot be unpacked further
        self._content: ByteRange | None = None
        with self._reporting():
            self.stored_bytes = bundles.stored_size(path)
            if not bundles.is_file(path):
                raise Stray(path, "Not a regular file. Give a file of satellite data.")
            in_place = bundles.lies_in_place(path)
            if not in_place and self.stored_bytes > self.limit:
                raise self._too_large()
            with bundles.stored(path) as file, self._checking("packed"):
                self.compression = compression_of(file.read(6))
        self.is_packed = bool(self.compression) or not in_place

    def head(self, size: int = HEAD_BYTES) -> bytes:
        """The first bytes, without unpacking the rest."""
        with self._reporting():
            return b"".join(self._stream(size))

    def size(self) -> int:
        """The unpacked size, which must be within the limit."""
        with self._reporting():
            size = self._opened().size
        if size > self.limit:
            raise self._too_large()
        return size

    def records(self, start: int, length: int, index: np.ndarray) -> np.ndarray:
        """The records with these indices, as rows of bytes."""
        return self.pieces_at(start + length * index.astype(np.int64), length)

    def pieces_at(self, starts: np.ndarray, length: int) -> np.ndarray:
        """So many bytes from each of these places, as rows."""
        rows = np.empty((len(starts), length), np.uint8)
        breaks = (np.flatnonzero(np.diff(starts) != length) + 1).tolist()
        with self._reporting():
            content = self._opened()
            for first, last in zip([0, *breaks], [*breaks, len(starts)], strict=True):
                if last > first:
                    part, offset = rows[first:last], int(starts[first])
                    if content.read_at(offset, part.data) != part.size:
                        raise Unusable(self.path, "Changed while it was in use. Run again.")
        return rows

    @contextmanager
    def plain_path(self) -> Iterator[Path]:
        """A path to the unpacked content, for libraries that open files themselves."""
        if not self.compression and bundles.outermost(self.path) == self.path:
            yield netcdf_name(self.path)
            return
        self.size()
        with self._reporting(), tempfile.TemporaryDirectory(prefix="clavr-") as folder:
            with (plain := Path(folder, "unpacked")).open("wb") as file:
                shutil.copyfileobj(self._opened().stream(), file, PIECE_BYTES)
            yield netcdf_name(plain)

    def _opened(self) -> ByteRange:
        if not self.is_packed:  # opened for each use, so that many scenes hold no descriptors
            return bundles.byte_range(self.path)
        if self._content is None and not self.compression:
            self._content = bundles.byte_range(self.path)
        if self._content is None:
            # On disk and nameless: a day's orbits would fill the memory, and a kill leaves nothing.
            with tempfile.TemporaryFile() as unpacked:
                if not (self.compression == "gzip" and self._inflate_quickly(unpacked)):
                    unpacked.writelines(self._stream(self.limit + 1))
                unpacked.flush()
                self._content = ByteRange.of(os.fdopen(os.dup(unpacked.fileno()), "rb"))
        return self._content

    def _inflate_quickly(self, unpacked: IO[bytes]) -> bool:
        """With ISA-L. On any damage it gives way to zlib, which says what it is."""
        with suppress(*DAMAGE, InflateError), bundles.stored(self.path) as file:
            stream = igzip.open(file)
            while unpacked.tell() <= self.limit and (piece := stream.read(PIECE_BYTES)):
                unpacked.write(piece)
            return True
        unpacked.seek(0)
        unpacked.truncate()
        return False

    def _stream(self, most: int) -> Iterator[bytes]:
        with bundles.stored(self.path) as file, self._checking(self.compression or "packed"):
            stream = cast(BufferedIOBase, decompressed(file))
            try:
                while most > 0 and (piece := stream.read1(min(most, PIECE_BYTES))):
                    most -= len(piece)
                    yield piece
            except EOFError:
                self.broken = True
            except BadGzipFile as error:
                if "Not a gzipped file" not in str(error):  # harmless bytes after the stream
                    raise

    @contextmanager
    def _checking(self, packing: str) -> Iterator[None]:
        try:
            yield
        except (*CORRUPTION, EOFError) as error:
            if getattr(error, "errno", None):
                raise
            # Unlike a cut, this leaves no way to tell which of the bytes are right.
            reason = f"Corrupt {packing} data ({error}). Fetch it again."
            raise Unusable(self.path, reason) from None

    def _too_large(self) -> Unusable:
        return Unusable(
            self.path,
            f"Larger than the limit of {self.limit / 2**20:,.0f} MB for its format, unpacked. "
            "Give one orbit a file.",
        )

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except bundles.BadBundle as error:
            raise Unusable(self.path, error.reason) from None
        except OSError as error:
            if error.errno in (errno.ENOSPC, errno.EDQUOT):
                # No fault of the file's, so it must not end as a verdict on it.
                raise OSError(error.errno, error.strerror, tempfile.gettempdir()) from None
            reason = f"{error.strerror or error}. Check the path and the permissions."
            raise (Withheld if error.errno in MACHINE_FAULTS else Unusable)(
                self.path, reason
            ) from None
