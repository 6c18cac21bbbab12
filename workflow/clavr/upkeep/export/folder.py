"""Which of an experiment's files an export holds, and its making, whole or not at all."""

import shutil
import uuid
from pathlib import Path

from clavr.core.errors import ClavrError
from clavr.diagnostics.report.results import Results
from clavr.products.known_files import Progress
from clavr.products.names import CRATE, STORE, Product, linked
from clavr.upkeep.export import description
from clavr.upkeep.export.copying import Copier
from clavr.upkeep.verifying import own_files


def export(
    experiment: Path,
    output: Path,
    with_masks: bool,
    licence: str,
    citation: Path,
    progress: Progress,
) -> Results:
    """Make the folder `output`, and give the experiment that it holds."""
    results, output = Results.open(experiment), output.resolve()
    if (results.folder / CRATE).is_file():
        raise ClavrError(f"{experiment}: is an export already. Copy it as it is.")
    if output.exists() and (not output.is_dir() or any(output.iterdir())):
        raise ClavrError(f"{output}: is there already. Give a new or an empty folder.")
    if any(map(output.is_relative_to, [results.folder, results.folder.with_name(STORE)])):
        raise ClavrError(f"{output}: lies inside the results. Give a folder outside them.")

    chosen = {
        path.resolve(): str(path.relative_to(results.folder)) for path in own_files(results.folder)
    }
    for name, path in results.products.items():
        if _is_wanted(name, results, with_masks):
            chosen[path.resolve()] = linked("/".join(path.parts[-3:]))
    partial = output.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        partial.mkdir(parents=True)
        copier = Copier(results, chosen, partial)
        for path in progress(chosen, "Exporting", len(chosen)):
            copier.copy(path)
        shutil.copyfile(citation, partial / citation.name)
        description.write_inputs(partial / "inputs.csv", copier.inputs.values())
        description.write_requirements(partial / "requirements.txt", results.record["libraries"])
        description.write_readme(partial, results, copier.records.values(), licence)
        description.write_crate(partial, results, licence)
        partial.replace(output)
    finally:
        shutil.rmtree(partial, ignore_errors=True)
    return results


def _is_wanted(name: Product, results: Results, with_masks: bool) -> bool:
    """`clavr compare` makes a day's tables anew. Two exports most likely share their last day."""
    if name.is_grid or (with_masks and name.rule in results.methods):
        return True
    if (name.rule, name.part) not in (("crds", ""), ("clavr3", "statistics")):
        return False
    last = max(results.days_at_hand("crds"))
    return name.series == results.series and name.day in (results.day, last)
