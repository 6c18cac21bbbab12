"""A run: its experiments, and the steps that the rule files declare."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from clavr.pipeline.ancillary import AncillaryFiles
from clavr.pipeline.archive import Archive, Look, archive_of, one_by_one
from clavr.pipeline.experiment import Experiment
from clavr.pipeline.steps import Diagnostic, Stage
from clavr.settings.root import Settings


class Run:
    """The plan that the Snakefile reads."""

    def __init__(
        self, experiments: Mapping[str, Settings], results: Path, look: Look = one_by_one
    ) -> None:
        self.stages: dict[str, Stage] = {}
        self.diagnostics: dict[str, Diagnostic] = {}
        self.experiments: dict[str, Experiment] = {}
        self.ancillary = AncillaryFiles()
        self._dumps = {name: s.model_dump(mode="json") for name, s in experiments.items()}
        archives: dict[object, Archive] = {}
        for name, settings in experiments.items():
            if settings.reading not in archives:
                archives[settings.reading] = archive_of(settings, results, look)
            self.experiments[name] = Experiment(self, name, settings, archives[settings.reading])
            _ = self.experiments[name].day  # refuse a wrong day or satellite before any work

    def stage(self, name: str, **description: Any) -> Stage:
        """Declare the rule `name`, which makes daily products."""
        self.stages[name] = Stage(self, name, **description)
        return self.stages[name]

    def diagnostic(self, name: str, **description: Any) -> Diagnostic:
        """Declare the rule `name`, which writes into each experiment's folder."""
        self.diagnostics[name] = Diagnostic(self, name, **description)
        return self.diagnostics[name]

    def dump(self, experiment: Experiment) -> dict[str, Any]:
        """An experiment's settings as JSON values."""
        return self._dumps[experiment.name]
