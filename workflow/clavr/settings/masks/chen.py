"""Settings for the mask of Chen, Srinivasan and Fedosejevs."""

from typing import Annotated

from pydantic import AfterValidator, Field

from clavr.settings.base import Section
from clavr.settings.masks.clavr1 import Kelvin


def not_a_fraction(albedo: float) -> float:
    """Refuse an albedo that was copied from a paper which prints fractions."""
    if 0 < abs(albedo) < 1:
        raise ValueError(f"{albedo} looks like the paper's fraction. In percent: {100 * albedo:g}")
    return albedo


Percent = Annotated[float, Field(ge=-200, le=200), AfterValidator(not_a_fraction)]


class Chen(Section):
    """The Chen mask. Albedos are in percent, not fractions, and temperatures in kelvin."""

    refined: bool = True
    """Apply the two changes from the paper's discussion, which its tables do not have."""
    day_solar_zenith: float = Field(84.3, ge=0, le=90)
    """Pixels get a decision only below this solar zenith angle, in degrees. The paper has no limit.
    """

    bright_albedo_1: Percent = 27
    bright_temperature: Kelvin = 300
    """Step 1 finds cloud above this channel 1 albedo and, if `refined`, up to this T4."""
    albedo_difference: Percent = -5
    """Step 2 finds cloud or shadow where channel 2 minus 3A exceeds this."""
    water_ndvi: float = Field(0, ge=-1, le=1)
    vegetation_ndvi: float = Field(0.33, ge=-1, le=1)
    """Steps 3 and 4 apply below the first NDVI, and steps 2 and 5 between the two."""
    water_albedo_3a: Percent = 9
    """Step 3 rejects a pixel that reaches this channel 3A albedo, as too bright for water."""
    water_temperature_summer: Kelvin = 300
    water_temperature_winter: Kelvin = 295
    """Step 4 finds shadow above this T4. Winter is November to March."""
    winter_latitude: float = Field(25, ge=-90, le=90)
    """If `refined`, the summer limit holds all year south of this latitude, in degrees north."""
    shadow_albedo_1: Percent = 10
    """Step 5 finds shadow below this channel 1 albedo."""
