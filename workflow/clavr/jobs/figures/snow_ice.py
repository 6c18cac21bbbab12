"""The rule `snow_ice_figure`."""

from clavr.diagnostics.figures.snow_ice import cautions, findings, snow_ice_maps
from clavr.jobs.job import Job
from clavr.jobs.publishing import captioned, publishing


def run(job: Job) -> None:
    product = job.read("snow_ice")
    figure = snow_ice_maps(f"{product.attrs['platform'] or job.series}, {job.day}", product)
    with publishing(job, "Snow and ice") as out:
        out.figure("figures/snow_ice.png", figure, *captioned(job, "snow_ice"))
        out.section.findings, out.section.cautions = findings(product), cautions(product)
