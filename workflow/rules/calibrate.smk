SIMULATE = RUN.stage("simulate", uses=["simulation"], has=days.simulated_days, suffixes=[".json"])


rule simulate:
    """A day of synthetic Level 1b files, with their truth and ancillary fields."""
    input:
        SIMULATE.inputs,
    output:
        SIMULATE.output,
    log:
        SIMULATE.log,
    conda:
        ENVIRONMENT
    resources:
        mem_mb=800,
        runtime=10,
    params:
        recipe=SIMULATE.recipe,
        job=SIMULATE.command,
    shell:
        "{params.job}"


CALIBRATE = RUN.stage(
    "calibrate",
    uses=["input", "reading"],
    after={"simulate": days.up_to(lambda settings: 1)},
    extras=extras.level1b_files,
)


rule calibrate:
    """Repair and calibrate the scan lines of a satellite's day."""
    input:
        CALIBRATE.inputs,
    output:
        CALIBRATE.output,
    log:
        CALIBRATE.log,
    conda:
        ENVIRONMENT
    resources:
        mem_mb=CALIBRATE.memory,
        runtime=CALIBRATE.minutes,
    params:
        recipe=CALIBRATE.recipe,
        job=CALIBRATE.command,
    shell:
        "{params.job}"
