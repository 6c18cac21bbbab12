"""The mask of a swath, a file or a satpy Scene."""

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from clavr.api.arguments import GivenSettings, path_of, settings_of, warn, wrong
from clavr.api.opening import joined
from clavr.core.observations import Observations
from clavr.masks.fitting import fitted, flight_order, scan_order
from clavr.masks.scene import located_masks, scene_masker, why_undecided
from clavr.reading.satpy_scene import is_satpy_scene, swath_of
from clavr.reading.scene import Scene, open_scene, scene_of
from clavr.reading.vintages import vintage_of
from clavr.settings.files import explained
from clavr.settings.methods import method_name, overruled
from clavr.settings.root import Settings

if TYPE_CHECKING:
    import satpy


def mask(
    swath: "xr.Dataset | Path | str | satpy.Scene",
    method: str = "clavr1",
    *,
    settings: GivenSettings = None,
) -> xr.Dataset:
    """The cloud mask of a swath, with the swath's own shape, order and coordinates.

    Parameters
    ----------
    swath
        What `open_swath` returns, or a file that it can read, or a
        [satpy Scene](formats.md#satpy-and-level1c4pps) with its channels and angles loaded.
        A swath may be cut, turned, transposed, thinned or joined with another pass.
    method
        One of those of `clavr mask`, or [your own](../how-to/own-mask.md). One that learns does
        so from this swath alone.
    settings
        The method's thresholds and ancillary fields.

    Returns
    -------
    xarray.Dataset
        `cloud_mask`, whose values are those of `Sky`, and the method's own variables.

    Warns
    -----
    UserWarning
        If a line cannot be used, as for a missing or repeated time, and so gets no decision.

    Examples
    --------
    >>> clavr.mask("scene.nc")["cloud_mask"].values.tolist()
    [[1, 1, 4, 4], [1, 1, 4, 4]]

    With a limit above the sea's temperature, all is cloud.

    >>> swath = clavr.open_swath("scene.nc")
    >>> strict = clavr.mask(swath, "clavr1", settings={"clavr1": {"tgct_ocean": 300}})
    >>> bool((strict["cloud_mask"] == clavr.Sky.CLOUDY).all())
    True
    """
    if not isinstance(method, str):
        raise wrong("method", method, "a name, such as 'bayes', and settings as `settings=`")
    with explained("method"):
        method = method_name(method)
    settings = settings_of(settings)
    swath, name, doubts = _swath_of(swath, settings)
    scene, rows, columns = _as_scanned(swath)
    observations, vintage = Observations.of_scene(scene), vintage_of(scene.lines)
    masker = scene_masker(method, settings, observations)
    result = joined(list(located_masks(method, masker, observations)))
    if lacking := swath.sizes["y"] - len(rows):
        reason = result.attrs["reason"].removesuffix(".")
        doubts += [f"no decision on {lacking:,} of {swath.sizes['y']:,} lines. {reason}"]
    if not result["cloud_mask"].any():
        doubts += [why_undecided(method, masker, observations, name or scene.path)]
    warn(vintage.warnings + overruled(method) + doubts)
    return fitted(result, swath, rows, columns).assign_attrs(
        vintage.attributes() | ({"comment": "; ".join(doubts)} if doubts else {}),
        simulated=int(bool(result.attrs["simulated"] or masker.simulated)),
        departures="; ".join(masker.departures) or "none",
    )


def _swath_of(given: object, settings: Settings) -> tuple[xr.Dataset, Path | None, list[str]]:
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


def _as_scanned(swath: xr.Dataset) -> tuple[Scene, np.ndarray, np.ndarray]:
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
