"""The rule `<mask>_monthly`."""

from clavr.clearsky.calendar import whole_month
from clavr.clearsky.grids import latitude_longitude_grid
from clavr.clearsky.monthly import MAPPED, monthly_grid
from clavr.jobs.job import Job
from clavr.settings.methods import METHODS


def run(job: Job) -> None:
    method = job.rule.removesuffix("_monthly")
    daily = (job.read(f"{method}_grid", day) for day in job.days(f"{method}_grid"))
    title, day_solar_zenith = METHODS[method].title, job.settings.clavr1.day_solar_zenith
    month = monthly_grid(daily, job.day, title, day_solar_zenith).assign_attrs(method=method)
    job.write(month, days=whole_month(job.day))
    job.write(latitude_longitude_grid(month, MAPPED, "M"), "latlon")
