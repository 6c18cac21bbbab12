"""The input files that one state of an experiment was made from, and that another lacks."""

from collections.abc import Iterable, Iterator
from datetime import date
from pathlib import Path
from typing import NamedTuple

from clavr.core.bundles import is_file
from clavr.products.ledger import DAY, Ledger, ledgers_in
from clavr.products.names import REPLACED, Product
from clavr.products.records import record_beside


class State(NamedTuple):
    """An experiment as a results folder holds it: the present one, or one that was kept."""

    results: Path
    ledger: Ledger

    @property
    def home(self) -> Path:
        """The results that it belongs to."""
        return self.results.parents[2] if self.results.parent.match(REPLACED) else self.results

    def files(self, product: str) -> dict[str, Path]:
        """Those that a product was made from, by their digests."""
        record = record_beside(self.results / product)
        if not record:  # without hard links, what a run did not replace was left in the store
            left = record_beside(self.home / product)
            record = left if left.get("recipe") == self.ledger.products[product] else {}
        return {digest: Path(file) for file, digest in record.get("files", {}).items()}

    def still_has(self, file: Path) -> bool:
        """Whether it lies where it was, or was moved with the results."""
        return is_file(file) or is_file(self.ledger.taken_along(file, self.home))


class Use(NamedTuple):
    """A day, and the name of a file that it was made from."""

    day: date
    file: str
    is_orbit: bool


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
            yield from (Use(day, file, True) for file in set(own) - set(left) or own)
    for path, recipe in one.ledger.products.items():
        name = Product.of(path) if other.ledger.products.get(path, recipe) != recipe else None
        if name and name.rule != "calibrate" and other.ledger.frozen_until < name.day <= until:
            known = other.files(path)
            fields = (file for digest, file in one.files(path).items() if digest not in known)
            yield from (Use(name.day, f.name, False) for f in fields if not one.still_has(f))


def newer_files(later: Iterable[State], earlier: State, after: date, until: date) -> Iterator[Use]:
    """Those that later states had for an earlier one's days. Any of them may be a correction."""
    known = _uses(earlier, after, until)
    days = {day for day, _ in known}  # not those of early releases, which recorded no file
    for state in later:
        uses = _uses(state, after, until)
        yield from (use for key, use in uses.items() if use.day in days and key not in known)


def removed_orbits(
    later: Iterable[State], earlier: State, after: date, until: date
) -> Iterator[Use]:
    """Those that later states lack on days which they still had. Any of them may be a bad one."""
    onward = {(series, day): set(e["onward"]) for series, day, e in earlier.ledger.each_day()}
    for now in (orbits(state.ledger, until) for state in later):
        for (series, day), files in orbits(earlier.ledger, until).items():
            # An orbit across midnight goes with the day before, and may stay for the day after.
            own = set(files) - onward.get((series, day - DAY), set())
            left = own.intersection(now.get((series, day), ()))
            if day > after and left - onward[series, day]:
                yield from (Use(day, file, True) for file in own - left)


def _uses(state: State, after: date, until: date) -> dict[tuple[date, str], Use]:
    """By day and digest."""
    return {
        (name.day, digest): Use(name.day, file.name, name.rule == "calibrate")
        for path in state.ledger.products
        if (name := Product.of(path)) and after < name.day <= until
        for digest, file in state.files(path).items()
    }
