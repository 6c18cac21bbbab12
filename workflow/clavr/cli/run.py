"""`clavr run`: the whole workflow."""

import re
from collections.abc import Mapping
from itertools import product, takewhile
from pathlib import Path
from typing import Annotated

import typer

from clavr.cli.options import output_folder
from clavr.core.errors import ClavrError

Output = Annotated[Path | None, output_folder("--output", help="The results folder.")]
Cores = Annotated[
    int | None, typer.Option(metavar="N", min=1, help="The number of cores. By default all.")
]
Inputs = Annotated[
    list[Path] | None,
    typer.Option("--input", metavar="PATH", help="A file or a folder. May be repeated."),
]
Arguments = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="[-- SNAKEMAKE ARGUMENTS]",
        help="Targets and flags, such as: -- products --keep-going",
    ),
]
# Our options, and those of Snakemake that would take their place.
_OVERRULED_BY = {  # it takes any clear beginning of an option's name
    "--config": r"--configf\w*",
    "--input": r"--configf\w*|input|simulation",
    "--output": r"--dir\w*|-d.*|output",
    "--cores": r"--cor\w*|-c(\d*|all)",
}


def run(
    config: Annotated[Path | None, typer.Option(metavar="F", help="A settings file.")] = None,
    inputs: Inputs = None,
    output: Output = None,
    cores: Cores = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only list the jobs.")] = False,
    snakemake: Arguments = None,
) -> None:
    """Run the workflow on your files. After an interruption, give the same command again."""
    from clavr.cli.launch import launch
    from clavr.settings.experiments import load_experiments

    overrides = {key: value for key, value in [("input", inputs), ("output", output)] if value}
    experiments = load_experiments([config] if config else [], overrides)
    given = {"--config": config, "--input": inputs, "--output": output, "--cores": cores}
    results = next(iter(experiments.values())).output
    arguments = checked(snakemake or [], given, results)
    launch(experiments, cores, ["--dry-run", *arguments] if dry_run else arguments)


def checked(arguments: list[str], given: Mapping[str, object], results: Path) -> list[str]:
    """Snakemake's arguments, unless they clash with the options that were given."""
    for ours, theirs in product(filter(given.get, given), arguments):
        if re.fullmatch(_OVERRULED_BY[ours], theirs.removeprefix("--config=").partition("=")[0]):
            raise ClavrError(f"{theirs} after -- would overrule {ours}. Keep only {ours}.")
    _refuse_lost_inputs(arguments, results)
    return arguments


def _refuse_lost_inputs(arguments: list[str], results: Path) -> None:
    """`--input data/*` gives all files but the first to Snakemake, as targets that need no work."""
    for word in takewhile(lambda word: not word.startswith("-"), arguments):
        place = (results / word).resolve()  # where Snakemake looks for it
        if place.exists() and not place.is_relative_to(results.resolve()):
            raise ClavrError(
                f"{word}: is not a result to make. Give --input before each path, or their folder."
            )
