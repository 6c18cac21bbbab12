"""The input files that one state of an experiment was made from, and that another lacks."""

from collections.abc import Iterable, Iterator
from datetime import date
from pathlib import Path
from typing import NamedTuple

from clavr.core.bundles import is_file
from clavr.products.ledger import Ledger, ledgers_in
from clavr.products.names import Product
from clavr.products.records import record_beside


class State(NamedTuple):
    """An experiment as a results folder holds it: the present one, or one that was kept."""

    results: Path
    ledger: Ledger


class Use(NamedTuple):
    """A day, and the name of a file that it was made from."""

    day: date
    file: str


def states_in(results: Path, name: str) -> list[State]:
    """Those of an experiment: the finished one, then that of a run that was begun."""
    return [State(results, ledger) for ledger in ledgers_in(results / name)]


def orbits(ledger: Ledger, until: date) -> dict[tuple[str, date], list[str]]:
    """Their names, by series and day."""
    days = ledger.each_day()
    return {(s, day): e["files"] for s, day, e in days if day <= until and not e["lead"]}


def lost_files(one: State, other: State, until: date) -> Iterator[Use]:
    """The orbits of days on which the other has fewer, and fields that it lacks and are gone."""
    others = orbits(other.ledger, until)
    for (series, day), own in orbits(one.ledger, until).items():
        if len(own) > len(left := others.get((series, day), [])):
            yield from (Use(day, file) for file in set(own) - set(left) or own)
    for path, recipe in one.ledger.products.items():
        name = Product.of(path) if other.ledger.products.get(path, recipe) != recipe else None
        if name and name.rule != "calibrate" and other.ledger.frozen_until < name.day <= until:
            known = _files(other, path)
            fields = (file for digest, file in _files(one, path).items() if digest not in known)
            yield from (Use(name.day, file.name) for file in fields if not is_file(file))


def newer_files(later: Iterable[State], earlier: State, after: date, until: date) -> Iterator[Use]:
    """Those that later states had for an earlier one's days. Any of them may be a correction."""
    known = _files_by_day(earlier, after, until)
    days = {day for day, _ in known}  # not those of early releases, which recorded no file
    for state in later:
        for (day, digest), file in _files_by_day(state, after, until).items():
            if day in days and (day, digest) not in known:
                yield Use(day, file.name)


def _files_by_day(state: State, after: date, until: date) -> dict[tuple[date, str], Path]:
    return {
        (name.day, digest): file
        for path in state.ledger.products
        if (name := Product.of(path)) and after < name.day <= until
        for digest, file in _files(state, path).items()
    }


def _files(state: State, product: str) -> dict[str, Path]:
    """Those that it was made from, by their digests."""
    files = record_beside(state.results / product).get("files", {})
    return {digest: Path(file) for file, digest in files.items()}
