"""The rule `snow_ice`."""

from clavr.ancillary.snow_ice import snow_ice_fields
from clavr.clearsky.quantities import day_coordinate
from clavr.clearsky.snow_ice import snow_ice_statistics
from clavr.jobs.job import Job
from clavr.jobs.pixels import with_clavr1


def run(job: Job) -> None:
    day, given = with_clavr1(job), job.settings.ancillary
    fields = snow_ice_fields(given, day.time.min(), day.time.max()) if day.time.size else {}
    for field in fields.values():
        job.note(field.files, field.simulated, field.departures)
    with job.open("crds") as crds:
        overpass = crds["overpass"].values
    sunset = job.settings.clavr1.day_solar_zenith
    found = snow_ice_statistics(day.blocks(), fields, overpass, sunset)
    found = found.assign_attrs(platform=day.lines.attrs["platform"])
    job.write(found.assign_coords(day_coordinate(job.day)))
