"""`clavr inspect`: what each file is, and what is wrong with it."""

from collections import Counter
from pathlib import Path
from typing import Annotated

import typer

from clavr.cli.scenes import note_unused, settings_of
from clavr.core.wording import counted


def inspect(
    paths: Annotated[
        list[Path], typer.Argument(metavar="PATH...", help="Files, folders, or tar and zip files.")
    ],
    tle: Annotated[
        Path | None, typer.Option(metavar="F", help="Orbital elements, for raw HRPT.")
    ] = None,
    config: Annotated[Path | None, typer.Option(metavar="F", help="A settings file.")] = None,
) -> None:
    """Say what each file is and what is wrong with it. Fails if any is refused."""
    from clavr.cli.surveying import survey_in_parallel
    from clavr.core.errors import ClavrError
    from clavr.files.bundles import delivered_files
    from clavr.reading.inspection import inspections

    reading = settings_of(config, tle).reading
    files = delivered_files(paths)
    surveys = dict(zip(files, survey_in_parallel(files, reading), strict=True))
    note_unused(tle, (found.format for found in surveys.values()))
    verdicts: Counter[str] = Counter()
    for found in inspections(surveys, reading):
        verdicts[found.verdict] += 1
        print(f"{_printable(str(found.path))}: {found.verdict}")
        for remark in found.remarks:
            print(f"  {_printable(remark)}", flush=True)
    counts = ", ".join(f"{verdicts[name]:,} {name}" for name in _VERDICTS)
    print(f"{counted(len(surveys), 'file')}: {counts}.")
    if verdicts["refused"]:
        raise typer.Exit(1)
    if not verdicts["good"] + verdicts["repaired"]:
        raise ClavrError(
            "No satellite data were found. The formats are in docs/reference/formats.md."
        )


_VERDICTS = ("good", "repaired", "refused", "stray")


def _printable(text: str) -> str:
    """A name may hold line breaks, terminal codes, or bytes that are no text at all."""
    return "".join(sign if sign.isprintable() else ascii(sign)[1:-1] for sign in text)
