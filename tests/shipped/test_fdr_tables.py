"""The same simulated tables from Level 1b and the FDR.

pygac-fdr calibrates, writes and flags the FDR, so the two runs share no reader.
"""

import subprocess
import sys
from datetime import date
from pathlib import Path

import pandas as pd
import pytest

from clavr.settings.simulation import Simulation
from clavr.simulation.archive import run_tasks
from fdr_files import write_fdr

CONFIG = Path(__file__).parents[2] / "config" / "september-1989.yaml"
# The paper's day, and to save time half of its window.
DAYS = Simulation(start=date(1989, 9, 5), days=5, thinning=16)
# pygac corrects the clock by interpolating between neighbouring lines, which thinning has taken
# away: it would move some lines by 9 km. So neither run corrects it.
CHANGES = "window: {days: 4}\nreading: {clock_drift: false}\n"
# Percentage points. The FDR rounds to 0.01 K and 0.01 %, and pygac places and smooths a little
# differently, which moves the pixels that lie on a threshold or on a cell's edge.
TOLERANCE = 0.5


def tables_of(files, results):
    (config := results.with_suffix(".yaml")).write_text(CONFIG.read_text() + CHANGES)
    command = ["run", "--config", config, "--input", files, "--output", results, "--"]
    command += [f"paper/tables/table{n}.csv" for n in range(1, 7)]
    subprocess.run([sys.executable, "-m", "clavr", *command], check=True)
    return [pd.read_csv(results / f"paper/tables/table{n}.csv", comment="#") for n in range(1, 7)]


@pytest.mark.filterwarnings("ignore")  # pygac's and satpy's
def test_the_tables_agree(tmp_path):
    orbits = [orbit for task in run_tasks(DAYS, tmp_path / "level1b") if (orbit := task())]
    write_fdr(orbits, tmp_path / "fdr")
    runs = [tables_of(tmp_path / name, tmp_path / f"from-{name}") for name in ("level1b", "fdr")]
    for number, (ours, theirs) in enumerate(zip(*runs, strict=True), 1):
        points = (ours["percent"] - theirs["percent"]).abs().max()
        most = ours["count"].idxmax()
        counts = ours["count"][most], theirs["count"][most]
        print(f"Table {number}: {points:.2f} points apart at most; largest count", *counts)
        assert points <= TOLERANCE and 100 * abs(counts[1] / counts[0] - 1) <= TOLERANCE
