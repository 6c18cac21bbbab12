"""The rule `distributions`: whether CLAVR-3's cell means are distributed as CLAVR-1's."""

import numpy as np

from clavr.diagnostics.truth import distributions, means
from clavr.diagnostics.truth.text import few_blocks, period
from clavr.jobs.job import Job
from clavr.jobs.publishing import publishing
from clavr.jobs.validation.writing import write_tables
from clavr.validation.paired import in_day_blocks


def run(job: Job) -> None:
    days, resamples = job.days("clavr3_grid"), job.settings.validation.resamples
    histograms, daily = np.zeros(()), []
    for day in days:
        with job.open("clavr1_grid", day) as first, job.open("clavr3_grid", day) as third:
            slots = distributions.slots_of(third, job.settings.clavr1.day_solar_zenith)
            histograms = histograms + distributions.histograms((first, third), slots)
            daily.append(means.paired_sums((first, third), slots))
    found = distributions.differences(histograms, resamples)
    paired = in_day_blocks(daily, len(days))
    pairs = means.pairs(paired, resamples)
    content = {
        "paired_means": means.means_table(pairs, period(days)),
        "distributions": distributions.differences_table(found, period(days)),
    }
    with publishing(job, "Validation") as out:
        write_tables(job, out, content)
        out.section.findings = means.findings(pairs, job.simulated)
        out.section.paragraphs = distributions.paragraphs(found, job.simulated)
        if not pairs:
            out.section.paragraphs += ["No cell has CLEAR pixels of both CLAVR-1 and CLAVR-3."]
        elif not job.simulated:  # or else the scores against the truth say the same
            places = sum(place.any() for place in paired.swapaxes(0, 1))
            out.section.cautions = few_blocks(places, len(days), "CLAVR-1")
