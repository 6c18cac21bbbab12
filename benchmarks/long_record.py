"""A month and a year of finished products, of orbit files that hold four lines each.

So a new day's own jobs cost as little as they can, and what grows with the record shows most.
"""

import shutil
from datetime import date, timedelta
from pathlib import Path

from measure import clavr, products, show
from planning import write_orbits

FIRST = date(2010, 1, 1)
REPEATS = 3
WITH_A_NEW_DAY = {"a month": 31, "a year": 365}  # the days before it


def long_record(folder: Path) -> None:
    """Making the year takes most of the time."""
    for name, days in WITH_A_NEW_DAY.items():
        write_orbits(folder / name / "orbits", FIRST, days)
        products("", folder / name / "orbits", folder / name / "results")

    year = folder / "a year"
    plans, statuses = [], []
    for _ in range(REPEATS):
        plans += [products("", year / "orbits", year / "results", 2, "--dry-run", "--quiet")]
        statuses += [clavr("status", year / "results")]
    show("Planning a finished year (s)", *(plan.wall for plan in plans))
    ratios = (status.wall / plan.wall for status, plan in zip(statuses, plans, strict=True))
    show("  `clavr status` against that", *ratios, most=1 / 3)

    costs: dict[str, list[float]] = {name: [] for name in WITH_A_NEW_DAY}
    for number in range(REPEATS + 1):
        for name, days in WITH_A_NEW_DAY.items():
            costs[name] += [_add_a_day(folder / name, FIRST + timedelta(days + number))]
    month, whole = costs.values()
    show("Freezing all and adding a day, after a month (s)", month[0])
    show("  after a year, against that", whole[0] / month[0], most=1.5)
    show("Each further day, after a month (s)", *month[1:])
    ratios = (y / m for y, m in zip(whole[1:], month[1:], strict=True))
    show("  after a year, against that", *ratios, most=1.5)


def _add_a_day(folder: Path, day: date) -> float:
    shutil.rmtree(folder / "orbits")
    write_orbits(folder / "orbits", day, 1)
    settings = f"frozen_until: {day - timedelta(1)}"
    return products(settings, folder / "orbits", folder / "results").wall
