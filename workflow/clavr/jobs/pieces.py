"""How a job gets a piece of swath with its masks, for a picture.

Its rule reads `calibrate`, and gives `thinned` and the settings that `is_thinned` calls for, as the
rule `figures_extra` does.
"""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import xarray as xr

from clavr.core.errors import ClavrError
from clavr.core.layout import follows_previous
from clavr.core.observations import Observations
from clavr.diagnostics.figures.day import NO_LINES
from clavr.diagnostics.figures.piece import SIDE, Place, swath_of
from clavr.files.isolation import isolated
from clavr.jobs.job import Job

AGAIN = (
    "The run keeps only some scan lines, so this piece was simulated again with all of them, "
    "and masked as in the run."
)
ON_TAPE = "The day is frozen, and its input is gone. Set report.day to one that has its input."
GAPS = "Scan lines are missing within this piece; those that exist are drawn side by side."

Masks = Mapping[str, xr.DataArray]
Masking = Callable[[xr.Dataset, Observations], Masks]


def masked_piece(
    job: Job, day: Observations, masks: Masks, choose: Callable[[int], Place | None], mask: Masking
) -> tuple[xr.Dataset | None, str]:
    """A swath that has the day's `masks`, and a note for its caption; or None, and the reason.

    `choose` finds a place of so many lines. `mask` makes the masks of one that is simulated again.
    """
    simulation = job.settings.simulation if job.params["thinned"] else None
    try:
        place = choose(SIDE // simulation.thinning if simulation else SIDE)
        if place is None:
            return None, NO_LINES
        lines, pixels = place
        if simulation:
            return _unthinned(job, day.time[lines.start], mask).isel(x=pixels), AGAIN
        stored = {name: values.variable[lines].load() for name, values in masks.items()}
        piece = swath_of(day, lines).assign(stored).isel(x=pixels)
    except ClavrError:
        if not job.is_frozen(job.path("calibrate")):
            raise
        return None, ON_TAPE
    return piece, GAPS * (not follows_previous(piece)[1:].all())


def _unthinned(job: Job, start: np.datetime64, mask: Masking) -> xr.Dataset:
    """Simulate and mask every line from `start` on. Pairs of lines far apart make no picture."""
    from clavr.reading.scene import open_scene
    from clavr.simulation.recorder import record
    from clavr.simulation.satellites import LINES_PER_SECOND, as_seconds

    settings = job.settings
    assert settings.simulation
    numbers = int(as_seconds(start)) * LINES_PER_SECOND + np.arange(SIDE)
    unthinned = settings.simulation.model_copy(update={"thinning": 1})
    with TemporaryDirectory() as folder:
        # The simulated world takes 90 MB, which end with its process.
        file = isolated(partial(record, unthinned, numbers, Path(folder)), folder)
        scene = open_scene(file, settings.reading)
        swath = scene.pixels()
        return swath.assign(mask(swath, Observations.of_scene(scene)))
