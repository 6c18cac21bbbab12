"""What follows from the rules: the days that each has, and where its products lie."""

import hashlib
import json
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from enum import Enum, auto
from functools import cache
from pathlib import Path
from typing import Any

from clavr.pipeline.experiment import Experiment
from clavr.pipeline.snakemake_internals import OF_WILDCARDS, Rule
from clavr.products.names import Product, stored
from clavr.settings.root import Settings

# The name of a rule or a setting, or a function that picks such names.
Names = str | Callable[[Settings], Iterable[str]]
Days = Callable[["Scope"], Iterable[date]]


@dataclass(frozen=True)
class Scope:
    """What one job is about. A diagnostic has the satellite and the day of the report."""

    plan: "Plan"
    experiment: Experiment
    series: str
    day: date
    period: str = ""  # of a composite

    @property
    def settings(self) -> Settings:
        """The experiment's settings."""
        return self.experiment.settings

    @property
    def files(self) -> dict[date, list[Path]]:
        """The satellite's input files, by day."""
        return self.experiment.archive.files[self.series]

    @property
    def files_with_lead(self) -> dict[date, list[Path]]:
        """The same with the days of the lead-in, which serve only the days after them."""
        return self.plan.with_lead(self.experiment, self.series)

    @property
    def level1b(self) -> list[Path]:
        """Those of the job's own day."""
        return self.files_with_lead[self.day]

    def each_series(self) -> list["Scope"]:
        """The same for every satellite of the run."""
        return [replace(self, series=series) for series in self.experiment.archive.files]

    def days_of(self, rule: str) -> Mapping[date, None]:
        """The days for which a rule has a product, as an ordered set."""
        return self.plan.days(rule, self.experiment, self.series)

    def products(self, rule: str, days: Iterable[date]) -> list[str]:
        """A rule's files, for those of the days that it has."""
        known = self.plan.products(rule, self.experiment, self.series)
        return [path for day in days for path in known.get(day, ())]

    def product_rules(self) -> list[str]:
        """The rules behind the grids of every mask and of snow and ice, in their order."""
        last = [f"{mask}_monthly" for mask in self.settings.methods]
        last += ["snow_ice"] * self.settings.ancillary.has_snow_ice
        wanted = frozenset().union(*(self.plan.chain(rule, self.experiment) for rule in last))
        return [rule for rule in self.plan.rules if rule in wanted]

    def reads(self, rule: str, needs: Collection["Need"] = ()) -> list[str]:
        """The products that this rule's job reads; by default whatever it needs of them."""
        words = (word for word in self.plan.words(rule) if word.rules)
        return [path for w in words if w.need in (needs or Need) for path in w.value(self)]

    def lead_products(self) -> list[str]:
        """The products of the lead-in that the run's own days read, and all that those read."""
        lead = self.experiment.archive.lead.get(self.series, ())
        found: dict[str, None] = {}
        rules = self.product_rules() if lead else []
        waiting = [(rule, day) for rule in rules for day in self.days_of(rule)]
        for rule, day in waiting:
            for path in replace(self, day=day).reads(rule):
                name = Product.of(path)
                if name and name.day in lead and not self.plan.is_monthly(name.rule):
                    waiting += [(name.rule, name.day)] * (path not in found)
                    found[path] = None
        return list(found)


class Need(Enum):
    """What a job needs of an input."""

    DATA = auto()
    RECORD = auto()  # only the record beside it, which `clavr clean` leaves
    PART = auto()  # a part of it that depends on nothing but the job's other inputs and settings
    SHORTCUT = auto()  # nothing: it spares work if it is there


@dataclass(eq=False)
class Word:
    """An input or params function that also tells the plan what its rule depends on."""

    value: Callable[[Scope], Any]  # as an input, the paths of what other jobs make
    rules: Sequence[Names] = ()
    same_day: bool = False  # whether it is the job's own day that is read of those rules
    settings: Sequence[Names] = ()
    files: Callable[[Scope], Iterable[Path]] | None = None  # the user's
    need: Need = Need.DATA
    plan: "Plan" = field(init=False)

    __signature__ = OF_WILDCARDS

    def __call__(self, wildcards: Any) -> Any:
        return self.value(self.plan.scope(wildcards))


class Plan:
    """The experiments of a run, and Snakemake's rules for them."""

    def __init__(self, experiments: Mapping[str, Experiment], rules: Iterable[Rule]) -> None:
        self.experiments, self.rules = experiments, {rule.name: rule for rule in rules}
        for rule in self.rules:
            for word in self.words(rule):
                word.plan = self
        # Experiments with the same key agree in all that bears on it, so any of them will do.
        self._keyed = {
            self.key(rule, experiment): experiment
            for experiment in experiments.values()
            for rule in self.declaring("suffixes")
        }

    def scope(self, wildcards: Mapping[str, str]) -> Scope:
        """What the job with these wildcards is about."""
        if key := wildcards.get("key"):
            day = date.fromisoformat(wildcards["day"])
            return Scope(self, self._keyed[key], wildcards["series"], day)
        experiment = self.experiments[wildcards["experiment"]]
        period = wildcards.get("period") or ""
        return Scope(self, experiment, experiment.series, experiment.day, period)

    def words(self, rule: str) -> list[Word]:
        """The words in a rule's input and params."""
        given = [*self.rules[rule].inputs, *self.rules[rule].params]
        return [word for _, word in given if isinstance(word, Word)]

    @cache  # noqa: B019 (a plan lasts as long as its process)
    def declared(self, rule: str, flag: str) -> Any:
        """What `product` or `section` has noted on a rule's output, if anything."""
        return next((flags[flag] for flags in self.rules[rule].flags if flag in flags), None)

    def declaring(self, flag: str) -> list[str]:
        """The rules with such a note, in their order."""
        return [rule for rule in self.rules if self.declared(rule, flag)]

    @cache  # noqa: B019
    def key(self, rule: str, experiment: Experiment) -> str:
        """The same for all experiments in which this rule gives the same products."""
        earlier = [self.key(name, experiment) for name in self._earlier(rule, experiment)]
        return digest([experiment.keyed_values(self.settings(rule, experiment)), earlier])[:10]

    @cache  # noqa: B019
    def days(self, rule: str, experiment: Experiment, series: str) -> Mapping[date, None]:
        """The days that a rule's output names, or else those that its inputs of the day have."""
        scope = Scope(self, experiment, series, experiment.day)
        if named := self.declared(rule, "days"):
            days = list(named(scope))
        else:
            read = [name for word in self.words(rule) if word.same_day for name in word.rules]
            others = [scope.days_of(name) for name in chosen(read, experiment.settings)]
            days = [day for day in scope.files if all(day in days for days in others)]
        final = experiment.frozen_by_day.get((rule, series), {})
        lead = experiment.archive.lead.get(series, ())
        # A month that is not final is made from its frozen days, and the simulator needs no input.
        if not (self.is_monthly(rule) or rule == "simulate"):
            days = [day for day in days if (series, day) not in experiment.frozen.days]
        own = (day for day in final if self.is_monthly(rule) or day not in lead)
        return dict.fromkeys(sorted({*days, *own}))

    @cache  # noqa: B019
    def products(self, rule: str, experiment: Experiment, series: str) -> dict[date, list[str]]:
        """A rule's files for each of its days, and for the lead-in if it can be made for that."""
        days = list(self.days(rule, experiment, series))
        if not self.declared(rule, "days"):
            lead = experiment.archive.lead.get(series, ())
            days += [day for day in lead if (series, day) not in experiment.frozen.days]
        key, suffixes = self.key(rule, experiment), self.declared(rule, "suffixes")
        files = {day: [stored(rule, key, series, day, s) for s in suffixes] for day in days}
        return files | experiment.frozen_by_day.get((rule, series), {})

    @cache  # noqa: B019
    def with_lead(self, experiment: Experiment, series: str) -> dict[date, list[Path]]:
        """The files of a series by day, with its lead-in."""
        return experiment.archive.with_lead(series)

    def is_monthly(self, rule: str) -> bool:
        """Whether a rule's product is of a month, and lies under its first day."""
        return getattr(self.declared(rule, "days"), "are_months", False)

    @cache  # noqa: B019
    def chain(self, rule: str, experiment: Experiment) -> frozenset[str]:
        """A rule and all before it."""
        earlier = (self.chain(name, experiment) for name in self._earlier(rule, experiment))
        return frozenset([rule]).union(*earlier)

    def visible_settings(self, rule: str, experiment: Experiment) -> list[str]:
        """What a job may read: its rule's settings, and for a product all that its key holds."""
        rules = self.chain(rule, experiment) if self.declared(rule, "suffixes") else [rule]
        return sorted({name for rule in rules for name in self.settings(rule, experiment)})

    def _earlier(self, rule: str, experiment: Experiment) -> list[str]:
        words = (word for word in self.words(rule) if word.need is not Need.PART)
        return chosen([name for word in words for name in word.rules], experiment.settings)

    @cache  # noqa: B019
    def settings(self, rule: str, experiment: Experiment) -> list[str]:
        """The names of those that a rule itself declares."""
        return chosen([n for word in self.words(rule) for n in word.settings], experiment.settings)


def chosen(names: Iterable[Names], settings: Settings) -> list[str]:
    """The names that hold under these settings, each once."""
    each = ([name] if isinstance(name, str) else name(settings) for name in names)
    return list(dict.fromkeys(name for group in each for name in group))


def digest(content: Any) -> str:
    """A short hash of plain values."""
    text = json.dumps(content, sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()[:16]
