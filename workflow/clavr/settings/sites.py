"""Settings for series at sites."""

from pathlib import Path
from typing import Any

from pydantic import Field, model_validator

from clavr.settings.base import Location
from clavr.settings.screening import Screening


class Sites(Screening):
    """A series at points and polygons, with a row for each site and overpass."""

    file: Location
    """A CSV of names, latitudes and longitudes, or GeoJSON. `sites: FILE` is short for this."""
    radius: float = Field(0, ge=0, le=100)
    """A point takes the pixels within so many km, and at least the one that it lies in."""

    @model_validator(mode="before")
    @classmethod
    def _from_short_form(cls, given: Any) -> Any:
        return {"file": given} if isinstance(given, str | Path) else given
