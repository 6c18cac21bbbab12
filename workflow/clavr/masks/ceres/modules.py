"""The modules of section 4.1.3.3, and the choice among them.

In a module every test runs, in the ATBD's order, and a later one overrules an earlier one. Its
conditions lack brackets, and we let && bind before ||. We read its "TB3 = 320" as T3 ≥ 320 K.
"""

from clavr.core.compiled import inlined
from clavr.core.sky import Sky
from clavr.masks.ceres import checks
from clavr.masks.ceres.checks import Log, Pixel, known, note, on_water
from clavr.masks.ceres.codes import SKY_OF_CLASS, Class, Ground, Test
from clavr.settings.masks.ceres import Ceres

WITHOUT_LOW_CLOUD = Test.COLD_CLOUD | Test.CIRRUS | Test.THIN_CIRRUS | Test.CLIMATOLOGY
ONLY_COLD_CLOUD = WITHOUT_LOW_CLOUD | Test.DESERT_COLD_CLOUD


@inlined
def decide(p: Pixel, day: bool, limits: Ceres, log: Log) -> tuple[int, int]:
    """A pixel's `Class` and `Sky`. Clear is less sure where some kind of cloud could not show."""
    found = by_day(p, limits, log) if day else by_night(p, limits, log)
    if checks.too_cold(p, log):
        found = Class.CLOUD
    if found != Class.CLEAR:
        return found.value, SKY_OF_CLASS[found.value]
    sees_cold_cloud, sees_low_cloud = known(p.clear_t4), log.run & ~WITHOUT_LOW_CLOUD != 0
    if not sees_low_cloud and (day or not sees_cold_cloud):
        return Class.NO_DECISION.value, Sky.NO_DECISION.value
    twilight = not day and p.solar_zenith < checks.HORIZON
    # Without channel 3B, the desert module finds bright cloud only if it is also cold.
    sure = sees_cold_cloud and log.run & ~ONLY_COLD_CLOUD != 0 and not twilight
    return Class.CLEAR.value, Sky.CLEAR.value if sure else Sky.PROBABLY_CLEAR.value


@inlined
def by_night(p: Pixel, limits: Ceres, log: Log) -> Class:
    """The infrared tests and the two night tests, on every surface."""
    cloud = _infrared(p, limits, log)
    cloud |= checks.low_stratus(p, limits, log)
    cloud |= checks.night_cirrus(p, limits, log)
    return Class.CLOUD if cloud else Class.CLEAR


@inlined
def by_day(p: Pixel, limits: Ceres, log: Log) -> Class:
    """The module for the pixel's background, or else the threshold tests."""
    has_channels = known(p.r1 + p.r3)
    on_ice = p.ground == Ground.PERMANENT_ICE.value
    in_glint = on_water(p) and p.glint_probability > limits.glint_probability
    warmest = limits.sea_ice_surface if on_water(p) else limits.snow_surface
    may_be_frozen = p.surface_temperature <= warmest or (on_ice and known(p.surface_temperature))

    if has_channels and may_be_frozen:
        found = snow_and_ice(p, limits, log)
        if on_ice or found != Class.CLEAR:
            return found
    if has_channels and in_glint:
        return sunglint(p, limits, log)
    if has_channels and p.ground == Ground.FOREST.value:
        return smoke_and_fire(p, limits, log)
    if p.ground == Ground.DESERT.value:
        return desert(p, limits, log)

    cloud = _infrared(p, limits, log)
    cloud |= checks.thin_cirrus(p, limits, log)
    if not (in_glint or on_ice):  # which, without their module, would pass for low cloud
        cloud |= checks.precipitating_cloud(p, limits, log)
        cloud |= checks.low_cloud(p, limits, log)
        cloud |= checks.reflectance(p, limits, log)
    return Class.CLOUD if cloud else Class.CLEAR


@inlined
def sunglint(p: Pixel, limits: Ceres, log: Log) -> Class:
    """Section 4.1.3.3.1."""
    found = Class.CLEAR
    bright = p.t3 - p.t4 > limits.glint_cloud_t3_t4 and p.r1 > limits.glint_cloud_r1
    if note(log, Test.GLINT_CLOUD, bright or p.t4 - p.t5 > limits.glint_cloud_t4_t5):
        found = Class.CLOUD
    cold = p.t3 < limits.glint_cold_t3 and p.r1 > limits.glint_cold_r1
    if note(log, Test.GLINT_COLD_CLOUD, cold):
        found = Class.CLOUD
    if known(p.t5) and note(log, Test.GLINT_LOW_CLOUD, p.t4 - p.t5 > limits.glint_low_cloud_t4_t5):
        found = Class.CLOUD
    moderate = p.r3 / p.r1 > limits.glint_moderate_ratio and p.r1 >= limits.glint_moderate_r1
    if note(log, Test.GLINT_MODERATE, moderate):
        found = Class.SUNGLINT
    strong = p.t3 >= limits.glint_strong_t3 and p.r1 >= limits.glint_strong_r1
    if note(log, Test.GLINT_STRONG, strong):
        found = Class.SUNGLINT
    if known(p.t5):
        dark = p.t3 - p.t5 < limits.glint_dark_t3_t5 and p.r1 < limits.glint_dark_r1
        if note(log, Test.GLINT_DARK, dark):
            found = Class.CLEAR
    return found


@inlined
def snow_and_ice(p: Pixel, limits: Ceres, log: Log) -> Class:
    """Section 4.1.3.3.2."""
    ratio, t3_t4 = p.r3 / p.r1, p.t3 - p.t4
    if p.surface_temperature < limits.cold_snow_surface:
        snow = ratio <= limits.cold_snow_ratio or (
            p.r1 >= limits.cold_snow_r1
            and p.r3 <= limits.cold_snow_r3
            and t3_t4 <= limits.cold_snow_t3_t4
        )
        note(log, Test.COLD_SNOW, snow)
        cloud = (
            t3_t4 >= limits.cold_snow_cloud_t3_t4
            and p.r3 >= limits.cold_snow_cloud_r3
            and ratio >= limits.cold_snow_cloud_ratio
        )
        note(log, Test.COLD_SNOW_CLOUD, cloud)
        # Ice cloud passes test 1, and this set, unlike the other, has no limit of temperature.
        # The ATBD exempts snow from the thin cirrus and reflectance tests, but not from this one.
        cloud |= checks.cold_cloud(p, limits, log)
    else:
        snow = (
            p.r1 >= limits.snow_r1
            and p.t4 <= limits.snow_t4
            and p.r3 <= limits.snow_r3
            and t3_t4 <= limits.snow_t3_t4
        )
        note(log, Test.SNOW, snow)
        droplets = t3_t4 > limits.snow_cloud_t3_t4 and p.r3 > limits.snow_cloud_r3
        cloud = droplets or p.clear_t4 - p.t4 >= limits.snow_cloud_cold
        note(log, Test.SNOW_CLOUD, cloud)
    return Class.CLOUD if cloud else Class.SNOW_OR_ICE if snow else Class.CLEAR


@inlined
def smoke_and_fire(p: Pixel, limits: Ceres, log: Log) -> Class:
    """Section 4.1.3.3.3."""
    found, t3_t4 = Class.CLEAR, p.t3 - p.t4
    # The printed limit alone would make cloud of every forest in frost.
    below_clear_sky = not known(p.clear_t4) or p.clear_t4 - p.t4 > limits.cold_cloud_land
    if note(log, Test.FOREST_COLD_CLOUD, p.t4 < limits.forest_cold_t4 and below_clear_sky):
        found = Class.CLOUD
    cloud = (
        t3_t4 > limits.forest_cloud_t3_t4
        and p.r1 > limits.forest_cloud_r1
        and p.t3 < limits.forest_cloud_t3
        and p.r3 > limits.forest_cloud_r3
    )
    if note(log, Test.FOREST_CLOUD, cloud):
        found = Class.CLOUD
    fire = p.t3 > limits.fire_t3 and t3_t4 > limits.fire_t3_t4 and p.t4 > limits.fire_t4
    if note(log, Test.FIRE, fire):
        found = Class.FIRE
    smoke = (
        limits.smoke_r1_low < p.r1 <= limits.smoke_r1_high
        and p.r3 <= limits.smoke_r3
        and t3_t4 <= limits.smoke_t3_t4
        and p.t4 > limits.smoke_t4
    )
    if note(log, Test.SMOKE, smoke):
        found = Class.SMOKE
    return found


@inlined
def desert(p: Pixel, limits: Ceres, log: Log) -> Class:
    """Section 4.1.3.3.4, and the low cloud test with its limit for desert."""
    cloud = checks.low_cloud(p, limits, log)
    if known(p.t3):
        cloud |= note(log, Test.DESERT_LOW_CLOUD, p.t3 - p.t4 > limits.desert_t3_t4)
    if known(p.r1 + p.clear_r1 + p.clear_t4):
        bright = p.r1 - p.clear_r1 > limits.desert_bright
        cloud |= note(
            log, Test.DESERT_COLD_CLOUD, bright and p.clear_t4 - p.t4 > limits.desert_cold
        )
    else:  # the module is blind to ice cloud without its clear sky
        cloud |= _infrared(p, limits, log)
    return Class.CLOUD if cloud else Class.CLEAR


@inlined
def _infrared(p: Pixel, limits: Ceres, log: Log) -> bool:
    return checks.cold_cloud(p, limits, log) | checks.cirrus(p, limits, log)
