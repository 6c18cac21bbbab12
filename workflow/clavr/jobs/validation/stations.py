"""The rule `stations`: every mask against the station reports of all the days."""

import json
from datetime import date, timedelta

import numpy as np
import pandas as pd

from clavr.core.errors import ClavrError
from clavr.diagnostics import station_tables
from clavr.jobs.job import Job
from clavr.jobs.publishing import publishing
from clavr.jobs.validation.station_reports import reports_between
from clavr.jobs.validation.writing import write_tables
from clavr.validation.stations.matching import (
    MATCH_COLUMNS,
    StationScores,
    score_reports,
    without_repeats,
)
from clavr.validation.stations.paired import comparisons, report_cases
from clavr.validation.stations.reports import MOST_REPORTS


def station_scores(job: Job) -> tuple[dict[str, StationScores], list[str]]:
    """Each mask's scores, and the notes on the reports."""
    settings, days = job.settings.validation, job.days("station_matches")
    reports, total, notes = _reports(job, days)
    tables, near = [], []
    for day in days:
        daily = job.read("station_matches", day)
        tables += [pd.DataFrame({name: daily[name].values for name in ["mask", *MATCH_COLUMNS]})]
        near += [daily["in_time"].values]
    matches, in_time = pd.concat(tables), np.concatenate(near)
    results = {
        name: score_reports(reports, total, matches[matches["mask"] == name], in_time, settings)
        for name in daily.attrs["methods"].split()
    }
    return results, notes


def run(job: Job) -> None:
    results, notes = station_scores(job)
    settings, days = job.settings.validation, job.days("station_matches")
    cases = report_cases({name: result.scored for name, result in results.items()}, days)
    compared = comparisons(cases, settings.resamples)
    content = {
        "paired_stations": station_tables.paired_table(compared),
        "stations": station_tables.scores_table(results),
        "stations_left_out": station_tables.left_out_table(results),
    }
    with publishing(job, "Validation") as out:
        write_tables(job, out, content)
        out.section.paragraphs = [station_tables.method(settings, days, job.simulated), *notes]
        out.section.findings = station_tables.findings(compared, job.simulated)
        out.section.cautions = station_tables.cautions(results, cases)


def _reports(job: Job, days: list[date]) -> tuple[pd.DataFrame, int, list[str]]:
    """The reports on or next to the days, without repeats; the number of all; and the notes."""
    settings = job.settings.validation
    months = {first: job.open("station_reports", first) for first in job.days("station_reports")}
    month_of = {day + timedelta(n): months[day.replace(day=1)] for n in (-1, 1, 0) for day in days}
    # A row that has no time is in every month, unless it was passed over as another month's.
    timeless = pd.concat([reports_between(month, None, None) for month in months.values()])
    parts = [timeless[~timeless.index.duplicated()]]
    for day, month in sorted(month_of.items()):
        parts += [without_repeats(reports_between(month, day, day), settings)]
        if sum(map(len, parts)) > MOST_REPORTS:
            raise ClavrError(
                f"{settings.stations}: has over {MOST_REPORTS:,} reports on the run's days. "
                "Give fewer stations or days."
            )
    total = max(int(month.attrs["reports_of_all_days"]) for month in months.values())
    notes = [note for month in months.values() for note in json.loads(month.attrs["notes"])]
    return pd.concat(parts), total, list(dict.fromkeys(notes))
