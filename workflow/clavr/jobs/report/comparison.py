"""The rules `comparison`, with the first experiment, `comparison_overview` and `sweep_scores`."""

from pathlib import Path

from clavr.diagnostics.comparison.sections import overview, pair
from clavr.diagnostics.comparison.shared import Shared
from clavr.diagnostics.comparison.side import sides_of
from clavr.diagnostics.comparison.sweep import sweep
from clavr.jobs.job import Job
from clavr.jobs.publishing import publishing


def run(job: Job) -> None:
    others, swept = list(map(Path, job.params["others"])), job.settings.report.swept
    folders = [*others, job.folder] if job.rule == "comparison" else [job.folder, *others]
    shared = Shared(sides_of(folders))
    for side in shared.sides:
        job.note(side.files, side.results.simulated)
    job.note(shared.files)
    with publishing(job, "Sweep" if job.rule == "sweep_scores" else "Experiments") as out:
        if job.rule == "comparison":
            pair(shared, out)
        elif job.rule == "sweep_scores":
            sweep(shared, swept, out)
        else:
            overview(shared, out, bool(swept))
