"""What a results folder no longer needs, and its deletion."""

import shutil
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from clavr.core.errors import ClavrError
from clavr.products.ledger import Ledger, experiment_folders, ledgers_in
from clavr.products.lineage import lineages
from clavr.products.names import (
    ORDERS,
    RECORDS,
    REPLACED,
    STORE,
    SUMS_SUFFIX,
    Product,
    is_stored,
    linked,
    simulated_folder,
)
from clavr.products.records import REMOVED, record_beside, sidecar, write_record
from clavr.upkeep.verifying import own_files

CLEANED = "deleted by `clavr clean`"


@dataclass(frozen=True)
class Leftovers:
    """Files and folders, by why they can go."""

    unused: list[Path]
    replaced: list[Path]
    logs: list[Path]
    intermediates: list[Path]  # each followed by the experiments' links to it


def leftovers(results: Path, with_intermediates: bool) -> Leftovers:
    """Only what clavr itself has put there. The results of a run inside these are not looked at."""
    results = results.resolve()
    ledgers = {folder: ledgers_in(folder) for folder in experiment_folders(results)}
    if not ledgers:
        raise ClavrError(
            f"{results}: holds no experiment, so nothing tells what is in use. Run the workflow "
            "first, or delete the whole folder."
        )
    used = _used(results, ledgers)
    unused = [path for path in _stored(results) if used.isdisjoint([path, path.resolve()])]
    return Leftovers(
        unused=[path for product in unused for path in _with_its_files(product)],
        replaced=sorted((results / REPLACED).glob("*")),
        logs=list(_old_logs(results, used)),
        intermediates=list(_spent(results, ledgers)) if with_intermediates else [],
    )


def delete(results: Path, found: Leftovers) -> None:
    """An intermediate's record stays, and says first that it has gone on purpose."""
    results = results.resolve()
    for path in found.intermediates:
        if path.is_relative_to(results / STORE):
            write_record(path, record_beside(path) | {REMOVED: CLEANED})
        path.unlink(missing_ok=True)
    for path in *found.unused, *found.logs, *found.replaced:
        if path.is_dir() and not path.is_symlink():
            # These go first, or half of a kept folder could pass for all of it.
            for ledger in path.glob(f"*/{RECORDS}/ledger*.json"):
                ledger.unlink()
            shutil.rmtree(path)
        else:
            path.unlink(missing_ok=True)
    emptied = {path.parent for path in [*found.unused, *found.logs, *found.intermediates]}
    emptied |= {results / REPLACED, *(folder.parent for folder in emptied)}
    for folder in sorted(emptied, reverse=True):
        with suppress(OSError):  # one that still holds anything stays
            folder.rmdir()


def _used(results: Path, ledgers: dict[Path, list[Ledger]]) -> set[Path]:
    """What the experiments list, and all that their files were made from."""
    listed = {
        results / path
        for each in ledgers.values()
        for ledger in each
        for path in [*ledger.products, *ledger.for_diagnostics]
    }
    own = [path for folder in ledgers for path in own_files(folder)]
    used = listed | {member.path for member in lineages([*listed, *own])}
    # The simulator's files lie in a folder beside their list.
    folders = {above for path in used if is_stored(path) for above in path.parents[:2]}
    return used | {folder.with_name(f"{folder.name}.json") for folder in folders if folder.name}


def _stored(results: Path) -> Iterator[Path]:
    """Each product that is there, or whose record is."""
    for folder in sorted((results / STORE).glob("*-*")):
        names = {path.name for path in folder.glob("*")}
        names |= {path.stem for path in folder.glob(f"{RECORDS}/*.json")}
        for name in sorted(names):
            if Product.of(name.replace(SUMS_SUFFIX, ".nc")):
                yield folder / name


def _with_its_files(product: Path) -> list[Path]:
    files = [product, sidecar(product), *[simulated_folder(product)] * (product.suffix == ".json")]
    return [path for path in files if path.exists()]


def _old_logs(results: Path, used: set[Path]) -> Iterator[Path]:
    """A run writes the orders that it needs. The log of a product that is in use stays."""
    yield from sorted((results / ORDERS).glob("*.json"))
    yield from sorted((results / ".snakemake" / "log").glob("*.log"))[:-1]
    names = ((path.parent.name, Product.of(path)) for path in used)
    wanted = {f"{folder}/{name.series}_{name.day}.log" for folder, name in names if name}
    for log in sorted((results / "logs").glob("*-*/*_????-??-??.log")):
        is_of_a_product = not (results / log.parent.name).exists()  # and not of an experiment
        if is_of_a_product and f"{log.parent.name}/{log.name}" not in wanted:
            yield log


def _spent(results: Path, ledgers: dict[Path, list[Ledger]]) -> Iterator[Path]:
    """Experiments share products, so each must be done with one."""
    every = [ledger for each in ledgers.values() for ledger in each]
    needed = {path for one in every for path in one.products.keys() - set(one.spent)}
    for path in sorted({path for ledger in every for path in ledger.spent} - needed):
        # Without a record, neither its provenance nor its deletion would be known.
        if (results / path).is_file() and record_beside(results / path).get("recipe"):
            yield results / path
            users = (f for f, each in ledgers.items() if path in each[0].products)
            yield from filter(Path.exists, (folder / linked(path) for folder in users))
