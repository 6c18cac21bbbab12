"""`clavr export`: an experiment as a folder to deposit."""

from pathlib import Path
from typing import Annotated

import typer

from clavr.cli.console import progress, tell
from clavr.cli.options import output_folder


def export(
    experiment: Annotated[
        Path, typer.Argument(metavar="EXPERIMENT", help="A folder such as results/paper.")
    ],
    output: Annotated[Path, output_folder("--output", "-o", help="A new or an empty folder.")],
    masks: Annotated[bool, typer.Option("--masks", help="Add each day's masks.")] = False,
    licence: Annotated[
        str, typer.Option("--license", metavar="TEXT", help="The data's licence, or its address.")
    ] = "",
) -> None:
    """Make a folder to deposit, which stands alone: an RO-Crate with no link and no local path."""
    from clavr.process.fingerprint import WORKFLOW
    from clavr.upkeep.export import folder

    citation = WORKFLOW / "CITATION.cff"
    results = folder.export(experiment, output, masks, licence.strip(), citation, progress)
    if results.simulated:
        tell("It holds simulated data, and says so.")
    if not (output / "report.html").is_file():
        tell("It has no report. The run's target NAME/report.html makes one, with the figures.")
    print(output)
