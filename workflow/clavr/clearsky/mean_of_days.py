"""The monthly mean in which each day weighs the same, as in climate records."""

from collections import defaultdict
from enum import IntEnum

import numpy as np
import xarray as xr

from clavr.clearsky.local_time import as_hours, as_vector
from clavr.clearsky.quantities import counts
from clavr.core.layout import ALBEDOS, ANGLES, CHANNELS
from clavr.core.sky import classes

SUFFIX = "_mean_of_days"
DIMS = "light", "cell"
OF_ALL_PIXELS = ("cloud_amount", "cloud_fraction")  # the others are of the clear ones
OF_DAYLIGHT = (*ALBEDOS, "albedo", "ndvi")
AVERAGED = (*OF_ALL_PIXELS, "albedo", "ndvi", *CHANNELS, "local_time", *ANGLES, "view_angle")
COUNTED = ("cloud_amount", "albedo", "bt_4")
VARIABLES = (*(name + SUFFIX for name in AVERAGED), *(f"{name}_days" for name in COUNTED))
METHOD = "time: mean (interval: 1 day)"


class Light(IntEnum):
    """Which overpasses of a day count."""

    ALL = 0
    DAY = 1
    NIGHT = 2


class RunningMean:
    """The mean over the days that have a value.

    >>> running = RunningMean()
    >>> running.add(np.array([1, 2, np.nan])), running.add(np.array([3, np.nan, np.nan]))
    (None, None)
    >>> running.mean, running.days
    (array([ 2.,  2., nan]), array([2, 1, 0]))
    """

    def __init__(self) -> None:
        self.days, self._sum = np.array(0), np.array(0.0)

    def add(self, values: np.ndarray) -> None:
        """Take in a day."""
        known = ~np.isnan(values)
        self.days, self._sum = self.days + known, self._sum + np.where(known, values, 0)

    @property
    def mean(self) -> np.ndarray:
        """NaN where no day has a value."""
        return self._sum * (1 / np.where(self.days > 0, self.days, np.nan))


class MeanOfDays:
    """Gathers a mask's daily grids. A day's value is the mean of the nodes that have one."""

    def __init__(self, day_solar_zenith: float) -> None:
        self._day_solar_zenith = day_solar_zenith
        self._means, self._time_of_nodes = defaultdict[str, RunningMean](RunningMean), RunningMean()
        self._early_days = 0  # of releases whose grids had no time, and no Sun over cloud

    def add(self, grid: xr.Dataset) -> None:
        """Take in a day."""
        is_early = "local_time" not in grid
        self._early_days += is_early and bool(grid["observed_count"].any())
        clear_sun = grid["solar_zenith"].values
        sun = np.nan * clear_sun if is_early else grid["observed_solar_zenith"].values
        for name in (name for name in AVERAGED if name in grid):
            values, zenith = grid[name].values, sun if name in OF_ALL_PIXELS else clear_sun
            if name == "local_time":
                self._time_of_nodes.add(values := as_vector(values))
                values = np.where(grid["clear_count"].values > 0, values, np.nan)
            is_day, is_night = zenith < self._day_solar_zenith, zenith >= self._day_solar_zenith
            if name in OF_DAYLIGHT:  # these are of the sunlit pixels even of a cell at dusk
                is_day, is_night = np.ones_like(is_day), np.zeros_like(is_night)
            chosen = ~np.isnan(values) & np.array([np.ones_like(is_day), is_day, is_night])
            nodes = chosen.sum(axis=1)
            total = np.where(chosen, values, 0).sum(axis=1)
            self._means[name].add(total * (1 / np.where(nodes > 0, nodes, np.nan)))

    def variables(self, about: dict[str, dict]) -> dict[str, xr.Variable]:
        """Those of the quantities that are described. What some of the days lack is left out."""
        variables = {}
        for name in (name for name in AVERAGED if name in about and name in self._means):
            mean, days = self._means[name].mean, self._means[name].days.copy()
            attributes = about[name] | {"cell_methods": METHOD}
            if name == "local_time":
                if self._early_days:
                    continue
                by_node = as_hours(self._time_of_nodes.mean).astype(np.float32)
                variables[name] = xr.Variable(("node", "cell"), by_node, attributes)
                attributes["long_name"] += ", where it has a clear pixel"
                mean = as_hours(mean)
            if name in OF_ALL_PIXELS and self._early_days:
                mean[Light.DAY :], days[Light.DAY :] = np.nan, 0
            attributes["long_name"] += ", each day weighing the same"
            variables[name + SUFFIX] = xr.Variable(DIMS, mean.astype(np.float32), attributes)
            if name in COUNTED:
                variables[f"{name}_days"] = counts(DIMS, days, f"days in {name}{SUFFIX}")
        return variables

    @property
    def remark(self) -> str:
        """What the month lacks."""
        return (
            " It has no local time, and no cloud by day and by night, which "
            f"{self._early_days} of those days lack."
        ) * bool(self._early_days)


def light_coordinate() -> dict[str, xr.Variable]:
    """Both nodes, then those in daylight, then those in the dark."""
    return {"light": classes(list(Light), Light, "overpasses, by the Sun", ("light",))}
