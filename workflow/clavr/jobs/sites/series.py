"""The rule `series`: the samples of all days and satellites, as a row for each overpass."""

from collections.abc import Iterator
from datetime import date
from pathlib import Path

import pandas as pd

from clavr.composites.series import rows_of
from clavr.composites.sites import read_sites
from clavr.core.errors import ClavrError
from clavr.diagnostics.composites.series import Series
from clavr.diagnostics.composites.series_picture import series_picture
from clavr.jobs.job import Job
from clavr.jobs.publishing import publishing

CAPTION = "The clear pixels of each overpass. All sites and channels are in sites/series.csv."
PLACE = ["site", "latitude", "longitude", "square_degrees"]


def run(job: Job) -> None:
    assert job.settings.sites
    method = job.settings.sites.method
    series = Series(rows_of(_samples(job, job.settings.sites.file), method), method)
    job.note(job.files["sites"])
    names, notes = series.seen_of(read_sites(job.settings.sites.file))
    series.write_csv(job.output(".csv"), job.provenance())
    series.write_netcdf(job.output(".nc"), job.provenance())
    picture = series_picture(series, names, method)
    with publishing(job, "Sites") as out:
        out.figure("sites/series.png", picture, "Series at the sites", CAPTION, with_data=False)
        out.section.paragraphs.append(f"The series has {series}.")
        out.section.cautions += notes
        if count := job.params["days_left_out"]:
            out.section.paragraphs.append(
                "Satellite-days left out, which lack the mask or were frozen without sites: "
                f"{count}."
            )


def _samples(job: Job, file: Path) -> Iterator[tuple[date, pd.DataFrame]]:
    """Frozen days keep the sites that they were made with, which must not have changed since."""
    places: dict[str, list[float]] = {}
    for name in sorted(job.products, key=lambda name: name.day):
        with job.open_path(job.products[name]) as samples:
            table = pd.DataFrame({n: column.values for n, column in samples.items()})
        for site, *place in table.filter(PLACE).drop_duplicates().itertuples(index=False):
            if places.setdefault(site, place) != place:
                raise ClavrError(
                    f"{file}: {site!r} lay elsewhere on the frozen days, or had another size. Put "
                    "it back, or give the new place a new name."
                )
        yield name.day, table
