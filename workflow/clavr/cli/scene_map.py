"""The part of `clavr mask` that makes a map."""

from pathlib import Path

from matplotlib.colors import to_rgb

from clavr.composites.grid import Grid, system_of
from clavr.composites.gridding import Gridder
from clavr.composites.inputs import with_mask
from clavr.composites.scene_map import grid_around, mapped
from clavr.core.errors import ClavrError
from clavr.core.observations import Observations
from clavr.diagnostics.figures.style import SKY_COLOURS
from clavr.products.geotiff import write_geotiff
from clavr.products.netcdf import open_product
from clavr.products.provenance import Provenance, write_sidecar
from clavr.settings.composite import Composite
from clavr.settings.files import explained


def scene_grid(
    file: Path, scene: Observations, crs: str | None, side: float | None, like: Path | None
) -> Grid:
    """The grid that the flags ask for, by default around the scene."""
    with explained(f"The map of {file}"):
        Composite(crs=crs, resolution=side, like=like)  # for its checks
        return Grid.like(like) if like else grid_around(scene, system_of(crs), side)


def write_map(scene: Observations, mask: Path, grid: Grid, path: Path, origin: Provenance) -> None:
    """Classes alone are written as bytes, in the colours of our pictures."""
    gridder = Gridder(grid)
    with open_product(mask) as product:
        method, swaths = product.attrs["method"], with_mask(scene, product, gridder.vicinity)
        maps = mapped(swaths, method, gridder, scene.time)
    if maps is None:
        raise ClavrError(f"{path}: no cell's centre lies in the scene. Give a grid that covers it.")
    colours = {
        sky.value: tuple(round(255 * share) for share in to_rgb(colour))
        for sky, (_, colour) in SKY_COLOURS.items()
    }
    has_numbers = any(band.dtype.kind == "f" and band.ndim == 3 for band in maps.values())
    write_geotiff(maps, grid.transform, path, origin, None if has_numbers else colours)
    write_sidecar(path, origin)
