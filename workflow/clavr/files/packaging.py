"""Refusing a file that is still packaging, so that the readers of formats see only data."""

import io
import re
from pathlib import Path

from clavr.core.errors import Stray, Unusable
from clavr.files.bundle_contents import JOIN, bundle_kind
from clavr.files.bundles import contents_of
from clavr.files.source import Source
from clavr.files.streams import compression_of

_PACKAGES = {
    "A zstd file": rb"\x28\xb5\x2f\xfd",
    "A Unix compress file": rb"\x1f\x9d",
    "A 7-Zip file": rb"7z\xbc\xaf\x27\x1c",
    "A RAR file": rb"Rar!\x1a\x07",
    "An LZ4 file": rb"\x04\x22\x4d\x18",
    "An lzip file": rb"LZIP\x01",
    "An LZMA file": rb"\x5d\0\0..\xff{8}",
    "A cpio file": rb"07070[127][0-9A-Fa-f]{70}|(\xc7\x71|\x71\xc7).{24}[ -~]+\0",
    "A disc image": rb".{32769}CD001",
    "A self-extracting zip file": rb"(MZ|\x7fELF).*PK\x03\x04[\x0a-\x3f]\0",
}
_BUNDLE_NAME = r".*\.(zip|tar(\.gz|\.bz2|\.xz)?|tgz|tbz2?|txz)"
_PART_NAME = rf".*\.z\d\d+|{_BUNDLE_NAME}[._-]?(part[._-]?)?(\d+|[a-f][a-z])"


def head_of_data(source: Source) -> bytes:
    """The first bytes of a file, which must be neither empty nor a bundle."""
    path = source.path
    if not (head := source.head()):
        cause = f"The {source.compression} data end early" if source.broken else "Empty"
        raise Unusable(path, f"{cause}. Fetch it again.")
    if not bundle_kind(io.BytesIO(head)):
        return head
    if contents := contents_of(path):
        count, first = len(contents.members), next(iter(contents.members), "")
        advice = f"Name one, such as {path / first}." if count else "Fetch it again."
        raise Unusable(path, contents.fault or f"A {contents.kind} of {count:,} files. {advice}")
    if reason := unread_packaging(path, head):
        raise Unusable(path, reason)
    raise Stray(path, "A document, not satellite data.")


def unread_packaging(path: Path, head: bytes) -> str:
    """What to do with packaging that we cannot undo. Nothing, if the file does not look like it."""
    if compression_of(head):
        return "A twice compressed file. Unpack it once."
    for kind, mark in _PACKAGES.items():
        if re.match(mark, head, re.DOTALL):
            return f"{kind}. Unpack it: only gzip, bzip2, xz, tar and zip are read."
    if b"\0" in head and re.fullmatch(_PART_NAME, telling_name(path)):
        return f"Named like a part of a split bundle. To read it, {JOIN}"
    if re.fullmatch(_BUNDLE_NAME, telling_name(path)):
        return f"Named like a bundle, but damaged or split. Fetch it again, or {JOIN}"
    return ""


def telling_name(path: Path) -> str:
    """The name in lower case. macOS's own files borrow another's name, so theirs tells nothing."""
    return "" if path.name.startswith("._") else path.name.lower()
