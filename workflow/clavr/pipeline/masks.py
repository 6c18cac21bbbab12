"""The two stages that every mask has."""

from collections.abc import Iterable
from datetime import date

from clavr.masks.registry import METHODS
from clavr.pipeline import days
from clavr.pipeline.experiment import Experiment
from clavr.pipeline.run import Run
from clavr.pipeline.steps import Stage


def mask_stages(run: Run, name: str) -> tuple[Stage, Stage]:
    """Declare a mask and its grid. A mask that learns has the days of what it learns from."""
    method = METHODS[name]

    def has(experiment: Experiment, series: str) -> Iterable[date]:
        return experiment.days(method.learns_from or "calibrate", series)

    is_first = name == "clavr1"
    earlier = ["calibrate"] if is_first else ["calibrate", "clavr1", "crds", method.learns_from]
    mask = run.stage(
        name,
        job="mask",
        code=[method.module],
        uses=method.sections,
        ancillary=method.ancillary,
        after=dict.fromkeys(filter(None, earlier), days.same_day),
        has=has,
        suffixes=[".nc"] if is_first else [".nc", ".statistics.nc"],
    )
    grid = run.stage(
        f"{name}_grid",
        job="grid",
        after=dict.fromkeys(["crds", name], days.same_day),
        has=has,
        suffixes=[".nc", ".latlon.nc"],
    )
    return mask, grid
