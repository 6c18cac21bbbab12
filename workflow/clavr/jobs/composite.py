"""The rules `composite`, `composite_profile` and `composite_section`."""

from pathlib import Path

from clavr.composites.periods import Period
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
    work = {"composite": _composite, "composite_profile": _profile, "composite_section": _section}
    work[job.rule](job, job.settings.composite)


def _composite(job: Job, settings: Composite) -> None:
    compositor = Compositor(settings)
    for name, record in job.products.items():
        if name.rule != "calibrate":
            continue
        job.open_path(record).close()
        with job.open_path(job.products[name._replace(rule=settings.method)]) as mask:
            day = observations_of(record, job.known).with_pixels(mask[["cloud_mask"]])
            for block in day.blocks() if day.time.size else ():
                compositor.add(block.swath, block.swath["cloud_mask"].values)
    composite = compositor.dataset(Period.named(job.wildcards["period"]))
    del compositor  # makes room for the picture
    write_composite(composite, job.output(".nc"), job.provenance(), job.settings.report.pdf)


def _profile(job: Job, settings: Composite) -> None:
    for path in job.inputs:
        job.open_path(path).close()
    write_profile(job.inputs, job.output(".csv"), settings, job.settings.report.pdf)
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
    section = Section(TITLE)
    for number, picture in enumerate(job.inputs):
        with job.open_path(picture.with_suffix(".nc")) as composite:
            if number < MOST_SHOWN:
                title, caption = composite.attrs["title"], f"{coverage(composite)}."
                section.items.append(_item(job, picture, title, caption))
    if len(job.inputs) > MOST_SHOWN:
        section.paragraphs.append(f"All {len(job.inputs)} composites are in the folder composites.")
    if count := job.params["days_left_out"]:
        mask = METHODS[settings.method].title
        section.paragraphs.append(f"Satellite-days left out for lack of {mask}: {count}.")
    section.write(job.output(".json"))


def _item(job: Job, path: Path, title: str, caption: str = "") -> Item:
    return Item(str(path.relative_to(job.folder)), title, caption)
