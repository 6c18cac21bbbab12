"""What the rules have in common. A step gives its rule the inputs, the recipe and the command."""

import hashlib
import json
import shlex
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import reduce
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from clavr.fingerprint import fingerprint
from clavr.pipeline import days, names
from clavr.pipeline.archive import file_state
from clavr.pipeline.experiment import Experiment
from clavr.settings.root import Settings

if TYPE_CHECKING:
    from clavr.pipeline.run import Run

Value = TypeVar("Value")
BySettings: TypeAlias = Value | Callable[[Settings], Value]

# Without this, glibc hands each block's arrays back to the system, and the next block's
# page faults take a twentieth of the job.
REUSE_MEMORY = f"MALLOC_MMAP_THRESHOLD_={2**25} MALLOC_TRIM_THRESHOLD_={2**27}"


@dataclass
class Order:
    """One job, as planned."""

    experiment: Experiment
    series: str
    day: date
    uses: list[str]  # the settings that it may read
    inputs: list[str]  # what other jobs make
    files: list[Path] = field(default_factory=list)  # the user's, watched by size and time
    details: dict[str, Any] = field(default_factory=dict)


@dataclass(eq=False)
class Step:
    """A rule whose work is done by `run(job)` in the module `clavr.jobs.<job>`."""

    run: "Run"
    name: str
    uses: BySettings[Sequence[str]] = ()  # sections, or dotted names
    job: str = ""  # by default the rule's name
    code: Sequence[str] = ()  # modules that the job loads by name

    def order(self, wildcards: Any) -> Order:
        """The job that these wildcards stand for."""
        raise NotImplementedError

    def inputs(self, wildcards: Any) -> list[str]:
        """For the rule's `input`."""
        return self.order(wildcards).inputs

    def recipe(self, wildcards: Any) -> str:
        """For the rule's `params`. Snakemake runs a job again when this changes."""
        order = self.order(wildcards)
        files = {str(path): file_state(path) for path in order.files}
        values = self._values(order.experiment, order.uses)
        return _hash([values, self._fingerprint(), files, order.details, order.series, order.day])

    def command(self, wildcards: Any, input: Any, output: Any) -> str:
        """For the rule's `params`. The order goes through a pipe, so no shell ever reads it."""
        order = self.order(wildcards)
        settings = order.experiment.settings
        sections = {name.partition(".")[0] for name in order.uses}
        content = {
            "step": self.name,
            "module": self._module(),
            "code": self._fingerprint(),
            "series": order.series,
            "day": str(order.day),
            "uses": order.uses,
            "settings": settings.model_dump(mode="json", include=sections, exclude_defaults=True),
            "strict": settings.strict,
            "only_level1b": order.experiment.archive.only_level1b,
            "inputs": order.inputs,
            "outputs": list(map(str, output)),
            "details": order.details,
        }
        log = self.log.format(**dict(wildcards.items()))
        python = shlex.quote(sys.executable)
        return f"{REUSE_MEMORY} {python} -P -m clavr.jobs {log} <<'END'\n{json.dumps(content)}\nEND"

    @property
    def log(self) -> str:
        """For the rule's `log`."""
        raise NotImplementedError

    def _module(self) -> str:
        return f"clavr.jobs.{self.job or self.name}"

    def _fingerprint(self) -> str:
        return fingerprint(self._module(), *self.code)

    def _values(self, experiment: Experiment, uses: Iterable[str]) -> dict[str, Any]:
        dump = self.run.dump(experiment)
        values = {n: reduce(lambda d, key: d and d[key], n.split("."), dump) for n in uses}
        if values.get("simulation"):  # a longer simulation has the same first days
            values["simulation"] = {**values["simulation"], "days": None}
        return values


@dataclass(eq=False)
class Stage(Step):
    """A rule that makes a product for each satellite and day, shared between experiments."""

    after: BySettings[Mapping[str, days.Needs]] = field(default_factory=dict)
    has: days.Has = days.every_day
    suffixes: Sequence[str] = (".nc",)
    ancillary: BySettings[Sequence[str]] = ()  # the fields that it reads, by their settings
    ancillary_days: BySettings[int] = 0  # how many earlier days of them
    extras: Callable[[Order], None] = lambda order: None  # may add files and details

    def __post_init__(self) -> None:
        self._keys: dict[Experiment, str] = {}
        self._days: dict[tuple[Experiment, str], dict[date, None]] = {}
        self._orders: dict[tuple[str, ...], Order] = {}

    @property
    def output(self) -> list[str]:
        """For the rule's `output`."""
        return [names.stored(self.name, "{key}", "{series}", "{day}", s) for s in self.suffixes]

    @property
    def log(self) -> str:
        return f"logs/{self.name}-{{key}}/{{series}}_{{day}}.log"

    def memory(self, wildcards: Any) -> int:
        """For the `mem_mb` of a rule that decodes pixels."""
        return 2000 if wildcards.series.endswith("px") else 700

    def minutes(self, wildcards: Any) -> int:
        """For its `runtime`. A full-resolution day has fifteen times the pixels of a GAC day."""
        return 90 if wildcards.series.endswith("px") else 10

    def key(self, experiment: Experiment) -> str:
        """The same for all experiments in which this stage gives the same products."""
        if experiment not in self._keys:
            earlier = [self.run.stages[name].key(experiment) for name in self._after(experiment)]
            own = self._values(experiment, self._uses(experiment))
            self._keys[experiment] = _hash([own, earlier])[:10]
        return self._keys[experiment]

    def days_of(self, experiment: Experiment, series: str) -> dict[date, None]:
        """The days for which there is a product, as an ordered set."""
        if (experiment, series) not in self._days:
            self._days[experiment, series] = dict.fromkeys(self.has(experiment, series))
        return self._days[experiment, series]

    def chain(self, experiment: Experiment) -> set["Stage"]:
        """This stage and all before it."""
        earlier = (self.run.stages[name].chain(experiment) for name in self._after(experiment))
        return {self}.union(*earlier)

    def order(self, wildcards: Any) -> Order:
        which = wildcards.key, wildcards.series, wildcards.day
        if which not in self._orders:
            experiment = next(e for e in self.run.experiments.values() if self.key(e) == which[0])
            self._orders[which] = self._planned(experiment, which[1], date.fromisoformat(which[2]))
        return self._orders[which]

    def _planned(self, experiment: Experiment, series: str, day: date) -> Order:
        uses = {name for stage in self.chain(experiment) for name in stage._uses(experiment)}
        inputs = [
            path
            for name, needs in self._after(experiment).items()
            for path in experiment.products(name, needs(experiment, series, day), series)
        ]
        order = Order(experiment, series, day, sorted(uses - {"input"}), inputs)
        settings = experiment.settings
        self.run.ancillary.add(
            order, _of(self.ancillary, settings), _of(self.ancillary_days, settings)
        )
        self.extras(order)
        return order

    def _after(self, experiment: Experiment) -> Mapping[str, days.Needs]:
        return _of(self.after, experiment.settings)

    def _uses(self, experiment: Experiment) -> list[str]:
        fields = list(_of(self.ancillary, experiment.settings))
        fields += ["sst_max_age"] if "sst" in fields else []
        return [*_of(self.uses, experiment.settings), *(f"ancillary.{name}" for name in fields)]


@dataclass(eq=False)
class Diagnostic(Step):
    """A rule that writes into an experiment's own folder."""

    needs: Callable[[Experiment], Iterable[str]] = lambda experiment: []
    when: Callable[[Experiment], bool] = lambda experiment: True
    listed: bool = True  # whether it writes a section of the report
    extras: Callable[[Order], None] = lambda order: None  # may add files and details

    @property
    def section(self) -> str:
        """For the rule's `output`, if it is listed."""
        return names.section("{experiment}", self.name)

    @property
    def log(self) -> str:
        return f"logs/{{experiment}}/{self.name}.log"

    def order(self, wildcards: Any) -> Order:
        experiment = self.run.experiments[wildcards.experiment]
        uses, inputs = list(_of(self.uses, experiment.settings)), list(self.needs(experiment))
        order = Order(experiment, experiment.series, experiment.day, uses, inputs)
        order.details["experiment"] = experiment.name
        self.extras(order)
        return order


def _of(value: Any, settings: Settings) -> Any:
    return value(settings) if callable(value) else value


def _hash(content: Any) -> str:
    text = json.dumps(content, sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()[:16]
