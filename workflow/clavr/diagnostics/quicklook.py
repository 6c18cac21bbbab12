"""A picture of one scene beside its mask."""

import json
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from clavr.masks.common import Sky
from clavr.products.atomic import atomic
from clavr.products.netcdf import open_product
from clavr.products.provenance import Provenance
from clavr.swath.layout import field
from clavr.swath.observations import Observations

SKY_COLOURS = {
    Sky.NO_DECISION: ("No decision", "#cc79a7"),
    Sky.CLEAR: ("Clear", "#0b5394"),
    Sky.PROBABLY_CLEAR: ("Restored or probably clear", "#56b4e9"),
    Sky.MIXED: ("Mixed", "#e69f00"),
    Sky.CLOUDY: ("Cloudy", "#f2f2f2"),
}
SKY_MAP = ListedColormap([colour for _, colour in SKY_COLOURS.values()])
MOST_PIXELS = 2500  # on a side; more are skipped


def draw_quicklook(observations: Observations, mask: Path, png: Path, origin: Provenance) -> None:
    """Draw channel 2 where there is daylight, channel 4 and the mask, as the scanner saw them."""
    lines, width = len(observations.time), int(observations.lines.attrs["width"])
    rows, columns = (slice(None, None, -(-size // MOST_PIXELS)) for size in (lines, width))
    images = _images(observations, rows.step, columns)
    with open_product(mask) as product:
        sky, title = product["cloud_mask"][rows, columns].values, product.attrs["title"]

    daylight = np.isfinite(images["albedo_2"]).mean() > 0.02
    count, ratio = 2 + daylight, lines / width
    if ratio < 0.5:
        shape, size = (count, 1), (11, count * max(9.5 * ratio, 1.7) + 1.4)
    else:
        shape, size = (1, count), (count * 4.4, min(3.3 * ratio + 1.5, 13))
    figure = Figure(figsize=size, layout="constrained")
    panels = list(figure.subplots(*shape, sharex=True, sharey=True))
    common = {"extent": (-0.5, width - 0.5, lines - 0.5, -0.5), "aspect": "auto"}

    channels = [("albedo_2", "gray", "Channel 2 albedo (%)")] * int(daylight)
    channels += [("bt_4", "gray_r", "Channel 4 temperature (K)")]
    for axes, (name, colours, label) in zip(panels, channels, strict=False):
        values = images[name][np.isfinite(images[name])]
        low, high = np.percentile(values, [0.5, 99.5]) if values.size else (0, 1)
        axes.set(title=label, facecolor=SKY_COLOURS[Sky.NO_DECISION][1])
        figure.colorbar(axes.imshow(images[name], colours, vmin=low, vmax=high, **common), pad=0.01)
    panels[-1].imshow(sky, SKY_MAP, vmin=-0.5, vmax=4.5, interpolation="nearest", **common)
    panels[-1].set_title(title)
    _turn_north_up(panels[0], images["latitude"], images["longitude"])
    for axes in panels:
        axes.set(xlabel="Pixel", ylabel="Scan line")
        axes.label_outer()
    patches = [
        Patch(facecolor=colour, edgecolor="0.4", label=f"{name} {np.mean(sky == value):.0%}")
        for value, (name, colour) in SKY_COLOURS.items()
    ]
    figure.legend(handles=patches, loc="outside lower center", ncols=5, frameon=False, fontsize=9)
    start = str(observations.time[0].astype("datetime64[m]")).replace("T", " ")
    heading = f"{observations.lines.attrs['platform']}, {start} UTC"
    figure.suptitle(heading + " (simulated data)" * origin.simulated, parse_math=False)
    with atomic(png) as partial:
        record = {"provenance": json.dumps(origin.record(png))}
        figure.savefig(partial, format="png", dpi=130, metadata=record)


def _images(observations: Observations, step: int, columns: slice) -> dict[str, np.ndarray]:
    parts: dict[str, list] = {name: [] for name in ("albedo_2", "bt_4", "latitude", "longitude")}
    for block in observations.blocks():
        rows = slice(-block.lines.start % step, None, step)
        for name, part in parts.items():
            part.append(field(block.swath, name)[rows, columns].copy())
    return {name: np.concatenate(part) for name, part in parts.items()}


def _turn_north_up(axes: Axes, latitude: np.ndarray, longitude: np.ndarray) -> None:
    northward = np.nansum(np.diff(latitude[:, latitude.shape[1] // 2])[:100]) > 0
    eastward = np.nansum(np.sin(np.radians(np.diff(longitude[0])))) >= 0
    if northward:
        axes.invert_yaxis()
    if not eastward:
        axes.invert_xaxis()
