"""Figures 4.1-7 to 4.1-10, and the map of emittance: values in boxes of 10 minutes."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.figure import Figure

from clavr.clearsky import cells
from clavr.core.observations import Node
from clavr.diagnostics.figures import maps, style
from clavr.diagnostics.figures.data import add_map
from clavr.diagnostics.figures.maps import Scale
from clavr.masks.ceres import boxes
from clavr.masks.ceres.samples import NO_SUBREGION, first_guess

Captioned = tuple[Figure, str, str]  # with its title and its caption


class Quantity(NamedTuple):
    """What a pair of figures shows, first as guessed and then as revised."""

    numbers: tuple[str, str]
    scale: Scale
    column: str  # of the figures' data
    why_empty: str
    remark: str = ""


QUANTITIES = {
    "reflectance": Quantity(
        ("4.1-7", "4.1-8"),
        Scale("Channel 1 reflectance (%)", 0, 60, power=0.5, ticks=(0, 2, 5, 10, 20, 40, 60)),
        "reflectance_percent",
        "The day has no clear pixel in daylight.",
        " Open water has the means of half a degree square, which keep the glint.",
    ),
    "temperature": Quantity(
        ("4.1-9", "4.1-10"),
        Scale("Channel 4 temperature (K)", 240, 320),
        "temperature_k",
        "The day has no clear pixel.",
    ),
}
PAPERS_DAY = "The ATBD shows NOAA-9 on 22 October 1986."
GUESSED = (
    "The mean of CLAVR-1's clear pixels in each cell of 1°, or else of its restored ones. It "
    "stands in for the ATBD's first guess, the ISCCP field of 250 km, and unlike that has gaps "
    "under cloud."
)
REVISED = (
    "The mean of the day's clear pixels in each box of 10 minutes (equations 4.1-20 and 4.1-21), "
    "and the first guess where a box has none.{} The figure's data hold the revised boxes."
)
EMITTANCE = Scale("Effective emittance at 3.7 µm", 0.6, 1.05)
NO_EMITTANCE = "These days have no clear land by night with channel 3B."
ABOUT_EMITTANCE = (
    "The ATBD plans this map in section 4.1.4, and shows none. It is the ratio of the 3.7 µm "
    "radiances at the surface's channel 3 and channel 4 temperatures, on clear nights in the month "
    "of the report's day, each with the same weight. Both are corrected for a standard column of "
    "air. Undetected cirrus raises the values, fog lowers them, and on cold ground they are noisy."
)
TOO_HIGH = (
    "The emittance is too high over sand, since the ATBD takes the ground as black at 11 µm and "
    "the sky as dark at 3.7 µm."
)


def clear_sky_figures(
    name: str, crds: xr.Dataset, samples: xr.Dataset
) -> Iterator[tuple[str, Captioned]]:
    """Each figure under its number, for the node that has more daylight."""
    temperature, reflectance, _ = first_guess(crds, sigmas=0)  # without a margin, the means
    node = max(Node, key=lambda n: [np.isfinite(v[n]).sum() for v in (reflectance, temperature)])
    name, extent = f"{name}, {node.name.lower()}", maps.extent_of(np.isfinite(temperature[node]))
    guesses = {"reflectance": reflectance[node], "temperature": temperature[node]}
    for kind, values in clear_boxes(samples, node).items():
        (first, second), scale, column, why_empty, remark = QUANTITIES[str(kind)]
        guess = guesses[str(kind)]
        title = f"Figure {first}. First guess of the clear-sky {kind}"
        figure = maps.map_figure(
            f"{title}\n{name}", guess, scale, why_empty, extent=extent, column=column
        )
        yield first, (figure, title, f"{GUESSED} {PAPERS_DAY}")
        title = f"Figure {second}. Revised clear-sky {kind}"
        under = guess[cells.cells_under(boxes.LATITUDE, boxes.LONGITUDE)]
        revised = values.dropna().rename(column)
        figure = _box_map(f"{title}\n{name}", revised, under, scale, why_empty, extent)
        yield second, (figure, title, f"{REVISED.format(remark)} {PAPERS_DAY}")


def clear_boxes(samples: xr.Dataset, node: Node) -> pd.DataFrame:
    """The reflectance and the temperature of a day's samples, by box."""
    own = samples.isel(sample=samples["node"].values == node)
    subregion, reflectance = own["subregion"].values, own["albedo_1"].values.copy()
    at_sea = subregion != NO_SUBREGION  # where a box's albedo is no reflectance
    reflectance[at_sea] = samples["ocean_reflectance"].values[subregion[at_sea]]
    columns = {"reflectance": reflectance, "temperature": own["bt_4"].values}
    return pd.DataFrame(columns, own["box"].values)


def mean_emittance(days: Iterable[xr.Dataset]) -> pd.Series:
    """By box, over the days that have it."""
    total, count = np.zeros((2, boxes.BOXES))
    for day in days:
        total[day["box"].values] += day["emittance"].values
        count[day["box"].values] += 1
    box = np.flatnonzero(count)
    return pd.Series(total[box] / count[box], box, np.float32, "emittance")


def emittance_figure(name: str, emittance: pd.Series) -> Captioned:
    """The map that section 4.1.4 plans."""
    title, seen = "Surface emittance at 3.7 µm", np.zeros(cells.CELLS, bool)
    seen[cells.cell_of(*_places(emittance))] = True
    nothing, extent = np.full(boxes.SHAPE, np.nan, np.float32), maps.extent_of(seen)
    figure = _box_map(f"{title}\n{name}", emittance, nothing, EMITTANCE, NO_EMITTANCE, extent)
    return figure, title, f"{ABOUT_EMITTANCE} {TOO_HIGH}"


def _box_map(
    title: str,
    values: pd.Series,
    under: np.ndarray,
    scale: Scale,
    why_empty: str,
    extent: maps.Extent,
) -> Figure:
    """Some boxes' values over a grid of all boxes."""
    grid = under.copy()
    grid.put(values.index, values)
    figure = style.new_figure(title, height=4.65)
    axes = maps.map_axes(figure, extent=extent)
    image = maps.draw_image(axes, grid, maps.GLOBE, scale)
    names = ["latitude_degrees", "longitude_degrees"]
    places = pd.MultiIndex.from_arrays([part.round(3) for part in _places(values)], names=names)
    add_map(axes, values.set_axis(places), scale.label)
    if np.isfinite(grid).any():
        maps.colour_bar(image, axes, scale)
    else:
        style.no_data(axes, why_empty)
    return figure


def _places(values: pd.Series) -> tuple[np.ndarray, np.ndarray]:
    row, column = np.divmod(values.index.to_numpy(), boxes.COLUMNS)
    return boxes.LATITUDE[row], boxes.LONGITUDE[column]
