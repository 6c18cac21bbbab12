"""Telling from a file's first bytes what it is."""

import re

from clavr.files.bundle_contents import JOIN
from clavr.files.bundles import contents_of
from clavr.files.source import Source, Stray, Unusable
from clavr.files.streams import compression_of
from clavr.reading.demodulated import SEARCHED_BYTES, unread_frames
from clavr.reading.level1b.header import DATA_SET_NAME, archive_name

SWATH, FDR, RAW_HRPT = "swath netCDF", "GAC FDR", "raw HRPT"
SATPY_CF, PPS = "satpy CF", "PPS Level 1c"
VGAC, AAPP, EPS = "VIIRS VGAC", "AAPP", "MetOp EPS"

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
_DATA_NAME = re.compile(
    rf"(.*{DATA_SET_NAME.pattern}|.*\.(l1b|hmf|hrpt?|raw16|cadu|vcdu|nat))(\.gz|\.bz2|\.xz)?",
    re.IGNORECASE,
)
_BUNDLE_NAME = r".*\.(zip|tar(\.gz|\.bz2|\.xz)?|tgz|tbz2?|txz)"
_PART_NAME = rf".*\.z\d\d+|{_BUNDLE_NAME}[._-]?(part[._-]?)?(\d+|[a-f][a-z])"


def satpy_format(head: bytes) -> str | None:
    """Which of the formats that satpy calibrates the bytes begin, if any."""
    if re.match(rb"PRODUCT_NAME *= AVHR_..._1B", head[20:100]):
        return EPS
    return AAPP if _is_aapp(head) else None


def _is_aapp(head: bytes) -> bool:
    """AAPP's header is like KLM's, but little-endian, and its records have 22,016 bytes."""
    code, kind, year = (int.from_bytes(head[at : at + 2], "little") for at in (72, 76, 84))
    line_year = int.from_bytes(head[22_018:22_020], "little")
    return 0 < code < 20 and kind < 20 and 1978 <= year <= 2060 and 0 <= line_year - year <= 1


def rejection(source: Source, head: bytes) -> Unusable:
    """Why a file in none of our formats cannot be used: is it a stray, or a loss?"""
    path = source.path
    if not head:
        cause = f"The {source.compression} data end early" if source.broken else "Empty"
        return Unusable(path, f"{cause}. Fetch it again.")
    if contents := contents_of(path):
        count, first = len(contents.members), next(iter(contents.members), "")
        advice = f"Name one, such as {path / first}." if count else "Fetch it again."
        return Unusable(path, contents.fault or f"A {contents.kind} of {count:,} files. {advice}")
    if compression_of(head):
        return Unusable(path, "A twice compressed file. Unpack it once.")
    for kind, mark in _PACKAGES.items():
        if re.match(mark, head, re.DOTALL):
            return Unusable(path, f"{kind}. Unpack it: only gzip, bzip2, xz, tar and zip are read.")
    if head[20:32] == b"PRODUCT_NAME":
        return Stray(path, "An EPS product, but not the AVHRR's Level 1b.")
    names = (DATA_SET_NAME.match(head[at : at + 42].decode("latin-1")) for at in (22, 534))
    name = next(filter(None, names), None) or archive_name(head)
    if name and (b"\0" in head or len(head) in (122, 512)):
        if name[2] not in ("GHRR", "LHRR", "HRPT", "FRAC"):
            return Stray(path, f"Level 1b of another instrument ({name[2]}), not of the AVHRR.")
        return Unusable(
            path,
            "Level 1b whose header is cut short, damaged or little-endian. "
            "Order it from NOAA CLASS as 10-bit packed, with all channels.",
        )
    name_tells = "" if path.name.startswith("._") else path.name.lower()  # macOS's own files
    if b"\0" in head and re.fullmatch(_PART_NAME, name_tells):
        return Unusable(path, f"Named like a part of a split bundle. To read it, {JOIN}")
    if re.fullmatch(_BUNDLE_NAME, name_tells):
        return Unusable(
            path, f"Named like a bundle, but damaged or split. Fetch it again, or {JOIN}"
        )
    if reason := unread_frames(source.head(SEARCHED_BYTES) if b"\0" in head else head):
        return Unusable(path, reason)
    if _DATA_NAME.fullmatch(name_tells):
        return Unusable(path, "Named like satellite data, but holds none. Fetch it again.")
    kind = "A file in no known format" if b"\0" in head else "Text"
    return Stray(path, f"{kind}, not satellite data. The formats are in docs/reference/formats.md.")
