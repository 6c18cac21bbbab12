"""The workflow's plan for composites. Light imports only: the Snakefile loads this."""

from datetime import date
from typing import Any

from clavr.composites.periods import Period, periods
from clavr.pipeline.experiment import Experiment
from clavr.pipeline.steps import Order, Step

FILE = "{experiment}/composites/composite_{period}"
USES = ["composite", "report.pdf"]


class PeriodStep(Step):
    """A rule with a job for each period, which gathers all satellites."""

    @property
    def log(self) -> str:
        return f"logs/{{experiment}}/{self.name}_{{period}}.log"

    def order(self, wildcards: Any) -> Order:
        experiment, period = (
            self.run.experiments[wildcards.experiment],
            Period.named(wildcards.period),
        )
        inputs = [
            experiment.products(stage, [day], series)[0]
            for series, day in _masked_days(experiment)
            if period.holds(day)
            for stage in ("calibrate", _method(experiment))
        ]
        details = {"period": period.name}
        return Order(experiment, "all", period.first, USES, inputs, details=details)

    def minutes(self, wildcards: Any) -> int:
        """For the rule's `runtime`: one for each input."""
        return 10 + len(self.inputs(wildcards))


def composite_files(experiment: Experiment, suffix: str = ".nc") -> list[str]:
    """An experiment's composites, if it asks for any."""
    settings = experiment.settings
    if not settings.composite:
        return []
    days = [day for _, day in _masked_days(experiment)]
    return [
        FILE.format(experiment=experiment.name, period=period.name) + suffix
        for period in periods(days, settings.composite.days, settings.start, settings.end)
    ]


def has_profile(experiment: Experiment) -> bool:
    """Whether a point is given, and there is a composite to read it from."""
    section = experiment.settings.composite
    return bool(section and section.point and composite_files(experiment))


def count_unmasked_days(order: Order) -> None:
    """Tell a job how many satellite-days lack the mask, as CLAVR-3's first days do."""
    days = sum(map(len, order.experiment.archive.files.values()))
    order.details["days_left_out"] = days - len(_masked_days(order.experiment))


def _masked_days(experiment: Experiment) -> list[tuple[str, date]]:
    method = _method(experiment)
    return [(s, day) for s in experiment.archive.files for day in experiment.days(method, s)]


def _method(experiment: Experiment) -> str:
    assert experiment.settings.composite
    return experiment.settings.composite.method
