# Series at the user's points and polygons.

sites_mask = lambda settings: [settings.sites.method] if settings.sites else []


# What a satellite's day has seen of each site.
use rule pixel_step as site_samples with:
    input:
        products("calibrate", sites_mask),
        files("sites.file"),
    output:
        product("site_samples"),
    params:
        settings("sites"),


# A row for each site and overpass, of all days and satellites.
use rule step as series with:
    input:
        products("site_samples", days=days.every_day, every_series=True),
        sites=files("sites.file"),
    output:
        "{experiment}/sites/series.nc",
        shown("Sites", "sites/series.csv", "sites/series.png"),
        section("series", when=lambda scope: scope.settings.sites, in_sweeps=True),
    resources:
        mem_mb=700,
        runtime=lambda wildcards, input: 10 + len(input) // 100,
    params:
        settings("sites", *PRINTING),
        days_left_out=planned(lambda scope: results.days_without(scope, "site_samples")),
