"""The rule `month`: each mask's monthly maps, and the month day by day."""

import gc
from collections.abc import Iterator

import xarray as xr
from matplotlib.figure import Figure

from clavr.diagnostics.figures.style import save
from clavr.diagnostics.month import text
from clavr.diagnostics.month.days import day_by_day
from clavr.diagnostics.month.figures import monthly_maps, time_series
from clavr.diagnostics.section import Item, Section
from clavr.jobs.job import Job
from clavr.products.atomic import write_text
from clavr.settings.methods import METHODS, in_order


def run(job: Job) -> None:
    (folder, listing), section = job.outputs, Section("The month")
    name, tables = f"{job.params['satellite']}, {job.day:%B %Y}", {}

    def publish(file: str, figure: Figure, title: str, caption: str) -> Item:
        save(figure, folder / file, job.simulated, job.settings.report.pdf)
        figure.clear()
        gc.collect()  # a figure's images hang in reference cycles
        return Item(f"{folder.name}/{file}", title, caption + " Simulated data." * job.simulated)

    maps, days = job.params["captions"]["month"][1:]
    masks = in_order(name.rule.removesuffix("_monthly") for name in job.products)
    for method in (method for method in masks if job.days(f"{method}_monthly")):
        month = job.read(f"{method}_monthly", job.day.replace(day=1))
        tables[method] = day_by_day(_daily(job, method), month)
        section.paragraphs += text.about_cloud(METHODS[method].title, month)
        title, count = f"The month by {METHODS[method].title}", (tables[method]["pixels"] > 0).sum()
        figure = monthly_maps(f"{title}\n{name}, {count} of its days", month)
        section.items.append(publish(f"{method}.png", figure, title, maps))
    title = "The month day by day"
    section.items.insert(
        0, publish("days.png", time_series(f"{title}\n{name}", tables), title, days)
    )
    data = "simulated" if job.simulated else "observed"
    table = text.listing(tables).assign(satellite=job.series, data=data)
    write_text(folder / "days.csv", table.to_csv(float_format="%.4f"))

    section.findings = text.findings(job.params["satellite"], tables)
    if job.params["months"] > 1:
        section.paragraphs.append(
            f"The run touches {job.params['months']} months, and each has its grids among the "
            "products. This is the month of the report's day, which report.day changes."
        )
    section.write(listing)
    # Which maps there are depends on the masks, so the rule names only their folder.
    job.outputs = [listing, *(path for path in folder.glob("[!.]*") if path.is_file())]


def _daily(job: Job, method: str) -> Iterator[xr.Dataset]:
    for day in job.days(f"{method}_grid"):
        with job.open(f"{method}_grid", day) as grid:
            yield grid
