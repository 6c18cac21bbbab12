"""The rule `figures_extra`: the swath close-up and the gain by day, which the paper lacks."""

from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import xarray as xr

from clavr.clearsky.crds import day_counts
from clavr.core.errors import ClavrError
from clavr.core.layout import follows_previous
from clavr.core.observations import Observations
from clavr.diagnostics.figures.close_up import SIDE, chosen_lines, close_up, swath_of
from clavr.diagnostics.figures.day import NO_LINES
from clavr.diagnostics.figures.gain import Tally, clear_gain
from clavr.jobs.job import Job
from clavr.jobs.pixels import observations
from clavr.jobs.publishing import captioned, publishing

AGAIN = (
    "The run keeps only some scan lines, so this piece was simulated again with all of them, "
    "and masked with the run's settings and angular models."
)
ON_TAPE = "The day is frozen, and its input is gone. Set report.day to one that has its input."
GAPS = "Scan lines are missing within this piece; those that exist are drawn side by side."


def run(job: Job) -> None:
    day, why, stride = observations(job), job.params["why_no_clavr3"], job.params["stride"]
    platform = day.lines.attrs["platform"] or job.series
    tallies = {date: _tally(job, date) for date in job.days("crds")}
    piece, note, why_none = None, "", NO_LINES
    try:
        piece = _piece(job, day)
    except ClavrError:
        if not job.is_frozen(job.path("calibrate")):
            raise
        note = why_none = ON_TAPE
    if piece is not None:
        note = GAPS * (not follows_previous(piece)[1:].all()) or AGAIN * job.params["thinned"]
    sampled = f"The run is long, so one day in {stride} is shown." * (stride > 1)
    with publishing(job, "Figures") as out:
        figure = clear_gain(platform, tallies, why)
        out.figure("figures/clear_gain.png", figure, *captioned(job, "clear_gain", sampled))
        figure = close_up(f"{platform}, {job.day}", piece, why, why_none)
        out.figure("figures/close_up.png", figure, *captioned(job, "close_up", note))


def _tally(job: Job, day: date) -> Tally:
    """The record of a CRDS has its counts, and outlasts it."""
    counts = job.record_of(job.path("crds", day)).get("summary")
    counts = counts or day_counts(job.read("crds", day))
    if day not in job.days("clavr3"):
        return Tally.of(counts, None)
    with job.open("clavr3", day, "statistics") as clavr3:
        return Tally.of(counts, clavr3)


def _piece(job: Job, day: Observations) -> xr.Dataset | None:
    names = ["clavr1"] if job.params["why_no_clavr3"] else ["clavr1", "clavr3"]
    masks = {name: job.open(name)["cloud_mask"] for name in names}
    simulation = job.settings.simulation if job.params["thinned"] else None
    height = SIDE // simulation.thinning if simulation else SIDE
    found = chosen_lines(day, masks["clavr1"], masks.get("clavr3"), height)
    if found is None:
        return None
    lines, pixels = found
    if simulation:
        return _unthinned(job, day.time[lines.start], "clavr3" in masks).isel(x=pixels)
    stored = {name: mask.variable[lines].load() for name, mask in masks.items()}
    return swath_of(day, lines).assign(stored).isel(x=pixels)


def _unthinned(job: Job, start: np.datetime64, with_clavr3: bool) -> xr.Dataset:
    """Simulate and mask every line from `start` on. Pairs of lines far apart make no picture."""
    from clavr.masks.clavr1.mask import clavr1
    from clavr.masks.clavr3 import mask as clavr3
    from clavr.reading.scene import open_scene
    from clavr.simulation.recorder import record
    from clavr.simulation.satellites import LINES_PER_SECOND, as_seconds

    settings = job.settings
    assert settings.simulation
    numbers = int(as_seconds(start)) * LINES_PER_SECOND + np.arange(SIDE)
    with TemporaryDirectory() as folder:
        file = record(settings.simulation.model_copy(update={"thinning": 1}), numbers, Path(folder))
        scene = open_scene(file, settings.reading)
        swath = scene.pixels()
    first = clavr1(swath, settings.clavr1)
    swath = swath.assign(clavr1=first["cloud_mask"], cloud_code=first["cloud_code"])
    if with_clavr3:
        masker = clavr3.prepare(settings, Observations.of_scene(scene), job.read("adm"))
        swath["clavr3"] = masker.classify(swath)["cloud_mask"]
    return swath
