# From Level 1b files to calibrated scan lines.

from clavr.instrument.coefficients import coefficient_set


# A day of synthetic Level 1b files, with their truth and ancillary fields.
use rule step as simulate with:
    output:
        product("simulate", ".json", days=days.simulated_days),
    priority: 1  # work for the other cores while the first day's jobs compile their kernels
    params:
        settings("simulation"),


# Repair and calibrate the scan lines of a satellite's day, and keep those that touch the region.
use rule pixel_step as calibrate with:
    input:
        products("simulate", days=days.going_back(lambda settings: 1)),
        level1b=files(lambda scope: scope.level1b),
        tle=files("reading.tle"),
        region=files("region.file"),
    output:
        product("calibrate"),
    params:
        settings("reading", only_if(lambda settings: settings.region, "region")),
        coefficients=coefficient_set(),
