"""`clavr run`: the whole workflow."""

from pathlib import Path
from typing import Annotated

import typer

Output = Annotated[Path | None, typer.Option(metavar="DIR", help="The results folder.")]
Cores = Annotated[int | None, typer.Option(metavar="N", min=1, help="By default, all.")]


def run(
    config: Annotated[Path | None, typer.Option(metavar="F", help="A settings file.")] = None,
    inputs: Annotated[
        list[Path] | None,
        typer.Option("--input", metavar="PATH", help="A file or a folder. May be repeated."),
    ] = None,
    output: Output = None,
    cores: Cores = None,
    snakemake: Annotated[
        list[str] | None,
        typer.Argument(metavar="[-- SNAKEMAKE ARGUMENTS]", help="Such as: -- products --dry-run"),
    ] = None,
) -> None:
    """Run the workflow on your files. After an interruption, give the same command again."""
    from clavr.cli.launch import launch
    from clavr.settings.experiments import load_experiments

    overrides = {key: value for key, value in [("input", inputs), ("output", output)] if value}
    launch(load_experiments([config] if config else [], overrides), cores, snakemake or [])
