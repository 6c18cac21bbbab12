"""Following provenance records back to the input files, and checking the files against them."""

import json
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import netCDF4
from PIL import Image

from clavr.core.errors import ClavrError
from clavr.files.bundles import BadBundle, file_state, is_file
from clavr.files.isolation import HEADER_SECONDS, Died, isolated, time_limit
from clavr.files.paths import netcdf_name
from clavr.products.known_files import KnownFiles, sha256
from clavr.products.names import MANIFEST, REPLACED, STORE, is_stored, superseded
from clavr.products.netcdf import data_digest, stored_digest
from clavr.products.provenance import FORMAT_VERSION
from clavr.products.records import REMOVED, Record, sidecar

_FIELDS = {"step", "clavr", "commit", "simulated", "departures", "settings", "inputs"}


@dataclass(frozen=True)
class Ancestor:
    """A file in a lineage."""

    path: Path
    depth: int
    source: Record  # its entry where it was an input; empty for a file that was asked about
    record: Record | None  # None for a file that clavr did not make
    repeated: bool  # whether its own inputs have been given before

    @property
    def removed(self) -> str:
        """Why it is absent on purpose, if it is."""
        why = self.source.get(REMOVED) or (self.record or {}).get(REMOVED, "")
        return "" if not why or is_file(self.path) else why


def lineage(path: Path) -> Iterator[Ancestor]:
    """A file, then each of its inputs followed by their own."""
    if not path.is_file():
        raise ClavrError(f"{path}: no such file. Give a product, table, figure or page.")
    if record_of(path) is None:
        raise ClavrError(
            f"{path}: has no provenance record that can be read. Give a file that clavr made; "
            "a table, figure or page needs the folder `provenance` beside it."
        )
    return lineages([path])


def lineages(
    paths: Iterable[Path], is_followed: Callable[[Path], bool] = lambda path: True
) -> Iterator[Ancestor]:
    """The same for many files, which need not be there. One that is not followed has no record."""
    records: dict[Path, Record | None] = {}

    def walk(path: Path, depth: int, source: Record) -> Iterator[Ancestor]:
        if not (repeated := path in records):
            records[path] = record_of(path) if is_followed(path) else None
        yield Ancestor(path, depth, source, record := records[path], repeated)
        for earlier in record["inputs"] if record and not repeated else []:
            yield from walk(find_input(path, earlier), depth + 1, earlier)

    for path in paths:
        yield from walk(path.resolve(), 0, {})


def record_of(path: Path) -> Record | None:
    """What a file says of its origin, inside it or beside it."""
    for read in _from_sidecar, _from_netcdf, _from_png:
        with suppress(OSError, ValueError, AttributeError, KeyError, RuntimeError, Died):
            record = json.loads(read(path.resolve()))
            if isinstance(record, dict) and record.keys() >= _FIELDS:
                if record.get("format_version", 0) > FORMAT_VERSION:
                    raise ClavrError(f"{path}: written by a later clavr. Upgrade clavr.")
                return record
    return None


def find_input(product: Path, source: Record) -> Path:
    """Where an input lies now: moved with the product, or where a run last saw it, or as it was."""
    home, original = _home(product.resolve()), Path(source["path"])
    moved = (home / source["relative"]).resolve()
    if is_stored(original) and is_stored(moved):
        return kept if (kept := superseded(moved, source["sha256"])).is_file() else moved
    if is_file(moved) or not original.is_absolute():  # an export knows no other place
        return moved
    # What a run has kept lay three folders higher, and its input has not gone with it.
    higher = Path(re.sub(f"/{REPLACED}/[^/]+", "", str(home)), source["relative"]).resolve()
    if found := next(filter(is_file, [higher, original]), None):
        return found
    results = next((folder for folder in home.parents if (folder / STORE).is_dir()), None)
    seen = _known(results, file_state(results / STORE)).places(source["sha256"]) if results else []
    return next(filter(is_file, seen), original)


def is_as_used(path: Path, source: Record) -> bool:
    """Whether a file is the input that was recorded, or was made anew with the same data."""
    if (digest := sha256(path)) == source["sha256"]:
        return True
    record = record_of(path) or {}
    if record.get("sha256") != digest:
        return False
    if "recipe" not in source and is_stored(path):  # release 0.2.0 recorded only the file's hash
        kept = path.parents[2].glob(f"{REPLACED}/*/{'/'.join(path.parts[-3:])}")
        was = [stored_digest(one) for one in kept if sha256(one) == source["sha256"]]
        return record.get("data_sha256") in was
    same = "recipe" if record["step"] == "calibrate" else "data_sha256"  # its data hold paths
    return same in source and source[same] == record.get(same)


def change_in(ancestor: Ancestor) -> str | None:
    """How a file differs from what was recorded of it, if it does."""
    path, record = ancestor.path, ancestor.record or {}
    if not is_file(path):
        return None if ancestor.removed else "missing"
    if "sha256" in (expected := ancestor.source or record):
        try:
            return None if is_as_used(path, expected) else "changed"
        except BadBundle:
            return "changed"
    try:
        with suppress(OSError), Image.open(path, formats=["PNG"]) as image:
            image.verify()  # a picture with its record inside has only PNG's own checksums
            return None
        expected_data = _attribute(path, "data_sha256")
        return None if isolated(lambda: data_digest(path), path) == expected_data else "changed"
    except (OSError, RuntimeError, AttributeError, SyntaxError, Died):
        return "changed"


def _home(product: Path) -> Path:
    """The folder that a product was made in. On a disk without links, an experiment has a copy."""
    if product.parent.parent.name == "products":
        with suppress(OSError, ValueError, KeyError, StopIteration):
            listed = json.loads((product.parents[2] / MANIFEST).read_bytes())["products"]
            made = next(p for p in listed if p.endswith(f"/{product.name}") and p.startswith(STORE))
            return (product.parents[3] / made).parent
    return product.parent


@lru_cache(maxsize=4)
def _known(results: Path, _state_then: str) -> KnownFiles:
    return KnownFiles(results)


def _from_sidecar(path: Path) -> str:
    return sidecar(path).read_text(encoding="utf-8")


def _from_netcdf(path: Path) -> str:
    with path.open("rb") as file:
        if file.read(4) not in (b"\x89HDF", b"CDF\1", b"CDF\2", b"CDF\5"):  # spares a process
            raise ValueError
    return _attribute(path, "provenance")


def _attribute(path: Path, name: str) -> str:
    """A lineage holds the refused inputs too, and a damaged one can abort the library."""

    def read() -> str:
        with time_limit(HEADER_SECONDS), netCDF4.Dataset(netcdf_name(path)) as file:
            return str(file.getncattr(name))

    return isolated(read, path)


def _from_png(path: Path) -> str:
    with Image.open(path, formats=["PNG"]) as image:
        return str(image.info["provenance"])
