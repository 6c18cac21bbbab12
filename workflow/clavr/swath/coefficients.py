"""Satellite names, and pygac's calibration coefficients without the cost of importing pygac."""

import hashlib
import json
import re
from functools import cache
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from typing import Any

FOUR_CHANNEL_PLATFORMS = ("TIROS-N", "NOAA-6", "NOAA-8", "NOAA-10")


def platform_key(platform: str) -> str:
    """The spelling of a satellite's name that pygac and our folders use.

    >>> platform_key("NOAA-07"), platform_key("MetOp-A")
    ('noaa7', 'metopa')
    """
    return re.sub(r"^noaa0+", "noaa", re.sub(r"[^a-z0-9]", "", platform.lower()))


def coefficients(platform: str) -> dict[str, Any] | None:
    """One satellite's entry in pygac's calibration.json; None for another imager."""
    key = platform_key(platform)
    return None if key == "description" else _table().get(key)


@cache
def coefficient_set() -> str:
    """Names the coefficients for provenance."""
    digest = hashlib.sha256(_file().read_bytes()).hexdigest()
    return f"PATMOS-x, from pygac {version('pygac')} calibration.json (SHA-256 {digest[:16]})"


def _file() -> Path:
    spec = find_spec("pygac")
    assert spec and spec.origin, "pygac is a dependency"
    return Path(spec.origin).parent / "data" / "calibration.json"


@cache
def _table() -> dict[str, Any]:
    return json.loads(_file().read_bytes())
