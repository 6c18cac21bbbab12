"""The rules `validation` and `methods`: the daily counts, as tables, figures and sentences."""

from clavr.diagnostics.publishing import Publisher
from clavr.diagnostics.tables.table import INTERVALS
from clavr.diagnostics.truth import choice, common, figures, grounds, tables, text
from clavr.jobs.job import Job
from clavr.jobs.publishing import publishing
from clavr.jobs.validation.writing import write_figure, write_json, write_tables
from clavr.validation.paired import day_blocks
from clavr.validation.truth.situations import GROUNDS, PARTS, REGIMES
from clavr.validation.truth.skill import skill_record, skills_of
from clavr.validation.truth.totals import Totals

BARS = INTERVALS.replace("In brackets", "The bars")


def summed_truth(job: Job) -> Totals:
    """The counts of all the days."""
    totals, days = Totals(job.settings.validation.resamples), job.days("truth")
    for day, block in zip(days, day_blocks(len(days)), strict=True):
        totals.include(job.read("truth", day), day, block)
    return totals


def run(job: Job) -> None:
    totals = summed_truth(job)
    skills = skills_of(totals.tables, totals.resamples)
    with publishing(job, "Methods" if job.rule == "methods" else "Validation") as out:
        section = out.section
        if job.rule == "methods":
            _methods(job, out, skills, totals)
        else:
            records = {method: skill_record(skill) for method, skill in skills.items()}
            about = {"simulated": True, "days": list(map(str, totals.days))}
            write_json(job, "skill", about | {"methods": records})
            _validation(job, out, skills, totals)
            if skills:
                fraction = job.settings.validation.cloudy_fraction
                section.paragraphs[:0] = text.method_paragraphs(skills, totals.days, fraction)
        section.paragraphs += text.unpaired(totals)
        if not skills:
            section.items, section.paragraphs = [], [f"{text.NO_TRUTH} {text.KEEP_TRUTH}"]


def _validation(job: Job, out: Publisher, skills: tables.Skills, totals: Totals) -> None:
    write_figure(
        out,
        "scores",
        figures.scores_figure(skills),
        "Clear sky found is the share of all truly clear pixels that are CLEAR. The other two "
        f"are of the pixels on which a mask decides. {BARS}",
    )
    write_figure(
        out,
        "optical_depth",
        figures.depth_figure(skills),
        "The share of decided pixels that each mask calls CLEAR. Those on grey are truly "
        f"clear; a perfect mask would call all of them CLEAR, and no others. {BARS}",
    )
    overall, parts = totals.overall_skill(), totals.skill(PARTS)
    content = {
        "paired_scores": common.scores_table(overall | parts | totals.skill(GROUNDS)),
        "regimes": common.regimes_table(totals.skill(REGIMES)),
        "paired_biases": common.biases_table(parts, totals),
        "added": tables.added_table(skills),
        "shifts": tables.shifts_table(skills),
        "scores": tables.scores_table(skills),
        "confusion": tables.confusion_table(skills),
        "optical_depth": tables.depth_table(skills),
    }
    write_tables(job, out, content)
    out.section.paragraphs = text.gained_cells(skills)
    out.section.findings = text.findings(skills, overall)
    out.section.cautions = text.cautions(totals)


def _methods(job: Job, out: Publisher, skills: tables.Skills, totals: Totals) -> None:
    caption = f"The best mask lies towards the upper right. Each is on its own pixels. {BARS}"
    write_figure(out, "methods", figures.trade_figure(skills), caption)
    parts = totals.skill(PARTS)
    content = {
        "choice": choice.choice_table(parts),
        "paired_methods": choice.paired_table(parts, totals),
        "methods": choice.comparison_table(skills),
        "grounds": grounds.grounds_table(totals.tables, totals.resamples),
    }
    write_tables(job, out, content)
    out.section.paragraphs, out.section.findings = [choice.ADVICE], choice.findings(parts)
