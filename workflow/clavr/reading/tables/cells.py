"""Words, numbers and degrees as people write them."""

import re
import unicodedata
from functools import lru_cache

NUMBER = r"(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d+)?"


@lru_cache(2**16)
def tidy(cell: str) -> str:
    """A cell without the differences that carry no meaning."""
    cell = unicodedata.normalize("NFKC", cell.replace("º", "°"))
    cell = re.sub("[\u200b\ufeff]", "", re.sub("[−–—‑‐]", "-", cell))
    return " ".join(cell.lower().split()).removeprefix("'").removeprefix('="').removesuffix('"')


def number(text: str) -> float:
    """With a decimal point or comma."""
    return float(text.replace(",", "."))


def degrees(cell: str, sides: str, lowest: float, highest: float) -> float:
    """Decimal degrees, or degrees, minutes and seconds, with a sign or a side of the globe.

    >>> degrees("33° 30' s", "ns", -90, 90)
    -33.5
    """
    found = re.fullmatch(
        rf"([{sides}+-]?) ?({NUMBER})(?:(?:[°:] ?| )([0-5]?\d(?:[.,]\d+)?)"
        rf"(?:(?:['′’:] ?| )([0-5]?\d(?:[.,]\d+)?))?)? ?(?:[°'′’\"”]*|deg) ?([{sides}]?)",
        cell,
    )
    if not found or (found[1] and found[5]):
        raise ValueError("is not in degrees. Write it as 54.79, negative for south or west")
    value = sum(number(part or "0") / 60**place for place, part in enumerate(found.groups()[1:4]))
    value = -value if (found[1] or found[5]) in ("-", sides[1]) else value
    if not lowest <= value <= highest:
        raise ValueError(
            f"is outside {lowest} to {highest}°. Check the decimal mark and the column"
        )
    return value
