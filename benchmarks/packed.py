"""What gzipped Level 1b and the FDR cost beyond plain Level 1b."""

import gzip
import shutil
import warnings
from pathlib import Path

import netCDF4

from fdr_files import write_fdr
from measure import cpu_seconds, products, show

# CLAVR-3 then reads three days in four, much as it reads 22 of a month's 30.
DAYS, SETTINGS = 4, "window: {days: 1}"
ORBITS = slice(4, 6)  # of each day; pygac-fdr takes 20 s to write one


def packed(folder: Path, archive: Path) -> None:
    """Run the same orbits in the three forms in turn. The forms are kept beside the archive."""
    forms = archive.with_name(f"{archive.name}-forms")
    if not (forms / "fdr").is_dir():
        _write_forms(archive, forms)
    inflating = {
        "gzip": cpu_seconds(
            lambda: [len(gzip.decompress(p.read_bytes())) for p in forms.glob("gzip/*")]
        ),
        "fdr": cpu_seconds(lambda: [_read_whole(path) for path in forms.glob("fdr/*.nc")]),
    }
    costs = {form: [] for form in ("plain", *inflating)}
    for _ in range(3):
        for form, found in costs.items():
            found.append(products(SETTINGS, forms / form, folder / form))
            shutil.rmtree(folder / form)
    plain = min(cost.cpu for cost in costs["plain"])
    for form, once in inflating.items():
        extra = [(cost.cpu - plain) / once for cost in costs[form]]
        show(f"{form}: cost beyond plain, over that of inflating once by zlib", *extra, most=2.5)
        show("  peak memory (MB)", min(cost.megabytes for cost in costs[form]), most=300)


def _write_forms(archive: Path, forms: Path) -> None:
    files = sorted(path for path in archive.glob("SIM.*") if path.suffix != ".nc")
    days = sorted({path.name.split(".")[3] for path in files})[:DAYS]
    chosen = [path for day in days for path in [p for p in files if day in p.name][ORBITS]]
    for form in "plain", "gzip":
        (forms / form).mkdir(parents=True, exist_ok=True)
    for path in chosen:
        shutil.copy(path, forms / "plain")
        (forms / "gzip" / f"{path.name}.gz").write_bytes(gzip.compress(path.read_bytes(), 6))
    with warnings.catch_warnings(action="ignore"):  # pygac's and satpy's
        write_fdr(chosen, forms / "fdr")


def _read_whole(path: Path) -> None:
    with netCDF4.Dataset(path) as file:
        file.set_auto_maskandscale(False)
        for variable in file.variables.values():
            variable[...]
