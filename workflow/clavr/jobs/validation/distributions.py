"""The rule `distributions`: whether CLAVR-3's cell means are distributed as CLAVR-1's."""

from collections.abc import Iterator

import xarray as xr

from clavr.diagnostics.truth.distributions import differences, differences_table, findings, gathered
from clavr.diagnostics.truth.text import period
from clavr.jobs.job import Job
from clavr.jobs.publishing import publishing
from clavr.jobs.validation.writing import write_tables


def run(job: Job) -> None:
    days = job.days("clavr3_grid")

    def pairs() -> Iterator[tuple[xr.Dataset, xr.Dataset]]:
        for day in days:
            with job.open("clavr1_grid", day) as first, job.open("clavr3_grid", day) as third:
                yield first, third

    total = gathered(pairs(), job.settings.clavr1.day_solar_zenith)
    found = differences(total, job.settings.validation.resamples)
    with publishing(job, "Validation") as out:
        write_tables(job, out, {"distributions": differences_table(found, period(days))})
        out.section.findings = findings(found, job.simulated)
