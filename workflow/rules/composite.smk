# Maps of a region's clear sky.

composite_mask = lambda settings: [settings.composite.method] if settings.composite else []
has_profile = lambda scope: results.composites(scope) and scope.settings.composite.point
GRID_FILES = "composite.like", "region.file"
GRID_SETTINGS = "composite", "region"
COMPOSITE_MB = lambda wildcards: 600 + EXPERIMENTS[wildcards.experiment].map_cells // 2500


# The composites of one period, from all satellites, and their picture.
use rule step as composite with:
    input:
        products("calibrate", composite_mask, days=days.composite_days, every_series=True),
        grid=files(*GRID_FILES),
    output:
        "{experiment}/composites/composite_{period}.nc",
        shown("Composites", "composites/composite_{period}.png", caption="composite"),
    resources:
        mem_mb=COMPOSITE_MB,
        runtime=lambda wildcards, input: 10 + len(input),
    params:
        settings(*GRID_SETTINGS, *PRINTING),


# The same as GeoTIFF.
use rule step as composite_geotiff with:
    input:
        "{experiment}/composites/composite_{period}.nc",
        grid=files(*GRID_FILES),
    output:
        "{experiment}/composites/composite_{period}.tif",
    resources:
        mem_mb=COMPOSITE_MB,
        runtime=10,
    params:
        settings(*GRID_SETTINGS),


# The composites in the report.
use rule step as composite_section with:
    input:
        planned(lambda scope: results.composites(scope, ".png") + results.geotiffs(scope)),
    output:
        section("composite_section", when=lambda scope: scope.settings.composite, in_sweeps=True),
    params:
        settings(*GRID_SETTINGS),
        days_left_out=planned(lambda s: results.days_without(s, s.settings.composite.method)),


# The NDVI time profile at a point.
use rule step as composite_profile with:
    input:
        planned(results.composites),
        grid=files(*GRID_FILES),
    output:
        "{experiment}/composites/profile.csv",
        shown("Composites", "composites/profile.png", caption="composite_profile"),
        section("composite_profile", when=has_profile, in_sweeps=True),
    params:
        settings(*GRID_SETTINGS, *PRINTING),
