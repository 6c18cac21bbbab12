"""From samples to a series: a row for each site and overpass, whatever files and days it spans."""

from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from itertools import groupby
from operator import itemgetter
from typing import Any

import numpy as np
import pandas as pd

from clavr.composites.pieces import EXTRAS, NDVI
from clavr.composites.sampling import averaged, of_nearest
from clavr.core.layout import ATTRIBUTES
from clavr.core.observations import OVERPASS_GAP
from clavr.core.sky import Sky, classes

VIEW = ["site", "satellite", "width"]  # what the samples of one overpass share
COUNTS = {"pixel_count": "pixels of the site", "clear_count": "clear pixels of the site"}


def columns_of(method: str) -> dict[str, dict[str, Any]]:
    """The numbers in a row, with their CF attributes."""
    about: dict[str, dict[str, Any]] = ATTRIBUTES | {"ndvi": NDVI} | EXTRAS.get(method, {})
    about["cloud_mask"] = classes([], Sky, "cloud mask", ("row",)).attrs
    about["distance"] = {"long_name": "distance from the site", "units": "km"}
    columns = {
        name: about[name] | {"long_name": f"{about[name]['long_name']} of the nearest pixel"}
        for name in ["distance", *of_nearest(method)]
    }
    columns |= {name: {"long_name": text, "units": "1"} for name, text in COUNTS.items()}
    for name in averaged(method):
        for ending, statistic in ("mean", "mean"), ("std", "standard_deviation"):
            words = f"{statistic.replace('_', ' ')} of the clear pixels' {about[name]['long_name']}"
            own = about[name] | {"long_name": words, "cell_methods": f"area: {statistic}"}
            if ending == "std" and "units_metadata" in own:
                own["units_metadata"] = "temperature: difference"
            columns[f"{name}_{ending}"] = own
    return columns


def rows_of(samples: Iterable[tuple[date, pd.DataFrame]], method: str) -> Iterator[pd.DataFrame]:
    """The rows, day by day. The samples of each satellite's day come in the order of the days."""
    waiting = pd.DataFrame()
    for day, group in groupby(samples, itemgetter(0)):
        tables = [table for table in (waiting, *map(itemgetter(1), group)) if len(table)]
        if not tables:
            continue
        table = _with_overpasses(pd.concat(tables, ignore_index=True))
        midnight = np.datetime64(day + timedelta(1))
        may_go_on = table.groupby("overpass")["end"].transform("max") >= midnight - OVERPASS_GAP
        waiting = table[may_go_on]
        if not may_go_on.all():
            yield _pooled(table[~may_go_on], method)
    if len(waiting):
        yield _pooled(waiting, method)


def _with_overpasses(table: pd.DataFrame) -> pd.DataFrame:
    table = table.sort_values([*VIEW, "start"], ignore_index=True)
    latest = table.groupby(VIEW)["end"].cummax().shift()
    is_new = (table[VIEW] != table[VIEW].shift()).any(axis=1)
    return table.assign(overpass=(is_new | (table["start"] - latest > OVERPASS_GAP)).cumsum())


def _pooled(table: pd.DataFrame, method: str) -> pd.DataFrame:
    # The pixel that a site lies in stands for it only if no pixel's centre is inside.
    table = table[table["is_inside"] == table.groupby("overpass")["is_inside"].transform("max")]
    table = table.sort_values(["overpass", "distance", "time"])
    rows = table.drop_duplicates("overpass").set_index("overpass")
    totals = table.filter(regex="_(count|sum|squares)$").groupby(table["overpass"]).sum()
    numbers = {name: totals[name].astype(np.int32) for name in COUNTS}
    numbers["cloud_mask"] = rows["cloud_mask"].astype(np.uint8)
    for name in averaged(method):
        count = totals[f"{name}_count"].where(totals[f"{name}_count"] > 0)
        mean = totals[f"{name}_sum"] / count
        variance = (totals[f"{name}_squares"] / count - mean**2).clip(lower=0)
        numbers[f"{name}_mean"] = mean.astype(np.float32)
        numbers[f"{name}_std"] = np.sqrt(variance).astype(np.float32)
    wanted = ["site", "time", "satellite", "latitude", "longitude", *columns_of(method)]
    return rows.assign(**numbers).sort_values(["time", *VIEW], ignore_index=True)[wanted]
