"""The rules `comparison`, of an experiment with the first, and `comparison_overview`, of all."""

from pathlib import Path

from clavr.diagnostics.comparison.sections import Writer, overview, pair
from clavr.diagnostics.comparison.side import sides_of
from clavr.jobs.job import Job
from clavr.jobs.publishing import publishing


def run(job: Job) -> None:
    others, is_pair = list(map(Path, job.params["others"])), job.rule == "comparison"
    sides = sides_of([*others, job.folder] if is_pair else [job.folder, *others])
    for side in sides:
        job.note(side.files, side.results.simulated)
    with publishing(job, "Experiments") as out:
        if is_pair:
            pair(sides[0], sides[1], Writer(out, job.rule))
        else:
            overview(sides, Writer(out, job.rule))
