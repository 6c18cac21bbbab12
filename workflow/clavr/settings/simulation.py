"""Settings of the simulator."""

import re
from datetime import date
from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from clavr.settings.base import Day, Section

# First and last whole day of each AVHRR's working life.
LIFETIMES = {
    "NOAA-11": (date(1988, 9, 25), date(1994, 9, 12)),
    "NOAA-16": (date(2000, 9, 22), date(2014, 6, 4)),
}

SIMULATED_FIELDS = ("skin_temperature", "water_vapour", "sst")  # of `ancillary`


class Simulation(Section):
    """Synthetic Level 1b files, for a run that has no input of its own."""

    start: Day = date(1989, 9, 1)
    """The first day (UTC), within the satellite's lifetime."""

    days: int = Field(10, ge=1, le=366)
    """The number of days."""

    seed: int = Field(0, ge=0, lt=2**32)
    """The random seed for the weather and the noise."""

    satellite: Literal["NOAA-11", "NOAA-16"] = "NOAA-11"
    """NOAA-11 gives POD files. NOAA-16 gives KLM files, with channel 3A by day."""

    thinning: int = Field(1, ge=1, le=100)
    """Keep only one pair of scan lines in this many pairs."""

    @field_validator("satellite", mode="before")
    @classmethod
    def _any_spelling(cls, name: object) -> object:
        found = re.fullmatch(r"noaa[\W_]*(\d+)", str(name).strip(), re.IGNORECASE)
        return f"NOAA-{found[1]}" if found else name

    @model_validator(mode="after")
    def _within_lifetime(self) -> Self:
        first, last = LIFETIMES[self.satellite]
        if self.start < first or (last - self.start).days < self.days - 1:
            raise ValueError(
                f"{self.satellite}'s AVHRR worked from {first} to {last}, and {self.days} days "
                f"from {self.start} do not fit in that. Change the start, the days or the satellite"
            )
        return self
