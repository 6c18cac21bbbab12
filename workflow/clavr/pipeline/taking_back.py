"""Days are frozen at their fullest: from `store/replaced`, if a later run has lost their files."""

import shlex
from collections.abc import Iterator, Mapping
from datetime import date
from pathlib import Path
from typing import NamedTuple

from clavr.core.bundles import is_file
from clavr.core.errors import ClavrError
from clavr.pipeline.replaced import keep
from clavr.products.atomic import duplicate
from clavr.products.ledger import BEGUN, DAY, FINISHED, Ledger, experiment_folders, ledgers_in
from clavr.products.names import REPLACED, Product
from clavr.products.records import record_beside, sidecar
from clavr.settings.root import Settings

WANTED = "take-back"  # the file with which a user chooses a kept folder, for one run


class _State(NamedTuple):
    """An experiment as a results folder holds it: the present one, or one that was kept."""

    results: Path
    ledger: Ledger


def check_none_is_fuller(experiment: Path, ledger: Ledger, settings: Settings) -> None:
    """Refuse to freeze days that an earlier run had made from more files."""
    until = settings.frozen_until or date.min
    fuller = list(_fuller(experiment, ledger, until))
    if not fuller:
        return
    kept, day = fuller[0]
    if harmed := _harmed_days(experiment, kept, until):
        harmed += [later for other, _ in fuller for later in _richer_days(other, kept, until)]
        resume = max(day, min(harmed))
        start = f", `start` to {resume}," if (settings.start or resume) > resume else ""
        remedy = (
            f"Taking it back would undo {min(harmed)}. To have both, you need the input from "
            f"{resume} on. Set `frozen_until` to {resume - DAY}{start} and run. Then move it on."
        )
    else:
        remedy = (
            "`clavr run` takes such products back by itself only where whole days were lost and "
            "no day has a new ancillary file, and never in a dry run. To keep such a file, first "
            "freeze only the days before it. Else give one of these commands, and run again.\n"
            f"To freeze the kept ones: touch {shlex.quote(str(kept.results / WANTED))}"
        )
    raise ClavrError(
        f"frozen_until: {kept.results} holds {day} as it was made from files that it now lacks. "
        f"{remedy}\nTo freeze the present ones, delete the kept, of which there may be no other "
        f"copy: clavr clean --yes {shlex.quote(str(experiment.parent))}"
    )


def take_back(results: Path, experiments: Mapping[str, Settings]) -> dict[str, Path]:
    """Restore the days to be frozen, if they were lost whole or are wanted. Says from where."""
    chosen = {
        name: (kept, _products(kept.ledger, settings.frozen_until))
        for name, settings in experiments.items()
        if settings.frozen_until and (kept := next(_restorable(results / name, settings), None))
    }
    for kept, products in chosen.values():
        _check_none_is_frozen(results, kept, products)
    for mark in (results / REPLACED).glob(f"*/{WANTED}"):
        mark.unlink()  # the choice was of these days, and says nothing of later ones
    if chosen:
        everything = [folder.name for folder in experiment_folders(results)]
        keep(results, everything, [path for _, products in chosen.values() for path in products])
    for name, (kept, products) in chosen.items():
        _restore(results / name, kept, products)
    return {name: kept.results for name, (kept, _) in chosen.items()}


def _restorable(experiment: Path, settings: Settings) -> Iterator[_State]:
    until, ledgers = settings.frozen_until or date.min, ledgers_in(experiment)
    for present in ledgers:
        for kept, _ in _fuller(experiment, present, until):
            # The last run, even if it was killed, knows best which days have input.
            last = _State(experiment.parent, ledgers[-1])
            is_due = (kept.results / WANTED).exists() or (
                _has_lost_whole_days(last.ledger, kept.ledger, settings)
                and not _has_new_field(last, kept, until)
            )
            if is_due and not _harmed_days(experiment, kept, until):
                yield kept


def _products(ledger: Ledger, until: date) -> list[str]:
    listed = [*ledger.products, *ledger.for_diagnostics]
    return [path for path in listed if (name := Product.of(path)) and name.day <= until]


def _has_lost_whole_days(present: Ledger, earlier: Ledger, settings: Settings) -> bool:
    """One file less on a day may be a bad orbit that the user took out."""
    until = settings.frozen_until or date.min
    then, now = _file_counts(earlier, until), _file_counts(present, until)
    first = min((day for _, day in then), default=date.min)
    if present.frozen_until < first < (settings.start or first) <= until:
        return False  # those days were left out on purpose
    return bool(then.keys() - now.keys())


def _harmed_days(experiment: Path, kept: _State, until: date) -> list[date]:
    """Those that would lose a file or a frozen product, if a kept state came back."""
    days = []
    for ledger in ledgers_in(experiment):
        present = _State(experiment.parent, ledger)
        days += _richer_days(present, kept, until) + _corrected_days(present, kept, until)
        same = kept.ledger.products.items() & ledger.products.items()
        days += [day for path, recipe, day in _frozen(ledger) if (path, recipe) not in same]
    return days


def _check_none_is_frozen(results: Path, kept: _State, products: list[str]) -> None:
    """Experiments share products, and another one may have frozen the present ones."""
    recipes = {path: kept.ledger.products.get(path) for path in products}
    for folder in experiment_folders(results):
        for ledger in ledgers_in(folder):
            for path, recipe, _ in _frozen(ledger):
                if recipes.get(path, recipe) != recipe:
                    raise ClavrError(
                        f"{results / path}: is frozen in the experiment {folder.name}, and would "
                        f"be replaced from {kept.results}. Delete the folder {folder.name} if you "
                        "need it no longer. Or freeze the present products, and delete the kept: "
                        f"clavr clean --yes {shlex.quote(str(results))}"
                    )


def _frozen(ledger: Ledger) -> Iterator[tuple[str, str | None, date]]:
    """The products of its frozen days, each with its recipe. A month's own may still grow."""
    for path, recipe in ledger.products.items():
        name = Product.of(path)
        if name and name.day <= ledger.frozen_until and name.rule not in ledger.monthly_rules:
            yield path, recipe, name.day


def _restore(experiment: Path, state: _State, products: list[str]) -> None:
    results, kept = experiment.parent, state.results
    composites = (kept / experiment.name / "composites").rglob("*")
    for path in [*products, *(str(path.relative_to(kept)) for path in composites)]:
        if (kept / path).is_file() or sidecar(kept / path).is_file():
            sidecar(results / path).unlink(missing_ok=True)
            duplicate(kept / path, results / path)
            duplicate(sidecar(kept / path), sidecar(results / path))
    (experiment / BEGUN).unlink(missing_ok=True)
    state.ledger.write(experiment, FINISHED)


def _fuller(experiment: Path, present: Ledger, until: date) -> Iterator[tuple[_State, date]]:
    """The kept states that had more files on a day which is now to be frozen, earliest first."""
    for folder in sorted((experiment.parent / REPLACED).glob("*")):
        for kept in (_State(folder, ledger) for ledger in ledgers_in(folder / experiment.name)):
            days = _richer_days(kept, _State(experiment.parent, present), until)
            if due := [day for day in days if day > present.frozen_until]:
                yield kept, min(due)


def _richer_days(one: _State, other: _State, until: date) -> list[date]:
    """Those on which one has more orbits, or a field that the other lacks and that is gone."""
    own, others = _file_counts(one.ledger, until), _file_counts(other.ledger, until)
    return [day for (series, day), n in own.items() if n > others.get((series, day), 0)] + [
        name.day
        for name, files in _files_of_its_own(one, other, until)
        if name.rule != "calibrate" and not all(map(is_file, files))
    ]


def _corrected_days(present: _State, kept: _State, until: date) -> list[date]:
    """Those that are now made from an orbit or field of the same name and other content."""
    new, old = (
        {(name, file.name) for name, files in _files_of_its_own(*pair, until) for file in files}
        for pair in ((present, kept), (kept, present))
    )
    return [name.day for name, _ in new & old]


def _has_new_field(present: _State, kept: _State, until: date) -> bool:
    """It may be a better one or a stand-in. A new orbit, unlike it, would be listed as unused."""
    own = _files_of_its_own(present, kept, until)
    return any(files for name, files in own if name.rule != "calibrate")


def _files_of_its_own(
    one: _State, other: _State, until: date
) -> Iterator[tuple[Product, list[Path]]]:
    """Each product that the two made differently, with the files that only the first had."""
    for path, recipe in one.ledger.products.items():
        name = Product.of(path) if other.ledger.products.get(path, recipe) != recipe else None
        if name and other.ledger.frozen_until < name.day <= until:
            own, others = (record_beside(state.results / path) for state in (one, other))
            if others or name.rule != "calibrate":  # early releases left no record beside it
                known, files = others.get("files", {}).values(), own.get("files", {})
                yield name, [Path(file) for file, digest in files.items() if digest not in known]


def _file_counts(ledger: Ledger, until: date) -> dict[tuple[str, date], int]:
    days = ledger.each_day()
    return {(s, day): len(e["files"]) for s, day, e in days if day <= until and not e["lead"]}
