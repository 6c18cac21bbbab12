"""`clavr simulate`: synthetic Level 1b files with known truth."""

import operator
from pathlib import Path
from typing import Annotated

import typer

from clavr.cli.console import tell
from clavr.cli.options import output_folder
from clavr.core.errors import ClavrError


def simulate(
    start: Annotated[
        str, typer.Option(metavar="DATE", help="The first day (UTC), such as 1989-09-01.")
    ],
    days: Annotated[int, typer.Option(metavar="N", help="The number of days.")],
    output: Annotated[Path, output_folder("--output", "-o", help="The folder to write.")],
    seed: Annotated[
        int, typer.Option(metavar="N", help="The random seed for weather and noise.")
    ] = 0,
    satellite: Annotated[
        str,
        typer.Option(
            metavar="NAME", help="NOAA-11 (POD, 1988 to 1994) or NOAA-16 (KLM, 2000 to 2014)."
        ),
    ] = "NOAA-11",
    thinning: Annotated[
        int, typer.Option(metavar="N", help="Keep one pair of scan lines in N pairs.")
    ] = 1,
) -> None:
    """Write synthetic GAC Level 1b files, their true clouds and their ancillary fields."""
    from clavr.settings.files import explained
    from clavr.settings.simulation import Simulation

    given = {"start": start, "days": days, "seed": seed, "thinning": thinning}
    with explained("clavr simulate"):
        settings = Simulation.model_validate(given | {"satellite": satellite})

    from concurrent.futures.process import BrokenProcessPool

    from clavr.cli.workers import all_cores, in_parallel
    from clavr.simulation.archive import run_tasks

    tasks = run_tasks(settings, output)
    try:
        done = in_parallel(operator.call, tasks, all_cores(), "Simulating")
    except BrokenProcessPool:
        raise ClavrError(
            f"{output}: a process died while simulating. Each core needs about 0.4 GB of memory: "
            "free some, or allow fewer cores (taskset), and run the command again."
        ) from None
    count = sum(path is not None for path in done)
    tell(f"Wrote {count} simulated orbits, their truth and their ancillary fields to {output}")
