"""The mask of a swath, a file or a satpy Scene."""

from pathlib import Path
from typing import TYPE_CHECKING

import xarray as xr

from clavr.api.arguments import GivenSettings, method_of, settings_of, warn
from clavr.api.opening import joined
from clavr.api.swaths import as_scanned, given_swath
from clavr.core.observations import Observations
from clavr.masks.fitting import fitted
from clavr.masks.scene import located_masks, scene_masker, why_undecided
from clavr.reading.vintages import vintage_of
from clavr.settings.methods import overruled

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
        A swath may be cut, flipped, transposed or thinned, or joined with another pass of the same
        satellite. All lines must lie within 31 days of their middle.
    method
        The name of a mask, as for `clavr mask --method`. A mask that usually learns from earlier
        days learns from this swath alone.
    settings
        The method's thresholds and ancillary fields.

    Returns
    -------
    xarray.Dataset
        `cloud_mask`, whose values are those of `Sky`, and the method's own variables.

    Warns
    -----
    UserWarning
        If a scan line gets no decision, for example because its time is missing or repeated.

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
    method, settings = method_of(method), settings_of(settings)
    swath, name, doubts = given_swath(swath, settings)
    scene, rows, columns = as_scanned(swath)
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
