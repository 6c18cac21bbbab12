"""One file's worth of lines: simulated block by block, and written with their truth."""

from collections.abc import Iterator
from enum import IntEnum
from itertools import pairwise
from pathlib import Path

import numpy as np
import xarray as xr

from clavr.core.layout import ATTRIBUTES
from clavr.products.names import truth_path
from clavr.products.netcdf import write_product
from clavr.products.provenance import Provenance
from clavr.settings.simulation import Simulation
from clavr.simulation import instrument, layouts, level1b, orbit
from clavr.simulation.satellites import (
    DAY,
    SATELLITES,
    Satellite,
    as_datetime,
    clock_time,
    true_time,
)
from clavr.simulation.scan import PIXELS, tie_angles, tie_points, view_along
from clavr.simulation.scene import Scene, scene_of
from clavr.simulation.world.clouds import CloudType
from clavr.simulation.world.ground import SurfaceType
from clavr.simulation.world.radiation import TWILIGHT

BLOCK = 256  # lines; few enough for the arrays to stay in the processor's cache
_HUNDREDTHS = {"units": "1", "scale_factor": np.float32(0.01)}


def _flags(kinds: type[IntEnum]) -> dict[str, object]:
    return {
        "flag_values": np.array(list(kinds), np.int8),
        "flag_meanings": " ".join(kind.name.lower() for kind in kinds),
    }


TRUTH = {
    "cloud_fraction": {"long_name": "true cloud fraction", "standard_name": "cloud_area_fraction"}
    | _HUNDREDTHS,
    "optical_depth": {"long_name": "true visible optical depth of the cloudy part"} | _HUNDREDTHS,
    "cloud_type": {"long_name": "true type of the cloud that fills most of the view"}
    | _flags(CloudType),
    "surface_type": {"long_name": "true type of most of the surface"} | _flags(SurfaceType),
    "shadow": {"long_name": "true fraction that shows ground in a cloud's shadow"} | _HUNDREDTHS,
}


def record(settings: Simulation, lines: np.ndarray, folder: Path) -> Path:
    """Write any rising series of lines as a Level 1b file, with its truth."""
    satellite, seed = SATELLITES[settings.satellite], settings.seed
    third = instrument.third_channel(satellite, lines)
    earth = np.empty((len(lines), layouts.WORDS), np.uint32)
    truth = {
        name: np.empty((len(lines), PIXELS), np.int16 if name == "optical_depth" else np.int8)
        for name in TRUTH
    }
    for rows in blocks(satellite, lines):
        scene = scene_of(satellite, seed, lines[rows])
        counts = instrument.earth_counts(satellite, seed, lines[rows], scene, third[rows])
        earth[rows] = level1b.packed_earth(counts)
        for name, values in _packed_truth(scene).items():
            truth[name][rows] = values

    path = folder / level1b.file_name(satellite, lines)
    # The truth comes first, so that no Level 1b file is ever found without it.
    write_product(_truth_dataset(satellite, lines, truth), truth_path(path), provenance(settings))
    telemetry = instrument.telemetry(satellite, seed, lines, third)
    # As in the real files, locations are for the time on the satellite's clock, right or wrong.
    ties = tie_points(satellite, seed, clock_time(lines))
    recording = level1b.Recording(satellite, lines, earth, telemetry, third, ties)
    level1b.write_level1b(recording, path, remark(settings))
    return path


def blocks(satellite: Satellite, lines: np.ndarray) -> Iterator[slice]:
    """Short runs of rows, each within one day by the true time and by the clock.

    They also end at dusk and dawn, since a block that is dark throughout takes less work.
    """
    days = true_time(satellite, lines) // DAY + clock_time(lines) // DAY
    track = orbit.track(satellite.elements, true_time(satellite, lines))
    is_lit = view_along(track, tie_angles(satellite)).cos_sun.max(axis=1) > -2 * TWILIGHT
    edges = [0, *(np.flatnonzero((np.diff(days) != 0) | np.diff(is_lit)) + 1), len(lines)]
    for start, end in pairwise(edges):
        for first in range(start, end, BLOCK):
            yield slice(first, min(first + BLOCK, end))


def remark(settings: Simulation) -> str:
    """The settings on which a file depends, for its header."""
    return (
        f"{settings.satellite} from {settings.start}, "
        f"seed {settings.seed}, thinning {settings.thinning}"
    )


def provenance(settings: Simulation) -> Provenance:
    """A day's files do not depend on the number of days."""
    return Provenance(
        "simulate", settings.model_dump(mode="json", exclude={"days"}), simulated=True
    )


def _packed_truth(scene: Scene) -> dict[str, np.ndarray]:
    sky = scene.sky
    # Five significant bits (3 %) compress far better than all of them.
    bits = (np.minimum(sky.depth, 300) * 100).view(np.uint32)
    depth = ((bits + np.uint32(1 << 18)) & np.uint32(0xFFF80000)).view(np.float32)
    return {
        # Only a cloudless pixel gets 0.
        "cloud_fraction": np.maximum(np.rint(sky.fraction * 100), sky.fraction > 0),
        "optical_depth": np.rint(depth),
        "cloud_type": sky.kind,
        "surface_type": scene.ground.kind,
        "shadow": np.rint(scene.shadow * 20) * 5,
    }


def _truth_dataset(
    satellite: Satellite, lines: np.ndarray, truth: dict[str, np.ndarray]
) -> xr.Dataset:
    stamps = {"long_name": "time of the scan line by the satellite's clock"}
    return xr.Dataset(
        {name: (("y", "x"), values, TRUTH[name]) for name, values in truth.items()}
        | {"clock": ("y", as_datetime(clock_time(lines)), stamps)},
        coords={"time": ("y", as_datetime(true_time(satellite, lines)), ATTRIBUTES["time"])},
        attrs={
            "title": "True clouds of a Level 1b file",
            "summary": "The simulated clouds of each pixel, row for row with the file.",
            "platform": satellite.name,
        },
    )
