"""The rule `ceres_emittance`."""

import numpy as np

from clavr.ancillary.gridded import open_field
from clavr.clearsky.quantities import day_coordinate
from clavr.jobs.job import Job
from clavr.jobs.pixels import with_clavr1
from clavr.masks.ceres.emittance import daily_emittance
from clavr.masks.ceres.samples import clear_pixels, first_guess, skin_temperature
from clavr.settings.ancillary import CLIMATOLOGY


def run(job: Job) -> None:
    settings, day = job.settings, with_clavr1(job)
    with job.open("crds") as crds:
        guess = first_guess(crds, settings.ceres.map_sigmas)
    given, time = settings.ancillary, day.time if day.time.size else np.array([job.day], "M8[ms]")
    sources = given.water_vapour or [CLIMATOLOGY]
    vapour = open_field(sources, "water_vapour", time.min(), time.max(), variables=given.variables)
    skin = skin_temperature(settings, day)
    for used in filter(None, (skin, vapour)):
        job.note(used.files, used.simulated, used.departures)
    chosen = ((block, clear_pixels(block, guess, skin, settings)) for block in day.blocks())
    found = daily_emittance(chosen, vapour, settings.ceres.night_coldest_t4)
    job.write(found.assign_coords(day_coordinate(job.day)))
