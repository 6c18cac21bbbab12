"""The argument `swath`: a Dataset that may lie any way round, a file or a satpy Scene."""

from os import PathLike
from pathlib import Path

import numpy as np
import xarray as xr

from clavr.api.arguments import path_of, wrong
from clavr.masks.fitting import flight_order, scan_order
from clavr.reading.satpy_scene import is_satpy_scene, swath_of
from clavr.reading.scene import Scene, open_scene, scene_of
from clavr.reading.vintages import vintage_of
from clavr.settings.root import Settings


def given_swath(given: object, settings: Settings) -> tuple[xr.Dataset, Path | None, list[str]]:
    """The swath, its file if it has one, and any doubts about how it was understood."""
    if isinstance(given, xr.Dataset):
        return given, None, []
    if isinstance(given, str | PathLike):
        scene = open_scene(path_of("swath", given), settings.reading)
        return scene.pixels().assign_attrs(vintage_of(scene.lines).attributes()), scene.path, []
    if is_satpy_scene(given):
        swath, doubts = swath_of(given)
        return swath, None, doubts
    raise wrong("swath", given, "what `open_swath` returns, a path or a satpy Scene")


def as_scanned(swath: xr.Dataset) -> tuple[Scene, np.ndarray, np.ndarray]:
    """A swath's usable part in the order of its scanning, and those rows and columns."""
    swath = swath.drop_indexes(list(swath.xindexes))
    time = swath.variables.get("time")
    rows = np.arange(swath.sizes.get("y", 0))
    if time is not None and time.dims == ("y",) and time.dtype.kind == "M":
        rows = flight_order(time.values)
        swath = swath.isel(y=slice(None, None, -1)) if rows[:1].any() else swath
    scene = scene_of(swath)
    columns = scan_order(scene.lines["time"].values, swath.sizes["x"], scene.pixels)
    if (np.diff(columns) < 0).any():
        scene = scene_of(swath.isel(x=columns))
    return scene, rows[scene.lines["record"].values], columns
