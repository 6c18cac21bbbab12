"""The rule `acspo_gulf`."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from clavr.composites.gridding import Gridder
from clavr.composites.vicinity import Vicinity
from clavr.diagnostics.papers.acspo.step_map import GULF, step_map, with_layers
from clavr.jobs.job import Job
from clavr.jobs.pixels import observations
from clavr.masks.acspo.reference import Reference
from clavr.masks.acspo.regression import Equations


def run(job: Job) -> None:
    gridder = Gridder(GULF)
    job.write(step_map(_swaths(job, gridder.vicinity), gridder, np.datetime64(job.day)))


def _swaths(job: Job, near: Vicinity) -> Iterator[xr.Dataset]:
    day, mask = observations(job), job.open("acspo")
    if not day.time.size or "sst" not in mask:  # as on a day without channel 5
        return
    equations = Equations.of(job.read("acspo_equations", job.days("acspo_equations")[0]))
    reference, wanted = Reference(job.settings, day.time), near.lines(day)
    for field in reference.fields:
        job.note(field.files, field.simulated, reference.departures)
    tests = mask[["cloud_mask", "tests_fired"]].isel(y=wanted)
    for block in day.only(wanted).with_pixels(tests).blocks():
        yield with_layers(block.swath, equations, reference, job.settings.acspo.day_solar_zenith)
