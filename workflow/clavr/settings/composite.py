"""Settings for maps of the clear sky."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from clavr.settings.base import Location, plain_key
from clavr.settings.region import Box, Edges, Latitude, Longitude
from clavr.settings.screening import Screening

MAX_CELLS = 10_000_000  # the globe at 0.1° has 6,480,000
DEGREES = 0.1  # the side of a cell, unless another is given
NO_EDGES = "the region has no south, north, west, east. Give all four edges"


def _pair(given: Any) -> Any:
    """Take `33.5, -97` without its brackets too."""
    given = given.replace(", ", " ").split() if isinstance(given, str) else given
    if not isinstance(given, list | tuple) or len(given) != 2:
        raise ValueError("expected a latitude and a longitude, such as [33.5, -97]")
    return given


class Composite(Screening, Box):
    """Maps of a region. Their extent comes from the edges, `like`, `region` or `crs`."""

    crs: str | None = None
    """The projection, as EPSG:3035, PROJ text or WKT. By default, latitude and longitude."""
    resolution: float | None = Field(None, ge=0.001)
    """The side of a cell, in the units of `crs`. By default 0.1°."""
    like: Location | None = None
    """A raster file whose grid replaces the edges, `crs` and `resolution`."""
    days: int | None = Field(None, ge=1, le=3660)
    """The length of each period, in days. By default all the days make one composite."""
    period: Literal["day", "dekad", "month"] | None = None
    """`day`, `dekad` or `month` of the calendar, in place of `days`."""
    time_of_day: Literal["day", "night", "both"] = "day"
    """`day` (up to `max_solar_zenith`), `night` (after sunset), or `both`, with twilight."""
    max_solar_zenith: float = Field(80, gt=0, le=90)
    """Albedo and NDVI are used only up to this solar zenith angle, in degrees."""
    select: Literal["max-ndvi", "warmest", "clearest", "nadir", "median"] | None = None
    """Also keep one pixel in each cell: `max-ndvi`, `warmest`, `clearest`, `nadir` or `median`."""
    pixels: Literal["clear", "all"] = "clear"
    """Whether `select` chooses among the `clear` pixels or among `all`."""
    format: Literal["netcdf", "geotiff"] = "netcdf"
    """`netcdf` or `geotiff`. The workflow writes GeoTIFF in addition to netCDF."""
    point: Annotated[tuple[Latitude, Longitude], BeforeValidator(_pair)] | None = None
    """The latitude and longitude at which to draw the NDVI time profile."""

    @property
    def has_extent(self) -> bool:
        """Whether the section itself says where the maps lie."""
        return bool(self.edges or self.like or self.crs)

    @property
    def length(self) -> int | str | None:
        """That of a period: in days, or by the calendar."""
        return self.period or self.days

    @property
    def shape(self) -> tuple[int, int] | None:
        """Rows and columns, where the edges give a grid of latitude and longitude."""
        if self.crs or not self.edges:
            return None
        return shape_in_degrees(self.edges, self.resolution or DEGREES)

    @model_validator(mode="before")
    @classmethod
    def _with_degrees(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        named = {plain_key(key) for key, value in given.items() if value is not None}
        if named & {"crs", "like", "resolution"}:
            return given
        return {k: v for k, v in given.items() if plain_key(k) != "resolution"} | {
            "resolution": DEGREES
        }

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        if self.like and (self.edges or self.crs or self.resolution):
            raise ValueError("`like` gives the whole grid. Leave out the edges, crs and resolution")
        if self.days and self.period:
            raise ValueError("`days` and `period` both set the periods. Keep one")
        if self.time_of_day == "night" and (self.point or self.select == "max-ndvi"):
            raise ValueError("the night has no NDVI. Leave out `point`, and select `warmest`")
        if self.pixels == "all" and not self.select:
            raise ValueError("`pixels` bears only on `select`. Give that too, such as `nadir`")
        if self.shape and self.edges and self.point:
            south, north, west, east = self.edges
            if not (
                south <= self.point[0] <= north and (self.point[1] - west) % 360 <= east - west
            ):
                raise ValueError(point_outside(self.point))
        return self


def point_outside(point: tuple[float, float]) -> str:
    """The refusal of a profile's point."""
    return f"the point {list(point)} is outside the region. Give its latitude first"


def cells_over(span: float, resolution: float) -> int:
    """How many it takes to cover a length."""
    return max(math.ceil(round(span / resolution, 6)), 1)


def check_size(rows: int, columns: int, unit: str) -> None:
    """Refuse a grid that is too large."""
    if rows * columns > MAX_CELLS:
        raise ValueError(
            f"{rows:,} × {columns:,} cells are more than the limit of {MAX_CELLS:,}. "
            f"Give a smaller region or a coarser resolution, whose unit is the {unit}"
        )


def shape_in_degrees(edges: Edges, resolution: float) -> tuple[int, int]:
    """Rows and columns. Cells count from the south-western corner, and cover the region."""
    south, north, west, east = edges
    if resolution > 90:
        raise ValueError(f"{resolution:g}° is too coarse. For metres, give a projection as `crs`")
    rows, columns = cells_over(north - south, resolution), cells_over(east - west, resolution)
    check_size(rows, columns, "degree")
    if round(south + rows * resolution, 6) > 90 or round(columns * resolution, 6) > 360:
        raise ValueError(
            f"cells of {resolution:g}° would pass the pole or overlap round the globe. "
            "Give at most 360° of longitude, and a resolution that divides the region"
        )
    return rows, columns
