# The pictures of the poster of Khlopenkov, Trishchenko and Latifovic.


# A piece of the report's day beside its mask, and the skin temperature at that time.
use rule step as ccrs_paper with:
    input:
        products("calibrate", "ccrs"),
        ancillary("skin_temperature"),
        region=files("region.file"),
    output:
        shown_folder("Papers", "ccrs"),
        section("ccrs_paper", when=reproduces("ccrs")),
    params:
        settings("region", *PRINTING),
        settings(only_if(is_thinned, "simulation", "reading", "clavr1", "ccrs")),
        satellite=planned(lambda scope: scope.experiment.satellite),
        thinned=planned(lambda scope: is_thinned(scope.settings)),
