"""Maps of a value on the equal-area cells, in the paper's latitude-longitude projection.

figure = map_figure("Clear-sky temperature", kelvin, Scale("Temperature (K)", 250, 320))
figure = map_figure("Change", difference, Scale.centred("Difference (K)", 4))

For several panels, call `map_axes`, `draw_cells` and `colour_bar` yourself.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from cartopy.crs import PlateCarree
from cartopy.mpl.ticker import LatitudeFormatter, LongitudeFormatter
from contourpy import contour_generator
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colorbar import Colorbar
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from clavr.ancillary.surface import POINTS_PER_DEGREE, land_cover
from clavr.clearsky import cells
from clavr.diagnostics.figures.data import add_map
from clavr.diagnostics.figures.style import DIVERGING, NO_DATA, SEQUENTIAL, new_figure, no_data
from clavr.process.memo import cached_on_disk

Extent = tuple[float, float, float, float]  # west, east, south, north
GLOBE: Extent = (-180, 180, -90, 90)
MARGIN, NARROWEST = 1.3, 30  # of a regional map: times the data's span, and degrees of longitude
COLUMNS_PER_DEGREE = 4  # of the image, whose rows are the zones
COAST_POINTS = 5  # of the surface map, on a side, that make one point of the coastline's grid
SMALLEST_SHORE = 10  # points; smaller islands and lakes would be specks


@dataclass(frozen=True)
class Scale:
    """A colour scale. The label names the quantity and its unit."""

    label: str
    low: float
    high: float
    colours: str = SEQUENTIAL
    power: float = 1  # under 1 spreads the low values out
    ticks: tuple[float, ...] | None = None

    @classmethod
    def centred(cls, label: str, reach: float) -> "Scale":
        """A diverging scale from -reach to +reach, white at zero."""
        return cls(label, -reach, reach, DIVERGING)


def map_figure(
    title: str,
    values: np.ndarray,
    scale: Scale,
    why_empty: str = "",
    missing: str = "No data",
    extent: Extent = GLOBE,
    column: str = "",
) -> Figure:
    """A whole figure of one value for each cell. `missing` names the colour of NaN."""
    figure = new_figure(title, height=4.65)
    axes = map_axes(figure, extent=extent)
    image = draw_cells(axes, values, scale, column)
    if np.isfinite(values).any():
        colour_bar(image, axes, scale, missing)
    else:
        no_data(axes, why_empty)
    return figure


def map_panels(
    title: str,
    maps: Sequence[tuple[np.ndarray, Scale]],
    seen: np.ndarray,
    height: float,
    why_empty: Sequence[str] = (),
) -> Figure:
    """Maps of the cells `seen` in two columns, each with its own scale."""
    figure = new_figure(title, height=height)
    for number, (values, scale) in enumerate(maps, 1):
        axes = map_axes(figure, len(maps) // 2, 2, number, extent=extent_of(seen))
        axes.set_title(scale.label, loc="left")
        is_lowest = number > len(maps) - 2
        axes.tick_params(labelsize=6, length=2, labelleft=number % 2, labelbottom=is_lowest)
        values = np.where(seen, values, np.nan)
        image = draw_cells(axes, values, scale)
        if np.isfinite(values).any():
            beyond = int((values < scale.low).any()) + 2 * int((values > scale.high).any())
            extend = ("neither", "min", "max", "both")[beyond]
            bar = axes.inset_axes((1.02, 0, 0.03, 1))
            figure.colorbar(image, cax=bar, ticks=scale.ticks, extend=extend)
        else:
            no_data(axes, *why_empty[number - 1 : number])
    return figure


def map_axes(figure: Figure, *position: Any, extent: Extent = GLOBE) -> Axes:
    """Add a map with coastlines. `position` is as for `Figure.add_subplot`."""
    axes = figure.add_subplot(*position, projection=PlateCarree(), facecolor=NO_DATA)
    for axis, limits, formatter in (
        (axes.xaxis, extent[:2], LongitudeFormatter()),
        (axes.yaxis, extent[2:], LatitudeFormatter()),
    ):
        ticks = np.asarray(MaxNLocator(6, steps=[1, 2, 3, 6, 10]).tick_values(*limits))
        ticks = ticks[(ticks >= limits[0]) & (ticks <= limits[1])]
        axis.set_visible(True)
        axis.set_ticks(ticks, formatter.format_ticks(ticks.tolist()))
    axes.set(xlim=extent[:2], ylim=extent[2:])
    coast = PathPatch(coastlines(), fill=False, linewidth=0.35, zorder=2, in_layout=False)
    axes.add_artist(coast)
    return axes


def extent_of(seen: np.ndarray) -> Extent:
    """The globe, or a box of the same shape around the cells `seen` where they lie close together.

    >>> extent_of(np.isin(range(cells.CELLS), cells.cell_of(np.array([0.5]), np.array([10.5]))))
    (-4.5, 25.5, -7.0, 8.0)
    """
    if not seen.any():
        return GLOBE
    latitude, longitude = cells.LATITUDE[seen], (cells.LONGITUDE[seen] + 180) % 360 - 180
    width = max(MARGIN * np.ptp(longitude), MARGIN * 2 * np.ptp(latitude), NARROWEST)
    if width > 180:
        return GLOBE
    west = float(np.clip((longitude.min() + longitude.max() - width) / 2, -180, 180 - width))
    south = float(np.clip((latitude.min() + latitude.max()) / 2 - width / 4, -90, 90 - width / 2))
    return west, west + float(width), south, south + float(width) / 2


def draw_cells(axes: Axes, values: np.ndarray, scale: Scale, column: str = "") -> AxesImage:
    """Colour each of the 41,252 cells by its value; NaN takes the colour for no data.

    The values join the figure's data as `column`, or under the panel's title and the scale's label.
    """
    add_map(axes, pd.Series(values, _places(), name=column), scale.label)
    return draw_image(axes, np.asarray(values, np.float32)[_cell_of_pixel()], GLOBE, scale)


def draw_grid(
    axes: Axes, values: np.ndarray, extent: Extent, scale: Scale, column: str = ""
) -> AxesImage:
    """The same for a regular grid that fills `extent`, with its rows from the south."""
    north, east = (
        np.linspace(*ends, 2 * count + 1)[1::2].round(6)
        for ends, count in zip((extent[2:], extent[:2]), values.shape, strict=True)
    )
    places = pd.MultiIndex.from_product([north, east], names=_places().names[1:])
    add_map(axes, pd.Series(values.ravel(), places, name=column), scale.label)
    return draw_image(axes, values, extent, scale)


def draw_image(axes: Axes, values: np.ndarray, extent: Extent, scale: Scale) -> AxesImage:
    """A grid as for `draw_grid`, whose data the caller notes."""
    limits = {"xlim": axes.get_xlim(), "ylim": axes.get_ylim()}
    image = axes.imshow(
        values,
        cmap=colormaps[scale.colours].with_extremes(bad=NO_DATA),
        norm=PowerNorm(scale.power, scale.low, scale.high),
        origin="lower",
        extent=extent,
        interpolation="nearest",
        interpolation_stage="data",  # the same picture as from colours, in a third of the memory
    )
    axes.set(**limits)
    return image


def colour_bar(
    image: AxesImage, axes: Axes | list[Axes], scale: Scale, missing: str = "No data"
) -> Colorbar:
    """A bar under the maps, pointed where values pass its ends, with a key for no data."""
    values: np.ndarray = np.ma.asarray(image.get_array()).filled(np.nan)
    below, above = bool((values < scale.low).any()), bool((values > scale.high).any())
    bar = image.figure.colorbar(
        image,
        ax=axes,
        location="bottom",
        shrink=0.5,
        aspect=32,
        pad=0.03,
        label=scale.label,
        ticks=scale.ticks,
        extend=("neither", "min", "max", "both")[below + 2 * above],
    )
    key = Patch(facecolor=NO_DATA, edgecolor="black", linewidth=0.6, label=missing)
    legend = bar.ax.legend(handles=[key], loc="center left", bbox_to_anchor=(1.06, 0.5))
    legend.set_in_layout(False)
    return bar


@cache
def coastlines() -> Path:
    """The shores of the bundled surface map, in degrees east and north."""
    return Path.make_compound_path(*map(Path, _shores()))


@cached_on_disk
def _shores() -> list[np.ndarray]:
    cover, step = land_cover(), COAST_POINTS
    land = sum(cover[i::step, j::step] > 0 for i in range(step) for j in range(step)) / step**2
    latitude, longitude = (
        (np.arange(size) + 0.5) * step / POINTS_PER_DEGREE - start
        for size, start in zip(np.shape(land), (90, 180), strict=True)
    )
    shores: Any = contour_generator(longitude, latitude, land, line_type="Separate").lines(0.5)
    return [shore for shore in shores if len(shore) >= SMALLEST_SHORE]


@cache
def _places() -> pd.MultiIndex:
    east = ((cells.LONGITUDE + 180) % 360 - 180).round(3)
    names = ["cell", "latitude_degrees", "longitude_degrees"]
    return pd.MultiIndex.from_arrays([range(cells.CELLS), cells.LATITUDE, east], names=names)


@cache
def _cell_of_pixel() -> np.ndarray:
    longitude = (np.arange(360 * COLUMNS_PER_DEGREE) + 0.5) / COLUMNS_PER_DEGREE - 180
    return cells.cells_under(cells.ZONE_LATITUDE, longitude)
