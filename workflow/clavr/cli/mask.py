"""`clavr mask`: one file, outside the workflow."""

from pathlib import Path
from typing import Annotated

import typer

from clavr.cli.composite import GRID, Crs, Like
from clavr.cli.days import option
from clavr.cli.options import GEOTIFF, NETCDF, PNG, check_outputs, output_file, promised_by
from clavr.cli.scenes import opened, settings_of
from clavr.core.errors import ClavrError
from clavr.settings.methods import METHODS


def mask(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A file of satellite data.")],
    output: Annotated[
        Path,
        output_file(
            "--output",
            "-o",
            holds=(NETCDF, GEOTIFF),
            metavar="OUT.nc",
            help="The mask, or its map as OUT.tif.",
        ),
    ],
    method: Annotated[
        str | None,
        typer.Option(
            metavar="M",
            help=f"The mask: {', '.join(METHODS)}, or your own. By default clavr1.",
            autocompletion=lambda: [*METHODS],
        ),
    ] = None,
    png: Annotated[
        Path | None, output_file(holds=(PNG,), metavar="F", help="Draw the scene beside its mask.")
    ] = None,
    crs: Crs = None,
    resolution: Annotated[
        float | None, option("SIZE", "The side of the map's cells. By default about a pixel.", GRID)
    ] = None,
    like: Like = None,
    config: Annotated[Path | None, typer.Option(metavar="F", help="A settings file.")] = None,
    tle: Annotated[
        Path | None, typer.Option(metavar="F", help="Orbital elements, for raw HRPT.")
    ] = None,
) -> None:
    """Make the cloud mask of one file."""
    from clavr.process.startup import importing, reuse_memory
    from clavr.reading.survey import is_level1b

    is_map = promised_by(output) == GEOTIFF
    if not is_map and (crs or like or resolution is not None):
        raise ClavrError("--crs, --resolution and --like are for a map. Give -o OUT.tif.")
    reuse_memory()
    with importing(needs_dask=not is_level1b(file)):
        from collections.abc import Iterator
        from contextlib import ExitStack
        from tempfile import TemporaryDirectory

        import numpy as np
        import xarray as xr

        from clavr.cli.console import progress, tell, warn
        from clavr.core.observations import Observations
        from clavr.core.sky import Sky
        from clavr.masks.scene import located_masks, scene_masker, settings_used, why_undecided
        from clavr.products.netcdf import write_blocks
        from clavr.products.provenance import Provenance
        from clavr.reading.vintages import vintage_of
        from clavr.settings.files import explained
        from clavr.settings.methods import method_name, overruled, plugin_records

    settings = settings_of(config, tle)
    if method is None and "methods" in settings.model_fields_set and settings.methods[1:]:
        tell(f"Note: `methods` in {config} is for `clavr run`. Without --method, this is CLAVR-1.")
    with explained("--method"):
        method = method_name("clavr1" if method is None else method)
    scene, inputs = opened(file, settings, tle)
    facts, observations = scene.lines.attrs, Observations.of_scene(scene)
    if facts["verdict"] != "good":
        tell(f"{file}: {facts['reason']}")
    if "record" in scene.lines and (np.diff(scene.lines["record"]) < 0).any():
        warn([f"the mask's lines are in time order, and {file}'s are not. Match them by place"])
    beyond: list[str] = []
    if is_map:
        from clavr.cli.scene_map import scene_grid, write_map
        from clavr.composites.scene_map import left_out

        grid = scene_grid(file, observations, crs, resolution, like)
        beyond = left_out(observations, grid)
    masker = scene_masker(method, settings, observations)
    inputs += [*masker.inputs, *filter(None, [like])]
    check_outputs([output, png], [*inputs, config, settings.reading.tle])
    simulated = bool(facts["simulated"] or masker.simulated)
    used, vintage = settings_used(method, settings), vintage_of(scene.lines)
    origin = Provenance(
        method,
        used,
        inputs,
        simulated,
        [*masker.departures, *beyond],
        vintage=vintage,
        plugins=plugin_records(method),
    )
    counts = np.zeros(len(Sky), int)

    def blocks() -> Iterator[xr.Dataset]:
        masks = located_masks(method, masker, observations)
        for block in progress(masks, "Masking", observations.block_count()):
            counts[:] += np.bincount(block["cloud_mask"].values.ravel(), minlength=len(Sky))
            yield block
        if counts[Sky.NO_DECISION] == counts.sum():  # here, so that a refusal leaves no file
            warn([why_undecided(method, masker, observations, file)])

    with ExitStack() as stack:
        pixels = output
        if is_map:
            pixels = Path(stack.enter_context(TemporaryDirectory(prefix="clavr-")), "mask.nc")
        write_blocks(blocks(), observations.time.size, pixels, origin)
        if is_map:
            write_map(observations, pixels, grid, output, origin)
        if png:
            from clavr.diagnostics.quicklook import draw_quicklook

            draw_quicklook(observations, pixels, png, origin)
    shares = (
        f"{sky.name.lower().replace('_', ' ')} {counts[sky] / counts.sum():.1%}" for sky in Sky
    )
    tell(f"{output}: {', '.join(shares)}{' (simulated data)' if simulated else ''}")
    for departure in origin.departures:
        tell(f"Note: {departure}.")
    warn(vintage.warnings + overruled(method))
