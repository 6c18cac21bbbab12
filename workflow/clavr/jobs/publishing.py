"""The frame of a job that gives a section to the report."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from clavr.diagnostics.publishing import Publisher
from clavr.diagnostics.section import Section
from clavr.jobs.job import Job
from clavr.products import names
from clavr.settings.report import Report


@contextmanager
def publishing(job: Job, title: str) -> Iterator[Publisher]:
    """At the end the listing is written, and every file becomes one of the job's outputs."""
    report = getattr(job.settings, "report", Report())  # a rule without figures does not name it
    out = Publisher(job.folder, Section(title), lambda: job.simulated, report)
    yield out
    out.section.write(Path(names.section(str(job.folder), job.rule)))
    job.add_outputs(out.written)


def captioned(job: Job, name: str, *notes: str) -> tuple[str, str]:
    """The title and the caption that the rule gives to a file."""
    title, *paragraphs = job.params["captions"][name]
    return title, " ".join(filter(None, [*paragraphs, *notes]))
