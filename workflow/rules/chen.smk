# The tables and figures of Chen, Srinivasan and Fedosejevs (2003).


# A day's labelled pixels, by the step that catches them. The labels are the user's, or else the
# simulator's truth, or else CLAVR-1's.
use rule pixel_step as chen_samples with:
    input:
        products("calibrate", "clavr1"),
        files(lambda scope: map(truth_path, scope.level1b if is_simulated(scope) else [])),
        given=files("validation.labelled_pixels", "region.file"),
    output:
        product("chen_samples"),
    params:
        settings("chen", "region", "validation.labelled_pixels", "validation.cloudy_fraction"),
        simulated=planned(is_simulated),


# Figures 2 to 6 and Tables 1 and 2 from those, and Figures 1 and 8 from the composites.
use rule step as chen_paper with:
    input:
        products("chen_samples", days=days.every_day),
        planned(results.composites),
        given=files(*GRID_FILES),
    output:
        shown_folder("Papers", "chen"),
        section("chen_paper", when=reproduces("chen")),
    params:
        settings("chen", "validation.labelled_pixels", "validation.resamples"),
        settings(*GRID_SETTINGS, *PRINTING),
        satellite=planned(lambda scope: scope.experiment.satellite),
