"""Which comparisons a run makes. Light imports only: the Snakefile loads this.

Each experiment is set against the first, and only the first's report surveys them all, so the
cost grows linearly with their number.
"""

from clavr.pipeline.experiment import Experiment
from clavr.pipeline.names import MANIFEST, section
from clavr.pipeline.steps import Order

MOST_PAIRS_SHOWN = 3  # in the first's report; with more, each is only in its own


def others(experiment: Experiment) -> list[Experiment]:
    """Those that it is compared with: for the first all others, and for any other the first."""
    first = next(iter(experiment.run.experiments.values()))
    return list(experiment.run.experiments.values())[1:] if experiment is first else [first]


def is_first(experiment: Experiment) -> bool:
    """Whether it is the one that the others are set against."""
    return experiment.name == next(iter(experiment.run.experiments))


def comparison_inputs(experiment: Experiment) -> list[str]:
    """The manifests of all sides, which follow their products, and their scores."""
    sides, validation = [experiment, *others(experiment)], experiment.run.diagnostics["validation"]
    scores = [f"{e.name}/validation/skill.json" for e in sides if validation.when(e)]
    return [f"{e.name}/{name}" for e in sides for name in (MANIFEST, "settings.yaml")] + scores


def report_inputs(experiment: Experiment) -> list[str]:
    """What a page shows."""
    own = [f"{experiment.name}/{name}" for name in (MANIFEST, "settings.yaml", "inventory.csv")]
    pairs = others(experiment) if is_first(experiment) else []
    shown = pairs if len(pairs) <= MOST_PAIRS_SHOWN else []
    return [*own, *experiment.sections(), *(section(e.name, "comparison") for e in shown)]


def name_others(order: Order) -> None:
    """Tell a job whom its experiment is compared with."""
    order.details["others"] = [experiment.name for experiment in others(order.experiment)]
