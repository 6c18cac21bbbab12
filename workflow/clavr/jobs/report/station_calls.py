"""The rule `station_calls`: each mask's call at each station report, to compare experiments by."""

import pandas as pd
import xarray as xr

from clavr.jobs.job import Job
from clavr.jobs.publishing import publishing
from clavr.jobs.validation import station_reports
from clavr.jobs.validation.stations import station_scores

ATTRIBUTES = {
    "report": station_reports.ATTRIBUTES["line"],
    "mask": {"long_name": "mask"},
    "time": {"standard_name": "time"},
    "block": {"long_name": "block of places in the bootstrap"},
    "is_cloudy": {"long_name": "1 if the report is cloudy"},
    "says_cloudy": {"long_name": "1 if the mask is cloudy around the station"},
}


def run(job: Job) -> None:
    each = (result.scored.assign(mask=name) for name, result in station_scores(job)[0].items())
    table = pd.concat(each).rename_axis("report").reset_index()
    kinds = {"mask": str, "time": "datetime64[ms]", "is_cloudy": "i1", "says_cloudy": "i1"}
    variables = {
        name: ("call", table[name].to_numpy(kinds.get(name, "i8")), about)
        for name, about in ATTRIBUTES.items()
    }
    about = {"title": "Masks at the stations", "summary": "Each report on which a mask is scored."}
    job.write(xr.Dataset(variables, attrs=about), days=job.days("station_matches"))
    with publishing(job, "Validation"):
        pass
