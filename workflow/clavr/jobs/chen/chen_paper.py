"""The rule `chen_paper`."""

from datetime import date
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from clavr.composites.extent import grid_of
from clavr.composites.periods import Period
from clavr.composites.profile import profile_row
from clavr.core.wording import first_to_last
from clavr.diagnostics.figures.style import empty_figure
from clavr.diagnostics.papers.chen import composites, scatter, tables
from clavr.diagnostics.papers.chen.labels import read_labels
from clavr.diagnostics.publishing import Publisher
from clavr.jobs.job import Job
from clavr.jobs.publishing import publishing
from clavr.validation.chen.kinds import Source
from clavr.validation.chen.samples import SAMPLE, SHAPE, Samples
from clavr.validation.paired import in_day_blocks

FIGURE_1_BEGINS = date(2001, 12, 2)
NO_PIXEL = "The Chen mask decided on no labelled pixel. It needs daylight and channel 3A."
NO_COMPOSITE = "The run makes no composite by day. Give it the section composite."
NO_POINT = "The run has no NDVI profile. Give composite.point."
NO_TRUTH = (
    "Chen's tables show agreement with CLAVR-1, which is no accuracy: give "
    "validation.labelled_pixels for that."
)
ELSEWHERE = "Chen's thresholds were fitted to Texas and Mexico, and this run has no region."
FIGURE_1 = (
    "Cloud that lasts through a period stays in a composite without a mask. The paper sets two "
    "weeks beside one, which takes two periods in a row. It lacks the last panel, of clear pixels."
)
FIGURE_8 = (
    "The maximum NDVI of each fortnight. Without a mask, lasting cloud looks like a loss of "
    "vegetation. The paper does not say where its corn field is, so this is composite.point."
)


def run(job: Job) -> None:
    with publishing(job, "Chen et al. (2003)") as out:
        out.section.numbers = tables.numbers()
        first, last = _of_composites(job)
        out.figure("chen/figure1.png", first, "Figure 1. Minimum visible reflectance", FIGURE_1)
        _of_samples(job, out)
        out.figure("chen/figure8.png", last, "Figure 8. NDVI time profiles", FIGURE_8)


def _of_samples(job: Job, out: Publisher) -> None:
    days, samples = job.days("chen_samples"), Samples()
    source = Source[job.read("chen_samples", days[-1]).attrs["labels"]]

    def count_of(day: date) -> np.ndarray:
        # Frozen days keep the labels that they were made with.
        if (product := job.read("chen_samples", day)).attrs["labels"] != source.name:
            return np.zeros(SHAPE)
        samples.include(product)
        return product["count"].values

    counts = in_day_blocks(map(count_of, days), len(days)).astype(np.int64)
    scores = tables.Scores(counts, source, job.settings.validation.resamples)
    why_empty = "" if scores.pixels.any() else NO_PIXEL

    sample, span = samples.dataset(), first_to_last(days)
    caption = (
        f"Up to {SAMPLE} random pixels of each class. The paper's were classed by eye, and these "
        f"by {source}. Dashed lines are the method's thresholds."
    )
    for number, plot in scatter.plots(sample, job.settings.chen).items():
        name = f"{job.params['satellite']}, {span}; classes by {source}"
        figure = scatter.scatter(plot, sample["label"].values, name, why_empty)
        out.figure(f"chen/figure{number}.png", figure, f"Figure {number}. {plot.title}", caption)
    for number, table in enumerate([scores.table1(job.settings.chen), scores.table2()], 1):
        table.caption = f"{why_empty} {table.caption}".strip()
        out.table(f"chen/table{number}.csv", table)

    section = out.section
    section.findings = [why_empty or scores.finding()]
    section.cautions += [NO_TRUTH] * (source is Source.CLAVR1)
    section.cautions += [ELSEWHERE] * (not job.settings.region)
    if path := job.settings.validation.labelled_pixels:
        given, used = len(read_labels(path).kind), scores.pixels.sum()
        section.cautions += [
            f"Only {used:,} of your {given:,} labels count. The others share a pixel, or lie on "
            "none of this satellite, period and region on which the Chen mask decides."
        ] * int(used < given)


def _of_composites(job: Job) -> tuple[Figure, Figure]:
    settings = job.settings.composite
    paths = {_period(path): path for path in job.inputs if path.name.startswith("composite_")}
    if not (settings and paths) or settings.time_of_day == "night":
        return empty_figure("", NO_COMPOSITE), empty_figure("", NO_COMPOSITE)
    job.note(job.files["given"])
    grid, rows, pair = grid_of(settings, job.settings.region), [], []
    chosen = _two_periods(sorted(paths))
    for period, path in sorted(paths.items()):
        with job.open_path(path) as composite:
            pair += [composite.load()] if period in chosen else []
            rows += [profile_row(composite, grid, settings.point)] if settings.point else []
    profile = composites.fortnightly_profile(rows) if rows else empty_figure("", NO_POINT)
    return composites.darkest(pair, grid), profile


def _two_periods(periods: list[Period]) -> list[Period]:
    """The paper's first or else the run's, and the next if it follows without a gap."""
    first = next((period for period in periods if period.holds(FIGURE_1_BEGINS)), periods[0])
    return [first, *(period for period in periods if (period.first - first.last).days == 1)]


def _period(path: Path) -> Period:
    return Period.named(path.stem.removeprefix("composite_"))
