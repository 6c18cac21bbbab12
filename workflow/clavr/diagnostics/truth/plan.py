"""What the rules of the validation need. Light imports only: the Snakefile loads this."""

from datetime import date

from clavr.pipeline import days
from clavr.pipeline.experiment import Experiment
from clavr.pipeline.steps import Order
from clavr.settings.root import Settings

TRUTH_SUFFIX = ".truth.nc"  # as in simulation/truth.py, which is too heavy to import here
MATCHING = [f"validation.{name}" for name in ("stations", "max_minutes", "window", "mixed_weight")]


def scored_days(experiment: Experiment, series: str) -> list[date]:
    """The days that all masks have. A mask that has none is left out, and does not count."""
    each = [set(experiment.days(method, series)) for method in experiment.settings.methods]
    return sorted(set.intersection(*filter(None, each)))


def every_mask(settings: Settings) -> dict[str, days.Needs]:
    """The same day's lines, overpasses and masks."""
    return dict.fromkeys(["calibrate", "crds", *settings.methods], days.same_day)


def truth_files(order: Order) -> None:
    """Watch the truth beside the user's files, which may come or go."""
    files = order.experiment.archive.files[order.series][order.day]
    order.files += [path.with_name(path.name + TRUTH_SUFFIX) for path in files]


def station_file(order: Order) -> None:
    """Watch the user's reports."""
    order.files += filter(None, [order.experiment.settings.validation.stations])


def paired_grids(experiment: Experiment) -> list[str]:
    """The equal-area grids of CLAVR-1 and CLAVR-3, on the days that have both."""
    both = experiment.days("clavr3")
    paths = experiment.products("clavr1_grid", both) + experiment.products("clavr3_grid", both)
    return [path for path in paths if ".latlon" not in path]


def has_pairs(experiment: Experiment) -> bool:
    """Whether CLAVR-3 ran on any day."""
    return "clavr3" in experiment.settings.methods and bool(experiment.days("clavr3"))


def has_other_methods(experiment: Experiment) -> bool:
    """Whether there is a truth, and more to compare than CLAVR-1 and CLAVR-3."""
    others = set(experiment.settings.methods) - {"clavr1", "clavr3"}
    return experiment.archive.simulated and bool(others)
