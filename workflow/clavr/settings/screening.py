"""The settings that maps and series share: which pixels count, and which of them are clear."""

from pydantic import Field, field_validator

from clavr.settings.base import Section
from clavr.settings.methods import method_name


class Screening(Section):
    """Which pixels count as clear."""

    method: str = "clavr1"
    """The mask that says which pixels are clear."""
    probably_clear: bool = False
    """Count restored and probably clear pixels as clear."""
    buffer: float | None = Field(None, ge=0, le=50)
    """No pixel within this many km of a mixed, cloudy or shaded one counts as clear."""
    max_sensor_zenith: float | None = Field(None, gt=0, le=90)
    """Leave out all pixels beyond this satellite zenith angle, in degrees."""

    @field_validator("method")
    @classmethod
    def _known(cls, spelling: str) -> str:
        return method_name(spelling)
