# What the CERES mask learns: section 4.1.4 of its document.


# A day's clear pixels, averaged in 10-minute boxes.
use rule pixel_step as ceres_samples with:
    input:
        products("calibrate", "clavr1", "crds"),
        ancillary("skin_temperature"),
    output:
        product("ceres_samples"),
    params:
        settings("ceres.map_sigmas", "ceres.cold_cloud_land"),
        settings("ceres.wind_speed", "ceres.glint_probability", "plausible"),


# The clear-sky maps for a day, and the models of the cloud-free ocean.
use rule step as ceres_maps with:
    input:
        products("ceres_samples", days=days.going_back(lambda s: s.ceres.map_days - 1)),
        ancillary("elevation"),
    output:
        product("ceres_maps"),
    params:
        settings("ceres.map_days", "ceres.ocean_sigmas", "start"),


# A night's emittance of clear land at 3.7 µm, in the same boxes. No mask reads it.
use rule pixel_step as ceres_emittance with:
    input:
        products("calibrate", "clavr1", "crds"),
        ancillary("skin_temperature", "water_vapour"),
    output:
        product("ceres_emittance"),
    params:
        settings("ceres.map_sigmas", "ceres.cold_cloud_land", "ceres.night_coldest_t4", "plausible"),


# The document's figures: of the report's day, or of its month for the ocean and the emittance.
use rule step as ceres_paper with:
    input:
        products("calibrate", "crds", "ceres", "ceres_maps"),
        products("ceres_samples", "ceres_emittance", days=days.days_of_month),
        ancillary(only_if(is_thinned, "skin_temperature")),
    output:
        shown_folder("Figures", "ceres"),
        section("ceres_paper", when=reproduces("ceres")),
    resources:
        mem_mb=1000,  # for maps of 2.3 million boxes
    params:
        settings(*PRINTING, "ceres.ocean_sigmas"),
        settings(only_if(is_thinned, "simulation", "reading", *METHODS["ceres"].sections)),
        satellite=planned(lambda scope: scope.experiment.satellite),
        thinned=planned(lambda scope: is_thinned(scope.settings)),
