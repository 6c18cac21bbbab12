"""The rule `figures`: Figures 1 to 19 of the paper."""

from clavr.diagnostics.figures.day import Day
from clavr.diagnostics.figures.paper import FIGURES
from clavr.jobs.job import Job
from clavr.jobs.publishing import captioned, publishing


def run(job: Job) -> None:
    crds, why_no_clavr3 = job.open("crds"), job.params["why_no_clavr3"]
    day = Day(
        f"{crds.attrs['platform'] or job.series}, {job.day}",
        crds,
        job.read("vegetation", job.day.replace(day=1)),
        job.open("clavr1_grid"),
        None if why_no_clavr3 else job.open("clavr3_grid"),
        None if why_no_clavr3 else job.read("adm"),
        why_no_clavr3,
    )
    with publishing(job, "Figures") as out:
        for name, draw in FIGURES.items():
            out.figure(f"figures/{name}.png", draw(day), *captioned(job, name))
