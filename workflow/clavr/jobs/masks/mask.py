"""The rule of each mask: its pixels, and their statistics while it has them at hand."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import xarray as xr

from clavr.clearsky.clear_cells import ClearCells
from clavr.clearsky.crds import Gathering
from clavr.clearsky.quantities import day_coordinate
from clavr.core.errors import ClavrError
from clavr.core.layout import LOCATION
from clavr.core.observations import Observations
from clavr.core.sky import Sky, classes
from clavr.jobs.clearsky.sums import leaving_sums
from clavr.jobs.job import Job
from clavr.jobs.pixels import observations, with_clavr1
from clavr.masks.common import Masker, MissingChannel, masked, prepare
from clavr.products.netcdf import open_product, write_blocks
from clavr.settings.methods import METHODS, WITH_PROBABILITY, has_changed


def run(job: Job) -> None:
    if job.rule == "clavr1":
        mask, sums = job.outputs
        with leaving_sums(sums, mask, job.settings.clavr1.day_solar_zenith) as gathering:
            _write_mask(job, observations(job).in_large_blocks(), gathering)
        return
    job.plugins += job.params.get("plugins", ())
    # Which overpass a cell takes follows from the day's pixels, and from no threshold of CLAVR-1.
    job.note([job.path("crds")] if job.days("clavr1") else [])
    with open_product(job.checked(job.path("crds"))) as crds:
        overpass = crds["overpass"].values
    clear = ClearCells(overpass, job.settings.clavr1.day_solar_zenith, job.rule == WITH_PROBABILITY)
    day = with_clavr1(job).in_large_blocks() if job.days("clavr1") else observations(job)
    _write_mask(job, day, clear)
    statistics = clear.dataset(METHODS[job.rule].title)
    job.write(statistics.assign_coords(day_coordinate(job.day)), "statistics")


def _write_mask(job: Job, day: Observations, gathering: Gathering | ClearCells) -> None:
    method = METHODS[job.rule]
    attributes = {"platform": day.lines.attrs["platform"], "series": job.series, "method": job.rule}
    if not day.time.size:  # every file of the day was refused
        nothing = _no_decision(method.title, day.lines.expand_dims(x=int(day.lines.attrs["width"])))
        nothing["cloud_code"] = nothing["cloud_mask"]
        job.write(nothing.assign_coords(time=day.lines["time"]).assign_attrs(attributes))
        return

    learned = job.open(method.learns_from) if method.learns_from else None
    try:
        masker = prepare(job.rule, job.settings, day, learned)
    except MissingChannel as error:  # one such day must not stop a month
        masker = Masker(partial(_no_decision, method.title), departures=[f"no decision: {error}"])
    job.note(masker.inputs, masker.simulated, masker.departures)
    if learned is not None:
        learned.close()  # which frees netCDF's copy of what was read

    def blocks() -> Iterator[xr.Dataset]:
        for block, mask in masked(masker, day):
            gathering.add(block, mask)
            if job.settings.mask_locations:
                mask = mask.assign_coords({name: block.swath[name].variable for name in LOCATION})
            del block  # or its pixels would be held while the next block is masked
            yield mask.assign_attrs(attributes)
        for plugin in filter(has_changed, job.plugins):  # here, so that it leaves no file
            raise ClavrError(
                f"the package {plugin['package']}: has changed since the run began. Give the same "
                "command again."
            )

    write_blocks(blocks(), day.time.size, job.outputs[0], job.provenance())


def _no_decision(title: str, swath: xr.Dataset) -> xr.Dataset:
    sky = classes(np.zeros((swath.sizes["y"], swath.sizes["x"])), Sky, "cloud mask")
    about = {"title": f"{title} cloud mask", "summary": "The day has nothing that it can judge."}
    return xr.Dataset({"cloud_mask": sky}, attrs=about)
