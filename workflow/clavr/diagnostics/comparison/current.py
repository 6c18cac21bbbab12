"""Whether the files in an experiment's folder still belong together.

Experiments share a store, and the target `products` leaves old diagnostics in place.
"""

from collections.abc import Iterator
from pathlib import Path

from clavr.core.errors import ClavrError
from clavr.diagnostics.report.results import AGAIN, Results
from clavr.products.known_files import sha256
from clavr.products.lineage import find_input, is_as_used, record_of
from clavr.products.names import MANIFEST, STORE, Product
from clavr.products.records import REMOVED, Record, record_beside
from clavr.settings.base import dotted

SCORING = ("validation.", "methods")


def check_current(results: Results, paths: list[Path]) -> None:
    """Refuse products that are gone, or that a later run has replaced in part."""
    for path in paths:
        if not path.is_file():
            raise ClavrError(
                f"{path}: is missing. Keep an experiment's folder beside the folder `{STORE}` of "
                "its results, or run the workflow again."
            )
    settings, wanted = results.folder / "settings.yaml", {path.resolve() for path in paths}
    changed = [] if _is_as_written(settings) else [settings]
    for user in results.folder / MANIFEST, *paths:
        changed += [p for p, used in _inputs(user) if p in wanted and not is_as_used(p, used)]
    if changed:
        raise ClavrError(f"{changed[0]}: has changed since {results.folder} was made. {AGAIN}")


def why_unscored(results: Results, name: str) -> str:
    """Why a file of scores is not to be shown. Nothing if it is."""
    path = results.folder / name
    if not path.is_file():
        return "it has not been validated; run the workflow's default target"
    if not (_is_as_written(path) and _rests_on(path, results, set())):
        return "its scores are older than its products; run the workflow's default target"
    return ""


def _rests_on(path: Path, results: Results, seen: set[Path]) -> bool:
    """Whether a file comes from the manifest's products as they now are, with its settings."""
    used = dotted((record_of(path) or {}).get("settings", {}))
    own = [name for name in used if name.startswith(SCORING)]  # the products answer for the rest
    if any(results.settings.get(name) != used[name] for name in own):
        return False
    rules = {name.rule for name in results.products}
    for source, used in _inputs(path):
        name = Product.of(source)
        if source in seen or not name:
            continue
        seen.add(source)
        if not _is_unchanged(source, used):
            return False
        if name.rule in rules and (name in results.products or source.is_file()):
            if name not in results.products or results.products[name].resolve() != source:
                return False
        elif not _rests_on(source, results, seen):
            return False
    return True


def _is_unchanged(path: Path, used: Record) -> bool:
    """Of a product that is absent on purpose, the record answers."""
    if path.is_file():
        return is_as_used(path, used)
    record = record_of(path) or {}
    return REMOVED in record and record.get("recipe") == used.get("recipe")


def _inputs(path: Path) -> Iterator[tuple[Path, Record]]:
    for source in (record_of(path) or {}).get("inputs", []):
        yield find_input(path, source), source


def _is_as_written(path: Path) -> bool:
    return path.is_file() and record_beside(path).get("sha256") == sha256(path)
