# Find clear sky in AVHRR data. The settings are described in docs/settings.md.

from snakemake.utils import min_version

min_version("9.10")


include: "workflow/rules/common.smk"


workdir: RESULTS


include: "workflow/rules/calibrate.smk"
include: "workflow/rules/clearsky.smk"
include: "workflow/rules/masks.smk"
include: "workflow/rules/ceres.smk"
include: "workflow/rules/acspo.smk"
include: "workflow/rules/composite.smk"
include: "workflow/rules/experiment.smk"
include: "workflow/rules/tables.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/validation.smk"
include: "workflow/rules/report.smk"


# Every product, table and figure, and the report.
rule all:
    default_target: True
    input:
        diagnostics,


# Every netCDF product, and no diagnostics.
rule products:
    input:
        netcdf_products,
