"""The rules `tables` (1 to 3) and `clavr3_tables` (4 to 6)."""

from clavr.diagnostics.tables.paper import all_tables
from clavr.diagnostics.tables.published import differences_from_paper
from clavr.diagnostics.tables.table import Table
from clavr.diagnostics.tables.text import CAPTIONS, TITLES, findings
from clavr.jobs.job import Job
from clavr.jobs.publishing import publishing


def run(job: Job) -> None:
    crds = job.open("crds")
    clavr3 = job.open("clavr3", part="statistics") if job.days("clavr3") else None
    tables, pixels = all_tables(crds, clavr3), int(crds["pixel_count"].sum())
    reasons = differences_from_paper(
        job.series,
        job.day,
        job.simulated,
        pixels,
        job.params["full_window"],
        job.settings,
        job.departures,
    )
    labels = {
        "satellite": job.series,
        "day": str(job.day),
        "data": "simulated" if job.simulated else "observed",
        "status": "comparison" if reasons else "reproduction",
    }
    with publishing(job, "Tables") as out:
        for number, frame in tables.items():
            if job.folder / (path := f"tables/table{number}.csv") in job.outputs:
                words = TITLES[number], CAPTIONS[number]
                out.table(path, Table.of(*words, frame.assign(**labels), digits=4))
        if job.rule == "tables":
            out.section.findings = [_standing(reasons), *findings(tables)]


def _standing(reasons: list[str]) -> str:
    if reasons:
        return f"This is a comparison with the paper, not a reproduction: {'; '.join(reasons)}."
    return "This is a reproduction: the paper's satellite, day and method, on observed data."
