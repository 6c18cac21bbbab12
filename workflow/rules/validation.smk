# The masks against the simulator's truth, against each other, and against stations.

from clavr.validation.stations.files import files_on_disk

from clavr.products.names import truth_path

validation = lambda *names: [f"validation/{name}" for name in names]
has_pairs = lambda scope: "clavr3" in scope.settings.methods and scope.days_of("clavr3_grid")
has_probability = lambda scope: "bayes" in scope.settings.methods
has_other_masks = lambda scope: set(scope.settings.methods) - {"clavr1", "clavr3"}


# A day's masks against its truth, as counts.
use rule pixel_step as truth with:
    input:
        products("calibrate", "crds", every_mask),
        files(lambda scope: map(truth_path, scope.level1b)),
    output:
        product("truth", days=days.days_with_every_mask),
    params:
        settings("methods", "validation.cloudy_fraction"),


# The scores that follow from all the days' counts.
use rule step as validation with:
    input:
        products("truth", days=days.every_day),
    output:
        shown(
            "Validation",
            *validation("scores.png", "optical_depth.png", "added.csv", "shifts.csv"),
            *validation("scores.csv", "confusion.csv", "optical_depth.csv"),
            *validation("paired_scores.csv", "regimes.csv", "paired_biases.csv"),
            caption="validation",
        ),
        "{experiment}/validation/validation.json",
        "{experiment}/validation/skill.json",
        section("validation", when=is_simulated),
    params:
        settings("validation.cloudy_fraction", "validation.resamples", *PRINTING),
        job="validation.scores",


# The masks side by side, to choose between them.
use rule step as methods with:
    input:
        products("truth", days=days.every_day),
    output:
        shown(
            "Validation",
            *validation("methods.png", "choice.csv", "methods.csv", "grounds.csv"),
            *validation("paired_methods.csv"),
            caption="validation_methods",
        ),
        "{experiment}/validation/methods.json",
        section("methods", when=lambda scope: is_simulated(scope) and has_other_masks(scope)),
    params:
        settings("validation.resamples", *PRINTING),
        job="validation.scores",


# Whether the cloud probability means what it says, and what it lets in at each mask's yield.
use rule step as probability with:
    input:
        products("truth", days=days.every_day),
    output:
        shown(
            "Validation",
            *validation("probability.png", "probability.csv", "reliability.csv", "same_yield.csv"),
            caption="validation_probability",
        ),
        "{experiment}/validation/probability.json",
        section("probability", when=lambda scope: is_simulated(scope) and has_probability(scope)),
    params:
        settings("validation.resamples", *PRINTING),
        job="validation.probability",


# Whether CLAVR-3's cell means are distributed as CLAVR-1's.
use rule step as distributions with:
    input:
        products("clavr1_grid", "clavr3_grid", days=days.days_of("clavr3")),
    output:
        shown(
            "Validation",
            *validation("paired_means.csv", "distributions.csv"),
            caption="validation_distributions",
        ),
        "{experiment}/validation/distributions.json",
        section("distributions", when=has_pairs),
    params:
        settings("clavr1.day_solar_zenith", "validation.resamples"),


# A month's station reports, from files of any layout.
use rule step as station_reports with:
    input:
        files(lambda scope: files_on_disk(scope.settings.validation.stations)),
    output:
        product("station_reports", days=days.months_with_every_mask),
    resources:
        mem_mb=3000,
        runtime=120,
    params:
        settings("validation.stations"),


# Each mask's cloud cover around the stations, on one day.
use rule pixel_step as station_matches with:
    input:
        products("calibrate", "crds", every_mask),
        products("station_reports", days=days.its_month),
    output:
        product("station_matches", days=days.days_with_every_mask),
    params:
        settings("methods", "validation.max_minutes"),
        settings("validation.window", "validation.mixed_weight"),


# The scores against the reports of all the days.
use rule step as stations with:
    input:
        products("station_matches", days=days.every_day),
        products("station_reports", days=days.months_with_every_mask),
    output:
        shown(
            "Validation",
            *validation("paired_stations.csv", "stations.csv", "stations_left_out.csv"),
            caption="validation_stations",
        ),
        "{experiment}/validation/stations.json",
        section("stations", when=lambda scope: scope.settings.validation.stations),
    resources:
        mem_mb=3000,
        runtime=10,
    params:
        settings("validation"),


# The cloud probability against the same reports.
use rule stations as station_probability with:
    output:
        shown(
            "Validation",
            *validation("station_probability.png", "station_probability.csv"),
            caption="validation_probability",
        ),
        "{experiment}/validation/station_probability.json",
        section(
            "station_probability",
            when=lambda scope: scope.settings.validation.stations and has_probability(scope),
        ),
    params:
        settings("validation", *PRINTING),
        job="validation.probability",
