"""An experiment's folder, read through its manifest, wherever the results now lie."""

import json
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any

import netCDF4
import yaml

from clavr.core.errors import ClavrError
from clavr.files.paths import netcdf_name
from clavr.products.lineage import record_of
from clavr.products.names import CRATE, LIMITED, MANIFEST, Product, is_results
from clavr.products.provenance import FORMAT_VERSION
from clavr.products.records import REMOVED, Record, record_beside
from clavr.settings.base import dotted

AGAIN = "Run the workflow again for this experiment; the target `products` is enough."


@dataclass(frozen=True)
class Results:
    """What the workflow last finished for one experiment."""

    folder: Path
    series: str
    day: date
    methods: list[str]
    simulated: bool
    notes: list[str]
    warnings: list[str]  # of the calibration
    products: dict[Product, Path]

    @classmethod
    def open(cls, folder: Path) -> "Results":
        """Read the manifest."""
        path = folder / MANIFEST
        if not path.is_file():
            raise ClavrError(f"{folder}: {_why_no_experiment(folder)}")
        try:
            manifest = json.loads(path.read_bytes())
            if manifest["format_version"] > FORMAT_VERSION:
                raise ClavrError(f"{path}: written by a later clavr. Upgrade clavr.")
            folder = folder.resolve()
            root = folder if (folder / CRATE).is_file() else folder.parent  # an export holds all
            paths = [root / stored for stored in manifest["products"]]
            return cls(
                folder,
                manifest["series"],
                date.fromisoformat(manifest["day"]),
                manifest["methods"],
                manifest["simulated"],
                manifest["notes"],
                manifest.get("warnings", []),
                {name: path for path in paths if (name := Product.of(path))},
            )
        except (ValueError, KeyError, TypeError):
            raise ClavrError(f"{path}: is damaged. Delete it. {AGAIN}") from None

    @classmethod
    def sole(cls, folder: Path) -> "Results":
        """The same, also given the results of a run that has one experiment."""
        inside = {path.parent.name for path in folder.glob(f"*/{MANIFEST}")}
        own = [name for name in inside if name.rpartition(".")[0] not in inside]  # no satellite's
        return cls.open(folder / own[0] if len(own) == 1 and is_results(folder) else folder)

    def records(self, start: date | None, end: date | None) -> dict[Product, Path]:
        """The products of `calibrate` between two days, by day and then by satellite."""
        names = [name for name in self.products if name.rule == "calibrate"]
        if not names:
            raise ClavrError(
                f"{self.folder}: is an export, which does not lead to the pixels. Give the "
                "experiment that it was made from."
            )
        names = [name for name in names if (start or name.day) <= name.day <= (end or name.day)]
        return {
            name: self.products[name] for name in sorted(names, key=lambda n: (n.day, n.series))
        }

    def days(self, rule: str) -> set[date]:
        """The days for which the satellite of the tables has this rule's product."""
        return {name.day for name in self.products if name[:2] == (rule, self.series)}

    def days_at_hand(self, rule: str, part: str = "") -> set[date]:
        """The same without those that were cleaned away, or were left out of an export."""
        paths = {day: self.path(rule, day, part) for day in self.days(rule)}
        return {
            d for d, p in paths.items() if p and (p.exists() or REMOVED not in record_beside(p))
        }

    def path(self, rule: str, day: date, part: str = "") -> Path | None:
        """A product of that satellite, if the experiment has it."""
        return self.products.get(Product(rule, self.series, day, part))

    @cached_property
    def satellite(self) -> str:
        """The name that readers know it by."""
        if path := self.path("crds", self.day):
            with suppress(OSError), netCDF4.Dataset(netcdf_name(path)) as crds:
                return str(crds.platform) or self.series
        return self.series

    @cached_property
    def settings(self) -> dict[str, Any]:
        """Every setting, by its dotted name."""
        content = yaml.safe_load((self.folder / "settings.yaml").read_bytes())
        (own,) = content.pop("experiments").values()
        return dotted(content | own)

    @property
    def region(self) -> str:
        """The one to which the run is limited, in words."""
        note = next((note for note in self.notes if note.startswith(LIMITED)), "")
        return note.removeprefix(LIMITED).partition(". The masks")[0].strip()

    @cached_property
    def record(self) -> Record:
        """The manifest's provenance."""
        if not (record := record_of(self.folder / MANIFEST)):
            raise ClavrError(f"{self.folder}: its folder `provenance` is incomplete. {AGAIN}")
        return record


def setting_text(value: Any) -> str:
    """A setting's value for a reader.

    >>> setting_text([0.5, 1.0]), setting_text(None), setting_text(True)
    ('0.5, 1.0', 'not set', 'true')
    """
    if value is None or value == []:
        return "not set"
    if isinstance(value, list):
        return ", ".join(
            f"[{setting_text(v)}]" if isinstance(v, list) else setting_text(v) for v in value
        )
    return str(value).lower() if isinstance(value, bool) else str(value)


def _why_no_experiment(folder: Path) -> str:
    if not folder.is_dir():
        return "is not a folder. Give an experiment's folder, such as results/paper."
    if inside := sorted(path.parent.name for path in folder.glob(f"*/{MANIFEST}")):
        return f"is a results folder. Give one of the experiments in it: {', '.join(inside)}."
    return f"has no {MANIFEST}. Give an experiment's folder, after its run has finished."
