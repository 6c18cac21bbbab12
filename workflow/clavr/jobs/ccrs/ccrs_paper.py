"""The rule `ccrs_paper`."""

from functools import partial

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from clavr.ancillary.gridded import field_of
from clavr.composites.areas import area_of, contains
from clavr.core.errors import ClavrError
from clavr.core.layout import LOCATION, field
from clavr.core.observations import Observations
from clavr.diagnostics.figures.close_up import chosen_lines, is_lit
from clavr.diagnostics.figures.day import NO_LINES
from clavr.diagnostics.figures.style import empty_figure
from clavr.diagnostics.papers.ccrs.figures import sample, skin_map
from clavr.jobs.job import Job
from clavr.jobs.pieces import ON_TAPE, Masks, masked_piece
from clavr.jobs.pixels import observations
from clavr.jobs.publishing import publishing
from clavr.masks.ccrs import SUBSTITUTES, prepare

SAMPLE = (
    "The piece of the report's day that shows most of clear, mixed and cloudy sky together, by "
    "daylight in the run's region if it can be. The poster does not date or place its own."
)
SKIN = (
    "The field from which the thermal gross cloud test takes its limit, at the time of the sample "
    "image. The poster's is NCEP's Reanalysis 2."
)


def run(job: Job) -> None:
    day, mask = observations(job), job.open("ccrs")["cloud_mask"]
    job.note(job.files["region"])
    area = area_of(job.settings.region) if job.settings.region else None

    def preference(swath: xr.Dataset) -> np.ndarray:
        inside = contains(area, *(field(swath, name) for name in LOCATION)) if area else True
        return 2 * inside + is_lit(swath)  # the region counts for more than daylight

    choose = partial(chosen_lines, day, mask, None, preference=preference)
    piece, note = masked_piece(job, day, {"ccrs": mask}, choose, partial(_masks, job))
    skin = _skin(job, day.time if piece is None else piece["time"].values)
    with publishing(job, "The CCRS poster") as out:
        figure = sample(f"{job.params['satellite']}, {job.day}", piece, note)
        out.figure("ccrs/sample.png", figure, "Sample image and cloud mask", f"{SAMPLE} {note}")
        out.figure("ccrs/skin_temperature.png", skin, "Skin temperature of Canada", SKIN)
        out.section.cautions.append(f"{SUBSTITUTES}.")


def _masks(job: Job, swath: xr.Dataset, lines: Observations) -> Masks:
    return {"ccrs": prepare(job.settings, lines).classify(swath)["cloud_mask"]}


def _skin(job: Job, times: np.ndarray) -> Figure:
    if not times.size:
        return empty_figure("", NO_LINES)
    time = times[len(times) // 2]
    try:
        skin = field_of(job.settings.ancillary, "skin_temperature", time, time)
    except ClavrError:
        if not job.is_frozen(job.path("calibrate")):
            raise
        return empty_figure("", ON_TAPE)
    job.note(skin.files, skin.simulated, skin.departures)
    return skin_map(skin, time)
