"""The rule `month`: each mask's monthly maps, and the month day by day."""

from collections.abc import Iterator

import xarray as xr

from clavr.diagnostics.month import text
from clavr.diagnostics.month.days import day_by_day
from clavr.diagnostics.month.figures import monthly_maps, time_series
from clavr.diagnostics.publishing import Publisher
from clavr.diagnostics.tables.table import Table
from clavr.jobs.job import Job
from clavr.jobs.publishing import publishing
from clavr.settings.methods import METHODS, in_order

UNITS = {"bt_4_anomaly": "K", "albedo_anomaly": "%"}


def run(job: Job) -> None:
    with publishing(job, "The month") as out:
        _publish(job, out)


def _publish(job: Job, out: Publisher) -> None:
    section, name, tables = out.section, f"{job.params['satellite']}, {job.day:%B %Y}", {}
    maps, days = job.params["captions"]["month"][1:]
    masks = in_order(name.rule.removesuffix("_monthly") for name in job.products)
    for method in (method for method in masks if job.days(f"{method}_monthly")):
        title = f"The month by {METHODS[method].title}"
        with job.open(f"{method}_monthly", job.day.replace(day=1)) as month:
            tables[method] = day_by_day(_daily(job, method), month)
            section.paragraphs += text.about_cloud(METHODS[method].title, month)
            count = (tables[method]["pixels"] > 0).sum()
            figure = monthly_maps(f"{title}\n{name}, {count} of its days", month)
        out.figure(f"month/{method}.png", figure, title, maps)
    title = "The month day by day"
    out.figure("month/days.png", time_series(f"{title}\n{name}", tables), title, days)
    section.items.insert(0, section.items.pop())
    listing = text.listing(tables).reset_index().astype({"day": str}).assign(satellite=job.series)
    out.table("month/days.csv", Table.of(title, "", listing, digits=4, units=UNITS), listed=False)

    section.findings = text.findings(job.params["satellite"], tables)
    if job.params["months"] > 1:
        section.paragraphs.append(
            f"The run touches {job.params['months']} months, and each has its grids among the "
            "products. This is the month of the report's day, which report.day changes."
        )


def _daily(job: Job, method: str) -> Iterator[xr.Dataset]:
    for day in job.days(f"{method}_grid"):
        with job.open(f"{method}_grid", day) as grid:
            yield grid
