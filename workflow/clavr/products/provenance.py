"""What a product records about its origin."""

import os
import platform
import subprocess
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

from clavr.files.bundles import outermost
from clavr.instrument.coefficients import coefficient_set
from clavr.instrument.vintage import Vintage
from clavr.process.fingerprint import PACKAGE
from clavr.products.known_files import sha256
from clavr.products.origins import read_origin
from clavr.products.records import Record, write_record
from clavr.version import __version__

FORMAT_VERSION = 2
LIBRARIES = (
    "numpy numba xarray netCDF4 scipy pygac pyorbital scikit-learn matplotlib snakemake satpy "
    "pyproj shapely rasterio"
)


@dataclass(frozen=True)
class Provenance:
    """How a file was made: by which step, with which settings, from which files."""

    step: str
    settings: dict[str, Any] = field(default_factory=dict)
    inputs: Sequence[Path] = ()
    simulated: bool = False
    departures: Sequence[str] = ()  # from the published method
    code: str | None = None  # the fingerprint of the step's code
    vintage: Vintage = field(default_factory=Vintage)
    known: Mapping[Path, Record] = field(default_factory=dict)  # inputs that need no hashing
    plugins: Sequence[Record] = ()  # the masks of other packages that it rests on

    def record(self, product: Path) -> Record:
        """The JSON object to store with `product`."""
        folder, inputs = product.resolve().parent, dict.fromkeys(self.inputs)
        return {
            "format_version": FORMAT_VERSION,
            "step": self.step,
            "clavr": __version__,
            "commit": commit(),
            "code": self.code,
            "libraries": library_versions() | {p["package"]: p["version"] for p in self.plugins},
            **({"plugins": list(self.plugins)} if self.plugins else {}),
            "calibration": coefficient_set(),
            **self.vintage.record(),
            "simulated": self.simulated,
            "departures": list(self.departures),
            "settings": self.settings,
            "inputs": [_describe(path, folder, self.known.get(path, {})) for path in inputs],
        }


def write_sidecar(path: Path, provenance: Provenance) -> None:
    """Record the origin of a table, figure or page, which has no place for it inside."""
    write_record(path, provenance.record(path) | {"sha256": sha256(path)})


def _describe(path: Path, folder: Path, known: Record) -> Record:
    # The relative path survives a move of the results; the absolute one finds the archive then.
    whole = path.resolve()
    described: Record = {
        "path": str(whole),
        "relative": os.path.relpath(whole, folder),
        "sha256": known.get("sha256") or sha256(path),
    }
    if known.get("recipe"):  # by these it is known again if it is deleted and made anew
        return described | {
            name: known[name] for name in ("recipe", "data_sha256") if name in known
        }
    if (bundle := outermost(path)) != path:
        described |= {"bundle": str(bundle.resolve()), "member": str(path.relative_to(bundle))}
    if (origin := read_origin(whole)) and origin.sha256 == described["sha256"]:
        described["origin"] = asdict(origin)
    return described


@cache
def commit() -> str:
    """The commit that is running, with -dirty if files differ from it."""
    if (PACKAGE / "commit.txt").is_file():
        return (PACKAGE / "commit.txt").read_text().strip()
    checkout = PACKAGE.parents[1]
    if (checkout / ".git").exists():
        describe = ["git", "describe", "--always", "--dirty", "--abbrev=40", "--exclude=*"]
        with suppress(OSError, subprocess.CalledProcessError):
            found = subprocess.run(describe, cwd=checkout, capture_output=True, check=True)
            return found.stdout.decode().strip()
    return "unknown"


@cache
def library_versions() -> dict[str, str]:
    """The versions of Python and of the installed libraries that can affect a result."""
    versions = {"python": platform.python_version()}
    for library in LIBRARIES.split():
        with suppress(PackageNotFoundError):
            versions[library] = version(library)
    return versions
