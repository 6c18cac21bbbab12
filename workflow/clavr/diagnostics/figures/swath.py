"""Pictures of pixels as the scanner saw them, for the close-up and the quicklook."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm
from matplotlib.image import AxesImage
from matplotlib.patches import Patch

from clavr.diagnostics.figures.style import NO_DATA

CHANNELS = {
    "albedo_1": ("gray", 0.6, "Channel 1 albedo (%)"),
    "albedo_2": ("gray", 0.6, "Channel 2 albedo (%)"),  # a power that shows faint cloud at sea
    "bt_4": ("gray_r", 1, "Channel 4 temperature (K)"),
}


def draw_channel(axes: Axes, name: str, values: np.ndarray, **placing: object) -> AxesImage:
    """A channel in grey, with cloud light, stretched to its own range."""
    finite = values[np.isfinite(values)]
    low, high = np.percentile(finite, [0.5, 99.5]) if finite.size else (0, 1)
    if name.startswith("albedo"):  # dividing by the cosine has no bound at the terminator
        low, high = min(low, 100), min(high, 120)
    colours, power, label = CHANNELS[name]
    axes.set_title(label)
    axes.patch.set(hatch="////", edgecolor=NO_DATA)  # shows at night, and where values are missing
    axes.spines[:].set_visible(True)
    return axes.imshow(values, colours, PowerNorm(power, low, high), **placing)  # type: ignore[arg-type]


def draw_false_colour(axes: Axes, channels: dict[str, np.ndarray], **placing: object) -> None:
    """The AVHRR's usual picture: land is green or ochre, low cloud yellow, and high cloud white."""
    red, green = (np.sqrt(channels[name].clip(0, 100) / 100) for name in ("albedo_1", "albedo_2"))
    warm = np.nanpercentile(channels["bt_4"], 99.5) if np.isfinite(channels["bt_4"]).any() else 300
    blue = ((warm + 12 - channels["bt_4"]) / 60).clip(0, 1)
    red, green = (np.where(np.isnan(part), blue, part) for part in (red, green))  # night is grey
    axes.imshow(np.nan_to_num(np.stack([red, green, blue], axis=-1)), **placing)  # type: ignore[arg-type]
    axes.set_title("Channels 1, 2 and 4 in false colour")


def key(label: str, colour: str) -> Patch:
    """A class's entry in a legend."""
    return Patch(facecolor=colour, edgecolor="0.4", linewidth=0.5, label=label)


def turn_north_up(axes: Axes, latitude: np.ndarray, longitude: np.ndarray) -> None:
    """Flip an image's axes so that north is roughly up, and east to the right."""
    northward = np.nansum(np.diff(latitude[:, latitude.shape[1] // 2])[:100]) > 0
    eastward = np.nansum(np.sin(np.radians(np.diff(longitude[0])))) >= 0
    if northward:
        axes.invert_yaxis()
    if not eastward:
        axes.invert_xaxis()
