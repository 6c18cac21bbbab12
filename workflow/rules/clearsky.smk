# The paper of Vemury, Stowe and Anne (1998), in its order.

learns_vegetation = lambda settings: not settings.vegetation.map


# Section 2: CLAVR-1 classifies arrays of 2 × 2 pixels with fixed thresholds.
use rule pixel_step as clavr1 with:
    input:
        products("calibrate"),
    output:
        product("clavr1"),
        temp(beside("clavr1", ".sums")),  # with these, crds need not decode the day again
    params:
        settings("clavr1", "mask_locations"),
        job="masks.mask",
        loads=METHODS["clavr1"].module,


# Section 3.1: the day's statistics of each class in each cell.
use rule pixel_step as crds with:
    input:
        products("calibrate", "clavr1"),
        shortcut("clavr1", ".sums"),
    output:
        product("crds"),
    priority: 1  # so that the sums are soon deleted
    params:
        settings("window.include_today", "plausible"),


# Section 3.1: the clear-sky statistics of the eight days before.
use rule step as crds8 with:
    input:
        products("crds", days=days.window),
    output:
        product("crds8", days=days.days_with_window),
    params:
        settings("window", "start"),


# Section 3.2: the month's NDVI, and from it the type of each cell.
use rule step as vegetation with:
    input:
        products(only_if(learns_vegetation, "crds"), days=days.days_of_month),
        files("vegetation.map"),
    output:
        product("vegetation", days=days.months_with_window),
    params:
        settings("vegetation", only_if(learns_vegetation, "start", "end")),


# Sections 3.2 and 4.1: angular models of the clear sky, and thresholds from them.
use rule step as adm with:
    input:
        products("crds8"),
        products("vegetation", days=days.its_month),
    output:
        product("adm"),
    params:
        settings("clavr3"),


# Section 4.2: CLAVR-3 tests each uncertain pixel against those thresholds.
use rule pixel_step as clavr3 with:
    input:
        products("calibrate", "clavr1", "crds", "adm"),
    output:
        product("clavr3", ".nc", ".statistics.nc"),
    params:
        job="masks.mask",
        loads=METHODS["clavr3"].module,


# Section 6: CLAVR-1's snow and ice, against a field that knows where they lie.
use rule pixel_step as snow_ice with:
    input:
        products("calibrate", "clavr1", "crds"),
        ancillary("snow_ice"),
    output:
        product("snow_ice", days=days.days_with_snow_ice),
