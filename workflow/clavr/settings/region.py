"""Settings for the region that a run is limited to."""

from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from clavr.settings.base import Location, Section

EDGES = ("south", "north", "west", "east")

Latitude = Annotated[float, Field(ge=-90, le=90)]
Longitude = Annotated[float, Field(ge=-360, le=360)]
Edges = tuple[float, float, float, float]  # in the order of EDGES


class Box(Section):
    """Four edges, or none."""

    south: Latitude | None = None
    north: Latitude | None = None
    west: Longitude | None = None
    east: Longitude | None = None
    """The edges, in degrees north and east. To cross the date line, set `east` above 180."""

    @property
    def edges(self) -> Edges | None:
        """South, north, west and east, if they are given."""
        if self.south is None or self.north is None or self.west is None or self.east is None:
            return None
        return self.south, self.north, self.west, self.east

    @model_validator(mode="after")
    def _is_a_box(self) -> Self:
        lacking = [name for name in EDGES if getattr(self, name) is None]
        if 0 < len(lacking) < len(EDGES):
            raise ValueError(f"the region has no {', '.join(lacking)}. Give all four edges")
        if not self.edges:
            return self
        south, north, west, east = self.edges
        if south >= north:
            raise ValueError(f"south ({south:g}) must be less than north ({north:g})")
        if west >= east:
            raise ValueError(
                f"west ({west:g}) must be less than east ({east:g}). Longitudes west of "
                "Greenwich are negative; across the date line, write 170 and 190"
            )
        if east - west > 360:
            raise ValueError(
                f"{west:g} to {east:g} overlaps itself. Give at most 360° of longitude"
            )
        return self


class Region(Box):
    """Limits a run to the scan lines that touch a box, or the polygons of a file."""

    file: Location | None = None
    """A GeoJSON file, in place of the edges. `region: FILE` is short for this."""

    @property
    def departure(self) -> str:
        """What the products of a limited run say of it."""
        return f"only scan lines that touch {self} are used, so places beyond lack overpasses"

    def __str__(self) -> str:
        if self.file:
            return f"the polygons of {self.file.name}"
        return f"{self.south:g} to {self.north:g}°N, {self.west:g} to {self.east:g}°E"

    @model_validator(mode="before")
    @classmethod
    def _from_short_form(cls, given: Any) -> Any:
        return {"file": given} if isinstance(given, str | Path) else given

    @model_validator(mode="wrap")
    @classmethod
    def _across_date_line(cls, given: Any, handler: Any) -> Any:
        """From 170 to −170 can hardly be meant the long way, while 40 to −10 is a slip."""
        try:
            west, east = float(given["west"]), float(given["east"])
        except (KeyError, TypeError, ValueError):
            return handler(given)
        return handler(given | {"east": east + 360} if west - east >= 180 else given)

    @model_validator(mode="after")
    def _is_one_or_other(self) -> Self:
        if bool(self.file) == bool(self.edges):
            raise ValueError("give either south, north, west and east, or a GeoJSON file")
        return self
