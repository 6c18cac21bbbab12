"""The rules of composites: their maps, GeoTIFF, profile and section of the report."""

from pathlib import Path

from clavr.composites.extent import grid_of
from clavr.composites.grid import Grid
from clavr.composites.gridding import Gridder
from clavr.composites.inputs import with_mask
from clavr.composites.periods import Period
from clavr.composites.profile import profile_row
from clavr.composites.statistics import Compositor, coverage
from clavr.diagnostics.composites.files import write_composite, write_profile
from clavr.diagnostics.section import Item, Section
from clavr.jobs.job import Job
from clavr.reading.day_record import observations_of
from clavr.settings.composite import Composite
from clavr.settings.methods import METHODS

TITLE = "Composites"
MOST_SHOWN = 4  # in the report


def run(job: Job) -> None:
    assert job.settings.composite
    work = {"composite": _composite, "composite_geotiff": _geotiff}
    work |= {"composite_profile": _profile, "composite_section": _section}
    work[job.rule](job, job.settings.composite)


def _grid(job: Job, settings: Composite) -> Grid:
    job.note(job.files["grid"])
    return grid_of(settings, job.settings.region)


def _composite(job: Job, settings: Composite) -> None:
    grid = _grid(job, settings)
    compositor = Compositor(settings, gridder := Gridder(grid, settings.buffer))
    records = (name for name in job.products if name.rule == "calibrate")
    for name in sorted(records, key=lambda name: name.day):
        job.open_path(record := job.products[name]).close()
        with job.open_path(job.products[name._replace(rule=settings.method)]) as mask:
            compositor.add(with_mask(observations_of(record, job.known), mask, gridder.vicinity))
    composite = compositor.dataset(Period.named(job.wildcards["period"]))
    del compositor, gridder  # makes room for the picture
    path, report = job.output(".nc"), job.settings.report
    job.add_outputs(write_composite(composite, grid, path, job.provenance(), report))


def _geotiff(job: Job, settings: Composite) -> None:
    from clavr.products.geotiff import write_geotiff

    transform = _grid(job, settings).transform
    with job.open_path(job.inputs[0]) as composite:
        write_geotiff(composite, transform, job.outputs[0], job.provenance())


def _profile(job: Job, settings: Composite) -> None:
    assert settings.point
    grid, rows = _grid(job, settings), []
    for path in job.inputs:
        with job.open_path(path) as composite:
            rows.append(profile_row(composite, grid, settings.point))
    job.add_outputs(write_profile(rows, job.output(".csv"), job.settings.report))
    caption = (
        "Each period's maximum NDVI in one cell. Without a mask, lasting cloud looks like a loss "
        "of vegetation; with it, the value is missing."
    )
    items = [
        _item(job, job.output(".png"), "NDVI time profile", caption),
        _item(job, job.output(".csv"), "The profile's values"),
    ]
    Section(TITLE, items).write(job.output(".json"))


def _section(job: Job, settings: Composite) -> None:
    section, pictures = Section(TITLE), [path for path in job.inputs if path.suffix == ".png"]
    for number, picture in enumerate(pictures):
        with job.open_path(picture.with_suffix(".nc")) as composite:
            if number < MOST_SHOWN:
                title, caption = composite.attrs["title"], f"{coverage(composite)}."
                section.items.append(_item(job, picture, title, caption))
    if len(pictures) > MOST_SHOWN:
        section.paragraphs.append(f"All {len(pictures)} composites are in the folder composites.")
    if count := job.params["days_left_out"]:
        mask = METHODS[settings.method].title
        section.paragraphs.append(f"Satellite-days left out for lack of {mask}: {count}.")
    section.write(job.output(".json"))


def _item(job: Job, path: Path, title: str, caption: str = "") -> Item:
    return Item(str(path.relative_to(job.folder)), title, caption)
