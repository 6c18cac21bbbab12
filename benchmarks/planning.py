"""Dry runs on one year and on ten years of orbit files, which hold four lines each."""

from datetime import date
from pathlib import Path

import numpy as np

from measure import products, show
from reading.level1b_files import MODES, SATELLITES, _fill_header, generated

SATELLITE, ORBITS_A_DAY = "NOAA-19", 14
LINES = np.arange(4) * np.timedelta64(500, "ms")


def planning(folder: Path) -> None:
    """Each plan includes the first look at every file."""
    write_orbits(folder / "years", date(2010, 1, 1), 3650)
    one = products("", folder / "years" / "2010", folder / "plan-1", 2, "--dry-run", "--quiet")
    ten = products("", folder / "years", folder / "plan-10", 2, "--dry-run", "--quiet")
    show("Planning a year (s)", one.wall, most=30)
    show("  its memory (MB)", one.megabytes)
    show("Ten years against one: time", ten.wall / one.wall, most=12)
    show("Ten years against one: memory", ten.megabytes / one.megabytes, most=12)


def write_orbits(folder: Path, first_day: date, days: int) -> None:
    """Into a folder for each year."""
    start = np.datetime64(f"{first_day}T00:50", "ms")
    file = generated(SATELLITE, lines=len(LINES))
    for number in range(days * ORBITS_A_DAY):
        times = start + number * np.timedelta64(86_400_000 // ORBITS_A_DAY, "ms") + LINES
        first = times[0].item()
        file.name = f"NSS.GHRR.NP.D{first:%y%j}.S{first:%H%M}.E{first:%H%M}.B0123456.GC"
        file.set_times(times)
        _fill_header(file, SATELLITES[SATELLITE][0], MODES["GAC"][0], times)
        (folder / str(first.year)).mkdir(parents=True, exist_ok=True)
        (folder / str(first.year) / file.name).write_bytes(file.content())
