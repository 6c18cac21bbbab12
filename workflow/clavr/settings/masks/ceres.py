"""Settings for the CERES mask. Those marked (D) are ours; the others are the ATBD's."""

from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from clavr.settings.base import Section
from clavr.settings.masks.chen import not_a_fraction

Kelvin = Annotated[float, Field(ge=100, le=400)]
Difference = Annotated[float, Field(ge=-100, le=100)]
Percent = Annotated[float, Field(ge=0, le=200), AfterValidator(not_a_fraction)]
Ratio = Annotated[float, Field(ge=0, le=10)]
Degrees = Annotated[float, Field(ge=0, le=90)]
Row = tuple[Difference, Difference, Difference, Difference, Difference]


class Ceres(Section):
    """The CERES mask. The values are the ATBD's, except for ours, which are marked (D).

    Reflectances (R1, R3) are in percent, and temperatures in kelvin. Rcs and Tcs are the clear-sky
    R1 and T4. The end of a name tells which quantity it limits: `_t3_t4` is T3 − T4, `_ratio` is
    R3/R1, `_cold` is Tcs − T4, and `_bright` is R1 − Rcs.
    """

    cold_cloud_water: Difference = 9
    cold_cloud_land: Difference = 10
    """The cold cloud test fires above this Tcs − T4."""
    cirrus: tuple[Row, Row, Row, Row, Row, Row] = (
        (0.55, 0.60, 0.65, 0.90, 1.10),
        (0.58, 0.63, 0.81, 1.03, 1.13),
        (1.30, 1.61, 1.88, 2.14, 2.30),
        (3.06, 3.72, 3.95, 4.27, 4.73),
        (5.77, 6.92, 7.00, 7.42, 8.43),
        (9.41, 10.74, 11.03, 11.60, 13.39),
    )
    """The cirrus test fires above this T4 − T5. The rows are for a T4 of 260 to 310 K, and the
    columns for a secant of the satellite zenith angle of 1 to 2.
    """
    thin_cirrus_water: Percent = 20
    thin_cirrus_land: Percent = 20
    """By day, cirrus counts as thin below this R1."""
    precipitating_t3_t4: Difference = 20
    precipitating_cold: Difference = 30
    precipitating_r1: Percent = 45
    """Precipitating cloud exceeds all three limits."""
    low_cloud: Difference = 12
    low_cloud_desert: Difference = 20
    """The low cloud and fog test fires above this T3 − T4."""
    reflectance_water: Percent = 8
    reflectance_land: Percent = 14
    reflectance_solar_zenith: Degrees = 70
    """The reflectance test fires above this R1 − Rcs. It runs below this solar zenith angle, in
    degrees.
    """
    low_stratus: Difference = 1
    """By night, except over desert, the low stratus test fires above this T4 − T3."""
    night_cirrus: Difference = 4
    """By night, the thin cirrus test fires above this T3 − T5."""
    night_coldest_t4: Kelvin = 240
    """Below this T4, channel 3 is too coarse for the two night tests. (D)"""

    wind_speed: Annotated[float, Field(ge=0, le=30)] = 5
    """The wind speed for Cox and Munk's wave slopes, in m/s. (D)"""
    glint_probability: Annotated[float, Field(ge=0, le=100)] = 5
    """The sunglint tests run above this probability of glint, in percent."""
    glint_cloud_t3_t4: Difference = 15
    glint_cloud_r1: Percent = 20
    glint_cloud_t4_t5: Difference = 1
    """Cloud in glint exceeds the first two limits, or the third."""
    glint_cold_t3: Kelvin = 303
    glint_cold_r1: Percent = 10
    """Cold cloud in glint is below this T3 and above this R1."""
    glint_low_cloud_t4_t5: Difference = 2.75
    """Low cloud in glint exceeds this limit."""
    glint_moderate_ratio: Ratio = 0.7
    glint_moderate_r1: Percent = 10
    """Moderate glint exceeds both limits."""
    glint_strong_t3: Kelvin = 320
    glint_strong_r1: Percent = 24
    """Strong glint reaches both limits."""
    glint_dark_t3_t5: Difference = 14
    glint_dark_r1: Percent = 13
    """Water below both limits is clear."""

    snow_surface: Kelvin = 277
    sea_ice_surface: Kelvin = 274
    """The snow tests run up to this surface temperature. (D for sea ice)"""
    cold_snow_surface: Kelvin = 260
    """Below this surface temperature, the `cold_snow` tests replace the `snow` tests."""
    cold_snow_ratio: Ratio = 0.06
    cold_snow_r1: Percent = 25
    cold_snow_r3: Percent = 5
    cold_snow_t3_t4: Difference = 16
    """Cold snow is below this ratio, or else above this R1 and below the other two limits."""
    cold_snow_cloud_t3_t4: Difference = 8
    cold_snow_cloud_r3: Percent = 5.5
    cold_snow_cloud_ratio: Ratio = 0.07
    """Cloud over cold snow reaches all three limits."""
    snow_r1: Percent = 20
    snow_t4: Kelvin = 277
    snow_r3: Percent = 3
    snow_t3_t4: Difference = 8
    """Snow is above this R1 and below the other three limits."""
    snow_cloud_t3_t4: Difference = 8
    snow_cloud_r3: Percent = 5
    snow_cloud_cold: Difference = 12
    """Cloud over snow exceeds the first two limits, or reaches the third."""

    forest_cold_t4: Kelvin = 273
    """Over forest, cold cloud is below this T4, and also fails the cold cloud test."""
    forest_cloud_t3_t4: Difference = 6
    forest_cloud_r1: Percent = 12
    forest_cloud_t3: Kelvin = 310
    forest_cloud_r3: Percent = 9
    """Other cloud over forest is below this T3 and above the other three limits."""
    fire_t3: Kelvin = 315
    fire_t3_t4: Difference = 10
    fire_t4: Kelvin = 276
    """Fire exceeds all three limits."""
    smoke_r1_low: Percent = 13
    smoke_r1_high: Percent = 40
    smoke_r3: Percent = 3.5
    smoke_t3_t4: Difference = 5
    smoke_t4: Kelvin = 276
    """Smoke lies in this range of R1, below the next two limits, and above this T4."""

    desert_t3_t4: Difference = 17
    desert_bright: Percent = 5
    desert_cold: Difference = 10
    """Cloud over desert exceeds the first limit, or both of the others."""

    map_days: Annotated[int, Field(ge=1, le=30)] = 30
    """The clear-sky maps use at most this many days, including the day itself."""
    map_sigmas: Annotated[float, Field(gt=0, le=10)] = 2
    """A pixel enters the maps within this many standard deviations of the first guess."""
    ocean_sigmas: Annotated[float, Field(gt=0, le=10)] = 2
    """An ocean subregion is an outlier beyond this many standard deviations from its model."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.smoke_r1_low > self.smoke_r1_high:
            raise ValueError("smoke_r1_low is above smoke_r1_high. Swap them")
        return self
