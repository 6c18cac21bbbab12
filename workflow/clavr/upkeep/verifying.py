"""Checking files, and all that they were made from, against their records."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import unquote

from clavr.core.errors import ClavrError
from clavr.products.known_files import Progress, sha256
from clavr.products.ledger import BEGUN, FINISHED, Ledger, experiment_folders, ledgers_in
from clavr.products.lineage import Ancestor, change_in, lineages, record_of
from clavr.products.names import CRATE, MANIFEST, RECORDS, Product, linked

ON_TAPE = "input of frozen days"


@dataclass
class Verdict:
    """What became of the files that were looked at."""

    unchanged: int = 0
    faults: dict[Path, str] = field(default_factory=dict)  # changed or missing
    absent: Counter[str] = field(default_factory=Counter)  # on purpose, by the reason


def verify(family: Iterable[Ancestor], progress: Progress, on_tape: Iterable[str] = ()) -> Verdict:
    """Check each file once for each way in which it was used. `on_tape` are hashes."""
    uses = list({(member.path, member.source.get("sha256")): member for member in family}.values())
    verdict, excused, absent = Verdict(), set(on_tape), dict[Path, str]()
    for member in progress(uses, "Verifying", len(uses)):
        change = change_in(member)
        if change == "missing" and member.source.get("sha256") in excused:
            absent[member.path] = ON_TAPE
        elif change:
            verdict.faults[member.path] = change
        elif member.removed:
            absent[member.path] = member.removed
    verdict.unchanged = len(
        {member.path for member in uses} - verdict.faults.keys() - absent.keys()
    )
    verdict.absent.update(absent.values())
    return verdict


def verify_folder(folder: Path, progress: Progress) -> Verdict:
    """An export by its list of files; any other folder by the files that have a record."""
    if (folder / CRATE).is_file():
        return _verify_export(folder, progress)
    family, on_tape = list(lineages(files_of(folder))), set()
    ledgers = (one for each in experiment_folders(folder) or [folder] for one in ledgers_in(each))
    until = max((ledger.frozen_until for ledger in ledgers), default=None)
    for member in family:
        if until and member.record and (name := Product.of(member.path)) and name.day <= until:
            sources = member.record["inputs"]
            on_tape |= {source["sha256"] for source in sources if not Product.of(source["path"])}
    return verify(family, progress, on_tape)


def files_of(folder: Path) -> list[Path]:
    """Those that clavr has made in an experiment, in a results folder or in any other."""
    files = [path for one in experiment_folders(folder) or [folder] for path in _recorded(one)]
    if not files:
        raise ClavrError(
            f"{folder}: holds no file with a provenance record. Give an experiment, a results "
            "folder or an export."
        )
    return files


def own_files(folder: Path) -> list[Path]:
    """Those of a folder that have a record, or had one, apart from an experiment's products."""
    records = folder.glob(f"**/{RECORDS}/*.*.json")
    files = {r.parent.with_name(r.stem) for r in records if not r.name.startswith("ledger")}
    files |= {p for kind in ("nc", "png") for p in folder.rglob(f"*.{kind}") if not p.is_symlink()}
    files = {p for p in files if p.relative_to(folder).parts[0] not in ("products", RECORDS)}
    return sorted(filter(record_of, files))


def _recorded(folder: Path) -> Iterator[Path]:
    yield from own_files(folder)
    if (folder / CRATE).is_file():
        yield from folder.glob("products/*/*.nc")
        return
    results = folder.resolve().parent
    finished, begun = (Ledger.of(folder, which) or Ledger({}) for which in (FINISHED, BEGUN))
    made = (path for path in begun.products if (results / path).is_file())
    for path in dict.fromkeys([*finished.products, *made]):
        yield results / path
        if (copy := folder / linked(path)).is_file() and not copy.is_symlink():
            yield copy


def _verify_export(folder: Path, progress: Progress) -> Verdict:
    try:
        entities = json.loads((folder / CRATE).read_bytes())["@graph"]
        listed = {folder / unquote(e["@id"]): e["sha256"] for e in entities if "sha256" in e}
        _ = listed[folder / MANIFEST]
    except (ValueError, KeyError, TypeError):
        raise ClavrError(
            f"{folder / CRATE}: is damaged, or is not that of a clavr export. Get the folder again."
        ) from None
    verdict = Verdict()
    for path in progress(listed, "Verifying", len(listed)):
        if not path.is_file() or sha256(path) != listed[path]:
            verdict.faults[path] = "changed" if path.is_file() else "missing"
    verdict.unchanged = len(listed) - len(verdict.faults)
    return verdict
