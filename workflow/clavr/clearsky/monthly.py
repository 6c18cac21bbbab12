"""A month's grid from its daily grids. Every pixel weighs the same, but in the means of days."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date

import numpy as np
import xarray as xr

from clavr.clearsky import cells, mean_of_days
from clavr.clearsky.grids import mapped_albedo
from clavr.clearsky.quantities import (
    MEAN_PROBABILITY,
    counts,
    described,
    is_mean_probability,
    node_coordinate,
)
from clavr.core.geography import with_crs
from clavr.core.layout import CHANNELS
from clavr.core.observations import Node

DIMS, SHAPE = ("node", "cell"), (len(Node), cells.CELLS)
# Each mean, with the count of the pixels behind it.
WEIGHTS = {name: f"{name}_count" for name in CHANNELS}
WEIGHTS |= {"ndvi": "albedo_2_count", "cloud_amount": "judged_count"}
WEIGHTS |= {"cloud_fraction": "judged_count"}
MAPPED = (
    *("days_seen", "days_clear", "clear_count", "observed_count", "judged_count"),
    *("cloud_amount", "cloud_fraction", "albedo", "ndvi"),
    *(*CHANNELS, *(f"{name}_std" for name in CHANNELS)),
    *("local_time", *mean_of_days.VARIABLES),
)


class Pool:
    """The count, mean and standard deviation of all pixels, from those of several groups.

    >>> pool = Pool(())
    >>> pool.add(np.array(2), np.array(2.0), 1.0)  # 1 and 3
    >>> pool.add(np.array(3), np.array(7.0), 0.0)  # 7, 7 and 7
    >>> float(pool.mean), round(float(pool.std) ** 2, 6)
    (5.0, 6.4)
    """

    def __init__(self, shape: tuple[int, ...] = SHAPE) -> None:
        self.count, self._sum, self._squares = (np.zeros(shape) for _ in range(3))

    def add(self, count: np.ndarray, mean: np.ndarray, std: np.ndarray | float = 0) -> None:
        """Take in a group. Where it has no mean, it does not count."""
        known, mean = np.isfinite(mean), mean.astype(float)
        self.count += np.where(known, count, 0)
        self._sum += np.where(known, count * mean, 0)
        self._squares += np.where(known, count * (mean**2 + np.square(std)), 0)

    @property
    def mean(self) -> np.ndarray:
        """NaN where there is no pixel."""
        return self._sum / np.where(self.count > 0, self.count, np.nan)

    @property
    def std(self) -> np.ndarray:
        """Of the population, so it holds the spread within the groups and that between them."""
        squares = self._squares / np.where(self.count > 0, self.count, np.nan)
        return np.sqrt(np.maximum(squares - self.mean**2, 0))


def both_nodes(means: np.ndarray, pixels: np.ndarray) -> np.ndarray:
    """The mean of all pixels, from the means and counts of each node."""
    pool = Pool(means.shape[1:])
    for node in Node:
        pool.add(pixels[node], means[node])
    return pool.mean


def monthly_grid(
    daily: Iterable[xr.Dataset], month: date, title: str, day_solar_zenith: float
) -> xr.Dataset:
    """Pool a mask's equal-area grids of one or more days, holding one at a time."""
    pools, about, days = defaultdict[str, Pool](Pool), dict[str, dict](), []
    observed, days_seen, days_clear = np.zeros((3, *SHAPE), np.int32)
    platform, without_fraction = "", 0
    equal = mean_of_days.MeanOfDays(day_solar_zenith)
    for grid in map(xr.Dataset.load, daily):
        equal.add(grid)
        about = {name: grid[name].attrs for name in mean_of_days.AVERAGED if name in grid} | about
        values = {name: grid[name].values for name in {*WEIGHTS.values()} if name in grid}
        for name in (name for name in WEIGHTS if name in grid):
            std = grid[f"{name}_std"].values if name in CHANNELS else 0
            pools[name].add(values[WEIGHTS[name]], grid[name].values, std)
            if values[WEIGHTS[name]].any():  # an empty day has a stand-in
                about[name] = grid[name].attrs
        if is_mean_probability(grid["cloud_amount"]):
            about["cloud_amount"] = MEAN_PROBABILITY
            without_fraction += "cloud_fraction" not in grid
        seen = grid["observed_count"].values
        observed += seen
        days_seen += seen > 0
        days_clear += values["bt_4_count"] > 0
        days += [str(grid["time"].values.astype("datetime64[D]"))] if seen.any() else []
        land_fraction = grid["land_fraction"].variable.load()
        platform = grid.attrs.get("platform") or platform

    remark = ""
    if without_fraction:  # the mean of the other days would pass for the month's
        pools.pop("cloud_fraction", None)
        about.pop("cloud_fraction", None)
        remark = f" It has no cloud_fraction, which {without_fraction} of those days lack."
    variables = {
        "days_seen": counts(DIMS, days_seen, "days with a pixel"),
        "days_clear": counts(DIMS, days_clear, "days with a clear pixel"),
        "clear_count": counts(DIMS, pools["bt_4"].count, "clear pixels"),
        "observed_count": counts(DIMS, observed, "pixels of the overpasses"),
        "judged_count": counts(DIMS, pools["cloud_amount"].count, "pixels with a decision"),
        "land_fraction": land_fraction,
    }
    for name, pool in pools.items():
        variables[name] = xr.Variable(DIMS, pool.mean.astype(np.float32), about[name])
        if name in CHANNELS:
            variables[f"{name}_std"] = described(name, "std", DIMS, pool.std)
            variables[f"{name}_count"] = described(name, "count", DIMS, pool.count)
    start = {"standard_name": "time", "long_name": "start of the month"}
    time = {"time": xr.Variable((), np.array(month, "datetime64[ms]"), start)}
    grid = xr.Dataset(variables, node_coordinate() | cells.cell_coordinates() | time)
    means = xr.Dataset({f"{name}_mean": grid[name] for name in CHANNELS if name in grid})
    grid["albedo"] = mapped_albedo(means, grid["land_fraction"])
    grid = grid.assign(equal.variables(about)).assign_coords(mean_of_days.light_coordinate())
    return with_crs(grid).assign_attrs(
        title=f"{title} monthly clear-sky grid",
        summary=f"Means and deviations of the pixels that {title} calls clear, and the cloud "
        f"amount, from {len(days)} of the month's days. Every pixel weighs the same, but in "
        f"the variables named *{mean_of_days.SUFFIX} every day does.{remark}{equal.remark}",
        platform=platform,
        days_used=" ".join(days) or "none",
    )
