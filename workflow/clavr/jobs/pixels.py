"""How a job gets at a day's pixels."""

from datetime import date

from clavr.core.observations import Observations
from clavr.jobs.job import Job
from clavr.reading.day_record import observations_of


def observations(job: Job, day: date | None = None) -> Observations:
    """The lines of a day whose `calibrate` product is an input. There may be none."""
    job.open("calibrate", day).close()
    return observations_of(job.path("calibrate", day), job.known)


def with_clavr1(job: Job) -> Observations:
    """The same, with CLAVR-1's `cloud_code` in each block that has no halo."""
    return observations(job).with_pixels(job.open("clavr1")[["cloud_code"]])
