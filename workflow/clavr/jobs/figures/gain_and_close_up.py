"""The rule `figures_extra`: the swath close-up and the gain by day, which the paper lacks."""

from datetime import date
from functools import partial

import xarray as xr

from clavr.clearsky.crds import day_counts
from clavr.core.observations import Observations
from clavr.diagnostics.figures.close_up import chosen_lines, close_up
from clavr.diagnostics.figures.gain import Tally, clear_gain
from clavr.jobs.job import Job
from clavr.jobs.pieces import Masks, masked_piece
from clavr.jobs.pixels import observations
from clavr.jobs.publishing import captioned, publishing


def run(job: Job) -> None:
    day, why, stride = observations(job), job.params["why_no_clavr3"], job.params["stride"]
    platform = day.lines.attrs["platform"] or job.series
    tallies = {date: _tally(job, date) for date in job.days("crds")}
    masks = {name: job.open(name)["cloud_mask"] for name in ["clavr1", *["clavr3"] * (not why)]}
    choose = partial(chosen_lines, day, masks["clavr1"], masks.get("clavr3"))
    piece, note = masked_piece(job, day, masks, choose, partial(_masks, job))
    sampled = f"The run is long, so one day in {stride} is shown." * (stride > 1)
    with publishing(job, "Figures") as out:
        figure = clear_gain(platform, tallies, why)
        out.figure("figures/clear_gain.png", figure, *captioned(job, "clear_gain", sampled))
        figure = close_up(f"{platform}, {job.day}", piece, why, note)
        out.figure("figures/close_up.png", figure, *captioned(job, "close_up", note))


def _tally(job: Job, day: date) -> Tally:
    """The record of a CRDS has its counts, and outlasts it."""
    counts = job.record_of(job.path("crds", day)).get("summary")
    counts = counts or day_counts(job.read("crds", day))
    if day not in job.days("clavr3"):
        return Tally.of(counts, None)
    with job.open("clavr3", day, "statistics") as clavr3:
        return Tally.of(counts, clavr3)


def _masks(job: Job, swath: xr.Dataset, lines: Observations) -> Masks:
    from clavr.masks.clavr1.mask import clavr1
    from clavr.masks.clavr3 import mask as clavr3

    first = clavr1(swath, job.settings.clavr1)
    masks = {"clavr1": first["cloud_mask"]}
    if not job.params["why_no_clavr3"]:
        masker = clavr3.prepare(job.settings, lines, job.read("adm"))
        masks["clavr3"] = masker.classify(swath.assign(first[["cloud_code"]]))["cloud_mask"]
    return masks
