"""Streams as archives wrap them: compressed, or as a stretch of a larger file."""

import bz2
import gzip
import io
import lzma
import os
import tarfile
import weakref
import zipfile
import zlib
from collections.abc import Iterator
from typing import IO, Any

PIECE_BYTES = 2**20
# What the libraries raise for bad bytes. An OSError is of that kind only if it has no errno.
CORRUPTION = OSError, zlib.error, lzma.LZMAError
DAMAGE = *CORRUPTION, EOFError, ValueError, RuntimeError, tarfile.TarError, zipfile.BadZipFile
_COMPRESSIONS = {"gzip": b"\x1f\x8b\x08", "bzip2": b"BZh", "xz": b"\xfd7zXZ\0"}
_UNPACKERS: dict[str, Any] = {"gzip": gzip.open, "bzip2": bz2.open, "xz": lzma.open}


class ByteRange(io.RawIOBase):
    """A stretch of an open file. It keeps its own position, so forked processes can share it."""

    def __init__(self, file: IO[bytes], start: int, size: int, whole: "ByteRange | None") -> None:
        self.file, self.start, self.size, self._position = file, start, size, 0
        self._whole = whole  # keeps the file open

    @classmethod
    def of(cls, file: IO[bytes]) -> "ByteRange":
        """All of a file, which is closed when the last range of it goes."""
        whole = cls(file, 0, os.fstat(file.fileno()).st_size, None)
        weakref.finalize(whole, file.close)
        return whole

    def part(self, start: int, size: int) -> "ByteRange":
        """A stretch of this one."""
        return ByteRange(self.file, self.start + start, size, self)

    def stream(self) -> IO[bytes]:
        """A reader of its own, at the first byte."""
        return io.BufferedReader(self.part(0, self.size))

    def read_at(self, position: int, buffer: Any) -> int:
        """Fill a buffer, as far as the stretch goes."""
        view = memoryview(buffer).cast("B")[: max(self.size - position, 0)]
        return os.preadv(self.file.fileno(), [view], self.start + position)

    def readinto(self, buffer: Any) -> int:
        self._position += (count := self.read_at(self._position, buffer))
        return count

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._position = max(offset + (0, self._position, self.size)[whence], 0)
        return self._position

    def readable(self) -> bool:
        return True

    seekable = readable


def compression_of(head: bytes) -> str:
    """gzip, bzip2, xz or nothing."""
    return next((name for name, mark in _COMPRESSIONS.items() if head.startswith(mark)), "")


def decompressed(stream: IO[bytes]) -> IO[bytes]:
    """The content of a stream that may be compressed."""
    compression = compression_of(stream.read(6))
    stream.seek(0)
    return _UNPACKERS[compression](stream) if compression else stream


def pieces(stream: IO[bytes], size: int) -> Iterator[bytes]:
    """Exactly so many bytes, a few at a time."""
    while size > 0:
        if not (piece := stream.read(min(size, PIECE_BYTES))):
            raise EOFError("it ends early")
        size -= len(piece)
        yield piece
