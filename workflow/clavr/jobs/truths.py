"""How a job gets at the truth of simulated pixels."""

from collections.abc import Iterator
from itertools import groupby

import xarray as xr

from clavr.core.errors import ClavrError
from clavr.core.observations import Block, Observations
from clavr.jobs.job import Job
from clavr.products.names import truth_path
from clavr.reading.day_record import input_file
from clavr.simulation.truth import lines_at, open_truth


def blocks_with_truth(job: Job, day: Observations) -> Iterator[tuple[Block, xr.Dataset | None]]:
    """Each block of the job's day, and its truth if its file has any."""
    for file, blocks in groupby(day.blocks(), lambda block: block.file):
        level1b = input_file(job.path("calibrate"), day.lines, file, job.known)
        with open_truth(level1b) as truth:
            if truth is not None:
                job.note([truth_path(level1b)])
            for block in blocks:
                try:
                    found = None if truth is None else lines_at(truth, day.time[block.lines])
                except (KeyError, RuntimeError):
                    raise ClavrError(
                        f"{truth_path(level1b)}: is damaged, or holds no truth. "
                        "Remove it, or simulate the day again."
                    ) from None
                yield block, found
