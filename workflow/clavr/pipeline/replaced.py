"""What a run could not make again is kept in `store/replaced` before the run replaces it.

Each folder there is a results folder as it was. Its files are hard links where the disk has them,
so they take room only once the originals are gone.
"""

import shlex
from collections.abc import Iterable, Sequence
from datetime import UTC, date, datetime
from pathlib import Path

from clavr.core.bundles import is_file
from clavr.core.errors import ClavrError
from clavr.products.atomic import duplicate
from clavr.products.ledger import BEGUN, FINISHED, Ledger, ledgers_in
from clavr.products.names import REPLACED, Product
from clavr.products.records import record_beside, sidecar
from clavr.settings.root import Settings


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
    if found := _fuller(experiment, ledger, settings):
        kept, _, day = found
        source, results = shlex.quote(str(kept)), shlex.quote(str(experiment.parent))
        raise ClavrError(
            f"frozen_until: {kept} holds {day} as it was made from files that it now lacks. "
            "`clavr run` takes such products back by itself only where whole days were lost, and "
            "never in a dry run.\n"
            f"To freeze the kept ones: tar -cf - -C {source} . | tar -xf - -C {results}\n"
            f"To freeze the present ones, delete the kept: clavr clean --yes {results}"
        )


def take_back(experiment: Path, settings: Settings) -> Path | None:
    """Restore the days to be frozen, if a run has lost them whole. Gives where they were kept."""
    results, until = experiment.parent, settings.frozen_until
    present = next(reversed(ledgers_in(experiment)), None)  # of the last run, even if it was killed
    if not (until and present and (found := _fuller(experiment, present, settings))):
        return None
    kept, ledger, _ = found
    then, now = _file_counts(ledger, until), _file_counts(present, until)
    first = min(day for _, day in then)
    if present.frozen_until < first < (settings.start or first) <= until:
        return None  # those days were left out on purpose
    # One file less on a day may be a bad orbit that the user took out.
    if then.keys() == now.keys() or any(then.get(day, -1) < now[day] for day in now):
        return None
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
    return kept


def _fuller(
    experiment: Path, present: Ledger, settings: Settings
) -> tuple[Path, Ledger, date] | None:
    """The earliest kept state that had more files on a day which is now to be frozen."""
    until = settings.frozen_until or date.min
    now = _file_counts(present, until)
    for kept in sorted((experiment.parent / REPLACED).glob("*")):
        for ledger in ledgers_in(kept / experiment.name):
            for (series, day), count in _file_counts(ledger, until).items():
                if day > present.frozen_until and count > now.get((series, day), 0):
                    return kept, ledger, day
            for path, recipe in ledger.products.items():
                name = Product.of(path) if present.products.get(path, recipe) != recipe else None
                is_due = name and present.frozen_until < name.day <= until
                if name and is_due and _lacks_a_field(experiment.parent / path, kept / path):
                    return kept, ledger, name.day
    return None


def _lacks_a_field(product: Path, earlier: Path) -> bool:
    """Whether a product is made without an ancillary file that it had, and that is gone."""
    had, has = (record_beside(path).get("files", {}) for path in (earlier, product))
    gone = (digest for file, digest in had.items() if not is_file(Path(file)))
    return not product.name.startswith("calibrate") and not set(gone) <= set(has.values())


def _file_counts(ledger: Ledger, until: date) -> dict[tuple[str, date], int]:
    days = ledger.each_day()
    return {(s, day): len(e["files"]) for s, day, e in days if day <= until and not e["lead"]}
