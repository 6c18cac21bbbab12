"""Copies of an experiment's files and records in which no path of the machine is left."""

import csv
import json
import os
import re
import shutil
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import netCDF4
import yaml

from clavr.core.errors import ClavrError
from clavr.diagnostics.report.results import AGAIN, Results
from clavr.files.paths import netcdf_name
from clavr.products.known_files import sha256
from clavr.products.ledger import Ledger
from clavr.products.lineage import Ancestor, change_in, find_input, lineages
from clavr.products.names import MANIFEST, RECORDS, is_stored
from clavr.products.netcdf import data_digest, stored_digest
from clavr.products.records import ADDED, REMOVED, Record, write_record
from clavr.upkeep.export.paths import ANCILLARY, INPUT, PortablePaths, absolute_paths

LEFT_OUT = "not part of the export"
LINEAGE = f"{RECORDS}/lineage"  # holds the records of the products that are left out
LINES = 4096  # of a variable, at a time
_OF_THE_RUN = "after", "files", "modules", "summary", "size", ADDED, REMOVED  # fields of a record
_TO_OTHER_REPORTS = re.compile(r'<a href="\.\./[^"]*">(.*?)</a>')


class Copier:
    """Puts the `chosen` files into a folder, each under its name there."""

    def __init__(self, results: Results, chosen: dict[Path, str], folder: Path) -> None:
        self._results, self._chosen, self._folder = results, chosen, folder
        family = list(lineages(chosen, self._is_of_the_run))
        for member in family:
            _check(member, member.path in chosen, results.folder)
        self.records = {member.path: member.record for member in family if member.record}
        self.paths = self._portable_paths()
        # The user's files, by their hashes.
        users = (member.source for member in family if not member.record)
        self.inputs = {s["sha256"]: self._user_file(s) for s in users if not is_stored(s["path"])}

    @cache  # noqa: B019 (it lasts as long as the command)
    def copy(self, path: Path) -> str | None:
        """Copy a file's record, and the file if it is chosen, after its inputs. Gives its hash."""
        target, record = self._folder / self._name(path), self.records[path]
        sources = [self._source(path, source, target) for source in record["inputs"]]
        kept = {name: value for name, value in record.items() if name not in _OF_THE_RUN}
        record = self.paths.in_json(kept | {"inputs": []}) | {"inputs": sources}
        if path not in self._chosen:
            write_record(target, record | {REMOVED: LEFT_OUT})
            return None
        target.parent.mkdir(parents=True, exist_ok=True)
        if path.suffix == ".nc":
            inside = {k: v for k, v in record.items() if k not in ("sha256", "data_sha256")}
            _copy_netcdf(path, target, json.dumps(inside), self.paths.in_text)
        elif path.suffix in (".png", ".pdf", ".svg", ".tif"):
            shutil.copyfile(path, target)
        else:
            target.write_text(self._text(path), encoding="utf-8", errors="backslashreplace")
        write_record(target, record | {"sha256": sha256(target)})
        return sha256(target)

    def _source(self, product: Path, source: Record, target: Path) -> Record:
        if (path := find_input(product, source)) in self.records:
            name, digest = self._name(path), self.copy(path)
            source = source | ({"sha256": digest} if digest else {REMOVED: LEFT_OUT})
        else:
            source = self._user_file(source) | {REMOVED: LEFT_OUT}
            name = source["path"]
        relative = os.path.relpath(self._folder / name, target.parent)
        return source | {"path": name, "relative": relative}

    def _user_file(self, source: Record) -> Record:
        if is_stored(source["path"]):  # the simulator's, or a product that has left no record
            return source | {"path": self._name(Path(source["path"]))}
        places = {name: source[name] for name in ("path", "bundle") if name in source}
        return source | {name: self.paths.of(Path(path)) for name, path in places.items()}

    def _is_of_the_run(self, path: Path) -> bool:
        """A product that the user gave as input, such as a vegetation map, is the user's file."""
        experiments = (
            folder for folder in path.parents if folder.parent == self._results.folder.parent
        )
        return is_stored(path) or any((folder / MANIFEST).is_file() for folder in experiments)

    def _name(self, path: Path) -> str:
        return self._chosen.get(path) or f"{LINEAGE}/{path.parent.name}/{path.name}"

    def _text(self, path: Path) -> str:
        text = path.read_text(encoding="utf-8")
        if self._chosen[path] == MANIFEST:
            products = [name for name in self._chosen.values() if name.startswith("products/")]
            text = json.dumps(json.loads(text) | {"products": products}, indent=1)
        elif self._chosen[path] == "settings.yaml":
            settings = self.paths.in_json(_for_one_run(yaml.safe_load(text), path.parent))
            return yaml.safe_dump(settings, sort_keys=False)
        return _TO_OTHER_REPORTS.sub(r"\1", self.paths.in_text(text))

    def _portable_paths(self) -> PortablePaths:
        paths, settings = PortablePaths(), dict(self._results.settings)
        for path in absolute_paths(settings.pop("input", [])):
            paths.add(path, INPUT)
        for path in absolute_paths([settings, [r["settings"] for r in self.records.values()]]):
            paths.add(path, ANCILLARY)
        with (self._results.folder / "inventory.csv").open(encoding="utf-8") as inventory:
            for path in absolute_paths([row["file"] for row in csv.DictReader(inventory)]):
                paths.add_file(path, INPUT)
        for path, record in self.records.items():
            sources = (s for s in record["inputs"] if find_input(path, s) not in self.records)
            for source in (source for source in sources if not is_stored(source["path"])):
                into = INPUT if record["step"] in ("calibrate", "truth") else ANCILLARY
                paths.add_file(Path(source.get("bundle", source["path"])), into)
        return paths


def _for_one_run(settings: Record, experiment: Path) -> Record:
    """A record that was made in pieces is made again in one."""
    ledger = Ledger.of(experiment)
    if settings.pop("frozen_until", None) and ledger and settings.get("start"):
        settings["start"] = min(settings["start"], str(ledger.own_days()[0]))
    if settings.get("input") or not settings.get("simulation"):
        settings["input"] = INPUT
    return settings


def _check(member: Ancestor, is_chosen: bool, experiment: Path) -> None:
    """What is left out need not be at hand, but its record must be of the file that was used."""
    record, source = member.record or {}, member.source
    if is_chosen:
        change = change_in(member) if record else "without a provenance record"
    else:
        same = [source[n] == record[n] for n in ("sha256", "recipe") if n in source and n in record]
        change = "changed" if same and not any(same) else None
    if change:
        raise ClavrError(
            f"{member.path}: is {change}, so {experiment} is not as it was made. {AGAIN} "
            "If its day is frozen, restore it from a copy."
        )


def _copy_netcdf(path: Path, target: Path, provenance: str, portable: Callable[[str], str]) -> None:
    """Into a new file, since an attribute that is changed in place can leave its old bytes."""
    with (
        netCDF4.Dataset(netcdf_name(path)) as old,
        netCDF4.Dataset(netcdf_name(target), "w") as new,
    ):
        old.set_auto_maskandscale(False)
        attributes = {k: portable(v) if isinstance(v, str) else v for k, v in vars(old).items()}
        new.setncatts(attributes | {"provenance": provenance})
        for name, dimension in old.dimensions.items():
            new.createDimension(name, None if dimension.isunlimited() else len(dimension))
        for name, variable in old.variables.items():
            packing: Any = variable.filters()
            about, chunks = vars(variable), variable.chunking()
            copy = new.createVariable(
                name,
                variable.dtype,
                variable.dimensions,
                compression="zlib" if packing["zlib"] else None,
                complevel=packing["complevel"],
                shuffle=packing["shuffle"],
                chunksizes=chunks if isinstance(chunks, list) else None,
                fill_value=about.pop("_FillValue", False),
            )
            copy.set_auto_maskandscale(False)
            copy.setncatts(about)
            if not variable.ndim:
                copy[...] = variable[...]
            for start in range(0, len(variable) if variable.ndim else 0, LINES):
                part = slice(start, min(start + LINES, len(variable)))
                copy[part] = variable[part]
    if data_digest(target) != stored_digest(path):
        raise ClavrError(f"{path}: its data are not those that were written. {AGAIN}")
