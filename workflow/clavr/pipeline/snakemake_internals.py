"""All that clavr uses of Snakemake beyond the language of its rules.

tests/test_internals.py fails if a new version moves any of it. Raise the ceiling in pyproject.toml
only when that passes.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from inspect import signature
from pathlib import Path
from typing import Any

from snakemake.io import flag

DEFAULT_JOBS_A_SECOND = 100  # Snakemake's limit, which guards a cluster's queue
# Snakemake takes these for wildcards or path variables, or cannot write them to its records.
MISREAD = re.compile(r"[{}<>\x00-\x1f\ud800-\udfff]|\s$")
# It asks an input function for this three times at every call.
OF_WILDCARDS = signature(lambda wildcards: None)
Wildcards = dict[str, str]


@dataclass(frozen=True, eq=False)
class Rule:
    """A rule as its file declares it."""

    name: str
    file: str  # without folder or suffix
    inputs: list[tuple[str, Any]]  # each with its name, or with ""
    params: list[tuple[str, Any]]
    outputs: list[str]  # patterns, with bare wildcards
    flags: list[dict[str, Any]]  # of each output
    has_command: bool


def noted(output: Any, **notes: Any) -> Any:
    """An output with notes of ours, which come back as a `Rule`'s flags."""
    for name, value in notes.items():
        output = flag(output, name, value)
    return output


class Workflow:
    """The object that a Snakefile knows as `workflow`."""

    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow
        self.checkout = Path(workflow.basedir)
        self.is_main_process: bool = workflow.is_main_process  # and not a cluster job's
        self.has_directory = bool(workflow.overwrite_workdir)
        self.config_files: list[Path] = list(workflow.config_settings.configfiles)
        self.config: dict[str, Any] = workflow.config_settings.config

    def rules(self) -> list[Rule]:
        """Those that have been declared, in their order."""
        return [
            Rule(
                rule.name,
                Path(str(rule.snakefile)).stem,
                _named(rule.input),
                _named(rule.params),
                [re.sub(r"\{(\w+),[^}]*\}", r"{\1}", str(output)) for output in rule.output],
                [dict(output.flags) for output in rule.output],
                bool(rule.shellcmd),
            )
            for rule in self._workflow.rules
        ]

    def take_over(
        self,
        name: str,
        inputs: Callable[[Wildcards], Iterable[str]],
        order: Callable[[Wildcards], str],
        log: str,
    ) -> None:
        """Give a rule these inputs in place of its own, the param `order`, and its log."""
        rule = self._workflow.get_rule(name)

        def of_wildcards(wildcards: Any) -> list[str]:
            # Only now are these settings there. They would compare paths and dates.
            self._workflow.dag_settings.rerun_triggers = frozenset()
            return list(inputs(dict(wildcards.items())))

        of_wildcards.__signature__ = OF_WILDCARDS  # type: ignore[attr-defined]
        rule._input = type(rule.input)()
        rule.input_modifier = rule.log_modifier = self._workflow.modifier.path_modifier
        rule.set_input(of_wildcards)
        rule.set_log(log)
        rule.set_params(order=lambda wildcards: order(dict(wildcards.items())))

    def force(self, output: str) -> None:
        """Have the job with this output run. Call it while the job's inputs are asked for."""
        self._workflow.dag.forcefiles.add(output)

    @property
    def is_forced(self) -> bool:
        """Whether the command line forces any job."""
        given = self._workflow.dag_settings
        return bool(given.forceall or given.forcerun or given.forcetargets)

    @property
    def only_touches(self) -> bool:
        """Whether the command line has --touch."""
        return bool(self._workflow.touch)

    @property
    def is_local(self) -> bool:
        """Whether the jobs run on this machine."""
        return bool(self._workflow.local_exec)

    def jobs_to_run(self) -> Iterator[tuple[str, Wildcards]]:
        """The rule and the wildcards of each."""
        for job in self._workflow.dag.needrun_jobs():
            yield job.rule.name, dict(job.wildcards.items())

    def lift_rate_limit(self) -> None:
        """The limiter sets a timer after every job, and each timer sets the next, for ever.

        A long run would spend more on planning than on its jobs.
        """
        limiter = self._workflow.scheduler.job_rate_limiter
        if limiter and limiter.max_jobs >= DEFAULT_JOBS_A_SECOND * limiter.timespan:
            self._workflow.scheduler.job_rate_limiter = None


def _named(items: Any) -> list[tuple[str, Any]]:
    names = {start: name for name, (start, _) in items._get_names()}
    return [(names.get(number, ""), item) for number, item in enumerate(items)]
