"""The explanation of one pixel: its class from the mask itself, and the rest from its trace."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from clavr.ancillary.surface import is_land
from clavr.core.layout import CHANNELS, INDISPENSABLE, LOCATION, field
from clavr.core.observations import Observations
from clavr.core.sky import Sky
from clavr.masks.common import Masker
from clavr.masks.conditions import Finding
from clavr.masks.explaining.explanation import Explanation, table_of_terms, table_of_tests
from clavr.masks.explaining.reasons import REASONS, by_bits
from clavr.settings.methods import METHODS, WITH_PROBABILITY

OWN_CLASSES = ("outcome", "cloud_code", "chen_step", "ceres_class")  # the first that a mask has
ARRAYS = "2 × 2 arrays of neighbours that all have a place, T4 and, by day, channels 1 and 2"
JUDGES = {  # where the registry's words are too general for one pixel
    "clavr1": ARRAYS,
    "clavr3": ARRAYS,
    "ccrs": f"{ARRAYS}, and a skin temperature",
    "ceres": "pixels on which a test of low cloud can run, or by night one of cold cloud",
}


def explained_pixel(
    method: str, masker: Masker, observations: Observations, line: int, x: int
) -> Explanation:
    """`line` counts among the observations. Its block is the one that a whole mask would take."""
    block = next(block for block in observations.blocks(masker.halo) if line < block.lines.stop)
    swath, y = block.swath, block.own.start + line - block.lines.start
    pixel = masker.classify(swath).isel(y=y, x=x)
    sky, flags = Sky(int(pixel["cloud_mask"])), _flags(pixel)
    trace: Sequence = masker.trace(swath, y, x) if masker.trace else flags

    if sky == Sky.NO_DECISION:
        reason = _why_undecided(method, swath.isel(y=[y], x=[x]))
    elif masker.trace:
        reason = REASONS.get(method, by_bits)(trace, pixel)
    elif flags:
        reason = f"{by_bits(flags, pixel)}; {METHODS[method].title} gives no values or thresholds"
    else:
        reason = f"{METHODS[method].title} gives only the class, and no tests"

    if method != WITH_PROBABILITY:
        table = table_of_tests(trace)
    else:  # without a decision the network's terms mean nothing
        table = table_of_terms(trace, flags).iloc[: None if sky else 0]
    probability = float(pixel.get("cloud_probability", np.nan))
    own = _own_class(pixel) if sky else None
    return Explanation(
        sky, own, None if np.isnan(probability) else probability, f"{reason}.", table
    )


def unusable_line(reason: str) -> Explanation:
    """Of a pixel that no mask sees."""
    reason = f"its scan line cannot be used ({reason.removesuffix('.')})."
    return Explanation(Sky.NO_DECISION, None, None, reason, table_of_tests([]))


def _why_undecided(method: str, pixel: xr.Dataset) -> str:
    title, judges = METHODS[method].title, JUDGES.get(method, METHODS[method].judges)
    absent = [name for name in (*INDISPENSABLE, *CHANNELS) if not np.isfinite(field(pixel, name))]
    if lacking := ", ".join(name for name in INDISPENSABLE if name in absent):
        return f"the pixel has no value of {lacking}, which {title} needs"
    ground = "land" if is_land(*(field(pixel, name) for name in LOCATION)) else "water"
    facts = f"{ground} at a solar zenith of {field(pixel, 'solar_zenith').item():.1f}°"
    facts += f", with no value of {', '.join(absent)}" * bool(absent)
    return f"{title} judges only {judges}; this pixel is {facts}"


def _flags(pixel: xr.Dataset) -> list[Finding]:
    """What the mask's own bits say, if it has any."""
    if "tests_run" not in pixel or "tests_fired" not in pixel:
        return []
    run, fired, about = int(pixel["tests_run"]), int(pixel["tests_fired"]), pixel["tests_run"].attrs
    names = about.get("flag_meanings", "").split()
    bits = zip(names, map(int, np.ravel(about.get("flag_masks", []))), strict=False)
    return [Finding(name, run & bit > 0, int(fired & bit > 0)) for name, bit in bits]


def _own_class(pixel: xr.Dataset) -> str | None:
    for own in (pixel[name] for name in OWN_CLASSES if name in pixel):
        values, names = own.attrs.get("flag_values", ()), own.attrs.get("flag_meanings", "").split()
        return dict(zip(values, names, strict=False)).get(own.item())
    return None
