"""Files inside tar and zip files, read where they lie. A member's path is `order.tar/name`."""

import errno
import os
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path
from typing import IO

from clavr.core.errors import ClavrError, Unusable
from clavr.files.bundle_contents import (
    DEEPEST,
    DOCUMENT,
    Contents,
    Member,
    bundle_kind,
    copy_of,
    read_contents,
)
from clavr.files.paths import ORIGINS, files_under
from clavr.files.streams import DAMAGE, ByteRange, decompressed
from clavr.process.fingerprint import fingerprint
from clavr.process.machine import remembered

GATHERED_BYTES, GATHERED_FILES = 2**30, 64  # a day of GAC has 0.6 GB
MISSING = "missing"  # the state of a file that is not there
_gathered: dict[tuple[Path, str], ByteRange] = {}


class BadBundle(Unusable):
    """A bundle or a member that cannot be read."""


def delivered_files(paths: Iterable[Path]) -> list[Path]:
    """The files at or below these paths, with each bundle's members in its place."""
    return list(dict.fromkeys(file for named in named_files(paths) for file in unbundled(named)))


def named_files(paths: Iterable[Path]) -> list[Path]:
    """The files at or below these paths. Only a bundle that a path leads into is opened."""
    on_disk = {path: outermost(path) for path in paths}
    found = files_under(path for path in on_disk if on_disk[path] == path)
    for path in (path for path in on_disk if on_disk[path] != path):
        files = unbundled(on_disk[path])
        if not (inside := [file for file in files if file.is_relative_to(path)]):
            check_bundle(on_disk[path])
            raise ClavrError(f"{path}: no such file or folder. Check the path.")
        found += inside
    return found


def unbundled(path: Path) -> list[Path]:
    """A bundle's members, or any other file itself.

    Members come in the order in which they lie, which is the quickest to read. A faulty bundle is
    listed itself too, so that its reader reports it.
    """
    if not (contents := contents_of(path)):
        return [path]
    found = [path] * bool(contents.fault or not contents.members)
    for name, member in contents.members.items():
        if ORIGINS not in name.split("/"):
            found += unbundled(path / name) if member.contents else [path / name]
    return found


def contents_of(path: Path) -> Contents | None:
    """What a bundle holds. None for anything else, and for what cannot be opened."""
    try:
        if outermost(path) != path:
            return _located(path)[2].contents
        may_be_bundle = path.is_file() and not DOCUMENT.search(path.name)
        return _contents(path, _identity(path)) if may_be_bundle else None
    except BadBundle:
        return None
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            raise
        return None


def check_bundle(path: Path) -> None:
    """Raise the fault of a bundle, if it is one and has one."""
    if (contents := contents_of(path)) and contents.fault:
        raise BadBundle(path, contents.fault)


def outermost(path: Path) -> Path:
    """The file on disk that would hold a member. Any other path is its own."""
    if os.path.lexists(path):
        return path
    return next((above for above in path.parents if os.path.isfile(above)), path)  # noqa: PTH113


def file_state(path: Path) -> str:
    """Changes when the file does, even for an older one, and not when its bundle's others do."""
    try:
        if outermost(path) != path:
            member = _located(path)[2]
            return f"{member.size} {member.checksum}"
        return _identity(path)
    except (OSError, BadBundle):
        return MISSING


def is_file(path: Path) -> bool:
    """Whether a path is that of a regular file or of a member."""
    return path.is_file() if outermost(path) == path else file_state(path) != MISSING


def stored_size(path: Path) -> int:
    """The bytes of a file or a member."""
    return path.stat().st_size if outermost(path) == path else _located(path)[2].size


def lies_in_place(path: Path) -> bool:
    """Whether any of a file's bytes can be read without unpacking those before."""
    if outermost(path) == path:
        return True
    bundle, contents, _ = _located(path)
    return contents[:2] == ("tar", "") and lies_in_place(bundle)


@contextmanager
def stored(path: Path) -> Iterator[IO[bytes]]:
    """The bytes of a file or a member, for reading from the start."""
    if outermost(path) == path:
        with path.open("rb") as file:
            yield file
        return
    bundle, contents, member = _readable(path)
    if contents.kind == "tar":
        yield byte_range(path).stream()
        return
    try:
        archive = _zip(bundle, _identity(bundle))
        stream = archive.open(archive.infolist()[member.place])
    except RuntimeError:
        raise BadBundle(
            path, "Encrypted, or packed by a rare method such as Deflate64. Unpack it yourself."
        ) from None
    except DAMAGE as error:
        raise _damaged(path, error) from None
    try:
        with stream:
            yield stream
    except zipfile.BadZipFile as error:
        raise _damaged(path, error) from None


def byte_range(path: Path) -> ByteRange:
    """The same for reading anywhere. What is packed goes to a nameless temporary file."""
    if outermost(path) == path:
        return ByteRange.of(path.open("rb", buffering=0))
    bundle, contents, member = _readable(path)
    if contents[:2] == ("tar", ""):
        return byte_range(bundle).part(member.place, member.size)
    key = path, _identity(path)
    return _gathered.get(key) or _copy(*key)


def gather(paths: Iterable[Path]) -> None:
    """Take these members of compressed tars in one pass: each step back would start it again."""
    places, left = {}, GATHERED_BYTES
    for path in paths:
        with suppress(OSError, BadBundle):
            if outermost(path) != path and (found := _located(path))[1].compression:
                places[path] = found[0], found[2].place, found[2].size
    _gathered.clear()
    for path in sorted(places, key=places.__getitem__)[:GATHERED_FILES]:
        if (left := left - places[path][2]) >= 0:
            with suppress(BadBundle):
                _gathered[path, _identity(path)] = byte_range(path)


def _located(path: Path) -> tuple[Path, Contents, Member]:
    """A member's own bundle, that one's contents, and its entry there."""
    bundle = outermost(path)
    while contents := contents_of(bundle):
        if member := contents.members.get(path.relative_to(bundle).as_posix()):
            return bundle, contents, member
        inner = [p for p in path.relative_to(bundle).parents if p.as_posix() in contents.members]
        if not inner:
            check_bundle(bundle)
            break
        bundle /= inner[0]
    raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), str(path))


def _readable(path: Path) -> tuple[Path, Contents, Member]:
    """The same for a member whose bytes are wanted."""
    if link := (found := _located(path))[2].link:
        raise BadBundle(
            path,
            f"Only a link to {link[:200]}, which its bundle does not hold. "
            "Pack the file itself, as `tar --dereference` does.",
        )
    return found


def _identity(path: Path) -> str:
    """Changes whenever the file on disk does."""
    status = outermost(path).stat()
    return f"{status.st_ino} {status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"


@lru_cache(maxsize=4096)
def _contents(path: Path, identity: str) -> Contents | None:
    def read() -> Contents | None:
        with stored(path) as stream:
            kind = bundle_kind(stream)
        return read_contents(byte_range(path), kind) if kind else None

    if stored_size(path) < 2**20:
        return read()
    return remembered("contents", path, f"{identity} {fingerprint('clavr.files.bundles')}", read)


@lru_cache(maxsize=DEEPEST + 1)
def _copy(path: Path, _identity_then: str) -> ByteRange:
    bundle, contents, member = _located(path)
    try:
        if contents.kind == "tar":
            return copy_of(_unpacked_tar(bundle, _identity(bundle)), member)
        with stored(path):  # which names the cause if it cannot be opened
            return copy_of(_zip(bundle, _identity(bundle)), member)
    except DAMAGE as error:
        if getattr(error, "errno", None):
            raise
        raise _damaged(path, error) from None


@lru_cache(maxsize=2 * DEEPEST)
def _unpacked_tar(path: Path, _identity_then: str) -> IO[bytes]:
    """Stays open, so that the next member is reached from the last."""
    return decompressed(byte_range(path).stream())


@lru_cache(maxsize=2 * DEEPEST)
def _zip(path: Path, _identity_then: str) -> zipfile.ZipFile:
    return zipfile.ZipFile(byte_range(path).stream())


def _damaged(path: Path, error: BaseException) -> BadBundle:
    return BadBundle(path, f"Damaged in its bundle ({error}). Fetch the bundle again.")
