"""The rule `report`: an experiment's page."""

from pathlib import Path

from clavr.diagnostics.report import chapters
from clavr.diagnostics.report.methods import Methods
from clavr.diagnostics.report.page import Chapter, Exhibit, render
from clavr.diagnostics.report.results import Results
from clavr.diagnostics.section import Section
from clavr.diagnostics.tables.layout import read_lines
from clavr.jobs.job import Job
from clavr.products.atomic import write_text
from clavr.products.records import record_beside

# Other chapters follow as they come. A paper's own is first of all.
LEADING = ("Sweep", "Experiments", "Tables", "Figures", "The month", "Validation", "Methods")


def run(job: Job) -> None:
    results = Results.open(job.folder)
    job.note(job.inputs)
    listings = [path for path in job.inputs if path.parent.name == "sections"]
    listings.sort(key=lambda path: not path.stem.endswith("_paper"))
    listed: dict[str, Chapter] = {}
    satellites = chapters.satellites(job.params["satellites"], job.folder.name)
    for listing in listings:
        section, folder = Section.read(listing), listing.parents[1]
        if folder != job.folder and listing.stem == "month":
            satellites.findings += section.findings
            satellites.cautions += section.cautions
            continue
        job.note(section.paths(folder))
        if folder != job.folder:  # another experiment's comparison with this one
            for item in section.items:
                item.path = f"../{folder}/{item.path}"
        listed.setdefault(section.title, Chapter(section.title)).add(section, job.folder)
    if others := job.params["others"]:
        listed["Experiments"].links = {name: f"../{name}/report.html" for name in others}

    # A comparison carries the departures of other experiments too.
    own = [
        path for path in listings if path.parents[1] == job.folder and "comparison" not in path.stem
    ]
    departures = chapters.departures(results, own)
    job.note(departures=list(departures))
    verdict, record = listed.pop("Verdict", None), job.provenance().record(job.outputs[0])
    papers = [Section.read(path).title for path in listings if path.stem.endswith("_paper")]
    order = dict.fromkeys([*papers, *LEADING, *listed])
    rules = {path.stem for path in listings}
    inventory = read_lines(job.folder / "inventory.csv")
    methods = Methods(results, record, inventory, _sources(results), rules)
    write_text(job.output("methods.txt"), f"{methods.paragraph}\n")
    write_text(job.output("references.bib"), methods.bibtex)
    references = Exhibit("References", file="references.bib", listing=methods.bibtex)
    parts = [
        chapters.input_quality(results),
        *(listed[title] for title in order if title in listed),
        *([satellites] if satellites.links else []),
        chapters.settings(results, departures),
        chapters.provenance(record, "report.html"),
        Chapter("For your paper", content=[methods.paragraph, references], is_open=True),
    ]
    days = results.days("calibrate")
    span = f"{len(days)} days, {min(days)} to {max(days)}" if len(days) > 1 else "one day"
    subtitle = (
        f"{'Simulated' if job.simulated else 'Observed'} data of {results.satellite}: {span}. "
        f"Tables and maps show {results.day}."
    )
    title, run = (
        f"Clear-sky report: {job.folder}",
        chapters.what_was_run(results, job.params["peers"]),
    )
    write_text(job.outputs[0], render(title, subtitle, job.simulated, parts, run, verdict))


def _sources(results: Results) -> set[str]:
    """The names of the user's files that the masks of the report's day read."""
    paths = filter(None, (results.path(method, results.day) for method in results.methods))
    return {Path(name).name for path in paths for name in record_beside(path).get("files", ())}
