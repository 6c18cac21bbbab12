"""The rule `acspo_paper`."""

from datetime import date

import xarray as xr

from clavr.core.wording import first_to_last
from clavr.diagnostics.papers.acspo import numbers, tables
from clavr.diagnostics.papers.acspo.gulf import gulf_maps
from clavr.diagnostics.publishing import Publisher
from clavr.diagnostics.sst import figures
from clavr.jobs.job import Job
from clavr.jobs.publishing import publishing
from clavr.masks.acspo.mask import SUBSTITUTES
from clavr.masks.acspo.regression import Equations, Period
from clavr.settings.ancillary import CLIMATOLOGY
from clavr.validation.sst.totals import Totals

NO_SEA = "ACSPO found no clear sea. It needs open sea and channel 5."
FROZEN = "The day was frozen without this map. Set report.day to another."
BUILT_IN = "The clear-sky model is the built-in one, and the paper's is CRTM."
WORDS = {
    3: (
        "Time series of the biases",
        "The peaks of the histograms of all sea pixels. The paper draws the night's SST alone. "
        "The dashes are the mean over clear pixels of each day, and the paper's of each orbit.",
    ),
    4: (
        "SST anomaly over the Gulf of Mexico as the tests are added",
        "The night passes of the report's day; the paper's are MetOp-A's of 1 August 2008. Where "
        "passes overlap, the view nearer to nadir is taken. No bias is removed.",
    ),
    5: (
        "Histograms of the SST anomaly of clear pixels",
        "The paper's second mask, CLAVRx, is not among ours, so the run's other masks are drawn.",
    ),
    6: (
        "Histograms as the tests are added",
        "The paper draws the spectral tests and the uniformity test as one step.",
    ),
    7: (
        "Histograms with an old reference",
        "An age is drawn if ancillary.sst has a file that much older than a day.",
    ),
}


def run(job: Job) -> None:
    platform = numbers.PLATFORMS.get(job.series, job.params["satellite"])
    whole, daily, means, days = Totals(), [], {}, job.days("sst_statistics")
    for day in days:
        if (product := job.read("sst_statistics", day)).data_vars:
            one = Totals(biases=_biases(job, day))
            one.include(product)
            daily.append(tables.frames(one, platform))
            means[day] = [one.tally.statistics("clear acspo", period).bias_k for period in Period]
            whole.include(product)
            whole.biases += one.biases
    frames = tables.frames(whole, platform)
    why_empty = "" if whole.tally.sums["clear acspo"].any() else NO_SEA
    with publishing(job, "Petrenko et al. (2010)") as out:
        _draw(job, out, whole, means, platform, first_to_last(days))
        for number, frame in frames.items():
            out.table(f"acspo/table{number}.csv", tables.table(number, frame, why_empty))
        setup = _setup(job, platform)
        out.section.numbers = numbers.numbers(frames, daily, setup)
        out.section.findings = [why_empty or tables.finding(frames[6])]
        out.section.cautions = [f"{SUBSTITUTES}.", *[BUILT_IN] * (not setup.has_own_model)]


def _draw(
    job: Job, out: Publisher, totals: Totals, means: figures.ClearMeans, platform: str, span: str
) -> None:
    gulf = job.read("acspo_gulf") if job.days("acspo_gulf") else None
    run = f"{platform}, {span}"
    drawings = {
        3: lambda: figures.bias_series(totals, run, means),
        4: lambda: gulf_maps(gulf, f"{platform}, {job.day}", FROZEN),
        5: lambda: figures.mask_histograms(totals, run),
        6: lambda: figures.step_histograms(totals, run),
        7: lambda: figures.delay_histograms(totals, run),
    }
    for number, (title, caption) in WORDS.items():
        name = f"Figure {number}. {title}"
        out.figure(f"acspo/figure{number}.png", drawings[number](), name, caption)


def _biases(job: Job, day: date) -> list[xr.Dataset]:
    found = job.read("acspo_biases", day) if day in job.days("acspo_biases") else xr.Dataset()
    return [found] if found.data_vars else []


def _setup(job: Job, platform: str) -> numbers.Setup:
    equations = Equations.of(job.read("acspo_equations", job.days("acspo_equations")[0]))
    given = job.settings.ancillary
    return numbers.Setup(
        platform, equations.origins, bool(given.clear_sky), CLIMATOLOGY not in given.sst
    )
