# Each mask of the registry gets two rules: `clavr3` and `clavr3_grid`, for example.
for method in METHODS:
    MASK, GRID = mask_stages(RUN, method)

    rule:
        name:
            MASK.name
        input:
            MASK.inputs,
        output:
            MASK.output,
        log:
            MASK.log,
        conda:
            ENVIRONMENT
        resources:
            mem_mb=MASK.memory,
            runtime=MASK.minutes,
        params:
            recipe=MASK.recipe,
            job=MASK.command,
        shell:
            "{params.job}"

    rule:
        name:
            GRID.name
        input:
            GRID.inputs,
        output:
            GRID.output,
        log:
            GRID.log,
        conda:
            ENVIRONMENT
        resources:
            mem_mb=400,
            runtime=5,
        params:
            recipe=GRID.recipe,
            job=GRID.command,
        shell:
            "{params.job}"
