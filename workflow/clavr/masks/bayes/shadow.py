"""Where each cloud's shadow falls in the swath, from its height and the angles of Sun and view."""

from enum import IntEnum

import numpy as np
import xarray as xr

from clavr.core.compiled import kernel
from clavr.core.layout import field, follows_previous

LOWEST_SUN = 85  # degrees from the zenith; beyond it a shadow is too long to place
REACH = 24  # lines; a shadow further from its cloud than this is not found
STEP = 8  # pixels on either side over which slopes are taken, and which share their geometry
KM_PER_DEGREE = 111.2
LEVELS = (1.0, 0.8, 0.6)  # of its top's height, at which a cloud is taken to block the Sun


class Shadow(IntEnum):
    """The values of `cloud_shadow`. A cloudy pixel has none."""

    NONE = 0
    SHADOW = 1


class Shadows:
    """Those that can fall on some lines of a swath."""

    def __init__(self, swath: xr.Dataset, own: slice, highest: float) -> None:
        """No cloud is higher than so many km."""
        y, run = np.arange(swath.sizes["y"]), np.cumsum(~follows_previous(swath))
        start, stop, _ = own.indices(len(y))
        is_needed, self._offsets = (y >= start) & (y < stop), None
        if (field(swath, "solar_zenith") < LOWEST_SUN).any():
            self._offsets = _pixels_per_km(swath, run)
            reach = np.minimum(highest * np.fmax.reduce(abs(self._offsets[0]), axis=1), REACH) + 1
            is_needed |= (y + reach >= start) & (y - reach < stop)
        first, last = np.flatnonzero(is_needed)[[0, -1]]
        self.lines = slice(first, last + 1)  # whose clouds can cast them
        self.own, self._run = slice(start - first, stop - first), run[self.lines]  # among those

    def cast_by(self, height: np.ndarray) -> np.ndarray:
        """Whether each pixel of `lines` is shaded. `height` is in km, and 0 without cloud."""
        shaded = np.zeros(height.shape, bool)
        if self._offsets is not None:
            lines, columns = self._offsets[:, self.lines]
            _cast(height, lines, columns, self._run, shaded)
        return shaded & (height == 0)


def _pixels_per_km(swath: xr.Dataset, run: np.ndarray) -> np.ndarray:
    """How many lines and columns a shadow lies from its cloud's image, for each km of height.

    The Sun and the sensor stand in the directions in which their zenith angles fall.
    """
    y, width = np.arange(swath.sizes["y"]), swath.sizes["x"]
    x = np.minimum(np.arange(0, width, 2 * STEP) + STEP, width - 1)
    first, last = np.searchsorted(run, run), np.searchsorted(run, run, "right") - 1
    up, down = np.maximum(y - STEP, first), np.minimum(y + STEP, last)
    left, right = np.maximum(x - STEP, 0), np.minimum(x + STEP, width - 1)

    def slopes(name: str) -> np.ndarray:
        values = field(swath, name)
        middle = values[:, x]
        steps = np.stack([middle[down] - middle[up], values[:, right] - values[:, left]])
        steps -= 360 * np.rint(steps / 360)
        return steps / np.stack(np.broadcast_arrays((down - up)[:, None], right - left), dtype="f4")

    with np.errstate(invalid="ignore", divide="ignore"):
        north = KM_PER_DEGREE * slopes("latitude")
        east = (
            KM_PER_DEGREE * slopes("longitude") * np.cos(np.radians(field(swath, "latitude")[:, x]))
        )
        area = north[0] * east[1] - north[1] * east[0]
        # The lines and columns in a km northward, and in a km eastward.
        per_north, per_east = (
            np.stack([east[1], -east[0]]) / area,
            np.stack([-north[1], north[0]]) / area,
        )

        def away_from(name: str) -> np.ndarray:
            slope = slopes(name)
            northward, eastward = (slope * per_north).sum(axis=0), (slope * per_east).sum(axis=0)
            length = np.tan(np.radians(field(swath, name)[:, x])) / np.hypot(northward, eastward)
            return length * (northward * per_north + eastward * per_east)

        # The cloud's image is displaced as a shadow cast by the sensor would be.
        offset = away_from("solar_zenith") - np.nan_to_num(
            away_from("sensor_zenith"), posinf=0, neginf=0
        )
    return np.where(field(swath, "solar_zenith")[:, x] < LOWEST_SUN, offset, np.float32(np.nan))


@kernel
def _cast(
    height: np.ndarray, lines: np.ndarray, columns: np.ndarray, run: np.ndarray, shaded: np.ndarray
) -> None:
    rows, width = height.shape
    for y in range(rows):
        for x in range(width):
            top, shared = height[y, x], np.uint32(x) // np.uint32(2 * STEP)
            if top == 0:
                continue
            for level in LEVELS:
                down, across = level * top * lines[y, shared], x + level * top * columns[y, shared]
                if abs(down) <= REACH and 0 <= across + 0.5 < width:
                    line = y + int(down + REACH + 0.5) - REACH
                    if 0 <= line < rows and run[np.uint32(line)] == run[y]:
                        shaded[np.uint32(line), np.uint32(across + 0.5)] = True
