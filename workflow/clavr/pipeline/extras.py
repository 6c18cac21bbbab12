"""What some jobs need to know beyond their inputs and settings."""

from dataclasses import asdict

from clavr.pipeline.steps import Order
from clavr.settings.experiments import resolved
from clavr.swath.coefficients import coefficient_set


def level1b_files(order: Order) -> None:
    """The day's files, the calibration coefficients and the orbital elements."""
    files = order.experiment.archive.files[order.series][order.day]
    order.details["files"] = list(map(str, files))
    order.details["calibration"] = coefficient_set()
    tle = order.experiment.settings.reading.tle
    order.files += [*files, tle] if tle else files


def fixed_map(order: Order) -> None:
    """The user's vegetation map."""
    order.files += filter(None, [order.experiment.settings.vegetation.map])


def surveys(order: Order) -> None:
    """A first look at every input file, also those that no day uses."""
    found = order.experiment.archive.surveys
    order.details["surveys"] = {str(path): asdict(survey) for path, survey in found.items()}


def description(order: Order) -> None:
    """All that an experiment's manifest says."""
    experiment = order.experiment
    order.details |= {
        "settings": resolved({experiment.name: experiment.settings}),
        "methods": experiment.settings.methods,
        "simulated": experiment.archive.simulated,
        "notes": experiment.notes(),
        "sections": experiment.sections(),
    }
