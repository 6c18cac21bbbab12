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


class _Kept(NamedTuple):
    """An experiment in a kept folder, with its products up to the day that is to be frozen."""

    folder: Path
    ledger: Ledger
    products: list[str]


def check_none_is_fuller(experiment: Path, ledger: Ledger, settings: Settings) -> None:
    """Refuse to freeze days that an earlier run had made from more files."""
    for kept, earlier, day in _fuller(experiment, ledger, settings):
        mark, results = shlex.quote(str(kept / WANTED)), shlex.quote(str(experiment.parent))
        if harmed := _first_harmed_day(experiment, earlier, settings):
            resume = max(day, harmed)
            remedy = (
                f"Taking it back would undo {harmed}. To have both, bring back the input from "
                f"{resume} on, and first run with `frozen_until` set to {resume - DAY}."
            )
        else:
            remedy = (
                "`clavr run` takes such products back by itself only where whole days were lost, "
                "and never in a dry run. Give one of these commands, and run again.\n"
                f"To freeze the kept ones: touch {mark}"
            )
        raise ClavrError(
            f"frozen_until: {kept} holds {day} as it was made from files that it now lacks. "
            f"{remedy}\nTo freeze the present ones, delete the kept: clavr clean --yes {results}"
        )


def take_back(results: Path, experiments: Mapping[str, Settings]) -> dict[str, Path]:
    """Restore the days to be frozen, if they were lost whole or are wanted. Says from where."""
    chosen = {
        name: state
        for name, settings in experiments.items()
        if (state := next(_restorable(results / name, settings), None))
    }
    for state in chosen.values():
        _check_none_is_frozen(results, state)
    for mark in (results / REPLACED).glob(f"*/{WANTED}"):
        mark.unlink()  # the choice was of these days, and says nothing of later ones
    if chosen:
        everything = [folder.name for folder in experiment_folders(results)]
        keep(results, everything, [path for state in chosen.values() for path in state.products])
    for name, state in chosen.items():
        _restore(results / name, state)
    return {name: state.folder for name, state in chosen.items()}


def _restorable(experiment: Path, settings: Settings) -> Iterator[_Kept]:
    until = settings.frozen_until or date.min
    for present in ledgers_in(experiment):
        for kept, ledger, _ in _fuller(experiment, present, settings):
            is_due = (kept / WANTED).exists() or _has_lost_whole_days(present, ledger, settings)
            if is_due and not _first_harmed_day(experiment, ledger, settings):
                listed = [*ledger.products, *ledger.for_diagnostics]
                paths = [p for p in listed if (name := Product.of(p)) and name.day <= until]
                yield _Kept(kept, ledger, paths)


def _has_lost_whole_days(present: Ledger, earlier: Ledger, settings: Settings) -> bool:
    """One file less on a day may be a bad orbit that the user took out."""
    until = settings.frozen_until or date.min
    then, now = _file_counts(earlier, until), _file_counts(present, until)
    first = min((day for _, day in then), default=date.min)
    if present.frozen_until < first < (settings.start or first) <= until:
        return False  # those days were left out on purpose
    return bool(then.keys() - now.keys())


def _first_harmed_day(experiment: Path, earlier: Ledger, settings: Settings) -> date | None:
    """The first that would lose a file or a frozen product, if an earlier state came back."""
    until = settings.frozen_until or date.min
    days = []
    for present in ledgers_in(experiment):
        days += _days_with_more_files(present, earlier, until)
        same = earlier.products.items() & present.products.items()
        days += [day for path, recipe, day in _frozen(present) if (path, recipe) not in same]
    return min(days, default=None)


def _check_none_is_frozen(results: Path, state: _Kept) -> None:
    """Experiments share products, and another one may have frozen the present ones."""
    recipes = {path: state.ledger.products.get(path) for path in state.products}
    for folder in experiment_folders(results):
        for ledger in ledgers_in(folder):
            for path, recipe, _ in _frozen(ledger):
                if recipes.get(path, recipe) != recipe:
                    raise ClavrError(
                        f"{results / path}: is frozen in the experiment {folder.name}, and would "
                        f"be replaced from {state.folder}. Delete the folder {folder.name} if you "
                        "need it no longer. Or freeze the present products, and delete the kept: "
                        f"clavr clean --yes {shlex.quote(str(results))}"
                    )


def _frozen(ledger: Ledger) -> Iterator[tuple[str, str | None, date]]:
    """The products of its frozen days, each with its recipe. A month's own may still grow."""
    for path, recipe in ledger.products.items():
        name = Product.of(path)
        if name and name.day <= ledger.frozen_until and name.rule not in ledger.monthly_rules:
            yield path, recipe, name.day


def _restore(experiment: Path, state: _Kept) -> None:
    results, kept = experiment.parent, state.folder
    composites = (kept / experiment.name / "composites").rglob("*")
    for path in [*state.products, *(str(path.relative_to(kept)) for path in composites)]:
        if (kept / path).is_file() or sidecar(kept / path).is_file():
            sidecar(results / path).unlink(missing_ok=True)
            duplicate(kept / path, results / path)
            duplicate(sidecar(kept / path), sidecar(results / path))
    (experiment / BEGUN).unlink(missing_ok=True)
    state.ledger.write(experiment, FINISHED)


def _fuller(
    experiment: Path, present: Ledger, settings: Settings
) -> Iterator[tuple[Path, Ledger, date]]:
    """The kept states that had more files on a day which is now to be frozen, earliest first."""
    until = settings.frozen_until or date.min
    for kept in sorted((experiment.parent / REPLACED).glob("*")):
        for ledger in ledgers_in(kept / experiment.name):
            days = _days_with_more_files(ledger, present, until)
            days += [
                day
                for path, day in _made_again(ledger, present, until)
                if _lacks_a_field(experiment.parent / path, kept / path)
            ]
            if due := [day for day in days if day > present.frozen_until]:
                yield kept, ledger, min(due)


def _made_again(earlier: Ledger, present: Ledger, until: date) -> Iterator[tuple[str, date]]:
    """The products of the days to be frozen that have another recipe now, each with its day."""
    for path, recipe in earlier.products.items():
        name = Product.of(path) if present.products.get(path, recipe) != recipe else None
        if name and present.frozen_until < name.day <= until:
            yield path, name.day


def _lacks_a_field(product: Path, earlier: Path) -> bool:
    """Whether a product is made without an ancillary file that it had, and that is gone."""
    had, has = (record_beside(path).get("files", {}) for path in (earlier, product))
    gone = (digest for file, digest in had.items() if not is_file(Path(file)))
    return not product.name.startswith("calibrate") and not set(gone) <= set(has.values())


def _days_with_more_files(ledger: Ledger, other: Ledger, until: date) -> list[date]:
    own, others = _file_counts(ledger, until), _file_counts(other, until)
    return [day for (series, day), n in own.items() if n > others.get((series, day), 0)]


def _file_counts(ledger: Ledger, until: date) -> dict[tuple[str, date], int]:
    days = ledger.each_day()
    return {(s, day): len(e["files"]) for s, day, e in days if day <= until and not e["lead"]}
