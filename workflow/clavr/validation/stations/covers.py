"""The cloud cover of a station file, in a unit that the bulk of its values bears out."""

import math
import re

import numpy as np

from clavr.core.errors import ClavrError
from clavr.reading.tables.cells import NUMBER, number
from clavr.validation.stations.sky_codes import OBSCURED, SUSPECT, UPPER_SKY_UNKNOWN
from clavr.validation.stations.table import Cells

MISSING_COVER = (-1, -9, -99, 999, 9999)
# Each unit's overcast sky, and its code for a sky that cannot be seen (SYNOP and BUFR).
COVER_SCALES = {"percent": (100, 113), "oktas": (8, 9), "tenths": (10, None), "fraction": (1, None)}
HIGHEST_CODE = 19  # ISD's codes for the state of the sky run on past the oktas, up to here
BULK = 0.75  # of the values: so many at the very foot of the scale put its unit in doubt
_WORDS = {OBSCURED: "sky_obscured", "sky obscured": "sky_obscured", SUSPECT: "suspect"}
_WORDS |= {UPPER_SKY_UNKNOWN: "upper_sky_unknown"}
_NONE = math.nan, "no_cover"


def report_covers(sky: Cells) -> list[tuple[float, str]]:
    """For each distinct row, the cover in percent, or NaN and the reason for leaving it out."""
    cells, heading, counts = sky.cells("cover"), sky.columns["cover"], sky.counts
    values = np.array([number(cell) if re.fullmatch(NUMBER, cell) else 0 for cell in cells])
    # Zero means the same in every unit, and 99 may mark a missing value: neither tells the unit.
    is_telling = (values > 0) & (values <= 100) & (values != 99)
    bare = np.repeat(values[is_telling].astype(np.float32), counts[is_telling])
    marked = sum(count for cell, count in zip(cells, counts, strict=True) if "%" in cell)
    unit = heading.unit or ("percent" if _are_percent(bare, marked) else None)
    if unit and (likelier := _likelier_unit(bare, unit)):
        raise ClavrError(
            f"{sky.path}: the values under '{heading.heading}' look like {likelier}, not {unit}. "
            "Head the column cloud_cover_percent, cloud_cover_oktas, cloud_cover_tenths or "
            "cloud_cover_fraction, or write each value with its unit, like 5% or 1/8."
        )
    return sky.parsed(cells, "cover", lambda cell: _cover(cell, unit), _NONE)


def _are_percent(bare: np.ndarray, marked: int) -> bool:
    """Whether most values can only be percent. One repeated among small ones may be a code."""
    large, small = bare[bare > HIGHEST_CODE], bare[bare <= 10]
    is_code = small.size and not marked and np.unique(large).size == 1
    return large.size + marked > small.size and not is_code


def _likelier_unit(bare: np.ndarray, unit: str) -> str | None:
    """The unit that the values speak for, against the one that is assumed."""
    overcast, obscured = COVER_SCALES[unit]
    # Leaving out only what overshoots the scale would leave the rest misread.
    beyond = bare[(bare > overcast) & (bare != obscured)]
    if beyond.size > max(1, (1 - BULK) * bare.size):
        return "percent" if np.median(beyond) > 10 else "tenths" if unit == "oktas" else "oktas"
    if not bare.size or unit == "fraction":
        return None
    if np.mean(bare <= 1) >= BULK and (bare < 1).any():
        return "fractions"
    counted = bare[(bare <= 10) & (bare % 1 == 0)]
    # Tenths that were turned into percent give 10 and nothing below it.
    if unit == "percent" and counted.size >= BULK * bare.size and (counted < 10).any():
        return "oktas or tenths"
    return None


def _cover(cell: str, unit: str | None) -> tuple[float, str]:
    if cell in _WORDS:
        return math.nan, _WORDS[cell]
    found = re.fullmatch(rf"([+-]?{NUMBER}) ?(%|percent|/ ?8|o[ck]tas?)?", cell)
    if not found:
        raise ValueError("is not a number. Give one, or leave the cell empty")
    value = number(found[1])
    if found[2]:
        unit = "percent" if found[2] in ("%", "percent") else "oktas"
    if value in MISSING_COVER or (value == 99 and unit != "percent"):
        return _NONE
    if unit is None:
        raise ValueError("has no unit. Head the column cloud_cover_percent or cloud_cover_oktas")
    overcast, obscured = COVER_SCALES[unit]
    if value == obscured:
        return math.nan, _WORDS[OBSCURED]
    if not 0 <= value <= overcast:
        raise ValueError(
            f"is outside 0 to {overcast} ({unit}). Correct it or the heading, or leave it empty"
        )
    return value * 100 / overcast, ""
