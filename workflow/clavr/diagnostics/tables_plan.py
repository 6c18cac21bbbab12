"""What the rules of the tables need. Light imports only: the Snakefile loads this."""

from clavr.clearsky.calendar import days_in_window
from clavr.pipeline.experiment import Experiment
from clavr.pipeline.steps import Order


def table_inputs(experiment: Experiment) -> list[str]:
    """The day's CRDS, and CLAVR-3's statistics if there are any."""
    day = [experiment.day]
    clavr3 = experiment.products("clavr3", day) if experiment.has_clavr3 else []
    return experiment.products("crds", day) + [path for path in clavr3 if ".statistics" in path]


def window_state(order: Order) -> None:
    """Whether CLAVR-3 ran with data on every day of its window."""
    experiment, window = order.experiment, order.experiment.settings.window
    whole = experiment.archive.whole_days(order.series)
    is_full = days_in_window(order.day, whole, window) == window.days
    order.details["full_window"] = experiment.has_clavr3 and is_full
