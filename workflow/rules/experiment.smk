INVENTORY = RUN.diagnostic(
    "inventory",
    uses=["strict"],
    needs=lambda e: [path for s in e.archive.files for path in e.products("calibrate", series=s)],
    extras=extras.surveys,
    listed=False,
)


rule inventory:
    """A verdict and a reason for every input file."""
    input:
        INVENTORY.inputs,
    output:
        "{experiment}/inventory.csv",
    log:
        INVENTORY.log,
    conda:
        ENVIRONMENT
    resources:
        mem_mb=400,
        runtime=10,
    params:
        recipe=INVENTORY.recipe,
        job=INVENTORY.command,
    shell:
        "{params.job}"


EXPERIMENT = RUN.diagnostic(
    "experiment",
    needs=lambda e: [f"{e.name}/inventory.csv", *e.all_products()],
    extras=extras.description,
    listed=False,
)


rule experiment:
    """An experiment's resolved settings, and links to its products."""
    input:
        EXPERIMENT.inputs,
    output:
        "{experiment}/experiment.json",
        "{experiment}/settings.yaml",
    log:
        EXPERIMENT.log,
    conda:
        ENVIRONMENT
    resources:
        mem_mb=400,
        runtime=10,
    params:
        recipe=EXPERIMENT.recipe,
        job=EXPERIMENT.command,
    shell:
        "{params.job}"
