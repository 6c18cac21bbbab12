"""The rules `probability` and `station_probability`: does a cloud probability mean what it says?"""

from clavr.diagnostics import probability as shown
from clavr.diagnostics.truth.grounds import probability_scores, yield_table
from clavr.jobs.job import Job
from clavr.jobs.publishing import publishing
from clavr.jobs.validation.scores import summed_truth
from clavr.jobs.validation.stations import station_scores
from clavr.jobs.validation.writing import write_figure, write_tables
from clavr.settings.methods import METHODS


def run(job: Job) -> None:
    if job.rule == "probability":
        total, against = summed_truth(job).tables, "the truth"
        curves = probability_scores(total, job.settings.validation.resamples)
        more = {
            "reliability": shown.reliability_table(curves, against),
            "same_yield": yield_table(total),
        }
    else:
        results, against, more = station_scores(job)[0], "stations", {}
        curves = {METHODS[m].title: r.probability for m, r in results.items() if r.probability}
    with publishing(job, "Validation") as out:
        write_figure(out, job.rule, shown.probability_figure(curves, against), shown.CAPTION)
        write_tables(job, out, {job.rule: shown.probability_table(curves, against)} | more)
        if not curves:
            out.section.items.clear()
