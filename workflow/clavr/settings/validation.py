"""Settings for validation against stations and against the simulator's truth."""

from typing import Self

from pydantic import Field, model_validator

from clavr.settings.base import Location, Section


class Validation(Section):
    """How the masks are scored."""

    stations: Location | None = None
    """A file or folder of station reports."""
    labelled_pixels: Location | None = None
    """A CSV of pixels that you have classed by eye, for the tables of Chen et al."""
    max_minutes: float = Field(30, ge=0, le=720)
    """The longest time between a report and its scan line, in minutes."""
    window: int = Field(5, ge=1, le=51)
    """The side of the square around a station, as an odd number of pixels."""
    mixed_weight: float = Field(0.5, ge=0, le=1)
    """The fraction of a mixed pixel that counts as cloud."""
    mask_cloudy_from: float = Field(50, gt=0, le=100)
    """The mask counts as cloudy if cloud covers at least this much of the square, in percent."""
    report_clear_up_to: float = Field(25, ge=0, lt=100)
    report_cloudy_from: float = Field(75, gt=0, le=100)
    """A report is clear up to the first cloud cover, and cloudy from the second, in percent."""
    cloudy_fraction: float = Field(0.1, ge=0, lt=1)
    """A simulated pixel is truly cloudy above this cloud fraction."""
    resamples: int = Field(1000, ge=100, le=100_000)
    """The number of bootstrap samples behind each interval."""
    block_km: float = Field(200, ge=10, le=5000)
    """The side of the blocks in which the bootstrap draws stations together, in km."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.window % 2 == 0:
            raise ValueError(f"'window' must be odd, to centre on a pixel, not {self.window}")
        if self.report_clear_up_to >= self.report_cloudy_from:
            raise ValueError("'report_clear_up_to' must be below 'report_cloudy_from'")
        return self
