"""`clavr calibrate`: any readable file, as a swath file."""

from pathlib import Path
from typing import Annotated

import typer

from clavr.cli.console import progress, tell, warn
from clavr.cli.options import NETCDF, output_file
from clavr.cli.scenes import opened, settings_of


def calibrate(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A file of satellite data.")],
    output: Annotated[
        Path,
        output_file("--output", "-o", holds=(NETCDF,), metavar="OUT.nc", help="The file to write."),
    ],
    tle: Annotated[
        Path | None, typer.Option(metavar="F", help="Orbital elements, for raw HRPT.")
    ] = None,
    config: Annotated[Path | None, typer.Option(metavar="F", help="A settings file.")] = None,
) -> None:
    """Calibrate and locate a file's pixels, and write them as netCDF."""
    from clavr.core.observations import BLOCK_PIXELS
    from clavr.products.netcdf import write_blocks
    from clavr.products.provenance import Provenance
    from clavr.reading.vintages import vintage_of

    settings = settings_of(config, tle)
    scene, inputs = opened(file, settings, tle)
    about, vintage = scene.lines.attrs, vintage_of(scene.lines)
    description = {
        "title": f"Calibrated {about['platform']} swath",
        "summary": "Albedos, brightness temperatures, locations and angles of every good line.",
    }
    height = max(BLOCK_PIXELS // about["width"], 1)
    slices = [slice(first, first + height) for first in range(0, scene.lines.sizes["y"], height)]
    marks = scene.lines[["overlap"] if "overlap" in scene.lines else []].variables
    blocks = (
        scene.pixels(rows)
        .assign({name: mark[rows] for name, mark in marks.items() if name != "time"})
        .set_coords(["ascending", *marks])  # as data, they would stop CDO from regridding
        .assign_attrs(description)
        for rows in progress(slices, "Calibrating")
    )
    used = settings.model_dump(mode="json", include={"reading"})
    provenance = Provenance("calibrate", used, inputs, bool(about["simulated"]), vintage=vintage)
    write_blocks(blocks, scene.lines.sizes["y"], output, provenance)
    tell(f"{output}: {scene.lines.sizes['y']:,} lines of {about['platform']}. {about['reason']}")
    for name in vintage.sets:
        tell(f"Calibration of the albedos: {name}.")
    warn(vintage.warnings)
