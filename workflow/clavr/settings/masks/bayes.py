"""Settings for the cloud probability. Its priors are in masks/bayes/data/priors.toml."""

from typing import Self

from pydantic import Field, model_validator

from clavr.settings.base import Section


class Bayes(Section):
    """The mask that gives a cloud probability."""

    clear_below: float = Field(0.1, ge=0, le=1)
    probably_clear_below: float = Field(0.5, ge=0, le=1)
    cloudy_from: float = Field(0.9, ge=0, le=1)
    """The probabilities that separate clear, probably clear, mixed and cloudy pixels."""
    evidence: bool = False
    """Also store each feature's weight of evidence."""
    days: int = Field(8, ge=0, le=60)
    """How many earlier days the mask learns from. With 0, each scene stands alone."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not self.clear_below <= self.probably_clear_below <= self.cloudy_from:
            raise ValueError(
                "'clear_below', 'probably_clear_below' and 'cloudy_from' must rise in that order"
            )
        return self
