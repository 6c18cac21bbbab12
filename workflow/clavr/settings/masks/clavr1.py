"""CLAVR-1's thresholds. The letter in brackets is the value's status (docs/methods/clavr1.md)."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from clavr.settings.base import Section

Kelvin = Annotated[float, Field(ge=100, le=400)]
Latitude = Annotated[float, Field(ge=0, le=90)]
Positive = Annotated[float, Field(ge=0)]
Polynomial = Annotated[tuple[float, ...], Field(min_length=1, max_length=8)]
RANGES = [("rrct_low", "rrct_high"), ("fmft_cold", "fmft_warm"), ("ulst_coldest", "ulst_warmest")]


class Clavr1(Section):
    """CLAVR-1's thresholds, for arrays of 2 × 2 pixels.

    A test that fires marks cloud, unless the array is then restored to clear. Albedos (A1 to A3)
    are in percent, brightness temperatures (T3 to T5) in kelvin, and angles in degrees. The letters
    give each value's [source](../methods/clavr1.md): one of the five papers (P), an independent
    implementation (I), the 1999 paper but unchecked (U), or our decision (D).
    """

    day_solar_zenith: Latitude = 84.3
    """Daytime ends at this solar zenith angle. (U)"""

    rgct_land: Positive = 44
    rgct_ocean: Positive = 30
    """The reflectance gross cloud test fires above this A1 on land, or A2 at sea. (I, U)"""
    rut_land: Positive = 9
    rut_ocean: Positive = 0.3
    """The reflectance uniformity test fires above this range of A1 on land, or A2 at sea. (U)"""
    rrct_low_land: Positive = 0.9
    rrct_high_land: Positive = 1.1
    rrct_low_ocean: Positive = 0.9
    rrct_high_ocean: Positive = 1.1
    """The reflectance ratio cloud test fires where A2/A1 lies between these. (P on land, U at sea)
    """
    c3at_land: Positive = 6
    c3at_ocean: Positive = 3
    """The channel 3 albedo test fires above this A3. (I, U)"""
    tut_land: Positive = 3
    tut_ocean: Positive = 0.5
    """The thermal uniformity test fires above this range of T4. (U)"""
    tgct_land: Kelvin = 249
    tgct_ocean: Kelvin = 271
    """The thermal gross cloud test fires below this T4. (I, U)"""

    fmft_land: Polynomial = (-1.34436e4, 1.94945e2, -1.05635, 2.53361e-3, -2.26786e-6)
    fmft_cold_land: Kelvin = 260
    fmft_cold_limit_land: float = 0
    fmft_warm_land: Kelvin = 305
    fmft_warm_limit_land: Positive = 7.8
    fmft_warm_slope_land: Positive = 0
    fmft_highest_land: Positive = 7.8
    """The four-minus-five test (FMFT) fires where T4 − T5 exceeds a limit. For T4 between `cold`
    and `warm`, the limit is the polynomial in T4, constant first. Below that, it is `cold_limit`.
    Above, it rises from `warm_limit` with `warm_slope`, up to `highest`. (I)
    """
    fmft_ocean: Polynomial = (9.27066e4, -1.79203e3, 13.8305, -0.0532679, 1.02374e-4, -7.85333e-8)
    fmft_cold_ocean: Kelvin = 240
    fmft_cold_limit_ocean: float = 0
    fmft_warm_ocean: Kelvin = 287
    fmft_warm_limit_ocean: Positive = 2.77
    fmft_warm_slope_ocean: Positive = 0.154
    fmft_highest_ocean: Positive = 4.0
    """The same test at sea. (U)"""

    ulst_intercept: float = -9.37528
    ulst_slope: float = 0.0341962
    ulst_offset_land: float = 3
    ulst_offset_ocean: float = 1
    """The uniform low stratus test fires where T3 − T5 < exp(intercept + slope T4) − offset. (P)"""
    ulst_coldest_land: Kelvin = 271
    ulst_warmest_land: Kelvin = 289
    ulst_coldest_ocean: Kelvin = 264
    ulst_warmest_ocean: Kelvin = 400
    """The range of T4 in which that test applies. (U on land, P at sea)"""
    ulst_fmft_share: Annotated[float, Field(ge=0, le=1)] = 0.5
    ulst_standard_errors: Positive = 1
    """Without channel 5, that test takes T4 − T5 as this share of FMFT's limit. Since T3 is noisy,
    the array's mean must then fail by this many standard errors. (D)
    """

    cirt_intercept: float = -0.485
    cirt_slope: float = 0.001775
    cirt_lowest: float = 0
    cirt_highest: float = 0.033
    """The cirrus test fires where (T3 − T5)/T5 exceeds intercept + slope T4, which is held between
    `lowest` and `highest`. (U)
    """

    frozen_albedo_3: Positive = 3
    frozen_snow_index: Annotated[float, Field(ge=-1, le=1)] = 0.4
    """To be restored as snow or ice, an array must have A3 below the first limit or, with channel
    3A, (A1 − A3A)/(A1 + A3A) above the second, which is MODIS's. (I, D)
    """
    frozen_albedo_land: Positive = 20
    frozen_albedo_ocean: Positive = 20
    frozen_temperature: Kelvin = 277
    """Snow and ice must also be brighter than this A1 on land or A2 at sea, as in CERES's snow
    test, and colder than this T4. (D)
    """
    frozen_sigmas: Positive = 2
    frozen_margin: Positive = 3
    """Their T4 may lie below the climatological skin temperature by this many standard deviations,
    plus this margin for the air and emissivity. (D)
    """
    snow_cooling: Positive = 15
    """On land, that climatology is first lowered toward freezing by at most this much. (D)"""
    frozen_fmft: float = 1
    frozen_fmft_coldest: Kelvin = 249
    """Snow emits 1 % less at 12 µm, so FMFT's limit on snow and ice is at least the first value.
    This holds only above the second, a T4 below which most cloud is ice. (D)
    """
    sea_ice_latitude: Latitude = 50
    """Sea ice is restored poleward of this latitude. (P)"""
    glint_angle: Annotated[float, Field(ge=0, le=180)] = 40
    glint_temperature_range: Positive = 0.5
    """Sun glint is restored within this glint angle, if T4 has less than this range. (I, U)"""
    hot_temperature: Kelvin = 293
    """Land is restored to clear above this T4. (I)"""
    cold_land_latitude: Latitude = 30
    """By night, cold land is restored poleward of this latitude. (U)"""

    saturation_temperature: Kelvin = 315
    """C3AT and FMFT are not run above this T4. (P)"""
    tgct_polar_latitude: Latitude = 60
    """By day, TGCT is not run on land poleward of this latitude. (I)"""
    deserts: tuple[tuple[float, float, float, float], ...] = (
        (10, 35, -20, 30),
        (5, 50, 30, 60),
        (25, 50, 60, 110),
        (-31, -19, 121, 141),
    )
    """Boxes of south, north, west and east, in which RRCT and C3AT are not run on land. (I)"""

    emission_slope: float = 1.2107
    emission_offset: float = 0.773
    """Channel 3's thermal emission is taken as that of T4 + slope (T4 − T5) + offset. (I)"""
    channel_3_solar_radiance: Annotated[float, Field(gt=0)] | None = None
    channel_3_wavenumber: Annotated[float, Field(gt=0)] | None = None
    channel_3_band_correction: tuple[float, float] | None = None
    """Channel 3's constants, in mW m⁻² sr⁻¹ cm, in cm⁻¹, and as an intercept in kelvin and a slope.
    By default they are the satellite's own, or NOAA-11's for another imager. (D)
    """

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        for surface in "land", "ocean":
            for low, high in RANGES:
                if getattr(self, f"{low}_{surface}") > getattr(self, f"{high}_{surface}"):
                    raise ValueError(f"'{low}_{surface}' must not be above '{high}_{surface}'")
        for south, north, west, east in self.deserts:
            if not (-90 <= south < north <= 90 and -180 <= west < east <= 180):
                raise ValueError("a desert is [south, north, west, east], longitudes within ±180")
        return self
