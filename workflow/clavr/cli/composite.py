"""`clavr composite`: cloud-free composites of input files, outside the workflow."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from clavr.cli.console import progress, tell, warn
from clavr.cli.options import output_folder
from clavr.cli.scenes import note_unused
from clavr.core.errors import ClavrError
from clavr.settings.methods import METHODS

if TYPE_CHECKING:
    from datetime import date

    from clavr.settings.root import Settings


def _option(metavar: str, description: str) -> Any:
    return typer.Option(metavar=metavar, help=description)


def composite(
    paths: Annotated[list[Path], typer.Argument(metavar="PATH...", help="Files or folders.")],
    output: Annotated[Path, output_folder("--output", "-o", help="The folder.")],
    south: Annotated[float | None, _option("DEG", "The region's southern edge, in °N.")] = None,
    north: Annotated[float | None, _option("DEG", "Its northern edge.")] = None,
    west: Annotated[float | None, _option("DEG", "Its western edge, in °E.")] = None,
    east: Annotated[float | None, _option("DEG", "Its eastern edge.")] = None,
    resolution: Annotated[float | None, _option("DEG", "A cell's side; by default 0.1.")] = None,
    start: Annotated[str | None, _option("DATE", "The first day (UTC) to use.")] = None,
    end: Annotated[str | None, _option("DATE", "The last day to use.")] = None,
    days: Annotated[int | None, _option("N", "Days in each composite; by default all.")] = None,
    method: Annotated[str | None, _option("M", f"{', '.join(METHODS)}; by default clavr1.")] = None,
    point: Annotated[
        tuple[float, float] | None, _option("LAT LON", "Draw the NDVI time profile here.")
    ] = None,
    config: Annotated[Path | None, _option("F", "A settings file.")] = None,
    tle: Annotated[Path | None, _option("F", "Orbital elements, for raw HRPT.")] = None,
) -> None:
    """Make cloud-free composites of a region: maximum NDVI, minimum reflectance and means."""
    from clavr.settings.experiments import load_settings

    edges = {"south": south, "north": north, "west": west, "east": east}
    section = _given(**edges, resolution=resolution, days=days, method=method, point=point)
    run = _given(input=paths, start=start, end=end, reading=_given(tle=tle))
    settings = load_settings(config, composite=section, **run)
    _write_all(_days_of(settings, tle), output, settings)


def _given(**options: Any) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


def _days_of(settings: "Settings", tle: Path | None) -> list[tuple["date", list[Path]]]:
    """The files of each satellite's day, as the workflow would find them."""
    from tempfile import TemporaryDirectory

    from clavr.cli.surveying import first_look
    from clavr.pipeline.archive import by_day, check_strictly, surveys_of, why_empty

    with TemporaryDirectory(prefix="clavr-") as scratch:
        surveys = surveys_of(settings.input, settings.reading, Path(scratch), first_look)
    check_strictly(surveys, settings)
    if not (archive := by_day(surveys, settings)).files:
        raise ClavrError(why_empty(settings, archive))
    note_unused(tle, (found.format for found in archive.surveys.values()))
    for path, found in archive.surveys.items():
        if found.verdict == "refused":
            tell(f"Left out {path}: {found.reason}")
    return sorted(day for series in archive.files.values() for day in series.items())


def _write_all(days: list[tuple["date", list[Path]]], folder: Path, settings: "Settings") -> None:
    from clavr.composites.inputs import composite_of_files
    from clavr.composites.periods import periods
    from clavr.composites.statistics import coverage
    from clavr.diagnostics.composites.files import write_composite, write_profile
    from clavr.instrument.vintage import Vintage
    from clavr.products.provenance import Provenance, write_sidecar

    region, written, simulated, vintage = settings.composite, [], False, Vintage()
    assert region
    for period in periods([day for day, _ in days], region.days, settings.start, settings.end):
        own = [(day, files) for day, files in days if period.holds(day)]
        dataset, origin = composite_of_files(progress(own, period.name), period, settings)
        if not dataset["observed_count"].any():
            tell(f"{period.first} to {period.last}: no sunlit pixel in the region, so no file.")
            continue
        path = folder / f"composite_{period.name}.nc"
        write_composite(dataset, path, origin, settings.report.pdf)
        write_sidecar(path.with_suffix(".png"), origin)
        tell(f"{path}: {coverage(dataset)}{' (simulated data)' * origin.simulated}")
        for departure in origin.departures:
            tell(f"Note: {departure}.")
        written.append(path)
        simulated |= origin.simulated
        vintage |= origin.vintage
        del dataset  # or two grids would be in memory at once
    if not written:
        raise ClavrError(
            f"The input has no pixel with channels 1 and 2 from {region.south:g} to "
            f"{region.north:g}°N and {region.west:g} to {region.east:g}°E, at a solar zenith of up "
            f"to {region.max_solar_zenith:g}°. Check the region, and give it daytime data."
        )
    warn(vintage.warnings)  # of all the periods, which are made to be compared
    if region.point:
        path, used = folder / "profile.csv", {"composite": region.model_dump(mode="json")}
        write_profile(written, path, region, settings.report.pdf)
        origin = Provenance("composite_profile", used, written, simulated, vintage=vintage)
        for part in path, path.with_suffix(".png"):
            write_sidecar(part, origin)
        hint = " Give --days N for a row every N days." * (region.days is None)
        tell(f"{path}: the NDVI profile.{hint}")
