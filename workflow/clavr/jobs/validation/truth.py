"""The rule `truth`: a day's masks against the simulator's truth."""

from clavr.clearsky.cells import is_mostly_land
from clavr.clearsky.quantities import day_coordinate
from clavr.core.layout import is_thinned
from clavr.jobs.job import Job
from clavr.jobs.pixels import observations
from clavr.jobs.truths import blocks_with_truth
from clavr.settings.methods import WITH_PROBABILITY
from clavr.validation.probability import PROBABILITY
from clavr.validation.truth.counts import TruthCounts
from clavr.validation.truth.grounds import GroundCounts

SCORED = "cloud_mask", PROBABILITY


def run(job: Job) -> None:
    day = observations(job)
    with job.open("crds") as crds:
        overpass, is_land = crds["overpass"].values, is_mostly_land(crds["land_fraction"].values)
    masks = {name: job.open(name) for name in job.settings.methods if job.days(name)}
    limits = job.settings.clavr1.day_solar_zenith, job.settings.validation.cloudy_fraction
    grounds = GroundCounts(list(masks), *limits)
    counts = TruthCounts(list(masks), overpass, is_land, *limits)
    scored = {name: mask[[n for n in SCORED if n in mask]] for name, mask in masks.items()}
    for block, truth in blocks_with_truth(job, day):
        seen = {name: mask.isel(y=block.lines).load() for name, mask in scored.items()}
        counts.add(block, truth, {name: mask["cloud_mask"].values for name, mask in seen.items()})
        if truth is not None:
            grounds.add(block.swath, truth, seen)
    tables = counts.dataset()
    del counts  # its sums for each cell make room for the next table
    tables = tables.merge(grounds.dataset(WITH_PROBABILITY in masks))
    thinned = (), int(is_thinned(day.lines)), {"long_name": "1 if lines are thinned"}
    job.write(tables.assign(thinned=thinned).assign_coords(day_coordinate(job.day)))
