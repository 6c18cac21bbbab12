"""The rule `daily_scores`: the counts against truth by day and block, to compare experiments by."""

import numpy as np
import xarray as xr

from clavr.core.sky import classes
from clavr.jobs.job import Job
from clavr.jobs.publishing import publishing
from clavr.validation.experiments import TRUTH_SUMS, truth_sums
from clavr.validation.truth.strata import Light


def run(job: Job) -> None:
    days, tables = job.days("truth"), []
    for day in days:
        with job.open("truth", day) as truth:
            tables.append(truth_sums(truth["pixels"]).astype(np.int32))
            masks = truth["mask"].variable.load()
    dims = "time", "method", "block", "light"
    variables = {
        name: (dims, counts, {"long_name": f"pixels: {name.replace('_', ' ')}", "units": "1"})
        for name, counts in zip(TRUTH_SUMS, np.moveaxis(np.array(tables), -1, 0), strict=True)
    }
    coordinates = {
        "time": ("time", np.array(days, "datetime64[ms]"), {"standard_name": "time"}),
        "light": classes(list(Light), Light, "light", ("light",)),
        "mask": masks,
    }
    about = {
        "title": "Daily counts against the truth",
        "summary": "Truly clear and truly cloudy pixels in each block of the bootstrap: all, those "
        "called CLEAR, those added to CLAVR-1's, those decided, and those called mixed or cloudy.",
    }
    job.write(xr.Dataset(variables, coordinates, about), days=days)
    with publishing(job, "Validation"):
        pass
