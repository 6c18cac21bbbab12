"""The rules `tables` (1 to 3) and `clavr3_tables` (4 to 6)."""

from dataclasses import replace

from clavr.diagnostics.tables.paper import all_tables
from clavr.diagnostics.tables.published import (
    GAC_DAY_PIXELS,
    PUBLISHED,
    faults_of_the_day,
    is_whole_day,
)
from clavr.diagnostics.tables.table import Table
from clavr.diagnostics.tables.text import CAPTIONS, COMPARISON, REPRODUCTION, TITLES, findings
from clavr.jobs.job import Job
from clavr.jobs.publishing import publishing


def run(job: Job) -> None:
    crds = job.open("crds")
    clavr3 = job.open("clavr3", part="statistics") if job.days("clavr3") else None
    tables, pixels = all_tables(crds, clavr3), int(crds["pixel_count"].sum())
    reasons = job.params["reasons"] or faults_of_the_day(job.simulated, pixels, job.departures)
    labels = {
        "satellite": job.series,
        "day": str(job.day),
        "data": "simulated" if job.simulated else "observed",
        "status": COMPARISON if reasons else REPRODUCTION,
    }
    with publishing(job, "Tables") as out:
        for number, frame in tables.items():
            if job.folder / (path := f"tables/table{number}.csv") in job.outputs:
                words = TITLES[number], CAPTIONS[number]
                table = Table.of(*words, frame.assign(**labels), digits=4)
                out.table(path, replace(table, untidy=[*PUBLISHED, "note"] if reasons else []))
        if job.rule == "tables":
            out.section.findings = findings(tables, with_published=not reasons)
            out.section.paragraphs = [_standing(reasons)]
            if not pixels:
                out.section.cautions = [
                    f"{job.day} has no usable line. Set `report.day` to another."
                ]
            elif not is_whole_day(pixels):
                out.section.cautions = [
                    f"The tables' day has only {pixels:,} pixels. A whole GAC day has "
                    f"{GAC_DAY_PIXELS:,}."
                ]


def _standing(reasons: list[str]) -> str:
    if reasons:
        return (
            "The tables have the form of the paper's. Its values are not shown, since this is not "
            f"a reproduction: {'; '.join(reasons)}."
        )
    return "This is a reproduction: the paper's satellite, day and method, on observed data."
