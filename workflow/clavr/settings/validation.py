"""Settings for validation against stations and against the simulator's truth."""

from typing import Self

from pydantic import Field, model_validator

from clavr.settings.base import Location, Section


class Validation(Section):
    """How masks are matched with the truth, and how sure their scores are."""

    stations: Location | None = None
    """A file or folder of station reports. Without one, no station is scored."""
    labelled_pixels: Location | None = None
    """A CSV of pixels that you have classed by eye, for the tables of Chen et al."""
    max_minutes: float = Field(30, ge=0, le=720)
    """The longest time between a report and its scan line, in minutes, inclusive."""
    window: int = Field(5, ge=1, le=51)
    """The side of the square around a station, in pixels. An odd number."""
    mixed_weight: float = Field(0.5, ge=0, le=1)
    """How much of a mixed pixel counts as cloud, as a fraction."""
    mask_cloudy_from: float = Field(50, gt=0, le=100)
    """The square's cloud cover from which the mask says cloudy, in percent, inclusive."""
    report_clear_up_to: float = Field(25, ge=0, lt=100)
    """The reported cover up to which the sky is clear, in percent, inclusive."""
    report_cloudy_from: float = Field(75, gt=0, le=100)
    """The reported cover from which the sky is cloudy, in percent, inclusive."""
    cloudy_fraction: float = Field(0.1, ge=0, lt=1)
    """The cloud fraction above which a simulated pixel truly holds cloud."""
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
