"""The rule `inventory`: a verdict and a reason for every input file."""

from collections import defaultdict
from pathlib import Path
from typing import Any

import pandas as pd

from clavr.core.errors import ClavrError
from clavr.jobs.job import Job
from clavr.products.csv_files import write_csv
from clavr.products.netcdf import open_product
from clavr.reading.day_record import COLUMNS, verdicts_of

HEADER = ["file", *COLUMNS, "lines", "lines_used", "start", "end", "source"]


Row = dict[str, Any]


def run(job: Job) -> None:
    surveys = job.params["surveys"]
    rows = {path: _surveyed(survey, job.params["frozen_until"]) for path, survey in surveys.items()}
    by_name = defaultdict(list)
    for path in rows:
        by_name[Path(path).name].append(path)
    for product in job.inputs:
        taken: set[str] = set()
        for verdict in _verdicts(job, product):
            # The file may have moved since, and a frozen day's may be gone.
            then, digest = verdict.pop("file"), verdict.pop("sha256")
            same = [path for path in map(str, job.known.places(digest)) if path in rows]
            named = by_name[Path(then).name] if Path(then).is_absolute() else []
            places = sorted(same or named, key=lambda path: (path != then, path not in named))
            taken.add(path := next((place for place in places if place not in taken), then))
            row = rows.setdefault(path, {"lines_used": 0})
            surveyed = {name: row[name] for name in ("start", "end") if row.get(name)}
            row |= verdict | surveyed | {"lines_used": row["lines_used"] + verdict["lines_used"]}

    lines = []
    for path, row in sorted(rows.items(), key=lambda item: item[0].split("/")):
        is_at_hand = not surveys.get(path, {"gone": Path(path).is_absolute()}).get("gone")
        if job.strict and is_at_hand and row["verdict"] in ("refused", "repaired"):
            raise ClavrError(f"{path}: {row['reason']} Remove the file, or turn `strict` off.")
        if row.get("lines") and not row["lines_used"]:
            row["verdict"] = "unused"
            why = "In the run's days, other files cover its times."
            if job.settings.region:
                why = "In the run's days, it misses the region or other files cover its times."
            row["reason"] = f"{why} {row['reason']}"
        lines.append(row | {"file": path})
    write_csv(job.outputs[0], pd.DataFrame(lines, columns=HEADER, dtype=object))


def _verdicts(job: Job, product: Path) -> list[Row]:
    """From the record, since opening a year of products would take longer than a new day does."""
    if verdicts := job.record_of(product).get("summary", {}).get("verdicts"):
        return list(verdicts)
    with job.open_path(product) as day:
        return verdicts_of(day, lambda n: open_product(product, f"files/file_{n}"))


def _surveyed(survey: dict[str, Any], frozen_until: str) -> Row:
    row = {
        name: survey[name] for name in ("verdict", "reason", "format", "platform", "start", "end")
    }
    if survey["start"]:  # stands unless a day has the file
        row |= {"verdict": "unused", "reason": "Lies outside the run's days."}
        if survey["start"][:10] <= frozen_until:
            row["reason"] = "Lies on or before the frozen days, which were made without it."
        row["source"] = "simulated" if survey["simulated"] else "observed"
    return row | {"lines_used": 0}
