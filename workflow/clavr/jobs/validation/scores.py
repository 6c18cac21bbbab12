"""The rules `validation` and `methods`: the daily counts, as tables, figures and sentences."""

from datetime import date

import xarray as xr

from clavr.diagnostics.publishing import Publisher
from clavr.diagnostics.tables.table import INTERVALS
from clavr.diagnostics.truth import choice, figures, grounds, tables, text
from clavr.jobs.job import Job
from clavr.jobs.publishing import publishing
from clavr.jobs.validation.writing import write_figure, write_json, write_tables
from clavr.validation.truth.skill import skill_record, skills_of

BARS = INTERVALS.replace("In brackets", "The bars")


def summed_truth(job: Job) -> tuple[xr.Dataset, list[date]]:
    """The counts of all the days, and the days that have any."""
    total, days = xr.Dataset(), []
    for day in job.days("truth"):
        counts = job.read("truth", day).drop_vars("time")
        total = total + counts if total else counts
        days += [day] if counts["pixels"].any() else []
    return total, days


def run(job: Job) -> None:
    total, days = summed_truth(job)
    skills = skills_of(total, job.settings.validation.resamples)
    with publishing(job, "Methods" if job.rule == "methods" else "Validation") as out:
        section = out.section
        if job.rule == "methods":
            _methods(job, out, skills, total)
        else:
            records = {method: skill_record(skill) for method, skill in skills.items()}
            about = {"simulated": True, "days": list(map(str, days))}
            write_json(job, "skill", about | {"methods": records})
            _validation(job, out, skills, bool(total["thinned"]))
            if skills:
                fraction = job.settings.validation.cloudy_fraction
                lacking = int(total["without_truth"])
                section.paragraphs[:0] = text.method_paragraphs(skills, days, fraction, lacking)
        if total["thinned"]:
            section.paragraphs += [text.THINNED]
        if not skills:
            section.items, section.paragraphs = [], [text.NO_TRUTH]
            section.findings = [text.NO_TRUTH] if job.rule == "validation" else []


def _validation(job: Job, out: Publisher, skills: tables.Skills, thinned: bool) -> None:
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
    content = {
        "added": tables.added_table(skills),
        "shifts": tables.shifts_table(skills),
        "scores": tables.scores_table(skills),
        "confusion": tables.confusion_table(skills),
        "optical_depth": tables.depth_table(skills),
    }
    write_tables(job, out, content)
    out.section.paragraphs = text.gained_cells(skills)
    out.section.findings = text.findings(skills, thinned)


def _methods(job: Job, out: Publisher, skills: tables.Skills, total: xr.Dataset) -> None:
    caption = f"The best mask lies towards the upper right. {BARS}"
    write_figure(out, "methods", figures.trade_figure(skills), caption)
    content = {"choice": choice.choice_table(skills), "methods": choice.comparison_table(skills)}
    content["grounds"] = grounds.grounds_table(total, job.settings.validation.resamples)
    write_tables(job, out, content)
    out.section.paragraphs, out.section.findings = [choice.ADVICE], choice.findings(skills)
