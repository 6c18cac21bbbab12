"""The mask of one scene as a map: each cell has the pixel that its centre lies in."""

from collections.abc import Iterable

import numpy as np
import pyproj
import xarray as xr

from clavr.composites.areas import narrowest
from clavr.composites.extent import whole_cells
from clavr.composites.footprints import distance, on_sphere
from clavr.composites.frames import on_grid
from clavr.composites.grid import Grid, in_degrees
from clavr.composites.gridding import Gridder
from clavr.composites.nearest import FARTHEST
from clavr.composites.pieces import EXTRAS, with_neighbours
from clavr.composites.selection import Best, merit_of
from clavr.composites.vicinity import samples
from clavr.core.observations import Observations
from clavr.core.sky import Sky, classes
from clavr.instrument.tiepoints import KM_PER_DEGREE
from clavr.settings.composite import MAX_CELLS
from clavr.settings.methods import METHODS

LONGEST_SCENE = 70  # degrees of latitude; a station's pass has fewer
ROUND_SIDES = [digit * 10.0**power for power in range(-3, 7) for digit in (1, 2, 4, 5)]


def grid_around(observations: Observations, crs: pyproj.CRS, side: float | None) -> Grid:
    """The cells that cover a scene: by default as fine as its pixels, if the limit allows."""
    _, north, east = map(np.concatenate, zip(*samples(observations), strict=True))
    places = on_sphere(north, east).reshape(*north.shape, 3)
    steps = distance(places[:, 1:], places[:, :-1])
    steps = steps[(steps > 0) & (steps <= FARTHEST)]
    finest, coarsest = np.quantile(steps, [0.1, 1]) if steps.size else (FARTHEST, FARTHEST)
    is_located = ~np.isnan(north + east)
    if not is_located.any():
        raise ValueError("no pixel has a location. Fetch the file again")
    # Half an orbit away, many a projection runs off toward infinity.
    if (use := crs.area_of_use) and np.ptp(north[is_located]) > LONGEST_SCENE:
        in_use = is_located & (north >= use.south) & (north <= use.north)
        in_use &= (east - use.west) % 360 <= ((use.east - use.west) % 360 or 360)
        is_located = in_use if in_use.any() else is_located
    north, east = _widened(north[is_located], east[is_located], coarsest / KM_PER_DEGREE)

    def with_side(side: float) -> Grid:
        if not in_degrees(crs):
            return Grid.around(north, east, crs, side)
        tenths = np.unique(np.floor(10 * east)) / 10
        west_end, east_end = narrowest((edge, edge + 0.1) for edge in tenths)
        if abs(north).max() >= 90 or east_end - west_end > 359:
            west_end, east_end = -180, 180
        edges = float(north.min()), float(north.max()), west_end, east_end
        return Grid.over(whole_cells(edges, side), crs, side)

    if side:
        return with_side(side)
    km_per_unit = (
        KM_PER_DEGREE if crs.is_geographic else crs.axis_info[0].unit_conversion_factor / 1e3
    )
    for side in (s for s in ROUND_SIDES if s * km_per_unit > 0.75 * finest):
        try:
            return with_side(side)
        except ValueError:  # too many cells
            continue
    raise ValueError(
        f"{crs.name} cannot show the scene in {MAX_CELLS:,} cells. Give another system"
    )


def left_out(observations: Observations, grid: Grid) -> list[str]:
    """A note, if a part of the scene lies beyond the grid."""
    _, north, east = map(np.concatenate, zip(*samples(observations), strict=True))
    is_located = ~np.isnan(north + east)
    is_beyond = ~grid.holds(north[is_located], east[is_located])
    if is_beyond.any():
        return [f"about {max(is_beyond.mean(), 0.01):.0%} of the scene's pixels lie beyond the map"]
    return []


def mapped(
    swaths: Iterable[xr.Dataset], method: str, gridder: Gridder, time: np.ndarray
) -> xr.Dataset | None:
    """Where an orbit meets itself, the view nearer to nadir is taken. None if no cell is seen."""
    extras, grid = EXTRAS.get(method, {}), gridder.grid
    best = Best(grid.size, ["cloud_mask", *extras])
    for piece in with_neighbours(swaths):
        links = gridder.central(piece)
        best.offer(piece, links, merit_of("nadir", piece, links))
    when, values = best.chosen()
    if np.isnan(when).all():
        return None
    sky = classes(np.nan_to_num(values["cloud_mask"]), Sky, "cloud mask", ("cell",))
    layers = {"cloud_mask": (sky.values, sky.attrs)} | {n: (values[n], extras[n]) for n in extras}
    title = f"{METHODS[method].title} cloud mask"
    return on_grid(layers, grid, time[[0, -1]]).assign_attrs(
        title=title, summary=f"The {title} of the nearest pixel.", method=method
    )


def _widened(north: np.ndarray, east: np.ndarray, degrees: float) -> tuple[np.ndarray, np.ndarray]:
    """Places so far north, south, east and west of these, so that whole footprints are covered."""
    aside = degrees / np.cos(np.radians(abs(north).clip(max=85)))
    north = np.concatenate([north + degrees, north - degrees, north, north]).clip(-90, 90)
    east = np.concatenate([east, east, east + aside, east - aside])
    return north.astype(float), (east.astype(float) + 180) % 360 - 180
