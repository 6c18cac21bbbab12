# Find clear sky in AVHRR data. The settings are described in docs/reference/settings.md.
#
# Level 1b ─ calibrate ─ clavr1 ─ crds ─┬─ crds8 ───────┬─ adm ─ clavr3 ─ grid ─ tables, report
#                                       └─ vegetation ──┘

from snakemake.utils import min_version

min_version("9.10")


include: "workflow/rules/common.smk"


workdir: RESULTS


include: "workflow/rules/step.smk"
include: "workflow/rules/calibrate.smk"
include: "workflow/rules/clearsky.smk"
include: "workflow/rules/ceres.smk"
include: "workflow/rules/acspo.smk"
include: "workflow/rules/bayes.smk"
include: "workflow/rules/masks.smk"
include: "workflow/rules/sst.smk"
include: "workflow/rules/composite.smk"
include: "workflow/rules/sites.smk"
include: "workflow/rules/experiment.smk"
include: "workflow/rules/tables.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/validation.smk"
include: "workflow/rules/chen.smk"
include: "workflow/rules/ccrs.smk"
include: "workflow/rules/papers.smk"
include: "workflow/rules/report.smk"


PLAN = Plan(EXPERIMENTS, WORKFLOW.rules())
ORDERS = Orders(PLAN)
LOSSES = reviewed(ORDERS)
give_orders(ORDERS, WORKFLOW)


# Every product, table and figure, and the report.
rule all:
    default_target: True
    input:
        lambda wildcards: results.everything(PLAN),


# Every netCDF product, and no diagnostics.
rule products:
    input:
        lambda wildcards: [p for p in results.netcdf_products(PLAN) if p not in ORDERS.frozen],


onstart:
    with refusing():
        start(ORDERS, WORKFLOW, lacks_files=bool(LOSSES))
