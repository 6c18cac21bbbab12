"""The rule `clavr3_paper`: the counts of the paper's tables, on its day and on the others."""

from datetime import date

from clavr.diagnostics.papers.clavr3 import Tables, numbers
from clavr.diagnostics.tables.paper import all_tables
from clavr.diagnostics.tables.published import is_whole_day
from clavr.jobs.job import Job
from clavr.jobs.publishing import publishing

PART_OF_A_DAY = "The report's day lacks over a tenth of a whole day's pixels."


def run(job: Job) -> None:
    shown, is_whole = _tables(job, job.day)
    # A day with gaps would widen the scatter of the counts, and so excuse any difference.
    daily = [tables for tables, whole in (_tables(job, day) for day in job.days("crds")) if whole]
    with publishing(job, "Tables") as out:
        out.section.numbers = numbers(shown, daily)
        for number in () if is_whole else out.section.numbers:
            number.why_not = PART_OF_A_DAY


def _tables(job: Job, day: date) -> tuple[Tables, bool]:
    clavr3 = job.read("clavr3", day, "statistics") if day in job.days("clavr3") else None
    with job.open("crds", day) as crds:
        return all_tables(crds, clavr3), is_whole_day(int(crds["pixel_count"].sum()))
