"""`clavr fetch`: real data from the public archives."""

import json
import shlex
import sys
from datetime import UTC, date, datetime
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from clavr.cli.console import progress, tell
from clavr.cli.options import output_folder
from clavr.core.errors import ClavrError
from clavr.core.wording import counted, size_text

if TYPE_CHECKING:
    from clavr.download.items import Item
    from clavr.download.spans import Span

FIRST_DAY = date(1978, 10, 13)  # TIROS-N's launch, with the first AVHRR


class What(StrEnum):
    """The archives."""

    samples = "samples"
    day = "day"
    fdr = "fdr"
    oisst = "oisst"
    ncep = "ncep"
    stations = "stations"


PERIOD, EDGES = ("start", "end"), ("south", "north", "west", "east")
NEEDS = dict.fromkeys([What.oisst, What.ncep, What.stations], PERIOD) | {
    What.fdr: ("satellite", *PERIOD)
}
SETTINGS = {
    What.oisst: ["ancillary.sst"],
    What.ncep: ["ancillary.skin_temperature", "ancillary.water_vapour"],
    What.stations: ["validation.stations"],
}


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


def fetch(
    what: Annotated[
        What,
        typer.Argument(
            metavar="WHAT",
            case_sensitive=False,
            help="samples (small scenes), day (15 orbits of NOAA-6), fdr (any GAC orbits), "
            "oisst, ncep (gridded fields) or stations (reports of cloud cover within the edges).",
        ),
    ],
    output: Annotated[
        Path, output_folder("--output", "-o", help="The folder to download into.")
    ] = Path("data"),
    start: Annotated[
        str | None, _option("DATE", "The first day (UTC), such as 1989-09-01.")
    ] = None,
    end: Annotated[str | None, _option("DATE", "The last day.")] = None,
    satellite: Annotated[
        str | None, _option("NAME", "The satellite for fdr, such as NOAA-11.")
    ] = None,
    south: Annotated[float | None, _option("DEG", "The southern edge, in °N.")] = None,
    north: Annotated[float | None, _option("DEG", "The northern edge.")] = None,
    west: Annotated[float | None, _option("DEG", "The western edge, in °E.")] = None,
    east: Annotated[float | None, _option("DEG", "The eastern edge.")] = None,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Print the addresses, and fetch no file.")
    ] = False,
) -> None:
    """Download real data. After an interruption, give the same command again."""
    from clavr.download.items import clear_preliminary, clear_wrong, is_here
    from clavr.download.transfer import measured

    options = {"start": start, "end": end, "satellite": satellite}
    options_given = options | {"south": south, "north": north, "west": west, "east": east}
    given = {name: value for name, value in options_given.items() if value is not None}
    _check_options(what, given)
    items, subfolder = _items(what, given, dry_run)
    folder = output / subfolder
    lacking = [item for item in items if not is_here(item, folder)]
    here = f"{len(items) - len(lacking)} already here"
    if dry_run:
        for item in lacking:
            print(item.address)
        tell(f"Would fetch {_amount(lacking)} into {folder} ({here}).")
        return
    _note(*clear_wrong(lacking, folder))
    try:
        if lacking := measured(lacking, folder):
            tell(f"Fetching {_amount(lacking)} into {folder} ({here}).")
            _download(lacking, folder)
        else:
            tell(f"{folder}: nothing to fetch ({here}).")
    finally:
        _note(*clear_preliminary(items, folder))
    tell(_next_step(what, folder))


def _note(*notes: str) -> None:
    for note in filter(None, notes):
        tell(f"Note: {note}")


def _check_options(what: What, given: dict[str, Any]) -> None:
    needed = NEEDS.get(what, ())
    if missing := [f"--{name}" for name in needed if name not in given]:
        raise ClavrError(f"`clavr fetch {what}` needs {' and '.join(missing)}.")
    allowed = (*needed, *(EDGES if what is What.stations else ()))
    if spare := [f"--{name}" for name in given if name not in allowed]:
        raise ClavrError(f"`clavr fetch {what}` takes no {' or '.join(spare)}. Leave it out.")


def _period(given: dict[str, Any], span: "Span") -> tuple[date, date]:
    """The days that are asked for, as far as the archive holds them."""
    from clavr.settings.base import parse_day
    from clavr.settings.files import explained

    with explained("--start"):
        start = parse_day(given["start"])
    with explained("--end"):
        end = parse_day(given["end"])
    if start > end:
        raise ClavrError(f"--start ({start}) is after --end ({end}). Swap them.")
    if start < FIRST_DAY or end > datetime.now(UTC).date():
        raise ClavrError(
            f"{start} to {end}: give days from {FIRST_DAY}, the first AVHRR, to today."
        )
    start, end, note = span.clipped(start, end)
    _note(note)
    return start, end


def _items(what: What, given: dict[str, Any], dry_run: bool) -> tuple[list["Item"], str]:
    """The files that are asked for, and their folder under the output."""
    from clavr.core.platforms import platform_key
    from clavr.download import fdr, fields, scenes, spans, stations

    match what:
        case What.samples:
            return scenes.samples(), "samples"
        case What.day:
            return scenes.day(), "day"
        case What.oisst:
            start, end = _period(given, spans.OISST)
            if dry_run and datetime.now(UTC).date() - end <= fields.PRELIMINARY_FOR:
                _note("OISST's names end in _preliminary.nc for about its last two weeks.")
            return fields.oisst(start, end), "oisst"
        case What.ncep:
            return fields.ncep(*_period(given, spans.NCEP)), "ncep"
        case What.stations:
            region = stations.Region(**{edge: given[edge] for edge in EDGES if edge in given})
            return stations.stations(*_period(given, spans.ISD), region), "stations"
        case What.fdr:
            satellite = fdr.satellite_named(given["satellite"])
            items, gaps = fdr.fdr(satellite, *_period(given, spans.FDR), with_key=not dry_run)
            if gaps:
                days = ", ".join(map(str, gaps[:10])) + ", …" * (len(gaps) > 10)
                _note(f"The FDR has no orbit of {satellite} on {days}.")
            return items, f"fdr/{platform_key(satellite)}"


def _sizes(items: list["Item"]) -> list[int]:
    return [item.size or item.rough_size or 0 for item in items]


def _amount(items: list["Item"]) -> str:
    files, sizes = counted(len(items), "file"), _sizes(items)
    return f"{files}, {'over ' * (0 in sizes)}{size_text(sum(sizes))}," if any(sizes) else files


def _download(items: list["Item"], folder: Path) -> None:
    from contextlib import closing

    from clavr.download.transfer import fetch_all, make_room

    make_room(folder, sum(_sizes(items)))
    failures, count = [], len(items)
    with closing(fetch_all(items, folder)) as outcomes:
        for done, failure in enumerate(progress(outcomes, "Fetching", count), 1):
            failures += [failure] if failure else []
            if not sys.stderr.isatty() and 10 * done // count > 10 * (done - 1) // count:
                tell(f"{done} of {count} done")
    if failures:
        causes = "".join(f"\n  {cause}" for cause in sorted(map(str, failures))[:10])
        rest = f" The others are in {folder}, and the same command fetches only what is missing."
        rest *= len(failures) < count
        raise ClavrError(f"{len(failures)} of {count} files could not be fetched.{rest}{causes}")


def _next_step(what: What, folder: Path) -> str:
    from clavr.download.scenes import RAW_SCENE, RAW_SCENE_TLE

    def command(*words: object) -> str:
        return f"\n  clavr {shlex.join(map(str, words))}"

    folder = folder.absolute() if str(folder).startswith("-") else folder
    if what is What.samples:
        outputs = "-o", "mask.nc", "--png", "mask.png"
        raw = folder / RAW_SCENE, "--tle", folder / RAW_SCENE_TLE
        return f"Next:{command('mask', *raw, *outputs)}"
    if what not in SETTINGS:
        return f"Next:{command('run', '--input', folder)}"
    path = json.dumps(str(folder), ensure_ascii=False)
    lines = "".join(f"\n  {setting}: {path}" for setting in SETTINGS[what])
    run = command("run", "--config", "settings.yaml")
    return f"Next, add to settings.yaml, beside your `input`:{lines}\nand run:{run}"
