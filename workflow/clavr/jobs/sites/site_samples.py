"""The rule `site_samples`: what a satellite's day has seen of each site."""

import numpy as np
import xarray as xr

from clavr.composites.inputs import with_mask
from clavr.composites.sampling import Sampler
from clavr.composites.sites import read_sites
from clavr.jobs.job import Job
from clavr.jobs.pixels import observations


def run(job: Job) -> None:
    settings = job.settings.sites
    assert settings
    job.note([settings.file])
    sampler = Sampler(read_sites(settings.file), settings)
    with job.open(settings.method) as mask:
        table = sampler.samples(with_mask(observations(job), mask, sampler.vicinity))
    columns = {name: ("obs", np.asarray(table[name]), {"long_name": name}) for name in table}
    summary = "For each site and block of lines, the sums from which a series is made."
    job.write(xr.Dataset(columns, attrs={"title": "Samples at sites", "summary": summary}))
