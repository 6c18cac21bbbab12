"""The sample image beside its mask, and the skin temperature of Canada."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from clavr.ancillary.gridded import Field
from clavr.composites.grid import Grid, system_of
from clavr.core.layout import field
from clavr.core.sky import Sky
from clavr.diagnostics.figures import maps, style
from clavr.diagnostics.figures.close_up import note_pixels
from clavr.diagnostics.figures.piece import draw_classes, frame, piece_figure
from clavr.diagnostics.figures.swath import draw_channel, key

CANADA: maps.Extent = -141, -52, 41, 84
STEP = 0.5  # degrees; a reanalysis's cells are nearly four times as wide
LEGEND = 0.4  # inches
NO_DECISION = "The CCRS mask reached no decision in the scan lines that were searched."
NO_FIELD = "The skin temperature does not cover Canada."


def sample(name: str, piece: xr.Dataset | None, why_none: str) -> Figure:
    """`piece` is a swath with the mask as `ccrs`. By night channel 4 stands in for channel 1."""
    title = f"A sample image and its cloud mask\n{name}"
    if piece is None or not piece["ccrs"].any():
        return style.empty_figure(title, why_none if piece is None else NO_DECISION)
    figure, (left, right) = piece_figure(title, piece, 2)
    figure.set_figheight(figure.get_figheight() + LEGEND)
    channel = "albedo_1" if np.isfinite(field(piece, "albedo_1")).mean() > 0.5 else "bt_4"
    image = draw_channel(left, channel, field(piece, channel), aspect="auto")
    figure.colorbar(image, cax=left.inset_axes((0, -0.06, 1, 0.03)), location="bottom")
    sky, classes = piece["ccrs"].values, list(style.SKY_COLOURS.values())
    draw_classes(right, sky, classes)
    right.set_title(f"CCRS mask: {100 * (sky == Sky.CLEAR).mean():.0f} % clear")
    frame([left, right], piece)
    note_pixels(figure, piece, channel, ("ccrs",))
    keys = [key(*entry) for entry in (*classes[Sky.CLEAR :], classes[Sky.NO_DECISION])]
    figure.legend(handles=keys, loc="outside lower center", ncols=3)
    return figure


def skin_map(skin: Field, time: np.datetime64) -> Figure:
    """The field as the mask takes it, interpolated in space and time."""
    west, east, south, north = CANADA
    grid = Grid.over((south, north, west, east), system_of(None), STEP)
    kelvin = skin.at(*grid.located(*grid.centres), np.full(grid.shape[0], time))
    source = "The climatology's skin temperature" if skin.is_climatology else "Skin temperature"
    title = f"{source} over Canada\n{str(time.astype('datetime64[m]')).replace('T', ', ')} UTC"
    if np.isnan(kelvin).all():
        return style.empty_figure(title, NO_FIELD)
    figure = style.new_figure(title, height=4.65)
    axes = maps.map_axes(figure, extent=CANADA)
    scale = maps.Scale("Skin temperature (K)", np.nanmin(kelvin), np.nanmax(kelvin))
    maps.colour_bar(maps.draw_grid(axes, kelvin, CANADA, scale), axes, scale)
    return figure
