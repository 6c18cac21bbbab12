"""What a job is given, and the record of what it read."""

import json
from collections.abc import Iterable, Sequence
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from clavr.core.errors import ClavrError
from clavr.instrument.vintage import Vintage
from clavr.process.fingerprint import fingerprint
from clavr.products.known_files import KnownFiles, sha256
from clavr.products.names import SUMS_SUFFIX, Product, simulated_folder
from clavr.products.provenance import Provenance
from clavr.products.records import ADDED, UNFINISHED, Record, record_beside, write_record
from clavr.settings.base import values_of
from clavr.settings.root import Settings
from clavr.settings.simulation import SIMULATED_FIELDS

if TYPE_CHECKING:
    import xarray as xr


class Job:
    """Paths are relative to the results folder, in which a job runs."""

    def __init__(self, order: dict[str, Any]) -> None:
        self.rule: str = order["rule"]
        self.wildcards: dict[str, str] = order["wildcards"]
        self.series: str = order["series"]
        self.day = date.fromisoformat(order["day"])
        self.strict: bool = order["strict"]
        self.params: dict[str, Any] = order["params"]
        self.inputs = list(map(Path, order["inputs"]))  # what other jobs made
        self.files = {name: list(map(Path, paths)) for name, paths in order["files"].items()}
        self.outputs = list(map(Path, order["outputs"]))
        self._named = set(self.outputs)
        self.simulated = False
        self.departures: list[str] = []
        self.vintage = Vintage()
        self.plugins: list[Record] = []
        self.summary: dict[str, Any] = {}  # for jobs that read only the record of an output
        self.known = KnownFiles(Path())
        self._signature, self._frozen = order["signature"], set(map(Path, order["frozen"]))
        self._read: dict[Path, Record] = {}
        self.products = {name: path for path in self.inputs if (name := Product.of(path))}

        self._begin(order["states"])

        given = order["settings"]
        dump = Settings.model_validate(given).model_dump(mode="json")
        used = values_of(dump, order["uses"])
        self._used = {name: value for name, value in used.items() if value is not None}
        if listings := [self.path("simulate", day) for day in self.days("simulate")]:
            folders = [simulated_folder(listing) / "ancillary" for listing in listings]
            named = {
                name: value for name, value in given.get("ancillary", {}).items() if value != []
            }
            given["ancillary"] = dict.fromkeys(SIMULATED_FIELDS, folders) | named
        self.settings = _limited(Settings.model_validate(given), order["uses"])

    @property
    def folder(self) -> Path:
        """A diagnostic's experiment folder."""
        return Path(self.wildcards["experiment"])

    def days(self, rule: str) -> list[date]:
        """The days of a rule that are among the inputs."""
        mine = (name for name in self.products if name[:2] == (rule, self.series))
        return sorted({name.day for name in mine})

    def path(self, rule: str, day: date | None = None, part: str = "") -> Path:
        """An input, by default of the job's own day."""
        return self.products[Product(rule, self.series, day or self.day, part)]

    def is_frozen(self, path: Path) -> bool:
        """Whether an input is final."""
        return path in self._frozen

    def open(self, rule: str, day: date | None = None, part: str = "") -> "xr.Dataset":
        """Open an input lazily."""
        return self.open_path(self.path(rule, day, part))

    def read(self, rule: str, day: date | None = None, part: str = "") -> "xr.Dataset":
        """Load an input."""
        with self.open(rule, day, part) as dataset:
            return dataset.load()

    def open_path(self, path: Path) -> "xr.Dataset":
        """Open any product lazily. The outputs inherit what its provenance says of the data."""
        from clavr.products.netcdf import open_product

        self.note([path])
        dataset = open_product(path)
        self._inherit(record := json.loads(dataset.attrs.get("provenance", "{}")))
        self.note(departures=record.get("departures", ()))
        return dataset

    def record_of(self, path: Path) -> Record:
        """Read only the record beside an input. A product of release 0.2.0 has none."""
        record = record_beside(path)
        expected = self._signature["after"].get(str(path))
        if expected and record.get("recipe") != expected:
            raise ClavrError(
                f"{path.absolute()}: is not what this run planned. {self._remedy(path)}"
            )
        self._read[path] = record
        self._inherit(record if "simulated" in record else {})
        return record

    def note(
        self, paths: Iterable[Path] = (), simulated: bool = False, departures: Sequence[str] = ()
    ) -> None:
        """Record files that were read in another way."""
        for path in paths:
            if path.is_absolute():
                digest = self._signature["files"].get(str(path))
                self._read[path] = {"sha256": digest} if digest else {}
            else:
                self.record_of(self.checked(path))
        self.simulated |= bool(simulated)
        self.departures += [text for text in departures if text not in self.departures]

    def provenance(self) -> Provenance:
        """The origin of the outputs, from what has been read so far."""
        facts = self.simulated, self.departures, self._signature["code"], self.vintage
        return Provenance(self.rule, self._used, list(self._read), *facts, self._read, self.plugins)

    def output(self, ending: str) -> Path:
        """The first output whose name ends so."""
        return next(path for path in self.outputs if path.name.endswith(ending))

    def add_outputs(self, paths: Iterable[Path]) -> None:
        """Files that the rule names only by their folder, or that stand beside those it names."""
        self.outputs = [p for p in dict.fromkeys([*self.outputs, *paths]) if not p.is_dir()]

    def write(
        self, dataset: "xr.Dataset", part: str = "", days: Sequence[date] | None = None
    ) -> None:
        """Write a rule's product, which holds the data of these `days`, or else of the job's."""
        from clavr.products.netcdf import time_coverage, write_product

        if days := [self.day] if days is None else days:
            start, end = np.datetime64(min(days)), np.datetime64(max(days)) + 1
            dataset = dataset.assign_attrs(time_coverage(start, end))
        path = self.output(f".{part}.nc") if part else self.outputs[0]
        write_product(dataset.assign_attrs(series=self.series), path, self.provenance())

    def record_sidecars(self) -> None:
        """Give each output its record, unless a file or the code has changed under the job."""
        self.known.check_untouched()
        check_code(self._signature)
        records: dict[Path, Record] = {}  # by folder
        added = [str(path) for path in self.outputs if path not in self._named]
        for path in (path for path in self.outputs if path.suffix != SUMS_SUFFIX):
            record = records.get(path.parent) or self.provenance().record(path)
            records[path.parent] = record
            facts: Record = {"sha256": sha256(path), "size": path.stat().st_size}
            if path.suffix == ".nc":
                from clavr.products.netcdf import stored_digest

                facts["data_sha256"] = stored_digest(path)
            if added and path == self.outputs[0]:
                facts[ADDED] = added
            write_record(path, record | facts | self._signature | {"summary": self.summary})

    def _begin(self, states: dict[str, str]) -> None:
        for path, state in states.items():
            self.known.expect(Path(path), state, self._signature["files"][path])
        for output in (path for path in self.outputs if path.suffix not in ("", SUMS_SUFFIX)):
            write_record(output, UNFINISHED)

    def checked(self, path: Path) -> Path:
        """An input that is as its job left it. This alone does not put it in the provenance."""
        if not path.is_file():
            raise ClavrError(f"{path.absolute()}: is gone. {self._remedy(path)}")
        if record_beside(path).get("sha256", digest := sha256(path)) != digest:
            remedy = self._remedy(path, "Delete it and give the same command again")
            raise ClavrError(f"{path.absolute()}: is damaged. {remedy}")
        return path

    def _remedy(self, path: Path, first: str = "Give the same command again") -> str:
        if self.is_frozen(path):
            return (
                "Its day is frozen, so restore it from a copy, or set `frozen_until` before that "
                "day and bring back the input."
            )
        return f"{first}, which makes it anew."

    def _inherit(self, record: Record) -> None:
        self.note((), record.get("simulated", False))
        self.vintage |= Vintage.of_record(record)
        self.plugins += [one for one in record.get("plugins", ()) if one not in self.plugins]


def check_code(signature: Record) -> None:
    """Refuse to work with other code than the run was planned with."""
    if fingerprint(*signature["modules"]) != signature["code"]:
        raise ClavrError(
            f"{signature['modules'][0]}: its code has changed since the run began. Give the same "
            "command again."
        )


def _limited(settings: Settings, uses: list[str]) -> Settings:
    """Drop the settings that the rule did not declare, so that reading one is an error."""
    for name in set(Settings.model_fields) - set(uses):
        inner = {use.partition(".")[2] for use in uses if use.startswith(f"{name}.")}
        section = vars(settings)[name]
        if not inner:
            del vars(settings)[name]
        elif section is not None:
            for unused in set(vars(section)) - inner:
                del vars(section)[unused]
    return settings
