"""An experiment's ledger: its settings, its days and its products. No run deletes it.

`frozen_until`, `clavr status` and `clavr clean` know an experiment by this alone.
"""

import csv
import json
import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import yaml

from clavr.core.errors import ClavrError
from clavr.core.platforms import platform_key
from clavr.products.atomic import write_text
from clavr.products.names import CRATE, MANIFEST, RECORDS, Product
from clavr.products.provenance import FORMAT_VERSION
from clavr.settings.root import Settings

FINISHED = f"{RECORDS}/ledger.json"  # of the last run that finished its products
BEGUN = f"{RECORDS}/ledger.begun.json"  # of a later run, until it does
DAY = timedelta(days=1)


@dataclass
class Ledger:
    """Paths start from the results folder, and days are text."""

    settings: dict[str, Any]
    # By series and day: the names of its `files` and of those that go `onward` past midnight,
    # their `seconds`, and whether it is a `lead` day.
    days: dict[str, dict[str, dict[str, Any]]] = field(default_factory=dict)
    platforms: dict[str, str] = field(default_factory=dict)  # by series
    simulated: bool = False
    products: dict[str, str | None] = field(default_factory=dict)  # each with its recipe
    for_diagnostics: list[str] = field(default_factory=list)  # which need not have been made
    spent: list[str] = field(default_factory=list)  # intermediates that no later day can need
    composites: list[str] = field(default_factory=list)  # their periods
    refused: dict[str, dict[str, Any]] = field(default_factory=dict)  # surveys, by path
    places: dict[str, str] = field(default_factory=dict)  # the names of the settings' paths
    monthly_rules: list[str] = field(default_factory=list)
    results: str = ""  # where the results lay
    format_version: int = FORMAT_VERSION

    @classmethod
    def of(cls, folder: Path, which: str = FINISHED) -> Self | None:
        """That of an experiment's folder, if it has one."""
        path = folder / which
        try:
            if path.is_file():
                return cls(**_read(path))
            if which == FINISHED and (path := folder / MANIFEST).is_file():
                return cls(**_of_early_release(folder))
        except (ValueError, KeyError, TypeError, AttributeError, yaml.YAMLError):
            raise ClavrError(
                f"{path}: is damaged. Restore it from a copy. Or delete it and run again with all "
                "of the input, and without `frozen_until`."
            ) from None
        return None

    def write(self, folder: Path, which: str) -> None:
        """Put it into an experiment's folder."""
        write_text(folder / which, json.dumps(self.content()))

    def content(self) -> dict[str, Any]:
        """As a JSON object."""
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    @cached_property
    def frozen_until(self) -> date:
        """The last day that was frozen. The setting may have named a later one than it had."""
        given = date.fromisoformat(self.settings.get("frozen_until") or str(date.min))
        return min([given, *self.own_days()[-1:]])

    def taken_along(self, path: Path | str, results: Path) -> Path:
        """Where a file lies if it was moved or copied together with the results."""
        relative = os.path.relpath(path, self.results or results)
        return Path(os.path.normpath(results.resolve() / relative))

    def each_day(self) -> Iterator[tuple[str, date, dict[str, Any]]]:
        """The series, the day and its entry."""
        for series, days in self.days.items():
            yield from ((series, date.fromisoformat(day), entry) for day, entry in days.items())

    def own_days(self) -> list[date]:
        """The days of any series but those of the lead-in, in order."""
        return sorted({day for _, day, entry in self.each_day() if not entry["lead"]})


def ledgers_in(folder: Path) -> list[Ledger]:
    """Those of an experiment's folder: the finished one, then that of a run that was begun."""
    return list(filter(None, (Ledger.of(folder, which) for which in (FINISHED, BEGUN))))


def experiment_folders(results: Path) -> list[Path]:
    """The experiments that a results folder holds, whichever run made them."""
    marks = FINISHED, BEGUN, MANIFEST
    folders = [one for one in sorted(results.glob("*/")) if not (one / CRATE).is_file()]
    return [folder for folder in folders if any((folder / mark).is_file() for mark in marks)]


def seconds_by_day(start: str, end: str) -> Iterator[tuple[date, int]]:
    """How much of each day lies between two times.

    >>> [n for _, n in seconds_by_day("1989-08-31T23:50", "1989-09-01T01:00")]
    [600, 3600]
    """
    first, last = datetime.fromisoformat(start), datetime.fromisoformat(end)
    midnight = datetime.combine(first, time())
    while midnight <= last:
        span = min(last, midnight + DAY) - max(first, midnight)
        yield midnight.date(), int(span.total_seconds())
        midnight += DAY


def _read(path: Path) -> dict[str, Any]:
    content: dict[str, Any] = json.loads(path.read_bytes())
    if content["format_version"] > FORMAT_VERSION:
        raise ClavrError(f"{path}: written by a later clavr. Upgrade clavr.")
    return content


def _of_early_release(folder: Path) -> dict[str, Any]:
    """Releases up to 0.2.0 kept no ledger, but the manifest, settings and inventory hold it."""
    manifest = _read(folder / MANIFEST)
    given = yaml.safe_load((folder / "settings.yaml").read_bytes())
    (own,) = given.pop("experiments").values()
    names = list(filter(None, map(Product.of, manifest["products"])))
    days: dict[str, dict[str, dict[str, Any]]] = {}
    for name in (name for name in names if name.rule == "calibrate"):
        seconds = int(DAY.total_seconds()) * bool(given.get("simulation"))
        entry = {"files": [], "onward": [], "seconds": seconds, "lead": False}
        days.setdefault(name.series, {})[str(name.day)] = entry

    platforms = {}
    with (folder / "inventory.csv").open(encoding="utf-8") as inventory:
        rows = [row for row in csv.DictReader(inventory) if row["start"]]
    for row in rows:
        for series in (s for s in days if s.split("-")[0] == platform_key(row["platform"])):
            platforms[series] = row["platform"]
            for day, seconds in seconds_by_day(row["start"], row["end"]):
                if found := days[series].get(str(day)):
                    found["files"].append(Path(row["file"]).name)
                    found["onward"] += found["files"][-1:] * (row["end"][:10] > str(day))
                    found["seconds"] += seconds
    composites = sorted(folder.glob("composites/composite_*.nc"))
    return {
        "settings": Settings.model_validate(given | own).model_dump(mode="json"),
        "format_version": manifest["format_version"],
        "days": days,
        "platforms": platforms,
        "simulated": manifest["simulated"],
        "products": dict.fromkeys(manifest["products"]),
        "composites": [path.stem.removeprefix("composite_") for path in composites],
        "monthly_rules": ["vegetation", *{n.rule for n in names if n.rule.endswith("_monthly")}],
    }
