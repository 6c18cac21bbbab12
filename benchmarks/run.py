"""Measure the figures of docs/performance.md, on a machine that is otherwise idle."""

import argparse
import os
import platform
import sys
import tempfile
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # idle threads would count as pygac's time

import measure
import orbit
import scoreboard
from clavr.settings.simulation import Simulation
from demo import demo
from long_record import long_record
from month import month
from packed import DAYS, packed
from places import places
from planning import planning
from sweep import sweep

PARTS = ["scoreboard", "commands", "masks", "month", "packed", "frac", "planning", "record"]
PARTS += ["places", "sweep", "demo"]

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--days", type=int, default=30, help="of the month; 30 need 35 GB in TMPDIR")
parser.add_argument("--archive", type=Path, help="keep the simulated days here, or reuse them")
parser.add_argument("--only", nargs="*", choices=PARTS, default=PARTS)
options = parser.parse_args()
if options.days < DAYS:
    parser.error(f"--days must be at least {DAYS}")

print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
with tempfile.TemporaryDirectory() as name:
    scratch, parts = Path(name), set(options.only)
    archive = options.archive or scratch / "archive"
    if "scoreboard" in parts:
        scoreboard.main()
    print("All that follows is measured on simulated orbits.")
    if parts & {"month", "packed", "places", "sweep"} and not archive.is_dir():
        measure.clavr(
            "simulate", "--start", Simulation().start, "--days", options.days, "-o", archive
        )
    if parts & {"commands", "month"}:
        orbit.commands(yardstick := orbit.Pygac(scratch))
    if "month" in parts:
        month(scratch, archive, options.days, yardstick)
    if "packed" in parts:
        packed(scratch, archive)
    if "places" in parts:
        places(scratch, archive)
    if "sweep" in parts:
        sweep(scratch, archive)
    if "demo" in parts:
        demo(scratch)
    if "masks" in parts:
        orbit.masks(scratch)
    if "frac" in parts:
        orbit.full_resolution(scratch)
    if "planning" in parts:
        planning(scratch)
    if "record" in parts:
        long_record(scratch)
sys.exit(f"Missed: {'; '.join(measure.missed)}" if measure.missed else 0)
