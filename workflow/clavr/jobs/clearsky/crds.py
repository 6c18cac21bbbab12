"""The rule `crds`."""

from clavr.clearsky.crds import daily_statistics, day_counts
from clavr.clearsky.quantities import day_coordinate
from clavr.core.layout import is_thinned
from clavr.jobs.clearsky.sums import crds_of_sums
from clavr.jobs.job import Job
from clavr.jobs.pixels import with_clavr1
from clavr.products.names import SUMS_SUFFIX


def run(job: Job) -> None:
    lines = job.open("calibrate")[["time"]]
    job.open("clavr1").close()
    guard = job.settings.plausible if job.settings.window.include_today else None
    sums = next(path for path in job.inputs if path.suffix == SUMS_SUFFIX)
    crds = None if guard else crds_of_sums(sums, job.path("clavr1"))
    if crds is None:
        blocks = with_clavr1(job).blocks()
        crds = daily_statistics(blocks, job.settings.clavr1.day_solar_zenith, guard)
    crds = crds.assign_attrs(platform=lines.attrs["platform"], thinned=int(is_thinned(lines)))
    job.write(crds.assign_coords(day_coordinate(job.day)))
    job.summary = day_counts(crds)
