"""The rule `series`: the samples of all days and satellites, as a row for each overpass."""

from collections import Counter
from collections.abc import Iterator
from datetime import date
from pathlib import Path

import pandas as pd

from clavr.composites.series import rows_of
from clavr.composites.sites import read_sites
from clavr.core.errors import ClavrError
from clavr.diagnostics.composites.series import Series
from clavr.diagnostics.composites.series_picture import series_picture
from clavr.diagnostics.figures.style import save
from clavr.diagnostics.section import Item, Section
from clavr.jobs.job import Job

CAPTION = "The clear pixels of each overpass. All sites and channels are in sites/series.csv."


def run(job: Job) -> None:
    assert job.settings.sites
    method = job.settings.sites.method
    series = Series(rows_of(_samples(job), method), method)
    job.note(job.files["sites"])
    _check_none_has_moved(series, job.settings.sites.file)
    names, notes = series.seen_of(read_sites(job.settings.sites.file))
    series.write_csv(job.output(".csv"), job.provenance())
    series.write_netcdf(job.output(".nc"), job.provenance())
    picture = series_picture(series, names, method)
    save(picture, job.output(".png"), job.simulated, job.settings.report.pdf)

    section = Section("Sites", [Item("sites/series.png", "Series at the sites", CAPTION)])
    section.paragraphs.append(f"The series has {series}.")
    section.findings += notes
    if count := job.params["days_left_out"]:
        section.paragraphs.append(
            f"Satellite-days left out, which lack the mask or were frozen without sites: {count}."
        )
    section.write(job.output(".json"))


def _check_none_has_moved(series: Series, file: Path) -> None:
    """Frozen days keep the sites that they were made with."""
    for name, count in Counter(site[0] for site in series.sites).most_common(1):
        if count > 1:
            raise ClavrError(
                f"{file}: {name!r} lay elsewhere on the frozen days. Put it back, or give the new "
                "place a new name."
            )


def _samples(job: Job) -> Iterator[tuple[date, pd.DataFrame]]:
    for name in sorted(job.products, key=lambda name: name.day):
        with job.open_path(job.products[name]) as samples:
            yield name.day, pd.DataFrame({n: column.values for n, column in samples.items()})
