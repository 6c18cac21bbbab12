"""The equal-area grid."""

from contextlib import suppress

import numpy as np
from numpy.typing import ArrayLike

from clavr.api.arguments import wrong
from clavr.clearsky import cells
from clavr.core.errors import ClavrError


def cell_of(latitude: ArrayLike, longitude: ArrayLike) -> np.ndarray:
    """The cell of the equal-area grid that holds each location.

    Parameters
    ----------
    latitude, longitude
        Degrees north and east, as numbers or as arrays that broadcast together.

    Returns
    -------
    numpy.ndarray
        The index along a grid's dimension `cell`, or -1 for an invalid location.

    Examples
    --------
    >>> clavr.cell_of(-89.5, [0, 121]).tolist(), int(clavr.cell_of(91, 0))
    ([0, 1], -1)
    """
    north, east = _degrees("latitude", latitude), _degrees("longitude", longitude)
    try:
        north, east = np.broadcast_arrays(north, east)
    except ValueError:
        raise ClavrError(
            f"latitude and longitude: have the shapes {north.shape} and {east.shape}. "
            "Give as many of one as of the other."
        ) from None
    north = np.where(abs(north) <= 90, north, np.nan)
    return cells.cell_of(north.ravel(), east.ravel()).reshape(north.shape)


def _degrees(name: str, given: ArrayLike) -> np.ndarray:
    with suppress(TypeError, ValueError, OverflowError):
        # NumPy would make numbers of None, truth values, complex numbers and dates too.
        if given is not None and np.asarray(given).dtype.kind not in "bcmM":
            return np.asarray(given, float)
    raise wrong(name, given, "degrees, as a number or an array of numbers")
