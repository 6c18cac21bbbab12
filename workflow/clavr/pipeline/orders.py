"""A job's order: all that it must know, and whether its outputs are up to date.

Snakemake would judge that by paths and dates. Here it is judged by the job's recipe: a hash of its
code, its settings, the content of the user's files, and the recipes of the jobs before it.
"""

import json
import os
import re
import uuid
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from clavr.pipeline import results
from clavr.pipeline.experiment import Experiment
from clavr.pipeline.ledgers import ledger_of
from clavr.pipeline.plan import Need, Plan, Scope, Word, digest
from clavr.pipeline.snakemake_internals import Rule, Wildcards
from clavr.process.fingerprint import fingerprint, source_of
from clavr.products.known_files import KnownFiles, sha256
from clavr.products.ledger import FINISHED, Ledger
from clavr.products.names import ORDERS, RECORDS, STORE, Product, linked
from clavr.products.records import ADDED, REMOVED, Record, absence, record_beside

_NOT_FOR_THE_JOB = ("", "python", "job", "loads")  # among a rule's params


class Orders:
    """Those of a plan's jobs. Paths start from the results, which are the current folder."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self.known = plan, KnownFiles(Path())
        self.frozen: dict[str, str] = {}  # the recipe of each file that has no job any more
        for scope in results.scopes_of(plan):
            self.frozen |= scope.experiment.frozen_products
            final = len(scope.experiment.frozen.composites)
            for suffix in ".nc", ".png":
                self.frozen |= dict.fromkeys(results.composites(scope, suffix)[:final], "")

    def of(self, rule: str, wildcards: Wildcards) -> "Order":
        """That of one job."""
        return self._of(rule, tuple(sorted(wildcards.items())))

    @cache  # noqa: B019 (a plan lasts as long as its process)
    def making(self, path: str) -> "Order":
        """That of the job which makes a file."""
        if path.startswith(f"{STORE}/"):
            name = Product.of(f"{path.partition('.')[0]}.nc")
            assert name
            key = path.split("/")[1].rpartition("-")[2]
            return self.of(name.rule, {"key": key, "series": name.series, "day": str(name.day)})
        matches = ((rule, pattern.fullmatch(path)) for rule, pattern in self._patterns)
        return next(self.of(rule, match.groupdict()) for rule, match in matches if match)

    def recipe_of(self, path: str) -> str:
        """That of the job which makes a file, or made it if it is frozen."""
        return self.frozen[path] if path in self.frozen else self.making(path).recipe

    @cache  # noqa: B019
    def ledger(self, experiment: str) -> Ledger:
        """What an experiment will hold after this run."""
        return ledger_of(self.plan.scope({"experiment": experiment}), self.recipe_of)

    @cache  # noqa: B019
    def modules(self, rule: Rule) -> list[str]:
        """The job's module, and any that it loads by name.

        The folder in `jobs` has the rule file's name, and the module that of the rule.
        """
        params, folder = dict(rule.params), f"clavr.jobs.{rule.file}"
        own = own if source_of(own := f"{folder}.{rule.name}") else folder
        module = f"clavr.jobs.{params['job']}" if "job" in params else own
        return [module, *filter(None, [params.get("loads")])]

    @cache  # noqa: B019
    def code(self, rule: Rule) -> str:
        """The fingerprint of those modules."""
        return fingerprint(*self.modules(rule))

    @cache  # noqa: B019
    def settings(self, rule: str, experiment: Experiment) -> dict[str, Any]:
        """The part of an order that holds the settings."""
        settings, uses = experiment.settings, self.plan.visible_settings(rule, experiment)
        sections = {name.partition(".")[0] for name in uses}
        return {
            "uses": uses,
            "settings": settings.model_dump(mode="json", include=sections),
            "strict": settings.strict,
            "needs_satpy": any(e.archive.needs_satpy for e in self.plan.experiments.values()),
        }

    @cache  # noqa: B019
    def settings_digest(self, rule: str, experiment: Experiment) -> str:
        """The part of a recipe that stands for them."""
        return digest(experiment.keyed_values(self.plan.settings(rule, experiment)))

    @cache  # noqa: B019
    def _of(self, rule: str, wildcards: tuple[tuple[str, str], ...]) -> "Order":
        return Order(self, self.plan.rules[rule], dict(wildcards))

    @cached_property
    def _patterns(self) -> list[tuple[str, re.Pattern[str]]]:
        return [
            (rule.name, re.compile(re.sub(r"\\\{(\w+)\\\}", r"(?P<\1>[^/]+)", re.escape(output))))
            for rule in self.plan.rules.values()
            for output in rule.outputs
        ]


@dataclass(eq=False)
class Order:
    """One job's."""

    orders: Orders
    rule: Rule
    wildcards: Wildcards

    @cached_property
    def scope(self) -> Scope:
        """What the job is about."""
        return self.orders.plan.scope(self.wildcards)

    @cached_property
    def outputs(self) -> dict[str, dict[str, Any]]:
        """Each with its flags."""
        paths = (pattern.format_map(self.wildcards) for pattern in self.rule.outputs)
        return dict(zip(paths, self.rule.flags, strict=True))

    @cached_property
    def inputs(self) -> dict[str, Need]:
        """What other jobs make for it, and what it needs of each."""
        inputs: dict[str, Need] = {}
        for _, given in self.rule.inputs:
            if not isinstance(given, Word):
                inputs[str(given).format_map(self.wildcards)] = Need.DATA
                continue
            for path in given.value(self.scope):
                inputs[path] = Need.DATA if inputs.get(path) is Need.DATA else given.need
        return inputs

    @cached_property
    def files(self) -> dict[str, list[str]]:
        """The user's files, by their names in the rule's input."""
        files: dict[str, list[str]] = {}
        for name, word in self.rule.inputs:
            if isinstance(word, Word) and word.files:
                files.setdefault(name, []).extend(map(str, word.files(self.scope)))
        return files

    @cached_property
    def hashes(self) -> dict[str, list[str]]:
        """The state and the hash of each of those."""
        return {p: self.orders.known.entry(Path(p)) for group in self.files.values() for p in group}

    @cached_property
    def after(self) -> dict[str, str]:
        """The recipes of the inputs that bear on its outputs."""
        bearing = (p for p, need in self.inputs.items() if need in (Need.DATA, Need.RECORD))
        return {path: self.orders.recipe_of(path) for path in bearing}

    @cached_property
    def recipe(self) -> str:
        """The same wherever the files lie, and whatever their dates."""
        scope, content = self.scope, sorted(content for _, content in self.hashes.values())
        earlier = sorted((path.rpartition("/")[2], recipe) for path, recipe in self.after.items())
        settings = self.orders.settings_digest(self.rule.name, scope.experiment)
        about = [self.rule.name, scope.series, scope.day, scope.period, self._params]
        return digest([about, self.orders.code(self.rule), settings, content, earlier])

    @property
    def signature(self) -> Record:
        """What the records of its outputs say of the recipe."""
        return {
            "recipe": self.recipe,
            "modules": self.orders.modules(self.rule),
            "code": self.orders.code(self.rule),
            "after": self.after,
            "files": {path: content for path, (_, content) in self.hashes.items()},
        }

    @cached_property
    def records(self) -> dict[str, Record]:
        """Those of the files that it has made, or is to make."""
        paths = [p for p, flags in self.outputs.items() if not flags.keys() & {"temp", "directory"}]
        for folder in (path for path, flags in self.outputs.items() if "directory" in flags):
            inside = Path(folder, RECORDS).glob("*.json")
            paths += [f"{folder}/{record.stem}" for record in inside] or [f"{folder}/"]
        records = {path: record_beside(path) for path in paths}
        added = [path for record in records.values() for path in record.get(ADDED, ())]
        return records | {path: record_beside(path) for path in added if path not in records}

    @cached_property
    def was_made(self) -> bool:
        """Whether it has been done with its present recipe, whatever has become of its files."""
        recipes = {record.get("recipe") for record in self.records.values()}
        return None not in recipes and recipes == {self.recipe}

    @cached_property
    def is_cleaned(self) -> bool:
        """Whether `clavr clean` has deleted its product, which is otherwise up to date."""
        return self.was_made and all(REMOVED in record for record in self.records.values())

    @cached_property
    def is_current(self) -> bool:
        """Whether there is nothing for it to do."""
        if not self.was_made or any(absence(*item) for item in self.records.items()):
            return False
        # Tables and pages are small, and people edit them.
        others = (item for item in self.records.items() if not item[0].endswith(".nc"))
        if any(sha256(Path(path)) != record["sha256"] for path, record in others):
            return False
        return self.rule.name != "experiment" or self._has_its_products()

    def write(self) -> str:
        """Write it for the job, and give its path. Users' text goes in here, not into a shell."""
        params = self._params
        if self.rule.name == "experiment":
            params = params | {"ledger": self.orders.ledger(self.wildcards["experiment"]).content()}
        order = {
            "rule": self.rule.name,
            "signature": self.signature,
            "wildcards": self.wildcards,
            "series": self.scope.series,
            "day": str(self.scope.day),
            "inputs": list(self.inputs),
            "frozen": [path for path in self.inputs if path in self.orders.frozen],
            "files": self.files,
            "states": {path: state for path, (state, _) in self.hashes.items()},
            "outputs": list(self.outputs),
            "log": log_of(self.rule).format_map(self.wildcards),
            "params": params,
            **self.orders.settings(self.rule.name, self.scope.experiment),
        }
        text = json.dumps(order)
        # Named by its content, so that a dry run cannot change the order of a job that waits.
        path = Path(ORDERS, f"{self.rule.name}-{digest(text)}.json")
        if not path.is_file() or path.stat().st_size != len(text):
            with suppress(OSError):  # the results may be read-only; a job reports a lost order
                path.parent.mkdir(parents=True, exist_ok=True)
                partial = path.with_name(f".{uuid.uuid4().hex}.partial")
                partial.write_text(text)
                os.replace(partial, path)  # noqa: PTH105
        return str(path)

    @cached_property
    def _params(self) -> dict[str, Any]:
        """The named params that the rule itself gives."""
        given = ((name, value) for name, value in self.rule.params if name not in _NOT_FOR_THE_JOB)
        return {n: v.value(self.scope) if isinstance(v, Word) else v for n, v in given}

    def _has_its_products(self) -> bool:
        """A product that is deleted, here or in the store, is made and linked again."""
        folder = self.wildcards["experiment"]
        for path in (path for path in self.inputs if path.startswith(f"{STORE}/")):
            is_linked = os.path.exists(f"{folder}/{linked(path)}")  # noqa: PTH110
            if path in self.orders.frozen:
                if not is_linked and Path(path).exists():
                    return False
            elif not (order := self.orders.making(path)).is_cleaned and not (
                is_linked and order.is_current
            ):
                return False
        return Path(folder, FINISHED).is_file()


def log_of(rule: Rule) -> str:
    """The pattern of a job's log."""
    if not rule.outputs:  # one that is only inherited
        return f"logs/{rule.name}.log"
    if "{key}" in (output := rule.outputs[0]):
        return f"logs/{rule.name}-{{key}}/{{series}}_{{day}}.log"
    return f"logs/{{experiment}}/{rule.name}{'_{period}' * ('{period}' in output)}.log"
