from clavr.diagnostics.truth import plan as validation

TRUTH = RUN.stage(
    "truth",
    uses=["methods", "validation.cloudy_fraction"],
    after=validation.every_mask,
    has=validation.scored_days,
    extras=validation.truth_files,
)
STATION_MATCHES = RUN.stage(
    "station_matches",
    job="stations_matches",
    uses=["methods", *validation.MATCHING],
    after=validation.every_mask,
    has=validation.scored_days,
    extras=validation.station_file,
)

for step in TRUTH, STATION_MATCHES:

    rule:
        name:
            step.name
        input:
            step.inputs,
        output:
            step.output,
        log:
            step.log,
        conda:
            ENVIRONMENT
        resources:
            mem_mb=step.memory,
            runtime=step.minutes,
        params:
            recipe=step.recipe,
            job=step.command,
        shell:
            "{params.job}"


VALIDATION = RUN.diagnostic(
    "validation",
    uses=["validation.cloudy_fraction", "validation.resamples", "report.pdf"],
    needs=lambda e: e.products("truth"),
    when=lambda e: e.archive.simulated,
)
DISTRIBUTIONS = RUN.diagnostic(
    "distributions",
    job="validation_distributions",
    uses=["clavr1.day_solar_zenith", "validation.resamples"],
    needs=validation.paired_grids,
    when=validation.has_pairs,
)
STATIONS = RUN.diagnostic(
    "stations",
    uses=["validation"],
    needs=lambda e: e.products("station_matches"),
    when=lambda e: e.settings.validation.stations is not None,
    extras=validation.station_file,
)
METHOD_CHOICE = RUN.diagnostic(
    "methods",
    job="validation",
    uses=["validation.resamples", "report.pdf"],
    needs=lambda e: e.products("truth"),
    when=validation.has_other_methods,
)

for step, caption, shown, numbers in [
    (
        VALIDATION,
        "validation",
        "scores.png optical_depth.png added.csv shifts.csv scores.csv confusion.csv optical_depth.csv",
        "validation.json skill.json",
    ),
    (DISTRIBUTIONS, "validation_distributions", "distributions.csv", "distributions.json"),
    (STATIONS, "validation_stations", "stations.csv stations_left_out.csv", "stations.json"),
    (METHOD_CHOICE, "validation_methods", "methods.png choice.csv methods.csv", "methods.json"),
]:

    rule:
        name:
            step.name
        input:
            step.inputs,
        output:
            [
                report(
                    "{experiment}/validation/%s" % name,
                    caption="../report/%s.rst" % caption,
                    category="Validation",
                    labels={"experiment": "{experiment}", "file": name},
                )
                for name in shown.split()
            ],
            ["{experiment}/validation/%s" % name for name in numbers.split()],
            step.section,
        log:
            step.log,
        conda:
            ENVIRONMENT
        resources:
            mem_mb=600,
            runtime=10,
        params:
            recipe=step.recipe,
            job=step.command,
        shell:
            "{params.job}"
