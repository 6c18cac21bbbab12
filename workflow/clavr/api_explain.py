"""Why a pixel got its class."""

from numbers import Integral

import numpy as np
import xarray as xr

from clavr.api import _as_scanned
from clavr.core.errors import ClavrError
from clavr.core.observations import Observations
from clavr.masks.explaining.explanation import Explanation
from clavr.masks.explaining.pixel import explained_pixel, unusable_line
from clavr.masks.scene import scene_masker
from clavr.settings.files import explained
from clavr.settings.methods import method_name
from clavr.settings.root import Settings

__all__ = ["Explanation", "explain"]


def explain(
    swath: xr.Dataset, y: int, x: int, method: str = "clavr1", *, settings: Settings | None = None
) -> Explanation:
    """Why a pixel got its class, with each test's value and threshold or each feature's evidence.

    Parameters
    ----------
    swath : xarray.Dataset
        The whole swath, as `mask` takes it: neighbours count, and some methods learn from it.
    y, x : int
        The pixel's position along the dimensions `y` and `x`, from 0, as in `swath.isel`.
    method : str
        As for `mask`.
    settings : Settings, optional
        As for `mask`.

    Returns
    -------
    Explanation
        Its `sky` is the class that `mask` gives this pixel.

    Raises
    ------
    ClavrError
        If the position is not in the swath, the method is unknown, or it cannot use the swath.

    Examples
    --------
    A night over the Pacific, with one cold pixel:

    >>> values = dict(latitude=10, longitude=-140, solar_zenith=120, sensor_zenith=0)
    >>> values |= dict(relative_azimuth=0, bt_4=[[290, 290], [290, 265]])
    >>> swath = xr.Dataset(
    ...     {name: (("y", "x"), np.full((2, 2), v, float)) for name, v in values.items()},
    ...     {"time": ("y", np.array(["1989-09-09T12:00:00", "1989-09-09T12:00:00.5"], "M8[ms]"))},
    ...     {"platform": "NOAA-11"},
    ... )
    >>> why = explain(swath, 0, 0)
    >>> why.sky.name, why.method_class
    ('MIXED', 'tgct_mixed')
    >>> why.reason
    'tgct fired on 1 of the 4 pixels of the 2 × 2 array (T4 = 265 K < 271 K).'
    """
    with explained("method"):
        method = method_name(method)
    scene, rows, columns = _as_scanned(swath)
    y, x = _position("y", y, swath.sizes["y"]), _position("x", x, swath.sizes["x"])
    observations = Observations.of_scene(scene)
    masker = scene_masker(method, settings or Settings(), observations)
    if y not in rows:
        return unusable_line(scene.lines.attrs["reason"])
    line, column = int(np.argmax(rows == y)), int(np.argmax(columns == x))
    return explained_pixel(method, masker, observations, line, column)


def _position(name: str, position: object, size: int) -> int:
    remedy = f"Give the pixel's position as an integer from 0 to {size - 1}."
    if isinstance(position, xr.DataArray | np.ndarray) and not position.ndim:  # as argmax gives
        position = position.item()
    if isinstance(position, bool) or not isinstance(position, Integral):
        raise ClavrError(f"{name}: is a {type(position).__name__}. {remedy}")
    if not 0 <= int(position) < size:
        raise ClavrError(f"{name}: {position} is outside the swath. {remedy}")
    return int(position)
