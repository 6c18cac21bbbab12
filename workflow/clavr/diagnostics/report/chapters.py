"""The chapters that a report writes itself: input, settings and provenance."""

from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from clavr.diagnostics.report.page import Chapter, Exhibit
from clavr.diagnostics.report.results import Results, setting_text
from clavr.diagnostics.tables.layout import Line, Tabular, read_lines
from clavr.products.lineage import record_of
from clavr.products.names import LIMITED, TRUTH_SUFFIX
from clavr.products.records import Record
from clavr.settings.base import dotted
from clavr.settings.methods import METHODS
from clavr.settings.root import Settings

RANK = {"refused": -2, "repaired": -1, "good": 1}  # the gravest first; any other verdict is 0
COUNTED = ("lines_used", "lines_repaired", "lines_dropped")
MOST_FILES = 100


def satellites(reports: dict[str, list[str]], own: str) -> Chapter:
    """The run's satellites by the folders of their reports, with links to the others."""
    header = ["satellite", "days", "first", "last", "day shown"]
    table = Exhibit("Satellites of this run", tabulars=[Tabular(header, list(reports.values()))])
    links = {row[0]: f"../{folder}/report.html" for folder, row in reports.items() if folder != own}
    return Chapter("Satellites", content=[table], links=links)


def input_quality(results: Results) -> Chapter:
    """The inventory in short, and what the plan left out."""
    files = read_lines(results.folder / "inventory.csv")
    files.sort(key=lambda file: RANK.get(file["verdict"], 0))
    verdicts = Counter(file["verdict"] for file in files)
    rows = [
        [verdict, f"{count:,}", *(f"{_sum(files, verdict, name):,}" for name in COUNTED)]
        for verdict, count in verdicts.items()
    ]
    header = ["verdict", "files", *(name.replace("_", " ") for name in COUNTED)]
    chapter = Chapter("Input quality", content=[_files(files)])
    if results.simulated:
        chapter.cautions += ["The data is simulated, and the simulator flatters the masks."]
    if verdicts.keys() & {"refused", "repaired"}:
        chapter.cautions += ["Some input files were refused or repaired. See “Input quality”."]
    chapter.cautions += [f"Warning: {text}." for text in results.warnings]
    if not results.days("clavr3") & {results.day}:
        chapter.cautions += [note for note in results.notes if note.startswith("Tables 4")]
    if limits := [note for note in results.notes if note.startswith(LIMITED)]:
        used, held = (sum(int(file[n] or 0) for file in files) for n in ("lines_used", "lines"))
        remedy = " Check the region's edges, and that the input covers it." * (not used)
        chapter.cautions += [f"{limits[0]} They are {used:,} of the files' {held:,} lines.{remedy}"]
    chapter.content += results.notes
    chapter.content.append(
        Exhibit("Files by verdict", "", "inventory.csv", [Tabular(header, rows)])
    )
    files = [file for file in files if not file["file"].endswith(TRUTH_SUFFIX)]  # no flaw
    if flawed := [file for file in files if file["verdict"] != "good"]:
        rows = [[_short(file), file["verdict"], file["reason"]] for file in flawed[:MOST_FILES]]
        tabular = Tabular(["file", "verdict", "reason"], rows)
        exhibit = Exhibit("Files that were refused, repaired or not used", tabulars=[tabular])
        if len(flawed) > MOST_FILES:
            exhibit.notes = [f"The first {MOST_FILES} of {len(flawed):,}; see inventory.csv."]
        chapter.content.append(exhibit)
    return chapter


def what_was_run(results: Results, others: list[str]) -> list[str]:
    """The masks with their days, and what sets the experiment apart."""
    days = {METHODS[method].title: len(results.days(method)) for method in results.methods}
    most = max(days.values())
    masks = (name + f" (on {n} of the {most} days)" * (n < most) for name, n in days.items())
    said = f"{_files(read_lines(results.folder / 'inventory.csv'))} Masks: {', '.join(masks)}."
    said += f" Region: {results.region}." if results.region else ""
    return [said + (f" Compared with: {_some(others)}." if others else "")]


def settings(results: Results, departed: dict[str, str]) -> Chapter:
    """What differs from the defaults and from the published methods."""
    defaults = dotted(Settings.model_validate({}).model_dump(mode="json"))
    rows = [
        [name, setting_text(value), setting_text(defaults.get(name))]
        for name, value in results.settings.items()
        if value != defaults.get(name)
    ]
    tabular = Tabular(["setting", "value", "default"], rows)
    chapter = Chapter(
        "Settings", content=[Exhibit("Settings that were changed", tabulars=[tabular])]
    )
    if departed:
        chapter.cautions = [f"The run departs from the published methods: {_some(list(departed))}."]
        tabular = Tabular(["departure", "in"], list(map(list, departed.items())))
        chapter.content.append(Exhibit("Departures from the published methods", tabulars=[tabular]))
    text = (results.folder / "settings.yaml").read_text(encoding="utf-8")
    chapter.content.append(Exhibit("All settings", file="settings.yaml", listing=text))
    return chapter


def provenance(record: Record, page: str) -> Chapter:
    """Which software made the results."""
    rows = [
        ["clavr", record["clavr"]],
        ["commit", record["commit"]],
        ["calibration", record["calibration"]],
        ["data", "simulated" if record["simulated"] else "observed"],
        ["libraries", ", ".join(f"{name} {v}" for name, v in record["libraries"].items())],
    ]
    trace = (
        f"The command “clavr provenance {page}” traces this page back to the input files, and "
        "does the same for any table or figure."
    )
    return Chapter(
        "Provenance", content=[Exhibit("Origin", trace, tabulars=[Tabular(["", ""], rows)])]
    )


def departures(results: Results, listings: Iterable[Path]) -> dict[str, str]:
    """Each departure, with the first mask or section that records it."""
    grids = ("grid", results.day), ("monthly", results.day.replace(day=1))
    sources = [
        (METHODS[method].title, results.path(f"{method}_{kind}", day))
        for method in results.methods
        for kind, day in grids
    ]
    sources += [(listing.stem.replace("_", " "), listing) for listing in listings]
    found: dict[str, str] = {}
    for where, path in sources:
        for text in ((path and record_of(path)) or {}).get("departures", []):
            found.setdefault(text, where)
    return found


def _files(files: list[Line]) -> str:
    verdicts = Counter(sorted((file["verdict"] for file in files), key=lambda v: RANK.get(v, 0)))
    return f"Input files: {', '.join(f'{count:,} {name}' for name, count in verdicts.items())}."


def _some(names: list[str], most: int = 2) -> str:
    more = f"; and {len(names) - most} more" * (len(names) > most)
    return "; ".join(names[:most]) + more


def _sum(files: list[Line], verdict: str, name: str) -> int:
    return sum(int(file[name] or 0) for file in files if file["verdict"] == verdict)


def _short(file: Line) -> str:
    """A simulated file's folder says nothing to a reader."""
    return Path(file["file"]).name if file["file"].startswith("store/") else file["file"]
