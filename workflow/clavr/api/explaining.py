"""Why a pixel got its class."""

from numbers import Integral
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import xarray as xr

from clavr.api.arguments import GivenSettings, method_of, settings_of, warn, wrong
from clavr.api.swaths import as_scanned, given_swath
from clavr.core.observations import Observations
from clavr.masks.explaining.explanation import Explanation
from clavr.masks.explaining.pixel import explained_pixel, unusable_line
from clavr.masks.scene import scene_masker

if TYPE_CHECKING:
    import satpy


def explain(
    swath: "xr.Dataset | Path | str | satpy.Scene",
    y: int,
    x: int,
    method: str = "clavr1",
    *,
    settings: GivenSettings = None,
) -> Explanation:
    """Why a pixel got its class, with each test's value and threshold or each feature's evidence.

    Parameters
    ----------
    swath
        As for `mask`. Give the whole swath, since the class also depends on other pixels.
    y, x
        The pixel's position along the dimensions `y` and `x`, counted from 0.
    method, settings
        As for `mask`.

    Returns
    -------
    Explanation
        The pixel's class and the reasons for it, ready to print.

    Examples
    --------
    >>> why = clavr.explain("scene.nc", 0, 3)
    >>> why.sky.name, why.method_class
    ('CLOUDY', 'tgct_cloudy')
    >>> why.table.query("fired")[["test", "value", "threshold"]].values.tolist()
    [['tgct', 250.0, 271.0]]
    """
    method, settings = method_of(method), settings_of(settings)
    swath, _, doubts = given_swath(swath, settings)
    scene, rows, columns = as_scanned(swath)
    y, x = _position("y", y, swath.sizes["y"]), _position("x", x, swath.sizes["x"])
    observations = Observations.of_scene(scene)
    masker = scene_masker(method, settings, observations)
    warn(doubts)
    if y not in rows:
        return unusable_line(scene.lines.attrs["reason"])
    line, column = int(np.argmax(rows == y)), int(np.argmax(columns == x))
    return explained_pixel(method, masker, observations, line, column)


def _position(name: str, position: object, size: int) -> int:
    if isinstance(position, xr.DataArray | np.ndarray) and not position.ndim:  # as argmax gives
        position = position.item()
    if (
        isinstance(position, bool)
        or not isinstance(position, Integral)
        or not 0 <= int(position) < size
    ):
        raise wrong(name, position, f"the pixel's position as an integer from 0 to {size - 1}")
    return int(position)
