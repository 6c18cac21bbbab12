"""`clavr mask`: one file, outside the workflow."""

from pathlib import Path
from typing import Annotated

import typer

from clavr.cli.options import NETCDF, PNG, output_file
from clavr.cli.scenes import opened, settings_of
from clavr.settings.methods import METHODS


def mask(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Any file that clavr can read.")],
    output: Annotated[
        Path, output_file("--output", "-o", holds=(NETCDF,), metavar="OUT.nc", help="The mask.")
    ],
    method: Annotated[
        str | None,
        typer.Option(
            metavar="M",
            help=f"{', '.join(METHODS)}, or your own; by default clavr1.",
            autocompletion=lambda: [*METHODS],
        ),
    ] = None,
    png: Annotated[
        Path | None, output_file(holds=(PNG,), metavar="F", help="Draw the scene beside its mask.")
    ] = None,
    config: Annotated[Path | None, typer.Option(metavar="F", help="A settings file.")] = None,
    tle: Annotated[
        Path | None, typer.Option(metavar="F", help="Orbital elements, for raw HRPT.")
    ] = None,
) -> None:
    """Make the cloud mask of one file."""
    from clavr.core.process.startup import importing, reuse_memory
    from clavr.reading.first_look import is_level1b

    reuse_memory()
    with importing(needs_dask=not is_level1b(file)):
        from collections.abc import Iterator

        import numpy as np
        import xarray as xr

        from clavr.cli.console import progress, tell, warn
        from clavr.core.bundles import outermost
        from clavr.core.errors import ClavrError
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
    masker = scene_masker(method, settings, observations)
    inputs += masker.inputs
    taken = [
        outermost(path).resolve() for path in filter(None, [*inputs, config, settings.reading.tle])
    ]
    for path in filter(None, [output, png]):
        if path.resolve() in taken:
            raise ClavrError(f"{path}: is an input or the other output. Give another name.")
        taken.append(path.resolve())
    simulated = bool(facts["simulated"] or masker.simulated)
    used, vintage = settings_used(method, settings), vintage_of(scene.lines)
    origin = Provenance(
        method,
        used,
        inputs,
        simulated,
        masker.departures,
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

    write_blocks(blocks(), observations.time.size, output, origin)
    shares = (
        f"{sky.name.lower().replace('_', ' ')} {counts[sky] / counts.sum():.1%}" for sky in Sky
    )
    tell(f"{output}: {', '.join(shares)}{' (simulated data)' if simulated else ''}")
    for departure in masker.departures:
        tell(f"Note: {departure}.")
    warn(vintage.warnings + overruled(method))
    if png:
        from clavr.diagnostics.quicklook import draw_quicklook

        draw_quicklook(observations, output, png, origin)
