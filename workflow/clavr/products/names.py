"""The names of files in a results folder."""

import re
from datetime import date
from pathlib import Path
from typing import NamedTuple

STORE = "store"
REPLACED = "store/replaced"
ORDERS = "logs/orders"
RECORDS = "provenance"  # the folder of the records, beside the files that they describe
TRUTH_SUFFIX = ".truth.nc"
SUMS_SUFFIX = ".sums"
DAILY_SCORES, STATION_CALLS = "validation/daily.nc", "validation/station_calls.nc"
MANIFEST = "experiment.json"
CRATE = "ro-crate-metadata.json"  # marks an export
LIMITED = "The run is limited to the scan lines that touch"  # begins a note in the manifest
_COMPANIONS = {".csv": (".tidy.csv", ".tex"), ".png": (".data.csv", ".pdf", ".svg")}
_NAME = re.compile(r"(\w+)_([a-z0-9-]+)_(\d{4}-\d\d-\d\d)(?:\.(\w+))?\.(?:nc|json)")


class Product(NamedTuple):
    """What a stored file holds. A series is a satellite, at one width of scan line."""

    rule: str
    series: str
    day: date
    part: str = ""

    @classmethod
    def of(cls, path: Path | str) -> "Product | None":
        """Read a file's name.

        >>> Product.of("clavr3_grid_noaa11_1989-09-09.latlon.nc")[::3]
        ('clavr3_grid', 'latlon')
        """
        found = _NAME.fullmatch(str(path).rpartition("/")[2])
        if not found:
            return None
        return cls(found[1], found[2], date.fromisoformat(found[3]), found[4] or "")

    @property
    def is_grid(self) -> bool:
        """Whether it is a mask's daily or monthly grid, or that of snow and ice."""
        return self.rule.endswith(("_grid", "_monthly")) or self.rule == "snow_ice"


def stored(rule: str, key: str, series: str, day: date | str, suffix: str = ".nc") -> str:
    """Where a product lies. Experiments whose settings give the same key share it."""
    return f"{STORE}/{rule}-{key}/{rule}_{series}_{day}{suffix}"


def is_stored(path: Path | str) -> bool:
    """Whether a path leads into the store of some results."""
    return bool(re.search(rf"(^|/){STORE}/\w+-[0-9a-f]{{10}}/", str(path)))


def linked(product: str) -> str:
    """Where an experiment's folder shows a product of the store.

    >>> linked("store/crds-0123456789/crds_noaa11_1989-09-09.nc")
    'products/crds/crds_noaa11_1989-09-09.nc'
    """
    _, folder, name = product.split("/")
    return f"products/{folder.rpartition('-')[0]}/{name}"


def superseded(product: Path, sha256: str) -> Path:
    """Where a month's earlier product is kept for the frozen days that were made with it."""
    return product.with_suffix(f".{sha256[:8]}{product.suffix}")


def section(experiment: str, name: str) -> str:
    """Where a diagnostic lists what it gives to the report."""
    return f"{experiment}/sections/{name}.json"


def companions(path: Path) -> list[Path]:
    """The files that may stand beside a table or a figure.

    >>> [file.name for file in companions(Path("table1.csv"))]
    ['table1.tidy.csv', 'table1.tex']
    """
    return [path.with_suffix(ending) for ending in _COMPANIONS.get(path.suffix, ())]


def simulated_folder(listing: Path) -> Path:
    """Where the files lie that a product of the rule `simulate` lists."""
    return listing.with_suffix("")


def truth_path(level1b: Path) -> Path:
    """Where the truth of a simulated Level 1b file lies."""
    return level1b.with_name(level1b.name + TRUTH_SUFFIX)


def is_results(folder: Path) -> bool:
    """Whether a run has had this folder for its results."""
    return (folder / ".snakemake").is_dir() or (folder / STORE).is_dir()
