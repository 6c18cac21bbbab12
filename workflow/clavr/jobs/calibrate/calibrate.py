"""The rule `calibrate`: the per-line record of a day, from which later rules decode pixels."""

import json
from pathlib import Path

import numpy as np

from clavr.core.errors import ClavrError
from clavr.jobs.job import Job
from clavr.products.netcdf import write_product
from clavr.reading.day_record import day_record, observations_in, verdicts_of
from clavr.reading.survey import survey
from clavr.reading.vintages import vintage_of_day


def run(job: Job) -> None:
    reading = job.settings.reading
    paths = job.files["level1b"]
    for listing in job.inputs:  # of simulated files
        for path in map(Path, json.loads(listing.read_text())):
            found = survey(path, reading)
            paths += [path] if not found.start or found.end >= str(job.day) else []

    record, groups = day_record(paths, reading, job.day)
    for path, verdict, reason in zip(
        paths, record["verdict"].values, record["reason"].values, strict=True
    ):
        if job.strict and verdict != "good":
            raise ClavrError(f"{path}: {reason} Remove the file, or turn `strict` off.")
    if region := getattr(job.settings, "region", None):
        from clavr.composites.region import touching

        record = record.isel(y=touching(region, observations_in(record, groups, paths)))
        job.note(departures=[region.departure])
    used = [path for path, lines in zip(paths, record["lines"].values, strict=True) if lines]
    simulated = any(group.attrs["simulated"] for group in groups.values())
    job.note([*used, *filter(None, [reading.tle]), *job.files["region"]], simulated)
    job.vintage = vintage_of_day(record, lambda number: groups[f"files/file_{number}"])
    hashes = [job.known.entry(path)[1] if path.is_absolute() else "" for path in paths]
    record["sha256"] = "input", np.array(hashes, str), {"long_name": "hash of the file"}
    job.summary = {"verdicts": verdicts_of(record, lambda number: groups[f"files/file_{number}"])}
    write_product(record.assign_attrs(series=job.series), job.outputs[0], job.provenance(), groups)
