"""The names of satellites."""

import re

FOUR_CHANNEL_PLATFORMS = ("TIROS-N", "NOAA-6", "NOAA-8", "NOAA-10")
# A number for each, by which a map names the satellite of a pixel. Stored maps hold these.
AVHRR_NUMBERS = {"tirosn": 5} | {f"noaa{number}": number for number in range(6, 20)}
AVHRR_NUMBERS |= {"metopa": 21, "metopb": 22, "metopc": 23}


def platform_key(platform: str) -> str:
    """The spelling of a satellite's name that pygac and our folders use.

    >>> platform_key("NOAA-07"), platform_key("MetOp-A")
    ('noaa7', 'metopa')
    """
    return re.sub(r"^noaa0+", "noaa", re.sub(r"[^a-z0-9]", "", platform.lower()))
