# What every rule inherits. The Snakefile adds the log and the job's order, which bear its name.

ENVIRONMENT = "../../envs/clavr.yaml"
COMMAND = "{params.python:q} -P -m clavr.jobs {params.order}"
PYTHON = lambda wildcards: sys.executable
# A full-resolution day has fifteen times the pixels of a GAC day.
PIXEL_RESOURCES = {
    "mem_mb": lambda wildcards: 2000 if wildcards.series.endswith("px") else 800,
    "runtime": lambda wildcards: 90 if wildcards.series.endswith("px") else 10,
}


rule step:
    conda:
        ENVIRONMENT
    resources:
        mem_mb=700,
        runtime=10,
    params:
        python=PYTHON,
    shell:
        COMMAND


# A step that decodes a day's pixels.
use rule step as pixel_step with:
    resources:
        **PIXEL_RESOURCES,
