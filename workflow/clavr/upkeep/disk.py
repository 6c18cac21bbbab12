"""The room that the parts of a results folder take."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from clavr.core.errors import ClavrError
from clavr.products.ledger import experiment_folders
from clavr.products.names import CRATE, MANIFEST, REPLACED, STORE, is_results


def check_results(results: Path) -> None:
    """Refuse any other folder."""
    if (results / CRATE).is_file():
        raise ClavrError(f"{results}: is an export. `clavr provenance --verify` checks it.")
    if (results / MANIFEST).is_file():
        raise ClavrError(f"{results}: is an experiment. Give the results folder that holds it.")
    if not is_results(results):
        raise ClavrError(f"{results}: holds no results. Give the `--output` folder of a run.")


def disk_use(results: Path) -> dict[str, int]:
    """The bytes of each part, the largest first. A file with two names counts for its first."""
    parts = [(f"{STORE}/{p.name.rpartition('-')[0]}", p) for p in (results / STORE).glob("*-*")]
    parts += [(folder.name, folder) for folder in experiment_folders(results)]
    parts += [(name, results / name) for name in (REPLACED, "logs", ".snakemake")]
    sizes, seen = Counter[str](), set[int]()
    for name, folder in parts:
        for status in _statuses([folder]):
            sizes[name] += status.st_size * (status.st_nlink == 1 or status.st_ino not in seen)
            seen.add(status.st_ino)
    return dict(sizes.most_common())


def bytes_freed(paths: Iterable[Path]) -> int:
    """What deleting these files and folders frees: nothing of a file that has another name."""
    names, size = Counter[int](), 0
    for status in _statuses(paths):
        names[status.st_ino] += 1
        size += status.st_size * (status.st_nlink in (1, names[status.st_ino]))
    return size


def _statuses(paths: Iterable[Path]) -> Iterator[os.stat_result]:
    for path in paths:
        below = (f"{folder}/{name}" for folder, _, names in os.walk(path) for name in names)
        for file in below if path.is_dir() else [str(path)]:
            with suppress(OSError):  # a live run deletes files
                yield os.lstat(file)
