"""The files of a series at sites, which the workflow and `clavr extract` both write."""

import pickle
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from tempfile import TemporaryFile

import numpy as np
import pandas as pd
import xarray as xr

from clavr.composites.series import columns_of
from clavr.composites.sites import Site, some_of
from clavr.core.layout import ATTRIBUTES, LOCATION
from clavr.core.wording import counted
from clavr.products.csv_files import write_csv
from clavr.products.netcdf import check_is_no_input, write_blocks
from clavr.products.provenance import Provenance
from clavr.settings.methods import METHODS

PLACE = ["site", *LOCATION]


class Series:
    """Rows that wait on the disk, since their provenance is known only after the last."""

    def __init__(self, rows: Iterable[pd.DataFrame], method: str) -> None:
        self.method, self.length, self.clear = method, 0, 0
        self.sites: dict[tuple[str, float, float], None] = {}  # that have a row
        self._spool, self._parts = TemporaryFile(), 0  # noqa: SIM115 (it lasts as long as we do)
        for part in rows:
            pickle.dump(part, self._spool)
            self._parts, self.length = self._parts + 1, self.length + len(part)
            self.clear += int((part["clear_count"] > 0).sum())
            self.sites |= dict.fromkeys(part[PLACE].itertuples(index=False, name=None))

    def __str__(self) -> str:
        sites = counted(len(self.sites), "site")
        overpasses = f"{self.length:,} overpass{'es' * (self.length != 1)}"
        return f"{overpasses} of {sites}, {self.clear:,} of them with a clear pixel"

    def seen_of(self, wanted: Sequence[Site]) -> tuple[list[str], list[str]]:
        """The names of those sites that have a row, and a sentence on any that have none."""
        names = {site[0] for site in self.sites}
        unseen = [site for site in wanted if site.name not in names]
        lacking = [f"No overpass that was used has seen {some_of(unseen)}."] if unseen else []
        return [site.name for site in wanted if site.name in names], lacking

    def __iter__(self) -> Iterator[pd.DataFrame]:
        self._spool.seek(0)
        yield from (pickle.load(self._spool) for _ in range(self._parts))
        if not self._parts:
            kinds = {"site": object, "time": "datetime64[ms]", "satellite": object}
            kinds |= dict.fromkeys([*LOCATION, *columns_of(self.method)], "f4")
            yield pd.DataFrame(columns=list(kinds)).astype(kinds | {"cloud_mask": "u1"})

    def write_csv(self, path: Path, origin: Provenance) -> None:
        """Times are ISO 8601 in UTC, and a missing value is an empty cell."""
        check_is_no_input(path, origin)
        labels = {"method": self.method, "simulated": int(origin.simulated)}
        parts = (
            part.assign(time=np.datetime_as_string(part["time"].values, "ms", "UTC"), **labels)
            for part in self
        )
        write_csv(path, parts, ".8g")

    def write_netcdf(self, path: Path, origin: Provenance) -> None:
        """As CF's indexed ragged array of time series."""
        write_blocks(map(self._ragged, self), self.length, path, origin)

    def _ragged(self, part: pd.DataFrame) -> xr.Dataset:
        sites = pd.DataFrame(list(self.sites), columns=PLACE).sort_values(PLACE)
        index = pd.MultiIndex.from_frame(sites).get_indexer(pd.MultiIndex.from_frame(part[PLACE]))
        named = {"long_name": "name of the site", "cf_role": "timeseries_id"}
        linked = {"long_name": "the row's site", "instance_dimension": "station"}
        located = {"coordinates": "time latitude longitude site"}
        variables = {
            "site": ("station", sites["site"].to_numpy(object), named),
            **{
                name: ("station", sites[name].to_numpy(float), ATTRIBUTES[name])
                for name in LOCATION
            },
            "site_index": ("obs", index.astype(np.int32), linked),
            "time": ("obs", part["time"].values, ATTRIBUTES["time"]),
            "satellite": ("obs", part["satellite"].to_numpy(object), {"long_name": "satellite"}),
        }
        for name, about in columns_of(self.method).items():
            variables[name] = "obs", part[name].values, about | located
        mask = METHODS[self.method].title
        return xr.Dataset(variables).assign_attrs(
            title=f"Series at sites with the {mask} mask",
            summary=f"For each site and overpass, the pixels that {mask} calls clear.",
            featureType="timeSeries",
            method=self.method,
        )
