"""Surveying many files on several cores, with a progress bar."""

import os
from concurrent.futures.process import BrokenProcessPool
from functools import partial
from pathlib import Path

from clavr.cli.workers import all_cores, in_parallel
from clavr.core.errors import ClavrError
from clavr.reading.survey import Survey, survey
from clavr.settings.reading import Reading

BATCH = 8  # files for a worker at a time
MOST_WORKERS = 8  # beyond this the disk sets the pace, and a cluster's login node is shared


def survey_in_parallel(
    paths: list[Path], reading: Reading, cores: int | None = None
) -> list[Survey]:
    """The survey of each file, in the order given."""
    survey_one, workers = partial(survey, reading=reading), min(cores or all_cores(), MOST_WORKERS)
    try:
        return in_parallel(survey_one, paths, workers, "Looking at the input", BATCH)
    except BrokenProcessPool:
        raise ClavrError(
            f"{os.path.commonpath([path.absolute() for path in paths])}: a process died while "
            "reading these files. Check the free memory, or give fewer files to find a damaged one."
        ) from None
