"""Measure the figures of docs/performance.md, on a machine that is otherwise idle."""

import argparse
import os
import platform
import sys
import tempfile
from pathlib import Path

import measure
import month
import orbit

PARTS = ["masks", "products", "frac", "planning"]

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument(
    "--days", type=int, default=10, help="of the long run; 30 needs 30 GB in TMPDIR"
)
parser.add_argument("--archive", type=Path, help="keep the simulated days here, or reuse them")
parser.add_argument("--only", nargs="*", choices=PARTS, default=PARTS, help="besides the reader")
options = parser.parse_args()
if options.days <= month.SHORT:
    parser.error(f"--days must be more than {month.SHORT}")

print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
with tempfile.TemporaryDirectory() as name:
    scratch = Path(name)
    pygac_seconds = orbit.reading(scratch)
    if "masks" in options.only:
        orbit.masks(scratch)
    if "products" in options.only:
        month.products(scratch, options.archive or scratch / "archive", options.days, pygac_seconds)
    if "frac" in options.only:
        orbit.full_resolution(scratch)
    if "planning" in options.only:
        month.planning(scratch)
sys.exit(f"Missed: {'; '.join(measure.missed)}" if measure.missed else 0)
