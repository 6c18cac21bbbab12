"""The input files that one state of an experiment was made from, and that another lacks."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from functools import cache
from pathlib import Path
from typing import NamedTuple

from clavr.files.bundles import MISSING, is_file
from clavr.pipeline.archive import Archive
from clavr.products.known_files import KnownFiles
from clavr.products.ledger import DAY, Ledger, ledgers_in
from clavr.products.names import REPLACED, Product
from clavr.products.records import Record, record_beside


class State(NamedTuple):
    """An experiment as a results folder holds it: the present one, or one that was kept."""

    results: Path
    ledger: Ledger

    @property
    def home(self) -> Path:
        """The results that it belongs to."""
        return self.results.parents[2] if self.results.parent.match(REPLACED) else self.results

    def record(self, product: str) -> Record:
        """Without hard links, what a run did not replace was left in the store."""
        if record := record_beside(self.results / product):
            return record
        left = record_beside(self.home / product)
        return left if left.get("recipe") == self.ledger.products[product] else {}

    def files(self, product: str) -> dict[str, Path]:
        """Those that a product was made from, by their digests."""
        return {digest: Path(f) for f, digest in self.record(product).get("files", {}).items()}

    def place_of(self, file: Path) -> Path | None:
        """Where it lies now, if it has stayed or was moved with the results."""
        return next(filter(is_file, [self.ledger.taken_along(file, self.home), file]), None)

    def is_intact(self, until: date) -> bool:
        """Whether its days are finished, and no killed run has begun to make them again."""
        return all(
            self.record(path).get("recipe") == recipe
            for path, recipe in self.ledger.products.items()
            if (name := Product.of(path)) and name.day <= until
        )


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
            yield from (Use(name.day, f.name, False) for f in fields if not one.place_of(f))


def newer_files(later: Iterable[State], earlier: State, after: date, until: date) -> Iterator[Use]:
    """Those that later states had for an earlier one's days. Any of them may be a correction."""
    known = _uses(earlier, after, until)
    days = {day for day, _ in known}  # not those of early releases, which recorded no file
    for state in later:
        uses = _uses(state, after, until)
        yield from (use for key, use in uses.items() if use.day in days and key not in known)


def removed_files(
    later: Iterable[State], earlier: State, after: date, until: date
) -> Iterator[Use]:
    """Those that later states lack on days which they still had. Any of them may be a bad one."""
    then = orbits(earlier.ledger, until)
    for state in later:
        yield from removed_orbits(state.ledger, earlier.ledger, after, until)
        now = orbits(state.ledger, until)
        whole = {day for (s, day), files in then.items() if files == now.get((s, day))}
        fields = (use for use in lost_files(earlier, state, until) if not use.is_orbit)
        yield from (use for use in fields if use.day > after and use.day in whole)


def removed_orbits(later: Ledger, earlier: Ledger, after: date, until: date) -> Iterator[Use]:
    """The same for orbits alone, of which the ledgers tell enough."""
    onward = {(series, day): set(e["onward"]) for series, day, e in earlier.each_day()}
    now = orbits(later, until)
    for (series, day), files in orbits(earlier, until).items():
        # An orbit across midnight goes with the day before, and may stay for the day after.
        inherited, left = onward.get((series, day - DAY), set()), set(now.get((series, day), ()))
        if day > after and left.intersection(files) - inherited - onward[series, day]:
            # That of a frozen day was to stay, so it has not gone to tape with its own day.
            excused = inherited if day - DAY > after else set()
            yield from (Use(day, file, True) for file in set(files) - left - excused)


def rewritten_files(
    state: State, records: Mapping[Product, Record], found: Archive
) -> dict[Path, date]:
    """Those that now hold something else, each with the first day that was made from it."""
    known, rewritten = KnownFiles(state.home), dict[Path, date]()
    place_of = cache(lambda file: state.place_of(Path(file)))  # a field serves many products
    on_tape = {file for _, _, entry in state.ledger.each_day() for file in entry["files"]}
    on_tape -= {path.name for path in found.surveys}  # looking for a year of them would be slow
    for name in sorted(records, key=lambda name: name.day):
        had = records[name].get("files", {})
        days = found.files.get(name.series, {}) if name.rule == "calibrate" else {}
        at_hand = {path.name: path for path in days.get(name.day, ())}
        for file in had:
            own_name = Path(file).name
            path = None if own_name in on_tape else at_hand.get(own_name) or place_of(file)
            if path and known.entry(path)[1] not in (MISSING, *had.values()):
                rewritten.setdefault(path, name.day)
    known.save()
    return rewritten


def _uses(state: State, after: date, until: date) -> dict[tuple[date, str], Use]:
    """By day and digest."""
    return {
        (name.day, digest): Use(name.day, file.name, name.rule == "calibrate")
        for path in state.ledger.products
        if (name := Product.of(path)) and after < name.day <= until
        for digest, file in state.files(path).items()
    }
