"""A piece of swath: the image, CLAVR-1 and CLAVR-3."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure

from clavr.ancillary.surface import is_land
from clavr.core.layout import field
from clavr.core.observations import Observations, overpasses
from clavr.core.sky import Sky
from clavr.diagnostics.figures import style
from clavr.diagnostics.figures.day import NO_LINES
from clavr.diagnostics.figures.swath import draw_channel, key, turn_north_up

SIDE = 200  # pixels and lines: about 800 km of GAC
MOST_STRIPS = 100  # of the day, that are searched
NO_DECISION = "CLAVR-1 reached no decision in the scan lines that were searched."
ADDED = len(Sky)  # a class of this picture alone
CLASSES = [*style.SKY_COLOURS.values(), ("Made clear by CLAVR-3", "#19c28f")]
CLASS_MAP = ListedColormap([colour for _, colour in CLASSES])


def chosen_lines(
    observations: Observations, clavr1: xr.DataArray, clavr3: xr.DataArray | None, height: int
) -> tuple[slice, slice] | None:
    """The lines and pixels that show most of what the masks do, by daylight if there is any."""
    width = clavr1.sizes["x"]
    count = max(2 * width // SIDE, 1)  # so that pieces overlap by half or more
    lefts = np.linspace(0, max(width - SIDE, 0), count).astype(int)
    # At the ends of a scan, pixels are too stretched to read.
    columns = [slice(left, left + SIDE) for left in (lefts[1:-1] if len(lefts) > 2 else lefts)]
    best, most = None, [-1]
    for lines in _strips(observations, height):
        first = clavr1[lines].values
        changed = first == Sky.MIXED if clavr3 is None else _added(first, clavr3[lines].values)
        middle = (lines.start + lines.stop) // 2
        lit = np.isfinite(field(swath_of(observations, slice(middle, middle + 1)), "albedo_2"))
        for pixels in columns:
            parts = (
                first[:, pixels] == Sky.CLEAR,
                first[:, pixels] == Sky.CLOUDY,
                changed[:, pixels],
            )
            rarest = min(int(part.sum()) for part in parts)
            decided = int(np.count_nonzero(first[:, pixels]))
            merit = [int(lit[:, pixels].all() and rarest > 0), rarest, decided]
            if merit > most:
                best, most = (lines, pixels), merit
    return best


def swath_of(observations: Observations, lines: slice) -> xr.Dataset:
    """The pixels of consecutive lines of one file."""
    file, row = (int(observations.lines[name].values[lines.start]) for name in ("file", "row"))
    return observations.scene(file).pixels(slice(row, row + lines.stop - lines.start))


def close_up(
    name: str, piece: xr.Dataset | None, why_no_clavr3: str, why_no_piece: str = NO_LINES
) -> Figure:
    """`piece` is a swath with the masks as `clavr1` and, if there is one, `clavr3`."""
    if piece is None or not piece["clavr1"].any():
        figure = style.new_figure(f"Close-up of the swath\n{name}", height=3)
        style.no_data(figure.subplots(), why_no_piece if piece is None else NO_DECISION)
        return figure
    latitude, longitude = field(piece, "latitude"), field(piece, "longitude")
    shape = float(np.clip(piece.sizes["y"] / piece.sizes["x"], 0.6, 1))
    figure = style.new_figure(f"Close-up of the swath\n{name}, {_place(piece)}", 1.2 + 2.3 * shape)
    panels = figure.subplots(1, 3, sharex=True, sharey=True)
    channel = "albedo_2" if np.isfinite(field(piece, "albedo_2")).mean() > 0.5 else "bt_4"
    image = draw_channel(panels[0], channel, field(piece, channel), aspect="auto")
    figure.colorbar(image, cax=panels[0].inset_axes((0, -0.07, 1, 0.04)), location="bottom")
    first = piece["clavr1"].values
    _draw_mask(panels[1], "CLAVR-1", first)
    if "clavr3" in piece:
        third = piece["clavr3"].values
        _draw_mask(panels[2], "CLAVR-3", np.where(_added(first, third), ADDED, third))
    else:
        panels[2].set_title("CLAVR-3")
        style.no_data(panels[2], why_no_clavr3)

    land = np.ma.masked_where(np.isnan(latitude + longitude), is_land(latitude, longitude))
    if min(land.shape) > 1 and land.any() and not land.all():
        for axes, colour in zip(panels, ("yellow", "k", "k"), strict=True):
            if axes.images:
                axes.contour(land, [0.5], colors=colour, linewidths=0.4)
    turn_north_up(panels[0], latitude, longitude)
    for axes in panels:
        axes.set(xticks=[], yticks=[], box_aspect=shape)
        axes.spines[:].set_visible(True)
    keys = [key(*CLASSES[number]) for number in (Sky.CLEAR, ADDED, *list(Sky)[2:], Sky.NO_DECISION)]
    panels[2].legend(
        handles=keys, loc="upper right", bbox_to_anchor=(1, 0), ncols=3, columnspacing=1.2
    ).set_in_layout(False)
    return figure


def _added(clavr1: np.ndarray, clavr3: np.ndarray) -> np.ndarray:
    return (clavr3 == Sky.CLEAR) & (clavr1 != Sky.CLEAR)


def _strips(observations: Observations, height: int) -> Iterator[slice]:
    lines = observations.lines
    leg = overpasses(observations.time, lines["ascending"].values)
    breaks = (np.diff(lines["file"]) != 0) | (np.diff(lines["row"]) != 1) | (np.diff(leg) != 0)
    strips = [
        slice(first, min(first + height, stop))
        for start, stop in pairwise([0, *(np.flatnonzero(breaks) + 1).tolist(), len(leg)])
        for first in range(start, stop, height)
    ]
    yield from strips[:: len(strips) // MOST_STRIPS + 1]


def _draw_mask(axes: Axes, name: str, classes: np.ndarray) -> None:
    limits = {"vmin": -0.5, "vmax": len(CLASSES) - 0.5}
    axes.imshow(classes, CLASS_MAP, interpolation="nearest", aspect="auto", **limits)  # type: ignore[arg-type]
    axes.set_title(f"{name}: {100 * np.isin(classes, [Sky.CLEAR, ADDED]).mean():.0f} % clear")


def _place(piece: xr.Dataset) -> str:
    lines, width = piece.sizes["y"], piece.sizes["x"]
    middle = piece.isel(y=lines // 2, x=width // 2)
    north, east = float(middle["latitude"]), (float(middle["longitude"]) + 180) % 360 - 180
    place = f" around {abs(north):.1f}°{'NS'[north < 0]}, {abs(east):.1f}°{'EW'[east < 0]}"
    clock = str(middle["time"].values.astype("datetime64[m]"))[-5:]
    return (
        f"{clock} UTC; {lines} lines of {width} pixels{place if np.isfinite(north + east) else ''}"
    )
