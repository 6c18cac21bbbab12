"""What is averaged in a cell, and how the averages are named in products."""

from collections.abc import Sequence
from datetime import date

import numpy as np
import xarray as xr

from clavr.core.layout import ALBEDOS, ANGLES, ATTRIBUTES, CHANNELS, field
from clavr.core.observations import Node
from clavr.core.optics import view_angle
from clavr.core.sky import Sky, classes

STATISTICS = ("count", "mean", "std", "min", "max")
QUANTITIES = (*CHANNELS, *ANGLES, "view_angle")
DESCRIPTIONS = ATTRIBUTES | {
    "view_angle": {"long_name": "view angle, negative right of the flight", "units": "degree"}
}
LOCAL_TIME = {"long_name": "local mean solar time of the overpass", "units": "hour"}
WORDS = {"mean": "mean", "std": "standard deviation of", "min": "lowest", "max": "highest"}
CLOUD_SHARE = {Sky.CLEAR: 0, Sky.PROBABLY_CLEAR: 0, Sky.MIXED: 0.5, Sky.CLOUDY: 1}
AREA = {"standard_name": "cloud_area_fraction", "units": "1"}
# The cell means of a mask with a probability. A pixel that is surely cloudy may be partly covered.
MEAN_PROBABILITY = {
    "long_name": "cloud amount, as the mean probability",
    "units": "1",
    "comment": "A partly cloudy pixel counts as whole, so this is more than the covered area.",
}
CLOUD_FRACTION = {"long_name": "expected share of the area that cloud covers"} | AREA


def pixel_values(swath: xr.Dataset, day_solar_zenith: float) -> list[np.ndarray | None]:
    """Each of the quantities, or None where a block lacks it. Albedos count only by day."""
    day = field(swath, "solar_zenith") < day_solar_zenith

    def values(name: str) -> np.ndarray | None:
        if name == "view_angle":
            return view_angle(swath)
        if name not in swath or (name in ALBEDOS and not day.any()):
            return None
        if name in ALBEDOS and not day.all():
            return np.where(day, field(swath, name), np.nan)
        return field(swath, name)

    return list(map(values, QUANTITIES))


def no_statistics(*shape: int, kept: int = len(STATISTICS)) -> list[np.ndarray]:
    """For each quantity, the first `kept` statistics of no pixels. An angle needs only two."""
    nothing = np.array([0, *[np.nan] * (kept - 1)], np.float32)
    return [np.tile(nothing if q in CHANNELS else nothing[:2], (*shape, 1)) for q in QUANTITIES]


def named_statistics(
    values: Sequence[np.ndarray], dims: tuple[str, ...], wanted: Sequence[str] = STATISTICS
) -> dict[str, xr.Variable]:
    """Variables such as bt_4_mean, from an array of (*dims, statistic) for each quantity.

    Angles have only their mean. A channel without any value is left out, except 2 and 4,
    on which the models rest.
    """
    variables = {}
    for name, quantity in zip(QUANTITIES, values, strict=True):
        by_name = dict(zip(STATISTICS, np.moveaxis(quantity, -1, 0), strict=False))
        if name in CHANNELS and name not in ("albedo_2", "bt_4") and not by_name["count"].any():
            continue
        for statistic in wanted if name in CHANNELS else ["mean"]:
            variables[f"{name}_{statistic}"] = described(name, statistic, dims, by_name[statistic])
    return variables


def described(name: str, statistic: str, dims: tuple[str, ...], values: np.ndarray) -> xr.Variable:
    """One statistic of one quantity, with its attributes."""
    long_name, units = DESCRIPTIONS[name]["long_name"], DESCRIPTIONS[name]["units"]
    if statistic == "count":
        return counts(dims, values, f"number of values of {long_name}")
    attributes = {"long_name": f"{WORDS.get(statistic, statistic)} {long_name}", "units": units}
    return xr.Variable(dims, values.astype(np.float32, copy=False), attributes)


def counts(dims: tuple[str, ...], values: np.ndarray, long_name: str) -> xr.Variable:
    """A variable that counts."""
    kind = np.int32 if "cell" in dims else np.int64
    return xr.Variable(dims, values.astype(kind), {"long_name": long_name, "units": "1"})


def cloud_of_probability(
    judged: np.ndarray, probability: np.ndarray, fraction: np.ndarray
) -> dict[str, xr.Variable]:
    """The mean probability and the covered area on (node, cell), and the pixels behind them."""
    area = xr.Variable(("node", "cell"), fraction.astype(np.float32), CLOUD_FRACTION)
    return _cloud_amount(probability, judged, MEAN_PROBABILITY) | {"cloud_fraction": area}


def cloud_of_classes(pixels: np.ndarray) -> dict[str, xr.Variable]:
    """The cloud amount from counts on (node, cell, class), for the classes of CLOUD_SHARE."""
    judged = pixels.sum(axis=-1)
    with np.errstate(invalid="ignore"):
        amount = (pixels * list(CLOUD_SHARE.values())).sum(axis=-1) / judged
    about = {"long_name": "cloud amount, with a mixed pixel as half cloudy"} | AREA
    return _cloud_amount(amount, judged, about)


def is_mean_probability(amount: xr.DataArray) -> bool:
    """Whether a `cloud_amount` is. Release 0.2.0 gave it the standard name of an area too."""
    return amount.attrs.get("long_name") == MEAN_PROBABILITY["long_name"]


def _cloud_amount(amount: np.ndarray, judged: np.ndarray, about: dict) -> dict[str, xr.Variable]:
    dims = "node", "cell"
    return {
        "cloud_amount": xr.Variable(dims, amount.astype(np.float32), about),
        "judged_count": counts(dims, judged, "pixels with a decision"),
    }


def node_coordinate() -> dict[str, xr.Variable]:
    """Ascending, then descending."""
    return {"node": classes(list(Node), Node, "part of the orbit", ("node",))}


def day_coordinate(day: date | np.datetime64) -> dict[str, xr.Variable]:
    """The start of a product's UTC day."""
    attributes = {"standard_name": "time", "long_name": "start of the day"}
    return {"time": xr.Variable((), np.array(day, "datetime64[ms]"), attributes)}
