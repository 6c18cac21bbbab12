"""What the figures' rules need. Light imports only: the Snakefile loads this."""

from collections.abc import Callable, Iterable
from pathlib import Path

from clavr.pipeline.experiment import Experiment
from clavr.pipeline.steps import Order
from clavr.settings.root import Settings

MOST_DAYS = 100  # in the figure of the gain, so that a run of years costs no more


def paper_inputs(experiment: Experiment) -> list[str]:
    """The products of the report's day."""
    stages = ["crds", "clavr1_grid", *["adm", "clavr3_grid"] * experiment.has_clavr3]
    paths = [path for stage in stages for path in experiment.products(stage, [experiment.day])]
    return paths + experiment.products("vegetation", [experiment.day.replace(day=1)])


def extra_inputs(experiment: Experiment) -> list[str]:
    """The pixels of the report's day, and the counts of the run's days."""
    stages = ["calibrate", "clavr1", *["adm", "clavr3"] * experiment.has_clavr3]
    paths = [path for stage in stages for path in experiment.products(stage, [experiment.day])]
    days = experiment.days()[:: _stride(experiment)]
    for stage in ["crds", *["clavr3"] * ("clavr3" in experiment.settings.methods)]:
        paths += experiment.products(stage, days)
    return list(dict.fromkeys(paths))


def extra_settings(settings: Settings) -> list[str]:
    """The close-up of a thinned simulation is simulated and masked again."""
    thinned = settings.simulation and settings.simulation.thinning > 1
    return ["report.pdf", *(["simulation", "reading", "clavr1", "clavr3"] if thinned else [])]


def details(captions: Iterable[Path]) -> Callable[[Order], None]:
    """Tell a job its captions, each a title and a paragraph, and why CLAVR-3 may be missing."""
    texts = {path.stem: path.read_text(encoding="utf-8").split("\n\n") for path in captions}

    def extras(order: Order) -> None:
        order.details |= {
            "captions": {name: [" ".join(p.split()) for p in text] for name, text in texts.items()},
            "why_no_clavr3": why_no_clavr3(order.experiment),
            "stride": _stride(order.experiment),
            "thinned": "simulation" in order.uses,
        }

    return extras


def why_no_clavr3(experiment: Experiment) -> str:
    """Nothing if the report's day has CLAVR-3."""
    if experiment.has_clavr3:
        return ""
    if "clavr3" not in experiment.settings.methods:
        return "CLAVR-3 is not among the methods in the settings."
    return (
        f"{experiment.day} has no CLAVR-3, for want of a window of "
        f"{experiment.settings.window.days} earlier days. Add them, or set window.include_today."
    )


def _stride(experiment: Experiment) -> int:
    return -(-len(experiment.days()) // MOST_DAYS)
