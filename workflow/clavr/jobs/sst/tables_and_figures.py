"""The rules `sst_anomaly`, for every mask, and `sst_acspo`, for ACSPO's own parts."""

from clavr.core.wording import first_to_last
from clavr.diagnostics.section import Section
from clavr.diagnostics.sst import figures, tables
from clavr.diagnostics.tables.table import Table
from clavr.jobs.job import Job
from clavr.jobs.publishing import captioned, publishing
from clavr.validation.paired import day_blocks
from clavr.validation.sst.totals import Totals

TABLES = {
    "sst_anomaly": tables.anomaly_table,
    "sst_acspo_biases": tables.bias_table,
    "sst_acspo_tests": tables.steps_table,
    "sst_acspo_delays": tables.delay_table,
}
FIGURES = {
    "sst_anomaly_histograms": figures.mask_histograms,
    "sst_anomaly_maps": figures.anomaly_maps,
    "sst_acspo_bias_series": figures.bias_series,
    "sst_acspo_test_histograms": figures.step_histograms,
    "sst_acspo_delay_histograms": figures.delay_histograms,
}


def run(job: Job) -> None:
    totals, platform, days = Totals(), job.series, job.days("sst_statistics")
    for day, block in zip(days, day_blocks(len(days)), strict=True):
        if (product := job.read("sst_statistics", day)).data_vars:
            totals.include(product, block)
            platform = product.attrs["platform"]
    biases = (job.read("acspo_biases", day) for day in job.days("acspo_biases"))
    totals.biases = [day for day in biases if day.data_vars]

    span = first_to_last(days)
    with publishing(job, "Sea surface temperature") as out:
        for name in job.params["captions"]:
            words = captioned(job, name)
            if name in FIGURES:
                figure = FIGURES[name](totals, f"{platform}, {span}")
                out.figure(f"figures/{name}.png", figure, *words)
            elif name == "sst_paired":
                pairs = totals.pairs(job.settings.validation.resamples)
                frame = tables.paired_table(pairs).assign(satellite=job.series)
                out.table(f"tables/{name}.csv", Table.of(*words, frame))
                out.section.findings = tables.findings(pairs, job.simulated)
            else:
                frame = TABLES[name](totals).assign(satellite=job.series)
                out.table(f"tables/{name}.csv", Table.of(*words, frame, labels=["delay_days"]))
        _describe(job, out.section, totals, span)


def _describe(job: Job, section: Section, totals: Totals, span: str) -> None:
    if job.rule == "sst_anomaly":
        section.paragraphs = [f"These statistics take the days that all masks have: {span}."]
        if not totals.tally.sums["sea"].any():
            section.paragraphs += [
                "No pixel has an SST. That needs open sea within the reference field, channel 5, "
                "and an equation for the satellite (acspo.sst_day)."
            ]
    elif not totals.delays:
        section.paragraphs = [
            "The effect of an old reference field is not shown: acspo.reference_delays is empty, "
            "or ancillary.sst has no file that many days before these days."
        ]
