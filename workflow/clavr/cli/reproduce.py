"""`clavr reproduce`: a run with a paper's own settings file."""

import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from clavr.cli.console import tell
from clavr.cli.run import Arguments, Cores, Inputs, Output, checked
from clavr.core.errors import ClavrError

if TYPE_CHECKING:
    from clavr.settings.papers import Paper
    from clavr.settings.root import Settings

Name = Annotated[
    str | None, typer.Argument(metavar="[PAPER]", help="clavr3, chen, acspo, ccrs or ceres.")
]
Config = Annotated[
    Path | None, typer.Option(metavar="F", help="Your own settings, on top of the paper's.")
]


def reproduce(
    paper: Name = None,
    inputs: Inputs = None,
    output: Output = None,
    config: Config = None,
    cores: Cores = None,
    snakemake: Arguments = None,
) -> None:
    """Make a paper's tables and figures, and judge its numbers. Alone, it lists the papers."""
    from clavr.cli.launch import launch
    from clavr.settings.base import suggestion
    from clavr.settings.experiments import load_experiments
    from clavr.settings.papers import PAPERS

    if paper is None and not (inputs or output or config):
        print("\n\n".join(map(_described, PAPERS.values())))
        return
    if not (chosen := PAPERS.get((paper or "").lower().replace("-", ""))):
        cause = f"{paper}: is none of the papers. {suggestion(paper, PAPERS)}" if paper else ""
        raise ClavrError(cause or f"Name one of the papers: {', '.join(PAPERS)}.")
    files = [chosen.file, *filter(None, [config])]
    overrides = {key: value for key, value in [("input", inputs), ("output", output)] if value}
    settings = next(iter(load_experiments(files, overrides).values()))
    if not (settings.input or settings.simulation):
        raise ClavrError(f"No input is named. Give --input.\n\n{_described(chosen)}")
    given = {"--config": chosen.file, "--input": inputs, "--output": output, "--cores": cores}
    arguments = checked(snakemake or [], given, settings.output)
    changes = _for_other_input(chosen, settings, cores)
    experiments = load_experiments(files, overrides | changes)
    for name, own in experiments.items():
        if "start" in changes and own.region == chosen.settings.region:
            experiments[name] = own.model_copy(update={"region": None})
    launch(experiments, cores, arguments)


def _described(paper: "Paper") -> str:
    needs = textwrap.fill(
        f"It needs: {paper.needs}", 96, initial_indent="  ", subsequent_indent="  "
    )
    lines = [f"    clavr fetch {arguments}" for arguments in paper.fetch]
    lines.append(f"    clavr reproduce {paper.name} --input data/fdr")
    return "\n".join([f"{paper.name}: {paper.authors}, on {paper.subject}", needs, *lines])


def _for_other_input(paper: "Paper", settings: "Settings", cores: int | None) -> dict[str, Any]:
    """Let go of what the input cannot meet. The verdict then says that it is not the paper's."""
    from functools import partial

    from clavr.cli.surveying import survey_in_parallel
    from clavr.core.platforms import platform_key
    from clavr.pipeline.archive import by_day, simulated_archive, surveys_of

    if settings.input:
        surveyor = partial(survey_in_parallel, cores=cores)
        surveys = surveys_of(settings.input, settings.reading, settings.output, surveyor)
        archive = by_day(surveys, settings)
        if not any(found.start for found in surveys.values()):
            return {}  # the run says what is wrong with the files
        is_simulated = any(found.simulated for found in surveys.values())
    else:
        archive, is_simulated = simulated_archive(settings), True
    changes: dict[str, Any] = {}
    if not archive.files:
        tell("Note: the input has none of the paper's days, so all of it is used.")
        changes |= {"start": None, "end": None}
    wanted = platform_key(settings.report.satellite or "")
    own = [days for series, days in archive.files.items() if series.split("-")[0] == wanted]
    if not own:
        changes["report.satellite"] = None
    if not any(settings.report.day in days for days in own or archive.files.values()):
        changes["report.day"] = None
    is_own = bool(paper.settings.start and archive.files and not is_simulated)
    return changes | _other_fields(paper, settings, is_own)


def _other_fields(paper: "Paper", settings: "Settings", is_needed: bool) -> dict[str, Any]:
    """For the fields that have not been fetched, the simulator's or else the climatology."""
    simulated = [folder for path in settings.input if (folder := path / "ancillary").is_dir()]
    changes: dict[str, Any] = {}
    for name, paths in paper.fields.items():
        if getattr(settings.ancillary, name) != paths:
            continue
        if settings.simulation or simulated:
            changes[f"ancillary.{name}"] = simulated
        elif missing := [path for path in paths if path.is_absolute() and not path.exists()]:
            if is_needed:
                raise ClavrError(
                    f"{missing[0]}: is not there. Fetch it, or give --config a file that sets "
                    f"ancillary.{name}.\n\n{_described(paper)}"
                )
            tell(f"Note: {missing[0]} is not there, so ancillary.{name} is the climatology.")
            changes[f"ancillary.{name}"] = "climatology"
    return changes
