"""Settings for the CCRS mask."""

from pydantic import Field

from clavr.settings.base import Section


class Ccrs(Section):
    """The CCRS mask. Its other thresholds are those of the section `clavr1`."""

    margin_land: float = Field(10, ge=0, le=100)
    margin_ocean: float = Field(9, ge=0, le=100)
    """The thermal gross cloud test fires where T4 lies more than this below the skin temperature,
    in kelvin.
    """
