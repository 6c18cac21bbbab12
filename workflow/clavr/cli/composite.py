"""`clavr composite`: a region's maps, outside the workflow."""

from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from clavr.cli import days as shared
from clavr.cli.console import progress, tell, warn
from clavr.cli.days import given, masked_days, option
from clavr.cli.options import output_folder
from clavr.core.errors import ClavrError

if TYPE_CHECKING:
    from clavr.composites.grid import Grid
    from clavr.composites.inputs import MaskedDay
    from clavr.settings.composite import Composite
    from clavr.settings.root import Settings

GRID, TIME, CHOICE = "The grid", "The periods", "One pixel for each cell"
Crs = Annotated[
    str | None, option("CRS", "The projection, such as EPSG:3035. By default degrees.", GRID)
]
Like = Annotated[Path | None, option("FILE", "Take the grid of this raster.", GRID)]
SELECTIONS = "Keep one pixel per cell: max-ndvi, warmest, clearest, nadir or median."
NEEDS = {
    "day": "with channels 1 and 2 at a solar zenith of up to {:g}°",
    "night": "with channel 4 by night",
    "both": "with a value",
}


def composite(
    paths: shared.Paths,
    output: Annotated[Path, output_folder("--output", "-o", help="The folder to write.")],
    south: Annotated[float | None, option("DEG", "The southern edge, in °N.", GRID)] = None,
    north: Annotated[float | None, option("DEG", "The northern edge.", GRID)] = None,
    west: Annotated[float | None, option("DEG", "The western edge, in °E.", GRID)] = None,
    east: Annotated[float | None, option("DEG", "The eastern edge.", GRID)] = None,
    crs: Crs = None,
    resolution: Annotated[
        float | None, option("SIZE", "A cell's side, in the units of --crs. By default 0.1°.", GRID)
    ] = None,
    like: Like = None,
    start: shared.Start = None,
    end: shared.End = None,
    days: Annotated[int | None, option("N", "The days in each map. By default all.", TIME)] = None,
    period: Annotated[
        str | None, option("P", "One map for each day, dekad or month.", TIME)
    ] = None,
    time_of_day: Annotated[str | None, option("T", "day (default), night or both.", TIME)] = None,
    method: shared.Method = None,
    probably_clear: shared.ProbablyClear = False,
    buffer: shared.Buffer = None,
    max_sensor_zenith: shared.Zenith = None,
    select: Annotated[str | None, option("RULE", SELECTIONS, CHOICE)] = None,
    pixels: Annotated[
        str | None, option("WHICH", "Select among clear (default) or all pixels.", CHOICE)
    ] = None,
    format: Annotated[str | None, option("KIND", "netcdf (default) or geotiff.")] = None,
    point: Annotated[
        tuple[float, float] | None, option("LAT LON", "Draw the NDVI time profile here.")
    ] = None,
    config: shared.Config = None,
    tle: shared.Tle = None,
) -> None:
    """Map a region's clear sky for each period."""
    from clavr.composites.extent import grid_of
    from clavr.settings.files import merged, read_settings_file

    grid = {"south": south, "north": north, "west": west, "east": east}
    grid = given(**grid, crs=crs, resolution=resolution, like=like)
    section = _in_place_of(grid, "like", "south north west east crs resolution")
    section |= _in_place_of(given(days=days, period=period), "period", "days")
    section |= given(time_of_day=time_of_day, select=select, pixels=pixels, format=format)
    section |= given(method=method, probably_clear=probably_clear, buffer=buffer, point=point)
    section |= given(max_sensor_zenith=max_sensor_zenith)
    run: dict[str, Any] = {"start": start, "end": end, "composite": section}
    has_region = config and merged({}, read_settings_file(config)).get("region")
    if shared.is_experiment(paths) and not has_region and (region := shared.region_of(paths[0])):
        run["region"] = region.model_dump()
    settings = shared.settings_of(paths, config, tle, **run)
    assert settings.composite
    cells = grid_of(settings.composite, settings.region)
    _write_all(*masked_days(settings, settings.composite, tle), cells, output, settings)


def _in_place_of(flags: dict[str, Any], one: str, others: str) -> dict[str, Any]:
    """Flags, and None for those of the settings file that cannot hold beside them."""
    return dict.fromkeys(others.split() if one in flags else [one] * bool(flags)) | flags


def _write_all(
    days: list[tuple[date, "MaskedDay"]],
    used: dict[str, Any],
    grid: "Grid",
    folder: Path,
    settings: "Settings",
) -> None:
    from clavr.composites.gridding import Gridder
    from clavr.composites.inputs import Origin
    from clavr.composites.periods import periods
    from clavr.composites.profile import profile_row
    from clavr.composites.statistics import SEEN, Compositor, coverage
    from clavr.diagnostics.composites.files import write_composite, write_profile
    from clavr.products.provenance import write_sidecar

    own, report, of_all, profile = settings.composite, settings.report, Origin(), []
    assert own
    gridder, used = Gridder(grid, own.buffer), used | {"composite": own.model_dump(mode="json")}
    suffix = ".tif" if own.format == "geotiff" else ".nc"
    for period in periods([day for day, _ in days], own.length, settings.start, settings.end):
        compositor, origin = Compositor(own, gridder), Origin([own.like] if own.like else [])
        for read in progress([read for day, read in days if period.holds(day)], period.name):
            compositor.add(read(gridder.vicinity, origin))
        dataset, made = compositor.dataset(period), origin.provenance("composite", used)
        del compositor  # or two periods would be in memory at once
        if not dataset["observed_count"].any():
            when = SEEN[own.time_of_day]
            tell(f"{period.first} to {period.last}: no pixel in the region{when}, so no file.")
            continue
        path = folder / f"composite_{period.name}{suffix}"
        for part in write_composite(dataset, grid, path, made, report) + [path] * (
            suffix == ".tif"
        ):
            write_sidecar(part, made)
        tell(f"{path}: {coverage(dataset)}{' (simulated data)' * made.simulated}")
        for departure in made.departures:
            tell(f"Note: {departure}.")
        of_all.note([path], made.simulated)
        of_all.vintage |= made.vintage
        if own.point:
            profile += [profile_row(dataset, grid, own.point) | {"simulated": int(made.simulated)}]
        del dataset
    if not of_all.inputs:
        raise ClavrError(_why_nothing(own))
    warn(of_all.vintage.warnings)  # of all the periods, which are made to be compared
    if profile:
        for part in write_profile(profile, path := folder / "profile.csv", report):
            write_sidecar(
                part, of_all.provenance("composite_profile", {"composite": used["composite"]})
            )
        hint = " Give --days N for a row every N days." * (not own.length)
        tell(f"{path}: the NDVI profile.{hint}")


def _why_nothing(own: "Composite") -> str:
    needs = NEEDS[own.time_of_day].format(own.max_solar_zenith)
    if own.max_sensor_zenith:
        needs += f", at a sensor zenith of up to {own.max_sensor_zenith:g}°"
    remedy = "Check the region, any `region` in the settings, and --time-of-day."
    return f"The input has no pixel on the grid {needs}. {remedy}"
