"""A few numbers for each day of a month, and the days that stand out by them."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

SPREADS = 5  # robust standard deviations from the median, beyond which a day stands out
FEWEST_DAYS = 5  # to judge by
PIXELS_TOLERANCE = 0.15  # of the median; a day's fourteen orbits are 7 % each
SLIVER = 0.2  # of the median's pixels. Such a day is judged by their number alone


@dataclass(frozen=True)
class Measure:
    """A column of the table of days. A difference within `tolerance` never stands out."""

    name: str
    unit: str
    tolerance: float


MEASURES = {
    "cloud_percent": Measure("cloud amount", "%", 3),
    "clear_percent": Measure("share of clear pixels", "%", 3),
    "bt_4_anomaly": Measure("clear-sky temperature anomaly", "K", 0.5),
    "albedo_anomaly": Measure("clear-sky albedo anomaly", "points", 0.5),
}


def cloud_name(month: xr.Dataset) -> str:
    """The variable that comes nearest to the area under cloud, on every day of a month."""
    return "cloud_fraction" if "cloud_fraction" in month else "cloud_amount"


def day_by_day(daily: Iterable[xr.Dataset], month: xr.Dataset) -> pd.DataFrame:
    """A row for each of a mask's daily grids, and an empty one for each day between them."""
    rows, cloud = {}, cloud_name(month)
    means: dict[str, list[np.ndarray]] = {"bt_4": [], "albedo": []}  # of 31 days at most
    for grid in daily:
        pixels, clear = grid["observed_count"].values.sum(), grid["clear_count"].values
        rows[grid["time"].values[()]] = {
            "pixels": pixels,
            "cloud_percent": 100 * _mean(grid[cloud].values) if cloud in grid else np.nan,
            "clear_percent": 100 * clear.sum() / pixels if pixels else np.nan,
        }
        for name, days in means.items():
            days.append(grid[name].values)
    table = pd.DataFrame.from_dict(rows, orient="index")
    table = table.assign(**{f"{name}_anomaly": _anomalies(days) for name, days in means.items()})
    table = table.asfreq("D").rename_axis("day")
    return table.assign(pixels=table["pixels"].fillna(0).astype(int))


def is_sliver(table: pd.DataFrame) -> pd.Series:
    """The days with too few pixels to be set beside the others."""
    return table["pixels"] < SLIVER * table["pixels"].where(table["pixels"] > 0).median()


def standing_out(table: pd.DataFrame) -> pd.DataFrame:
    """For each day and column, whether it is far from the other days."""
    pixels = table["pixels"].where(table["pixels"] > 0)
    odd = {"pixels": pixels.isna() | is_sliver(table)}
    odd["pixels"] |= _is_far(pixels, PIXELS_TOLERANCE * pixels.median())
    for name, measure in MEASURES.items():
        odd[name] = _is_far(table[name].mask(is_sliver(table)), measure.tolerance)
    return pd.DataFrame(odd)


def _is_far(values: pd.Series, tolerance: float) -> pd.Series:
    if values.count() < FEWEST_DAYS:
        return pd.Series(False, values.index)
    distance = (values - values.median()).abs()
    spread = 1.4826 * distance.median()  # a normal distribution's standard deviation
    return distance > max(SPREADS * spread, tolerance)


def _anomalies(days: list[np.ndarray]) -> list[float]:
    """For each day, the mean over the cells of its value less the mean of the other days' values.

    Cell by cell, it does not matter where the sky happened to be clear. The other days weigh the
    same, as this one does. A few clear pixels among clouds are colder and brighter than many, so
    against a mean of pixels every day would be.
    """
    total, count = np.nansum(days, axis=0, dtype=float), np.isfinite(days).sum(axis=0)
    others = np.where(count > 1, count - 1, np.nan)
    return [_mean(day - (total - day) / others) for day in days]


def _mean(values: np.ndarray) -> float:
    known = values[np.isfinite(values)]
    return float(known.mean(dtype=float)) if known.size else np.nan
