"""What an export says of itself: to readers, to pip, and as an RO-Crate to catalogues."""

import mimetypes
import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, datetime
from importlib.metadata import PackageNotFoundError, requires, version
from pathlib import Path

import pandas as pd
from jinja2 import Template
from rocrate.model import ContextEntity
from rocrate.rocrate import ROCrate

from clavr.diagnostics.report.results import Results
from clavr.products.csv_files import write_csv
from clavr.products.known_files import sha256
from clavr.products.provenance import library_versions
from clavr.products.records import Record
from clavr.settings.methods import METHODS

COMMAND = "clavr run --config settings.yaml --output results"
_KINDS = {".nc": "application/x-netcdf", ".yaml": "application/yaml", ".cff": "application/yaml"}


def write_inputs(path: Path, inputs: Iterable[Record]) -> None:
    """The user's files, with their hashes, and their origins where `clavr fetch` got them."""
    rows = []
    for source in sorted(inputs, key=lambda source: source["path"]):
        origin = source.get("origin", {})
        rows.append((source["path"], source["sha256"], origin.get("address"), origin.get("time")))
    write_csv(
        path, pd.DataFrame(rows, columns=["file", "sha256", "address", "fetched"], dtype=object)
    )


def write_requirements(path: Path, recorded: dict[str, str]) -> None:
    """A record has the main libraries. If they are this install's, so are presumably the rest."""
    pins = _installed() if library_versions().items() <= recorded.items() else {}
    pins |= {name.lower(): number for name, number in recorded.items() if name != "python"}
    lines = [f"# Python {recorded['python']}", *(f"{n}=={pins[n]}" for n in sorted(pins))]
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")


def write_readme(folder: Path, results: Results, records: Iterable[Record], licence: str) -> None:
    """What the folder holds, how to cite it, and how to make it again."""
    text = Path(__file__).parent.joinpath("data", "README.md").read_text(encoding="utf-8")
    page = Template(text, trim_blocks=True, keep_trailing_newline=True).render(
        title=_title(results),
        summary=_summary(results),
        results=results,
        licence=licence,
        command=COMMAND,
        has={path.name for path in folder.iterdir()},
        has_masks=(folder / "products" / "clavr1").is_dir(),
        software=sorted({(record["clavr"], record["commit"]) for record in records}),
    )
    (folder / "README.md").write_text(page, encoding="utf-8")


def write_crate(folder: Path, results: Results, licence: str) -> None:
    """List every file with its hash, and say what made them. Call this last."""
    crate, record = ROCrate(), results.record
    crate.name, crate.description = _title(results), _summary(results)
    crate.datePublished = datetime.now(UTC).replace(microsecond=0)
    crate.license = licence or "Not stated. Ask the depositor."
    if re.match("https?://", licence):
        about = {"@type": "CreativeWork", "name": licence, "description": "The data's licence"}
        crate.license = crate.add(ContextEntity(crate, licence, about))
    files = {}
    for path in sorted(filter(Path.is_file, folder.rglob("*"))):
        kind = _KINDS.get(path.suffix) or mimetypes.guess_type(path)[0] or "text/plain"
        about = {"name": path.name, "encodingFormat": kind, "contentSize": str(path.stat().st_size)}
        name = str(path.relative_to(folder))
        files[name] = crate.add_file(path, name, properties=about | {"sha256": sha256(path)})
    software = {"@type": "SoftwareApplication", "name": "clavr", "version": record["clavr"]}
    software["url"] = files["CITATION.cff"].id  # RO-Crate requires one, and clavr has no address
    run = {
        "@type": "CreateAction",
        "name": f"The experiment {results.folder.name}",
        "description": COMMAND,
        "instrument": crate.add(ContextEntity(crate, f"#clavr-{record['commit']}", software)),
        "object": [files["settings.yaml"], files["inputs.csv"]],
        "result": crate.root_dataset,
    }
    crate.root_dataset["mentions"] = crate.add(ContextEntity(crate, "#run", run))
    crate.metadata.write(folder)


def _title(results: Results) -> str:
    return (
        f"Clear sky in AVHRR data: {results.folder.name}{' (simulated data)' * results.simulated}"
    )


def _summary(results: Results) -> str:
    days = sorted(name.day for name in results.products if name.rule == "clavr1_grid")
    series = sorted({name.series for name in results.products})
    data = "simulated data, not observations," if results.simulated else "observations"
    return (
        f"Clear-sky grids by {', '.join(METHODS[method].title for method in results.methods)}, "
        f"made with clavr from {data} of {', '.join(series)} from {days[0]} to {days[-1]}."
    )


def _installed() -> dict[str, str]:
    """The installed versions of all that clavr requires, without extras."""
    pins, waiting = dict[str, str](), ["clavr"]
    for package in waiting:
        with suppress(PackageNotFoundError):
            if package not in pins:
                pins[package] = version(package)
                lines = (line for line in requires(package) or () if "extra ==" not in line)
                waiting += [
                    re.split(r"[^\w.-]", line)[0].lower().replace("_", "-") for line in lines
                ]
    pins.pop("clavr", None)
    return pins
