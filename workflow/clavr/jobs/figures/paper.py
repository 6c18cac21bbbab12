"""The rules `figures` (1 to 11 of the paper) and `clavr3_figures` (12 to 19)."""

from clavr.clearsky.surfaces import BY_MAJORITY, has_surfaces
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
            if job.folder / (path := f"figures/{name}.png") in job.outputs:
                out.figure(path, draw(day), *captioned(job, name))
        if why_no_clavr3:
            why = why_no_clavr3.partition(". ")[0].removesuffix(".")
            out.section.paragraphs.append(f"Figures 12 to 19 are left out, since {why}.")
        if job.rule == "figures" and not has_surfaces(crds):
            out.section.cautions.append(BY_MAJORITY)
