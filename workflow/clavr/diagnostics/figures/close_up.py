"""A piece of swath: the image, CLAVR-1 and CLAVR-3."""

from collections.abc import Callable

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from clavr.core.layout import field
from clavr.core.observations import Observations
from clavr.core.sky import Sky
from clavr.diagnostics.figures import style
from clavr.diagnostics.figures.data import add_data
from clavr.diagnostics.figures.day import NO_LINES
from clavr.diagnostics.figures.piece import (
    Place,
    best_piece,
    draw_classes,
    frame,
    piece_figure,
    swath_of,
)
from clavr.diagnostics.figures.swath import draw_channel, key

MOST_STRIPS = 100  # of the day, that are searched
NO_DECISION = "CLAVR-1 reached no decision in the scan lines that were searched."
UNITS = {"albedo_1": "percent", "albedo_2": "percent", "bt_4": "k"}
ADDED = len(Sky)  # a class of this picture alone
CLASSES = [*style.SKY_COLOURS.values(), ("Made clear by CLAVR-3", style.GREEN)]


def is_lit(swath: xr.Dataset) -> np.ndarray:
    """Whether each pixel has an albedo."""
    return np.isfinite(field(swath, "albedo_2"))


def chosen_lines(
    observations: Observations,
    clavr1: xr.DataArray,
    clavr3: xr.DataArray | None,
    height: int,
    preference: Callable[[xr.Dataset], np.ndarray] = is_lit,
) -> Place | None:
    """The piece that shows most of what the masks do, where `preference` is highest."""

    def read(lines: slice) -> list[np.ndarray]:
        first, middle = clavr1[lines].values, (lines.start + lines.stop) // 2
        changed = first == Sky.MIXED if clavr3 is None else _added(first, clavr3[lines].values)
        return [first, changed, preference(swath_of(observations, slice(middle, middle + 1)))]

    def merit(first: np.ndarray, changed: np.ndarray, preferred: np.ndarray) -> list[float]:
        rarest = min(part.sum() for part in (first == Sky.CLEAR, first == Sky.CLOUDY, changed))
        return [int(preferred.min()) if rarest else 0, rarest, int(np.count_nonzero(first))]

    return best_piece(observations, height, read, merit, MOST_STRIPS)


def close_up(
    name: str, piece: xr.Dataset | None, why_no_clavr3: str, why_no_piece: str = NO_LINES
) -> Figure:
    """`piece` is a swath with the masks as `clavr1` and, if there is one, `clavr3`."""
    title = f"Close-up of the swath\n{name}"
    if piece is None or not piece["clavr1"].any():
        return style.empty_figure(title, why_no_piece if piece is None else NO_DECISION)
    figure, panels = piece_figure(title, piece, 3)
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
    frame(panels, piece)
    note_pixels(figure, piece, channel, ("clavr1", "clavr3"))
    keys = [key(*CLASSES[number]) for number in (Sky.CLEAR, ADDED, *list(Sky)[2:], Sky.NO_DECISION)]
    panels[2].legend(
        handles=keys, loc="upper right", bbox_to_anchor=(1, 0), ncols=3, columnspacing=1.2
    ).set_in_layout(False)
    return figure


def note_pixels(figure: Figure, piece: xr.Dataset, channel: str, masks: tuple[str, ...]) -> None:
    """A row for each pixel. The masks have the numbers of `cloud_mask`."""
    line, pixel = np.indices(piece[masks[0]].shape)
    columns = {"line": line, "pixel": pixel}
    for name, unit in ("latitude", "degrees"), ("longitude", "degrees"), (channel, UNITS[channel]):
        columns[f"{name}_{unit}"] = field(piece, name)
    columns |= {f"{mask}_cloud_mask": piece[mask].values for mask in masks if mask in piece}
    add_data(figure, **{name: values.ravel() for name, values in columns.items()})


def _added(clavr1: np.ndarray, clavr3: np.ndarray) -> np.ndarray:
    return (clavr3 == Sky.CLEAR) & (clavr1 != Sky.CLEAR)


def _draw_mask(axes: Axes, name: str, classes: np.ndarray) -> None:
    draw_classes(axes, classes, CLASSES)
    axes.set_title(f"{name}: {100 * np.isin(classes, [Sky.CLEAR, ADDED]).mean():.0f} % clear")
