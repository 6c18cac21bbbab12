"""The tables of contents of tar and zip files, within the limits on their size."""

import io
import os
import posixpath
import re
import stat
import struct
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import IO, Any, NamedTuple

from clavr.files.streams import DAMAGE, PIECE_BYTES, ByteRange, compression_of, decompressed, pieces

DEEPEST = 2  # bundles around a file: EUMETSAT's orders are tars of zips
MOST_MEMBERS = 100_000  # a year of all ISD stations has 14,000
MOST_GROWTH, SMALL_BYTES = 100, 2**30  # a bundle may unpack to this multiple, or to this size
LONGEST_NAME = 4096  # as of a path on Linux
DOCUMENT = re.compile(r"\.(xlsx|docx|pptx|od[stp]|numbers|npz|kmz|whl|jar)$", re.IGNORECASE)
JOIN = "join the parts: with `zip -s 0 order.zip --out whole.zip` if one is .z01, else with `cat`."
_TOO_MANY = f"Holds more than the limit of {MOST_MEMBERS:,} files. Split it."
_TOO_LARGE = f"Unpacks to more than the limit of {MOST_GROWTH} times its size. Unpack it yourself."
_TOO_DEEP = f"Bundles are read {DEEPEST} deep, and this lies deeper. Unpack the outer one."
# The marks of a zip's records (PKWARE's APPNOTE, section 4.3).
_ZIP_MEMBER, _ZIP_END, _ZIP64_END, _ZIP_SPLIT = b"PK\3\4", b"PK\5\6", b"PK\6\6", b"PK\7\x08"
_TAR_FOLDERS = tarfile.DIRTYPE, b"D"  # the second is GNU's, in incremental backups


class Member(NamedTuple):
    """A file in a bundle."""

    place: int  # its first byte in the unpacked tar, or its number in the zip
    size: int
    checksum: int
    contents: "Contents | None" = None  # if it is a bundle itself
    link: str = ""  # if it only points at a file: that one's name, from the bundle's top


_Entry = tuple[str, Member, str]  # with its name as written, and its kind if it is a bundle


class Contents(NamedTuple):
    """A bundle's usable members, in the order in which they lie."""

    kind: str  # tar or zip
    compression: str
    members: dict[str, Member]
    fault: str = ""  # why there are no more


def bundle_kind(stream: IO[bytes]) -> str:
    """tar, zip or nothing. Whoever reads the file next reports any damage."""
    with suppress(*DAMAGE):
        head = decompressed(stream).read(tarfile.BLOCKSIZE)
        if head.startswith((_ZIP_MEMBER, _ZIP_END, _ZIP_SPLIT, b"PK00" + _ZIP_MEMBER)):
            return "zip"
        if head[257:262] != b"ustar":  # older tars have no mark, but a header's sum must be right
            tarfile.TarInfo.frombuf(head, "latin-1", "strict")
        return "tar"
    return ""


def copy_of(source: zipfile.ZipFile | IO[bytes], member: Member) -> ByteRange:
    """A member of a zip or of an unpacked tar, in a nameless temporary file."""
    if isinstance(source, zipfile.ZipFile):
        stream = source.open(source.infolist()[member.place])
    else:
        (stream := source).seek(member.place)
    with tempfile.TemporaryFile() as file:
        file.writelines(pieces(stream, member.size))
        file.flush()
        return ByteRange.of(os.fdopen(os.dup(file.fileno()), "rb"))


def read_contents(bundle: ByteRange, kind: str) -> Contents:
    """Go through a bundle and those in it. The limits hold for all of them together."""
    allowance = _Allowance(max(MOST_GROWTH * bundle.size, SMALL_BYTES), MOST_MEMBERS)
    try:
        return _contents(bundle, kind, allowance, depth=1)
    except _PastLimit as error:
        return Contents(kind, "", {}, str(error))


class _PastLimit(Exception):
    """Carries the message."""


class _Unlisted(Exception):
    """There is more in a bundle than its members. Carries the message."""


@dataclass
class _Allowance:
    """What is left of the limits."""

    size: int
    files: int

    def spend(self, size: int = 0, files: int = 0) -> None:
        self.size, self.files = self.size - size, self.files - files
        if self.files < 0 or self.size < 0:
            raise _PastLimit(_TOO_MANY if self.files < 0 else _TOO_LARGE)


def _contents(bundle: ByteRange, kind: str, allowance: _Allowance, depth: int) -> Contents:
    compression = compression_of(bundle.stream().read(6))
    if kind == "zip" and compression:
        return Contents(kind, "", {}, f"A zip file inside {compression}. Undo the {compression}.")
    found: list[_Entry] = []
    fault = ""
    try:
        for entry in (_tar_members if kind == "tar" else _zip_members)(bundle, allowance):
            if len(entry[0]) > LONGEST_NAME:
                raise ValueError(f"a name of over {LONGEST_NAME:,} letters")
            found.append(entry)
    except _Unlisted as error:
        fault = str(error)
    except DAMAGE as error:
        # After a failed checksum there is no way to tell which of the bytes are right.
        if compression and not isinstance(error, EOFError):
            found = []
        fault = _damage(kind, error, f" after {found[-1][0][:200]}" if found else "")
    members, source = [], None
    for name, member, inner_kind in found:
        if inner_kind and not DOCUMENT.search(name):
            source = source or (zipfile.ZipFile if kind == "zip" else decompressed)(bundle.stream())
            unpack = partial(bundle.part, member.place, member.size)
            if kind == "zip" or compression:
                unpack = partial(copy_of, source, member)
            member = member._replace(contents=_inner_contents(unpack, inner_kind, allowance, depth))
        members.append((name, member))
    return Contents(kind, compression, _by_name(members), fault)


def _damage(kind: str, error: BaseException, where: str = "") -> str:
    if getattr(error, "errno", None):
        raise error
    return f"A {kind} file that is damaged or cut short{where} ({error}). Fetch it again."


def _inner_contents(
    unpack: Callable[[], ByteRange], kind: str, allowance: _Allowance, depth: int
) -> Contents:
    """A bundle in a bundle costs its own size, which is already spent, or its members' if more."""
    if depth == DEEPEST:
        return Contents(kind, "", {}, _TOO_DEEP)
    try:
        bundle = unpack()
    except DAMAGE as error:
        return Contents(kind, "", {}, _damage(kind, error))
    left = allowance.size
    allowance.size += bundle.size
    contents = _contents(bundle, kind, allowance, depth + 1)
    allowance.size = min(allowance.size, left)
    return contents


def _by_name(found: list[tuple[str, Member]]) -> dict[str, Member]:
    """Give each member a name of its own that stays inside the bundle.

    Of two namesakes the later keeps the name, as in unpacking. A link to something that the bundle
    holds is passed over, since that is read under its own name.
    """
    names = [posixpath.normpath(name) for name, _ in found]
    insides = ["/".join(p for p in name.split("/") if p not in ("", ".", "..")) for name in names]
    folders = {""}
    for folder in insides:
        while (folder := posixpath.dirname(folder)) not in folders:
            folders.add(folder)
    held, members = {".", *names, *folders} - {""}, {}
    for name, (_, member) in reversed(list(zip(insides, found, strict=True))):
        if member.link not in held:
            while name in members or name in folders:
                name += f"~{member.place}"
            members[name] = member
    return dict(reversed(members.items()))


def _link(place: int, folder: str, target: str) -> Member:
    return Member(place, 0, 0, link=posixpath.normpath(posixpath.join(folder, target)))


class _Header(tarfile.TarInfo):
    """tarfile takes a bad header for the end, and would lose the files after it in silence."""

    @classmethod
    def frombuf(cls, buf: Any, encoding: str, errors: str) -> Any:
        try:
            header = super().frombuf(buf, encoding, errors)
        except tarfile.HeaderError as error:
            if buf != bytes(tarfile.BLOCKSIZE):
                raise tarfile.ReadError(error) from None
            raise
        if (
            header.issparse()
            or header.size < 0
            or (header.size > PIECE_BYTES and not header.isreg())
        ):
            raise tarfile.ReadError("a sparse file, or an odd header")
        return header


def _tar_members(bundle: ByteRange, allowance: _Allowance) -> Iterator[_Entry]:
    """A tar has no checksums of content, and its times are often made up: we take our own."""
    stream, spent = decompressed(packed := bundle.stream()), 0
    with tarfile.open(fileobj=stream, mode="r:", tarinfo=_Header) as tar:
        for header in tar:
            name, place = header.name, header.offset_data
            allowance.spend(max(place + header.size - spent, 0), files=1)
            spent = place + header.size
            if header.issparse():
                raise tarfile.ReadError("a sparse file")
            if header.issym() or header.islnk():
                folder = posixpath.dirname(name) if header.issym() else ""
                yield name, _link(place, folder, header.linkname), ""
            elif header.isreg() or (header.size and header.type not in _TAR_FOLDERS):
                checksum, kind = 0, ""
                for number, piece in enumerate(pieces(stream, header.size)):
                    kind = kind if number else bundle_kind(io.BytesIO(piece))
                    checksum = zlib.crc32(piece, checksum)
                yield name, Member(place, header.size, checksum), kind
    allowance.spend(len(rest := stream.read(PIECE_BYTES * 16)))
    # bzip2 and xz stop without a word at bytes that are not theirs.
    if rest.strip(b"\0") or stream.read(1) or packed.read(PIECE_BYTES).strip(b"\0"):
        raise _Unlisted(
            "More follows the end of this tar file, as when tars are joined. "
            "Give each on its own, or unpack it with `tar --ignore-zeros`."
        )


def _zip_members(bundle: ByteRange, allowance: _Allowance) -> Iterator[_Entry]:
    declared, trailing = _zip_end(bundle)
    allowance.spend(files=declared)  # before the directory is read, which takes long for millions
    try:
        archive = zipfile.ZipFile(bundle.stream())
    except zipfile.BadZipFile:
        if bundle.stream().read(4) == _ZIP_SPLIT:
            raise _Unlisted(f"The first part of a split zip. To read it, {JOIN}") from None
        raise
    entries = archive.infolist()
    allowance.spend(sum(entry.file_size for entry in entries), len(entries) - declared)
    for number, entry in enumerate(entries):
        name, kind = entry.filename, ""
        member = Member(number, entry.file_size, entry.CRC)
        if name.endswith("/") and not entry.file_size:
            continue
        with suppress(*DAMAGE), archive.open(entry) as stream:  # the member's reader will tell
            if stat.S_ISLNK(entry.external_attr >> 16):
                target = os.fsdecode(stream.read(LONGEST_NAME))
                member = _link(number, posixpath.dirname(name), target)
            else:
                kind = bundle_kind(stream)
        yield name, member, kind
    if trailing or _has_unlisted_member(bundle, entries):
        raise _Unlisted(
            "A zip file that holds more than its directory lists, as when zips are joined. "
            "Give each on its own, or mend it with `zip -FF`."
        )


def _zip_end(bundle: ByteRange) -> tuple[int, bool]:
    """How many members a zip's last records declare, and whether another file follows them."""
    stream = bundle.stream()
    stream.seek(max(bundle.size - 2**17, 0))
    before, mark, end = stream.read().rpartition(_ZIP_END)
    if not mark:
        return 0, False
    end64 = before[-76:]  # with the record that points at it
    count = end64[32:40] if end64.startswith(_ZIP64_END) else end[6:8]
    rest = end[18 + int.from_bytes(end[16:18], "little") :].strip(b"\0")
    # Some servers append a line of text, which is harmless.
    return int.from_bytes(count, "little"), _ZIP_MEMBER in rest or b"\0" in rest


def _has_unlisted_member(bundle: ByteRange, entries: list[zipfile.ZipInfo]) -> bool:
    """Whether a member that the directory lacks comes first, or follows one that it has."""
    starts, ends = {entry.header_offset for entry in entries}, [0]
    for entry in entries:
        if 0 <= entry.header_offset < bundle.size:
            bundle.read_at(entry.header_offset, header := bytearray(30))
            name_and_extra = sum(struct.unpack_from("<2H", header, 26))
            ends.append(entry.header_offset + len(header) + name_and_extra + entry.compress_size)
    for end in ends:
        bundle.read_at(min(end, bundle.size), after := bytearray(28))  # a descriptor has up to 24
        if (gap := after.find(_ZIP_MEMBER)) >= 0 and end + gap not in starts:
            return True
    return False
