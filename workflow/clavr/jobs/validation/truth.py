"""The rule `truth`: a day's masks against the simulator's truth."""

from clavr.clearsky.cells import is_mostly_land
from clavr.clearsky.quantities import day_coordinate
from clavr.core.errors import ClavrError
from clavr.core.layout import is_thinned
from clavr.jobs.job import Job
from clavr.jobs.pixels import observations
from clavr.products.names import truth_path
from clavr.reading.day_record import input_file
from clavr.settings.methods import WITH_PROBABILITY
from clavr.simulation.truth import read_truth
from clavr.validation.probability import PROBABILITY
from clavr.validation.truth.counts import TruthCounts
from clavr.validation.truth.grounds import GroundCounts

SCORED = "cloud_mask", PROBABILITY


def run(job: Job) -> None:
    day, crds = observations(job), job.open("crds")
    masks = {name: job.open(name) for name in job.settings.methods if job.days(name)}
    limits = job.settings.clavr1.day_solar_zenith, job.settings.validation.cloudy_fraction
    grounds = GroundCounts(list(masks), *limits)
    counts = TruthCounts(
        list(masks),
        crds["overpass"].values,
        is_mostly_land(crds["land_fraction"].values),
        *limits,
    )
    for block in day.blocks():
        level1b = input_file(job.path("calibrate"), day.lines, block.file, job.known)
        try:
            truth = read_truth(level1b, day.time[block.lines])
        except (KeyError, RuntimeError):
            raise ClavrError(
                f"{truth_path(level1b)}: is damaged, or holds no truth. "
                "Remove it, or simulate the day again."
            ) from None
        seen = {
            name: mask[[n for n in SCORED if n in mask]].isel(y=block.lines).load()
            for name, mask in masks.items()
        }
        counts.add(block, truth, {name: mask["cloud_mask"].values for name, mask in seen.items()})
        if truth is not None:
            job.note([truth_path(level1b)])
            grounds.add(block.swath, truth, seen)
    tables = counts.dataset().merge(grounds.dataset(WITH_PROBABILITY in masks))
    thinned = (), int(is_thinned(day.lines)), {"long_name": "1 if lines are thinned"}
    job.write(tables.assign(thinned=thinned).assign_coords(day_coordinate(job.day)))
