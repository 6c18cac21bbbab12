"""The rule `crds8`."""

from collections.abc import Iterator

import xarray as xr

from clavr.clearsky.calendar import SAME_DAY
from clavr.clearsky.quantities import day_coordinate
from clavr.clearsky.window import window_statistics
from clavr.jobs.job import Job


def run(job: Job) -> None:
    job.note(departures=[SAME_DAY] if job.settings.window.include_today else [])
    job.write(window_statistics(daily(job), job.day).assign_coords(day_coordinate(job.day)))


def daily(job: Job) -> Iterator[xr.Dataset]:
    """The CRDS among the inputs, one open at a time."""
    for day in job.days("crds"):
        with job.open("crds", day) as crds:
            yield crds
