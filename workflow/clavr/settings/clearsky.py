"""Settings for what CLAVR-3 learns: the window, the surface types and the thresholds."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from clavr.settings.base import Location, Section, changes

Days = Annotated[int, Field(ge=1, le=40)]
Ndvi = Annotated[float, Field(ge=-1, le=1)]


class Window(Section):
    """The earlier days from which CLAVR-3 learns the clear sky."""

    days: Days = 8
    """The number of days in the window."""
    include_today: bool = False
    """Add the day itself, and accept an incomplete window. This departs from the paper."""
    min_share: Annotated[float, Field(gt=0, le=1)] = 0.5
    """A day gets CLAVR-3 only if at least this share of its window has data."""
    fallback_days: Days | None = None
    """Where the window gives no angular model, look this many days back."""

    @model_validator(mode="after")
    def _fallback_is_longer(self) -> Self:
        if self.fallback_days and self.fallback_days <= self.days:
            raise ValueError(f"'fallback_days' must be more than 'days', which is {self.days}")
        return self


class Vegetation(Section):
    """How land cells get their vegetation type."""

    types: Literal["breaks", "clusters", "land_cover"] = "breaks"
    """`breaks` in NDVI, six k-means `clusters` of NDVI, or the IGBP `land_cover`."""
    breaks: tuple[Ndvi, Ndvi, Ndvi, Ndvi, Ndvi] = (0, 0.10, 0.18, 0.25, 0.34)
    """The NDVI values that separate the types."""
    map: Location | None = None
    """The `vegetation` product of an earlier run, whose NDVI then serves for every month."""

    @field_validator("breaks")
    @classmethod
    def _rising(cls, breaks: tuple[float, ...]) -> tuple[float, ...]:
        if any(low >= high for low, high in pairwise(breaks)):
            raise ValueError("each break must be higher than the one before")
        return breaks


class Clavr3(Section):
    """CLAVR-3's angular models and thresholds."""

    sigma_multiplier: Annotated[float, Field(ge=0, le=10)] = 1
    """How many standard deviations a threshold lies from the clear-sky mean."""
    min_samples: Annotated[int, Field(ge=1)] = 3
    """The fewest daily cell means that give a bin of view angle a threshold."""
    hold_degrees: Annotated[float, Field(ge=0, le=180)] = 10
    """How far a bin's threshold extends toward an empty bin, in degrees of view angle."""
    smooth_latitude: bool = False
    """Interpolate the thresholds between latitude intervals."""
    local_thresholds: bool = False
    """Derive thresholds from each cell's own recent clear sky, with the margins below."""
    albedo_margin: Annotated[float, Field(ge=0, le=100)] = 1.5
    """How much brighter than that clear sky a pixel may be, in percentage points, in channel 1 on
    land and channel 2 on water.
    """
    temperature_margin: Annotated[float, Field(ge=0, le=50)] = 1.25
    """How much colder it may be, in kelvin, in channel 4 and after sunset in channel 3."""
    channel_3_margin: Annotated[float, Field(ge=0, le=50)] | None = 1
    """How far its T3 − T4 may differ after sunset, in kelvin. `null` leaves channel 3 out."""


class Plausible(Section):
    """The lowest T4 that the climatology allows. Colder pixels are never learned as clear sky."""

    margin_sigmas: Annotated[float, Field(ge=0, le=100)] = 3
    """How many standard deviations T4 may lie below its expected value."""
    emissivity_loss: Annotated[float, Field(ge=0, le=50)] = 2
    """How much emissivity lowers T4, in kelvin. The default stands for 0.97."""
    vapour_absorption: Annotated[float, Field(ge=0, le=1)] = 0.12
    """The optical depth at 11 µm of 1 cm of water vapour. A tropical 4 cm transmits 0.6."""
    vapour_contrast: Annotated[float, Field(ge=0, le=50)] = 13
    """How much colder the vapour is than the surface, in kelvin: 2 km at 6.5 K per km."""


def departures(clavr3: Clavr3, window: Window) -> list[str]:
    """The settings that make CLAVR-3 differ from the paper's, other than the same-day window.

    >>> departures(Clavr3(sigma_multiplier=2), Window())
    ['clavr3.sigma_multiplier is 2.0']
    """
    return [
        *changes(clavr3, "clavr3", ["min_samples"]),
        *changes(window, "window", ["include_today", "min_share"]),
    ]
