"""The words in which a rule says what it reads and writes (docs/development.md)."""

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from clavr.files.paths import files_under
from clavr.pipeline import fields
from clavr.pipeline.catalogues import users_files
from clavr.pipeline.days import same_day
from clavr.pipeline.plan import Days, Names, Need, Scope, Word, chosen
from clavr.pipeline.snakemake_internals import noted
from clavr.products import names
from clavr.settings.root import Settings


def products(
    *rules: Names, days: Days = same_day, every_series: bool = False, need: Need = Need.DATA
) -> Word:
    """Input: the products of these rules, on those of the days that they have."""

    def paths(scope: Scope) -> list[str]:
        return [
            path
            for one in (scope.each_series() if every_series else [scope])
            for rule in chosen(rules, scope.settings)
            for path in one.products(rule, days(one))
        ]

    return Word(paths, rules=rules, same_day=days is same_day, need=need)


def shortcut(rule: str, suffix: str) -> Word:
    """Input: what another rule has left `beside` its product. It is never made again for this."""

    def paths(scope: Scope) -> list[str]:
        key = scope.plan.key(rule, scope.experiment)
        return [names.stored(rule, key, scope.series, scope.day, suffix)]

    return Word(paths, need=Need.SHORTCUT)


def files(*sources: str | Callable[[Scope], Iterable[Path]]) -> Word:
    """Input: the user's own files, by the settings that name them or from a function."""

    def paths(scope: Scope, source: str | Callable[[Scope], Iterable[Path]]) -> Iterable[Path]:
        if not isinstance(source, str):
            return source(scope)
        given = scope.experiment.values([source])[source] or []
        named = map(Path, [given] if isinstance(given, str) else given)
        return files_under([path for path in named if path.exists()])  # the job explains a gap

    return Word(lambda scope: [], files=lambda s: [p for one in sources for p in paths(s, one)])


def ancillary(*quantities: Names, days: Days = same_day) -> Word:
    """Input: the files of these gridded fields. The simulator gives those that the user did not."""

    def settings_of(settings: Settings) -> list[str]:
        return fields.settings_of(chosen(quantities, settings))

    def users(scope: Scope) -> list[Path]:
        wanted = chosen(quantities, scope.settings)
        return users_files(scope.settings.ancillary, wanted, list(days(scope)))

    def simulated(scope: Scope) -> list[str]:
        return fields.simulated(scope, chosen(quantities, scope.settings), list(days(scope)))

    return Word(simulated, settings=[settings_of], files=users)


def settings(*used: Names) -> Word:
    """Params: the sections or dotted names that the job reads. Reading another is an error."""
    return Word(lambda scope: scope.experiment.values(chosen(used, scope.settings)), settings=used)


def planned(function: Callable[[Scope], Any], need: Need = Need.DATA) -> Word:
    """Input or params: whatever a function makes of the job's experiment, satellite and day."""
    return Word(function, need=need)


def only_if(condition: Callable[[Settings], Any], *given: str) -> Names:
    """Names for the words above that count only under some settings."""
    return lambda settings: given if condition(settings) else ()


def product(rule: str, *suffixes: str, days: Days | None = None) -> list[str]:
    """Output: a file for each satellite and day, in the store that experiments share.

    Unless `days` are given, it has those on which its inputs of the same day exist.
    """
    suffixes = suffixes or (".nc",)
    first, *others = (names.stored(rule, "{key}", "{series}", "{day}", s) for s in suffixes)
    return [noted(first, suffixes=suffixes, days=days), *others]


def beside(rule: str, suffix: str) -> str:
    """Output, inside `temp`: a file beside the rule's product, for another rule's `shortcut`."""
    return names.stored(rule, "{key}", "{series}", "{day}", suffix)


def section(
    rule: str, when: Callable[[Scope], Any] = lambda scope: True, in_sweeps: bool = False
) -> str:
    """Output: a part of the experiment's report, which the target `all` makes `when` it applies.

    A sweep has one report. Its other experiments get only the parts that are marked `in_sweeps`.
    """
    return noted(names.section("{experiment}", rule), when=when, in_sweeps=in_sweeps)
