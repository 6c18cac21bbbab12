"""A piece of swath beside its masks: how one is chosen, and what all pictures of one share.

figure, (left, right) = piece_figure("Snow\\nNOAA-11", piece, 2)
draw_channel(left, "bt_4", field(piece, "bt_4"), aspect="auto")
draw_classes(right, piece["cloud_mask"].values, list(SKY_COLOURS.values()))
frame([left, right], piece)
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

from clavr.ancillary.surface import is_land
from clavr.core.layout import field
from clavr.core.observations import Observations, overpasses
from clavr.diagnostics.figures import style
from clavr.diagnostics.figures.swath import turn_north_up

SIDE = 200  # pixels and lines: about 800 km of GAC
Place = tuple[slice, slice]  # lines and pixels


def best_piece(
    observations: Observations,
    height: int,
    read: Callable[[slice], Sequence[np.ndarray]],
    merit: Callable[..., Sequence[float]],
    most_strips: int | None = None,
) -> Place | None:
    """The first of the pieces with most merit, which is compared item by item.

    `read` gives arrays for a strip of lines, and `merit` takes those, cut to a piece's pixels.
    """
    strips = list(_strips(observations, height))
    best, most = None, [-np.inf]
    for lines in strips[:: len(strips) // most_strips + 1 if most_strips else 1]:
        arrays = read(lines)
        for pixels in _columns(arrays[0].shape[1]):
            if (found := list(merit(*(array[:, pixels] for array in arrays)))) > most:
                best, most = (lines, pixels), found
    return best


def swath_of(observations: Observations, lines: slice) -> xr.Dataset:
    """The pixels of consecutive lines of one file."""
    file, row = (int(observations.lines[name].values[lines.start]) for name in ("file", "row"))
    return observations.scene(file).pixels(slice(row, row + lines.stop - lines.start))


def piece_figure(title: str, piece: xr.Dataset, count: int) -> tuple[Figure, list[Axes]]:
    """A row of panels, with room for a legend. The title gains the piece's time and place."""
    height = 1.2 + 6.9 / count * _shape(piece)
    figure = style.new_figure(f"{title}, {_time_and_place(piece)}", height)
    return figure, list(figure.subplots(1, count, sharex=True, sharey=True))


def draw_classes(axes: Axes, values: np.ndarray, classes: Sequence[tuple[str, str]]) -> None:
    """Each value picks a name and a colour from `classes`."""
    colours = ListedColormap([colour for _, colour in classes])
    limits = {"vmin": -0.5, "vmax": len(classes) - 0.5}
    axes.imshow(values, colours, interpolation="nearest", aspect="auto", **limits)  # type: ignore[arg-type]


def frame(panels: Sequence[Axes], piece: xr.Dataset) -> None:
    """Add the coast, and turn north up. The first panel is the image, and the others are masks."""
    latitude, longitude = field(piece, "latitude"), field(piece, "longitude")
    land = np.ma.masked_where(np.isnan(latitude + longitude), is_land(latitude, longitude))
    has_coast = min(land.shape) > 1 and land.any() and not land.all()
    for axes in panels:
        if has_coast and axes.images:
            axes.contour(land, [0.5], colors="yellow" if axes is panels[0] else "k", linewidths=0.4)
        axes.set(xticks=[], yticks=[], box_aspect=_shape(piece))
        axes.spines[:].set_visible(True)
    turn_north_up(panels[0], latitude, longitude)


def _strips(observations: Observations, height: int) -> Iterator[slice]:
    lines = observations.lines
    leg = overpasses(observations.time, lines["ascending"].values)
    breaks = (np.diff(lines["file"]) != 0) | (np.diff(lines["row"]) != 1) | (np.diff(leg) != 0)
    for start, stop in pairwise([0, *(np.flatnonzero(breaks) + 1).tolist(), len(leg)]):
        for first in range(start, stop, height):
            yield slice(first, min(first + height, stop))


def _columns(width: int) -> list[slice]:
    count = max(2 * width // SIDE, 1)  # so that pieces overlap by half or more
    lefts = np.linspace(0, max(width - SIDE, 0), count).astype(int)
    # At the ends of a scan, pixels are too stretched to read.
    return [slice(left, left + SIDE) for left in (lefts[1:-1] if len(lefts) > 2 else lefts)]


def _shape(piece: xr.Dataset) -> float:
    return float(np.clip(piece.sizes["y"] / piece.sizes["x"], 0.6, 1))


def _time_and_place(piece: xr.Dataset) -> str:
    lines, width = piece.sizes["y"], piece.sizes["x"]
    middle = piece.isel(y=lines // 2, x=width // 2)
    north, east = float(middle["latitude"]), (float(middle["longitude"]) + 180) % 360 - 180
    place = f" around {abs(north):.1f}°{'NS'[north < 0]}, {abs(east):.1f}°{'EW'[east < 0]}"
    clock = str(middle["time"].values.astype("datetime64[m]"))[-5:]
    return (
        f"{clock} UTC; {lines} lines of {width} pixels{place if np.isfinite(north + east) else ''}"
    )
