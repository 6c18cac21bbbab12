"""A region's run, maps and series, on full simulated days."""

import shutil
import time
from datetime import timedelta
from pathlib import Path
from types import SimpleNamespace

import numpy as np
from pyresample import AreaDefinition, SwathDefinition, kd_tree

from clavr.composites.grid import Grid, system_of
from clavr.composites.gridding import Gridder
from clavr.composites.pieces import with_neighbours
from clavr.core.observations import Observations
from clavr.reading.scene import open_scene
from clavr.settings.reading import Reading
from clavr.settings.simulation import Simulation
from measure import clavr, cpu_seconds, products, show
from month import until

DAYS = 9  # so that the last has CLAVR-3
EUROPE = {"south": 35, "north": 72, "west": -25, "east": 45}
EVERY_DAY = "window: {include_today: true}\n"  # CLAVR-3 on all days, as in a long record
GLOBE = -90, 90, -180, 180
IN_EUROPE = [f"--{name}={degrees}" for name, degrees in EUROPE.items()]
GRIDS = {
    "Europe at 4 km": (tuple(EUROPE.values()), "EPSG:3035", 4000),
    "the globe at 0.1°": (GLOBE, None, 0.1),
}
RADIUS = 13_000  # m, for pyresample: the least that leaves no holes at the swath's edge


def places(folder: Path, archive: Path) -> None:
    """All of these."""
    resampling(archive)
    sites(folder, archive)
    memory(folder, archive)
    region(folder, archive)


def region(folder: Path, archive: Path) -> None:
    """The target `products`, with and without the region."""
    (orbits := folder / "orbits").mkdir()
    for path in orbits_in(archive):
        (orbits / path.name).symlink_to(path.resolve())
    limit = f"region: {EUROPE}\n"
    products(until(1) + EVERY_DAY + limit, orbits, folder / "warm")  # numba compiles once
    for name, settings in {"the last day": "", "every day": EVERY_DAY}.items():
        whole = products(until(DAYS) + settings, orbits, folder / "whole")
        part = products(until(DAYS) + settings + limit, orbits, folder / "part")
        show(f"{DAYS} days of the globe, with CLAVR-3 on {name} (CPU s)", whole.cpu)
        show("  Europe, as a share", part.cpu / whole.cpu, most=1 / 3)
        for results in "whole", "part":
            shutil.rmtree(folder / results)


def write_sites(
    path: Path, count: int, south: float, north: float, west: float, east: float
) -> Path:
    """At random, and evenly by area."""
    random = np.random.default_rng(0)
    latitude = np.degrees(np.arcsin(random.uniform(*np.sin(np.radians([south, north])), count)))
    rows = zip(range(count), latitude, random.uniform(west, east, count), strict=True)
    path.write_text("name,lat,lon\n" + "".join(f"s{n},{y},{x}\n" for n, y, x in rows))
    return path


def sites(folder: Path, archive: Path) -> None:
    """`clavr extract` on a day's orbits."""
    orbits = orbits_in(archive)[:14]

    def cost(count: int, *edges: float) -> float:
        listed = write_sites(folder / "sites.csv", count, *edges)
        options = "--sites", listed, "--radius=10", "-o", folder / "s.csv"
        return min(clavr("extract", *orbits, *options).cpu for _ in range(2))

    show("A day at one site (CPU s)", one := cost(1, *EUROPE.values()))
    show("  1,000 sites in Europe, times that", cost(1000, *EUROPE.values()) / one, most=2)
    show("  1,000 sites on the globe, times that", (many := cost(1000, *GLOBE)) / one, most=2)
    show("  10,000 on the globe, times 1,000", cost(10_000, *GLOBE) / many)


def orbits_in(archive: Path) -> list[Path]:
    """Without their truth."""
    return sorted(path for path in archive.glob("SIM.*") if path.suffix != ".nc")


def memory(folder: Path, archive: Path) -> None:
    """Both commands on two days and on all."""
    listed = write_sites(folder / "sites.csv", 1000, *EUROPE.values())
    grid = *IN_EUROPE, "--crs=EPSG:3035", "--resolution=4000", "--select=max-ndvi"
    for command, *options in [
        ("composite", *grid, "-o", folder / "maps"),
        ("extract", "--sites", listed, "-o", folder / "s.nc"),
    ]:
        ends = (Simulation().start + timedelta(days - 1) for days in (2, DAYS))
        few, all_ = (clavr(command, archive, *options, f"--end={end}") for end in ends)
        show(f"clavr {command} of Europe, for each day (CPU s)", all_.cpu / DAYS)
        show("  peak memory, 2 days (MB)", few.megabytes)
        show(f"  {DAYS} days, times that", all_.megabytes / few.megabytes, most=1.1)


def resampling(archive: Path) -> None:
    """The nearest T4 of one decoded orbit. Both sides have the cells' places at hand."""
    scene = open_scene(orbits_in(archive)[7], Reading())
    swath = scene.pixels()[["bt_4"]]
    decoded = SimpleNamespace(lines=scene.lines, pixels=lambda rows: swath.isel(y=rows))
    whole = Observations.of_scene(decoded)
    for name, (edges, crs, side) in GRIDS.items():
        grid, start = Grid.over(edges, system_of(crs), side), time.process_time()
        gridder = Gridder(grid)
        gridder.central(next(with_neighbours([swath.isel(y=slice(2))])))
        show(f"Locating the cells of {name}, once (CPU s)", time.process_time() - start)
        (y, x), (rows, columns) = grid.edges, grid.shape
        area = AreaDefinition("", "", "", grid.crs, columns, rows, (x[0], y[0], x[-1], y[-1]))
        area.get_lonlats(cache=True)

        def ours(gridder: Gridder = gridder) -> np.ndarray:
            image = np.full(gridder.grid.size, np.nan, np.float32)
            blocks = whole.only(gridder.vicinity.lines(whole)).blocks()
            for piece in with_neighbours(block.swath for block in blocks):
                links = gridder.central(piece)
                image[links.cells] = piece["bt_4"][links.pixels]
            return image.reshape(gridder.grid.shape)[::-1]

        def theirs(area: AreaDefinition = area) -> np.ndarray:
            source = SwathDefinition(swath["longitude"].values, swath["latitude"].values)
            t4 = swath["bt_4"].values
            return kd_tree.resample_nearest(source, t4, area, RADIUS, fill_value=np.nan)

        seen = ~np.isnan(image := ours())
        show(f"  resampling onto {seen.sum():,} of them (CPU s)", seconds := cpu_seconds(ours))
        show("  times faster than pyresample", cpu_seconds(theirs) / seconds, least=3)
        show("  cells with the same value (%)", 100 * (theirs() == image)[seen].mean())
