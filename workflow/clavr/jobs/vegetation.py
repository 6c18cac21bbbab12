"""The rule `vegetation`."""

from clavr.clearsky.quantities import day_coordinate
from clavr.clearsky.vegetation import mean_ndvi, ndvi_of_map, vegetation_map
from clavr.jobs.crds8 import daily
from clavr.jobs.job import Job


def run(job: Job) -> None:
    settings = job.settings.vegetation
    if settings.map:
        index = ndvi_of_map(job.open_path(settings.map))
    else:
        index = mean_ndvi(daily(job))
    if settings.types == "land_cover":
        job.note(departures=["surface types come from the land-cover map"])
    job.write(vegetation_map(index, settings).assign_coords(day_coordinate(job.day)))
