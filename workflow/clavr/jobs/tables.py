"""The rules `tables` (1 to 3) and `clavr3_tables` (4 to 6)."""

from clavr.diagnostics.section import Item, Section
from clavr.diagnostics.tables.paper import all_tables
from clavr.diagnostics.tables.published import GAC_DAY_PIXELS, WHOLE_DAY, differences_from_paper
from clavr.diagnostics.tables.text import CAPTIONS, TITLES, findings
from clavr.jobs.job import Job
from clavr.products.atomic import write_text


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
    section = Section("Tables")
    for number, table in tables.items():
        path = f"tables/table{number}.csv"
        if job.folder / path in job.outputs:
            text = table.assign(**labels).to_csv(index=False, float_format="%.4f")
            write_text(job.folder / path, text)
            section.items.append(Item(path, TITLES[number], CAPTIONS[number]))
    if job.rule == "tables":
        section.findings = [_standing(reasons), *findings(tables)]
        if not pixels:
            section.findings.append(
                f"{job.day} has no usable line. Set `report.day` to another day."
            )
        elif pixels < WHOLE_DAY * GAC_DAY_PIXELS:
            section.findings.append(
                f"The day has {pixels:,} pixels, against {GAC_DAY_PIXELS:,} in a whole GAC day, so "
                "counts and the cover of the globe are not comparable with the published ones."
            )
    section.write(job.output(".json"))


def _standing(reasons: list[str]) -> str:
    if reasons:
        return f"This is a comparison with the paper, not a reproduction: {'; '.join(reasons)}."
    return "This is a reproduction: the paper's satellite, day and method, on observed data."
