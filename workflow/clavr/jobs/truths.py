"""How a job gets at the truth of simulated pixels."""

import xarray as xr

from clavr.core.errors import ClavrError
from clavr.core.observations import Block, Observations
from clavr.jobs.job import Job
from clavr.products.names import truth_path
from clavr.reading.day_record import input_file
from clavr.simulation.truth import read_truth


def truth_of(job: Job, day: Observations, block: Block) -> xr.Dataset | None:
    """That of a block of the job's day, if its file has any."""
    level1b = input_file(job.path("calibrate"), day.lines, block.file, job.known)
    try:
        truth = read_truth(level1b, day.time[block.lines])
    except (KeyError, RuntimeError):
        raise ClavrError(
            f"{truth_path(level1b)}: is damaged, or holds no truth. "
            "Remove it, or simulate the day again."
        ) from None
    if truth is not None:
        job.note([truth_path(level1b)])
    return truth
