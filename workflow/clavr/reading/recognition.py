"""Telling from a file's first bytes what it is."""

import re

from clavr.core.errors import Stray, Unusable
from clavr.files.packaging import telling_name, unread_packaging
from clavr.files.source import Source
from clavr.reading.demodulated import SEARCHED_BYTES, unread_frames
from clavr.reading.level1b.header import DATA_SET_NAME, archive_name

SWATH, FDR, RAW_HRPT = "swath netCDF", "GAC FDR", "raw HRPT"
SATPY_CF, PPS = "satpy CF", "PPS Level 1c"
VGAC, AAPP, EPS = "VIIRS VGAC", "AAPP", "MetOp EPS"

_DATA_NAME = re.compile(
    rf"(.*{DATA_SET_NAME.pattern}|.*\.(l1b|hmf|hrpt?|raw16|cadu|vcdu|nat))(\.gz|\.bz2|\.xz)?",
    re.IGNORECASE,
)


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
    if reason := unread_packaging(path, head):
        return Unusable(path, reason)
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
    if reason := unread_frames(source.head(SEARCHED_BYTES) if b"\0" in head else head):
        return Unusable(path, reason)
    if _DATA_NAME.fullmatch(telling_name(path)):
        return Unusable(path, "Named like satellite data, but holds none. Fetch it again.")
    kind = "A file in no known format" if b"\0" in head else "Text"
    return Stray(path, f"{kind}, not satellite data. The formats are in docs/reference/formats.md.")
