"""What the report says of a month."""

from collections.abc import Mapping

import pandas as pd
import xarray as xr

from clavr.clearsky.quantities import is_mean_probability
from clavr.core.wording import plural
from clavr.diagnostics.month.days import FEWEST_DAYS, MEASURES, is_sliver, standing_out
from clavr.settings.methods import METHODS

MOST_DAYS_NAMED = 5


def listing(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """All masks' days in one table, with the columns by which each stands out."""
    parts = []
    for method, table in tables.items():
        odd = standing_out(table)
        names = [" ".join(odd.columns[row]) for row in odd.to_numpy()]
        parts.append(table.assign(stands_out=names).reset_index().assign(method=method))
    return pd.concat(parts).set_index(["method", "day"])


def about_cloud(mask: str, month: xr.Dataset) -> list[str]:
    """What stands for the cloud amount of a mask with a probability."""
    if "cloud_fraction" in month:
        return [f"The cloud amount by {mask} is its cloud_fraction, the area that cloud covers."]
    if is_mean_probability(month["cloud_amount"]):
        return [
            f"The cloud amount by {mask} is its mean probability, which is more than the area that "
            "cloud covers. The month has days of an earlier release, without cloud_fraction."
        ]
    return []


def findings(name: str, tables: Mapping[str, pd.DataFrame]) -> list[str]:
    """Each day that stands out, by the first mask that shows it."""
    reasons: dict[pd.Timestamp, str] = {}
    for method, table in tables.items():
        for day, odd in standing_out(table).iterrows():
            if odd.any() and table["pixels"][day] and day not in reasons:
                reasons[day] = _reason(METHODS[method].title, table, day, odd)
    days = sorted(reasons)
    said = [f"{name}: {day:%Y-%m-%d} stands out, {reasons[day]}." for day in days[:MOST_DAYS_NAMED]]
    if more := len(days) - len(said):
        said.append(f"{name}: month/days.csv marks {more} more.")
    first = tables["clavr1"]
    if missing := [str(day.day) for day in first.index[first["pixels"] == 0]]:
        which = f"{plural('day', len(missing))} {', '.join(missing)}"
        said.append(f"{name}: {first.index[0]:%B %Y} has no data on {which}.")
    count = int((~is_sliver(first) & (first["pixels"] > 0)).sum())
    if count < FEWEST_DAYS:
        return said  # too few to tell a bad one
    return said or [f"{name}: none of the month's {count} days stands out."]


def _reason(mask: str, table: pd.DataFrame, day: pd.Timestamp, odd: pd.Series) -> str:
    row, usual = table.loc[day], table[table["pixels"] > 0].median()
    share = 100 * row["pixels"] / usual["pixels"]
    parts = [f"{share:.0f} % of the usual pixels"] if odd["pixels"] else []
    parts += [
        f"a {measure.name} of {_tenths(row[n])} {measure.unit} by {mask} "
        f"(usually {_tenths(usual[n])})"
        for n, measure in MEASURES.items()
        if odd[n]
    ]
    return f"with {' and '.join(parts)}"


def _tenths(value: float) -> str:
    return f"{value:z.1f}".replace("-", "−")
