"""The rule of each mask: its pixels and, but for CLAVR-1 with its CRDS, its clear statistics."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from clavr.clearsky.clear_cells import ClearCells
from clavr.clearsky.quantities import day_coordinate
from clavr.jobs.job import Job
from clavr.jobs.pixels import observations, with_clavr1
from clavr.masks.common import Sky, classes, masked, prepare
from clavr.masks.registry import METHODS
from clavr.products.netcdf import write_blocks
from clavr.swath.observations import Observations


def run(job: Job) -> None:
    if job.step == "clavr1":
        _write_mask(job, observations(job), None)
        return
    with job.open("crds") as crds:
        clear = ClearCells(crds["overpass"].values, job.settings.clavr1.day_solar_zenith)
    _write_mask(job, with_clavr1(job), clear)
    statistics = clear.dataset(METHODS[job.step].title)
    job.write(statistics.assign_coords(day_coordinate(job.day)), "statistics")


def _write_mask(job: Job, day: Observations, clear: ClearCells | None) -> None:
    method = METHODS[job.step]
    attributes = {"platform": day.lines.attrs["platform"], "series": job.series, "method": job.step}
    if not day.time.size:  # every file of the day was refused
        nothing = classes(np.empty((0, day.lines.attrs["width"])), Sky, "cloud mask")
        about = {"title": f"{method.title} cloud mask", "summary": "The day has no good line."}
        variables = {"cloud_mask": nothing, "cloud_code": nothing}
        job.write(xr.Dataset(variables, {"time": day.lines["time"]}, attributes | about))
        return

    learned = job.open(method.learns_from) if method.learns_from else None
    masker = prepare(job.step, job.settings, day, learned)
    job.note(masker.inputs, masker.simulated, masker.departures)

    def blocks() -> Iterator[xr.Dataset]:
        for block, mask in masked(masker, day):
            if clear:
                clear.add(block, mask)
            yield mask.assign_attrs(attributes)

    write_blocks(blocks(), job.outputs[0], job.provenance())
