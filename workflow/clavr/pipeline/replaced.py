"""What a run could not make again is kept in `store/replaced` before the run replaces it.

Each folder there is a results folder as it was. Its files are hard links where the disk has them,
so they take room only once the originals are gone.
"""

import shlex
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, date, datetime
from pathlib import Path

from clavr.core.bundles import is_file
from clavr.core.errors import ClavrError
from clavr.products.atomic import duplicate
from clavr.products.ledger import BEGUN, FINISHED, Ledger, ledgers_in
from clavr.products.names import REPLACED, Product
from clavr.products.records import record_beside, sidecar
from clavr.settings.root import Settings

WANTED = "take-back"  # the file with which a user chooses a kept folder


def keep(results: Path, experiments: Sequence[str], endangered: Iterable[str]) -> Path:
    """Keep these experiments as they are. Without hard links, only `endangered` products."""
    folder = results / REPLACED / datetime.now(UTC).strftime("%Y-%m-%dT%H%M%S.%fZ")
    wanted = dict.fromkeys(endangered, True)
    for name in experiments:
        for ledger in ledgers_in(results / name):
            wanted = dict.fromkeys([*ledger.products, *ledger.for_diagnostics], False) | wanted
    for path, must in wanted.items():
        for file in path, sidecar(path):
            duplicate(results / file, folder / file, may_copy=must)
    for name in experiments:  # last, since their ledgers say that the rest is there
        for own in sorted((results / name).rglob("*"), key=lambda path: "ledger" in path.name):
            inside = own.relative_to(results)
            duplicate(own, folder / inside, may_copy=inside.parts[1] != "products")
    return folder


def check_none_is_fuller(experiment: Path, ledger: Ledger, settings: Settings) -> None:
    """Refuse to freeze days that an earlier run had made from more files."""
    for kept, _, day in _fuller(experiment, ledger, settings):
        mark, results = shlex.quote(str(kept / WANTED)), shlex.quote(str(experiment.parent))
        raise ClavrError(
            f"frozen_until: {kept} holds {day} as it was made from files that it now lacks. "
            "`clavr run` takes such products back by itself only where whole days were lost, and "
            "never in a dry run. Give one of these commands, and run again.\n"
            f"To freeze the kept ones: touch {mark}\n"
            f"To freeze the present ones, delete the kept: clavr clean --yes {results}"
        )


def take_back(experiment: Path, settings: Settings) -> Path | None:
    """Restore the days to be frozen, if they were lost whole or are wanted. Gives their folder."""
    if until := settings.frozen_until:
        for present in ledgers_in(experiment)[-1:]:  # of the last run, even if it was killed
            for kept, ledger, _ in _fuller(experiment, present, settings):
                if (kept / WANTED).exists() or _has_lost_whole_days(present, ledger, settings):
                    _restore(experiment, kept, ledger, until)
                    return kept
    return None


def _has_lost_whole_days(present: Ledger, earlier: Ledger, settings: Settings) -> bool:
    """One file less on a day may be a bad orbit that the user took out."""
    until = settings.frozen_until or date.min
    then, now = _file_counts(earlier, until), _file_counts(present, until)
    first = min((day for _, day in then), default=date.min)
    if present.frozen_until < first < (settings.start or first) <= until:
        return False  # those days were left out on purpose
    return then.keys() != now.keys() and all(then.get(day, -1) >= now[day] for day in now)


def _restore(experiment: Path, kept: Path, ledger: Ledger, until: date) -> None:
    results = experiment.parent
    listed = [*ledger.products, *ledger.for_diagnostics]
    paths = [path for path in listed if (name := Product.of(path)) and name.day <= until]
    keep(results, [experiment.name], paths)
    composites = (kept / experiment.name / "composites").rglob("*")
    for path in [*paths, *(str(path.relative_to(kept)) for path in composites)]:
        if (kept / path).is_file() or sidecar(kept / path).is_file():
            sidecar(results / path).unlink(missing_ok=True)
            duplicate(kept / path, results / path)
            duplicate(sidecar(kept / path), sidecar(results / path))
    (experiment / BEGUN).unlink(missing_ok=True)
    ledger.write(experiment, FINISHED)


def _fuller(
    experiment: Path, present: Ledger, settings: Settings
) -> Iterator[tuple[Path, Ledger, date]]:
    """The kept states that had more files on a day which is now to be frozen, earliest first."""
    until = settings.frozen_until or date.min
    now = _file_counts(present, until)
    for kept in sorted((experiment.parent / REPLACED).glob("*")):
        for ledger in ledgers_in(kept / experiment.name):
            then = _file_counts(ledger, until)
            days = [day for (series, day), n in then.items() if n > now.get((series, day), 0)]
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


def _file_counts(ledger: Ledger, until: date) -> dict[tuple[str, date], int]:
    days = ledger.each_day()
    return {(s, day): len(e["files"]) for s, day, e in days if day <= until and not e["lead"]}
