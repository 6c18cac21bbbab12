"""Days are frozen at their fullest: from `store/replaced`, if a later run has lost their files."""

import shlex
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from pathlib import Path

from clavr.core.errors import ClavrError
from clavr.pipeline.file_changes import (
    State,
    Use,
    lost_files,
    newer_files,
    orbits,
    removed_files,
    states_in,
)
from clavr.pipeline.replaced import keep
from clavr.products.atomic import duplicate
from clavr.products.ledger import BEGUN, DAY, FINISHED, Ledger, experiment_folders, ledgers_in
from clavr.products.names import MANIFEST, REPLACED, Product
from clavr.products.records import UNFINISHED, record_beside, sidecar, write_record
from clavr.settings.experiments import recorded_settings
from clavr.settings.root import Settings

WANTED = "take-back"  # the file with which a user chooses a kept folder, for one run
OF_A_PIECE = {"input", "output", "start", "end", "frozen_until"}  # settings that move on
NAMED = 5  # files in each list of a message


def check_none_is_fuller(experiment: Path, ledger: Ledger, settings: Settings) -> None:
    """Refuse to freeze days that an earlier run had made from more files."""
    until = settings.frozen_until or date.min
    fuller = list(_fuller(experiment, ledger, until))
    if not fuller:
        return
    lines = [
        f"frozen_until: the present products lack {_listed(u for _, lost in fuller for u in lost)}."
        f" Earlier ones, made from more files, are kept in {fuller[0][0].results}.",
        _obstacle(experiment, fuller, settings),
    ]
    choices: dict[Path, State] = {}
    for kept, _ in fuller:
        if not _harmed_days(experiment, kept, until):
            choices.setdefault(kept.results, kept)  # a mark restores the first of a folder's two
    for folder, kept in choices.items():
        newer, removed = _changes(experiment, kept, until)
        cost = f", with {_listed(removed)}" * bool(removed)
        cost += f", without the new {_listed(newer)}" * bool(newer)
        mark = shlex.quote(str(folder / WANTED))
        lines += [f"To freeze those of {folder.name}{cost}, run again after: touch {mark}"]
    lines += [
        "If you took out every missing file on purpose, delete the kept products, of which there "
        f"may be no other copy: clavr clean --yes {shlex.quote(str(experiment.parent))}"
    ]
    raise ClavrError("\n".join(lines))


def _obstacle(experiment: Path, fuller: list[tuple[State, list[Use]]], settings: Settings) -> str:
    """Why the earliest of the fuller states was not taken back."""
    (kept, lost), until = fuller[0], settings.frozen_until or date.min
    if harmed := _harmed_days(experiment, kept, until):
        harmed += [use.day for other, _ in fuller for use in lost_files(other, kept, until)]
        said = f"Taking them back would lose what was since made for {min(harmed)}."
        return f"{said} {_both(lost, min(harmed), settings)}"
    newer, removed = _changes(experiment, kept, until)
    if newer:
        said = f"But a later run used new or changed input for those days: {_listed(newer)}."
        # A field that has only made way for another leaves nothing to combine.
        renewed = {use.day for use in newer}
        lost = [use for use in lost if use.is_orbit or use.day not in renewed]
        return f"{said} {_both(lost, min(renewed), settings)}" if lost else said
    if removed:
        said = f"But a later run left out single files, which may be bad: {_listed(removed)}."
        lost = [use for use in lost if use.day < min(removed).day]
        return f"{said} {_both(lost, min(removed).day, settings)}" if lost else said
    return "`clavr run` takes them back unasked only for whole days, and never in a dry run."


def _both(lost: list[Use], changed: date, settings: Settings) -> str:
    resume = max(min(lost).day, changed)
    start = f", `start` to {resume}," if (settings.start or resume) > resume else ""
    return (
        f"To lose neither, you need the input from {resume} on, with any orbit that runs into that "
        f"day. Set `frozen_until` to {resume - DAY}{start} and run. "
        f"Then set it to {settings.frozen_until} again."
    )


def _listed(uses: Iterable[Use]) -> str:
    """Orbits come first, so that a month of fields cannot hide one."""
    names = list(dict.fromkeys(use.file for use in sorted(uses, key=lambda u: (not u.is_orbit, u))))
    return ", ".join(names[:NAMED]) + f" and {len(names) - NAMED} more" * (len(names) > NAMED)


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


def _restorable(experiment: Path, settings: Settings) -> Iterator[State]:
    until, ledgers = settings.frozen_until or date.min, ledgers_in(experiment)
    harmless = [
        kept
        for present in ledgers
        for kept, _ in _fuller(experiment, present, until)
        if not _harmed_days(experiment, kept, until)
    ]
    yield from (kept for kept in harmless if (kept.results / WANTED).exists())
    if not any(any(_changes(experiment, kept, until)) for kept in harmless):
        # The last run, even if it was killed, knows best which days have input.
        whole = [k for k in harmless if _has_lost_whole_days(ledgers[-1], k.ledger, settings)]
        if whole:
            yield _last_made(sorted(whole, key=lambda kept: kept.results), settings)


def _last_made(states: list[State], settings: Settings) -> State:
    """The first state's days as they were last finished, with these settings if they ever were."""
    until, last = settings.frozen_until or date.min, states[0]
    intact = [kept for kept in states if kept.is_intact(until)]
    for kept in intact:
        if not any(lost_files(last, kept, until)):
            last = kept
    fitting = (kept for kept in reversed(intact) if _was_made_with(kept.ledger, settings))
    return next((kept for kept in fitting if not any(lost_files(last, kept, until))), last)


def _was_made_with(ledger: Ledger, settings: Settings) -> bool:
    """A setting that is newer than the ledger counts as having had its default."""
    both = recorded_settings(ledger.settings), settings
    then, now = (one.model_dump(mode="json", exclude=OF_A_PIECE) for one in both)
    return then == now


def _products(ledger: Ledger, until: date) -> list[str]:
    listed = [*ledger.products, *ledger.for_diagnostics]
    return [path for path in listed if (name := Product.of(path)) and name.day <= until]


def _has_lost_whole_days(present: Ledger, earlier: Ledger, settings: Settings) -> bool:
    """One file less on a day may be a bad orbit that the user took out."""
    until = settings.frozen_until or date.min
    then, now = orbits(earlier, until), orbits(present, until)
    first = min((day for _, day in then), default=date.min)
    if present.frozen_until < first < (settings.start or first) <= until:
        return False  # those days were left out on purpose
    return bool(then.keys() - now.keys())


def _harmed_days(experiment: Path, kept: State, until: date) -> list[date]:
    """Those that would lose a file or a frozen product, if a kept state came back."""
    days = []
    for present in states_in(experiment.parent, experiment.name):
        days += [use.day for use in lost_files(present, kept, until)]
        same = kept.ledger.products.items() & present.ledger.products.items()
        days += [day for path, recipe, day in _frozen(present.ledger) if (path, recipe) not in same]
    return days


def _changes(experiment: Path, kept: State, until: date) -> tuple[list[Use], list[Use]]:
    """The newer and the removed files of any later run, whose days may since be lost too."""
    present = states_in(experiment.parent, experiment.name)
    history = [*_kept(experiment), *present]
    later = history[history.index(kept) + 1 :]
    span = min((state.ledger.frozen_until for state in present), default=date.min), until
    return list(newer_files(later, kept, *span)), list(removed_files(later, kept, *span))


def _check_none_is_frozen(results: Path, kept: State, products: list[str]) -> None:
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


def _restore(experiment: Path, state: State, products: list[str]) -> None:
    results, kept = experiment.parent, state.results
    folders = [kept, results, *sorted((results / REPLACED).glob("*"))]
    composites = (kept / experiment.name / "composites").rglob("*")
    for path in [*products, *(str(path.relative_to(kept)) for path in composites)]:
        source, target = _holder(state, path, folders) / path, results / path
        if source != target and (source.is_file() or sidecar(source).is_file()):
            sidecar(target).unlink(missing_ok=True)
            if not source.is_file():
                target.unlink(missing_ok=True)  # or it would pass for the kept one
            duplicate(source, target)
            duplicate(sidecar(source), sidecar(target))
    if record := record_beside(experiment / MANIFEST):  # the next run must write a ledger anew
        write_record(experiment / MANIFEST, record | UNFINISHED)
    (experiment / BEGUN).unlink(missing_ok=True)
    state.ledger.write(experiment, FINISHED)


def _holder(state: State, path: str, folders: list[Path]) -> Path:
    """The first folder with the product as the state had it, or else the state's own.

    That lacks what a killed run had deleted, and without hard links what only later runs replaced.
    """
    recipe = state.ledger.products.get(path) or record_beside(state.results / path).get("recipe")
    for folder in folders if recipe else ():
        if (folder / path).is_file() and record_beside(folder / path).get("recipe") == recipe:
            return folder
    return state.results


def _kept(experiment: Path) -> Iterator[State]:
    """Earliest first."""
    for folder in sorted((experiment.parent / REPLACED).glob("*")):
        yield from states_in(folder, experiment.name)


def _fuller(experiment: Path, present: Ledger, until: date) -> Iterator[tuple[State, list[Use]]]:
    """The kept states that had more files on the days which are now to be frozen, with those."""
    for kept in _kept(experiment):
        lost = lost_files(kept, State(experiment.parent, present), until)
        if due := [use for use in lost if use.day > present.frozen_until]:
            yield kept, due
