"""The rule `paper_verdict`: the numbers of the paper's own rule beside the published ones."""

from clavr.diagnostics.papers.verdict import in_short, published_in, verdict_table
from clavr.diagnostics.section import Section
from clavr.diagnostics.tables.layout import read_lines
from clavr.jobs.job import Job
from clavr.jobs.publishing import publishing


def run(job: Job) -> None:
    job.note(job.inputs)
    (listing, inventory), paper = job.inputs, job.settings.report.paper
    is_empty = not any(int(file["lines_used"] or 0) for file in read_lines(inventory))
    reasons = ["no line of the input lies in its region and days"] * is_empty
    reasons += job.params["reasons"]
    assert paper
    table = verdict_table(published_in(paper), Section.read(listing).numbers, reasons)
    with publishing(job, "Verdict") as out:
        out.table("tables/verdict.csv", table, listed=bool(table.rows) and not reasons)
        out.section.findings = in_short(table, job.params["authors"], reasons)
