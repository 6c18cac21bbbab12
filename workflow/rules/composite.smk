COMPOSITE = composites.PeriodStep(RUN, "composite")


rule composite:
    """The composites of one period, from all satellites, and their picture."""
    input:
        COMPOSITE.inputs,
    output:
        "{experiment}/composites/composite_{period}.nc",
        report(
            "{experiment}/composites/composite_{period}.png",
            caption="../report/composite.rst",
            category="Composites",
            labels={"experiment": "{experiment}", "figure": "{period}"},
        ),
    log:
        COMPOSITE.log,
    wildcard_constraints:
        period="[0-9-]+_[0-9-]+",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=700,
        runtime=COMPOSITE.minutes,
    params:
        recipe=COMPOSITE.recipe,
        job=COMPOSITE.command,
    shell:
        "{params.job}"


COMPOSITE_SECTION = RUN.diagnostic(
    "composite_section",
    job="composite",
    uses=["composite"],
    needs=lambda e: composites.composite_files(e, ".png"),
    when=lambda e: e.settings.composite is not None,
    extras=composites.count_unmasked_days,
)


rule composite_section:
    """The composites in the report."""
    input:
        COMPOSITE_SECTION.inputs,
    output:
        COMPOSITE_SECTION.section,
    log:
        COMPOSITE_SECTION.log,
    conda:
        ENVIRONMENT
    resources:
        mem_mb=400,
        runtime=10,
    params:
        recipe=COMPOSITE_SECTION.recipe,
        job=COMPOSITE_SECTION.command,
    shell:
        "{params.job}"


COMPOSITE_PROFILE = RUN.diagnostic(
    "composite_profile",
    job="composite",
    uses=composites.USES,
    needs=composites.composite_files,
    when=composites.has_profile,
)


rule composite_profile:
    """The NDVI time profile at a point."""
    input:
        COMPOSITE_PROFILE.inputs,
    output:
        "{experiment}/composites/profile.csv",
        report(
            "{experiment}/composites/profile.png",
            caption="../report/composite_profile.rst",
            category="Composites",
            labels={"experiment": "{experiment}", "figure": "NDVI profile"},
        ),
        COMPOSITE_PROFILE.section,
    log:
        COMPOSITE_PROFILE.log,
    conda:
        ENVIRONMENT
    resources:
        mem_mb=400,
        runtime=10,
    params:
        recipe=COMPOSITE_PROFILE.recipe,
        job=COMPOSITE_PROFILE.command,
    shell:
        "{params.job}"
