"""What pygac's tables know of each satellite's past: its clock error and its scan motor."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path
from runpy import run_path
from typing import Any

import numpy as np

from clavr.swath.coefficients import platform_key

_SCAN_MOTOR_TABLES = {"NOAA-14": ("POD", 3), "NOAA-15": ("KLM", 4), "NOAA-16": ("KLM", 2)}
_SCAN_MOTOR_ERA = np.array(["2000-01-01", "2005-01-01"], "datetime64[ms]").astype(float)


def clock_error(platform: str, time: np.ndarray) -> np.ndarray | None:
    """Whole milliseconds by which the clock was ahead at these times; None without a table."""
    table = _clock_table(platform_key(platform))
    return None if table is None else np.trunc(np.interp(time, *table) * 1000)


def scan_motor_trouble(platform: str, time: np.ndarray) -> np.ndarray:
    """Whether each time lies in a spell when the scan motor put noise into the images."""
    if platform not in _SCAN_MOTOR_TABLES or not np.any(np.digitize(time, _SCAN_MOTOR_ERA) == 1):
        return np.zeros(len(time), bool)
    family, code = _SCAN_MOTOR_TABLES[platform]
    spells = _pygac_module("correct_tsm_issue")[f"TSM_AFFECTED_INTERVALS_{family}"][code]
    starts, ends = np.sort(np.array(spells, "datetime64[ms]").astype(float), axis=0).T
    return np.searchsorted(starts, time, "right") > np.searchsorted(ends, time, "left")


@cache
def _clock_table(key: str) -> tuple[np.ndarray, np.ndarray] | None:
    module = _pygac_module("clock_offsets_converter")
    if key not in module["txt"]:
        return None
    times, seconds = module["get_offsets"](key)
    # Some rows are out of order, and np.interp would then depend on the other times asked for.
    times = np.maximum.accumulate(np.array(times, "datetime64[ms]").astype(float))
    return times, np.array(seconds)


@cache
def _pygac_module(name: str) -> dict[str, Any]:
    """One module of tables, without the two seconds that importing pygac takes."""
    spec = find_spec("pygac")
    assert spec and spec.origin, "pygac is a dependency"
    return run_path(str(Path(spec.origin).with_name(f"{name}.py")))
