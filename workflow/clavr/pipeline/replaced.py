"""What a run could not make again is kept in `store/replaced` before the run replaces it.

Each folder there is a results folder as it was. Its files are hard links where the disk has them,
so they take room only once the originals are gone.
"""

from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from pathlib import Path

from clavr.products.atomic import duplicate
from clavr.products.ledger import ledgers_in
from clavr.products.names import REPLACED
from clavr.products.records import sidecar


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
