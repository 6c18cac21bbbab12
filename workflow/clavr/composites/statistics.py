"""The composite of one period: each cell's extremes, means and counts, and its chosen pixel."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import xarray as xr

from clavr.composites.frames import Layers, on_grid
from clavr.composites.gridding import Gridder, Links
from clavr.composites.periods import Period
from clavr.composites.pieces import EXTRAS, NDVI, Piece, with_neighbours
from clavr.composites.selection import Best, Median, merit_of
from clavr.core.layout import ANGLES, ATTRIBUTES, CHANNELS
from clavr.core.platforms import AVHRR_NUMBERS, platform_key
from clavr.core.sky import Sky, classes
from clavr.products.netcdf import SECONDS, TIME
from clavr.settings.composite import Composite
from clavr.settings.methods import METHODS

SUNSET = 90.0  # degrees of solar zenith
SUNLIT = ("ndvi", "albedo_1", "albedo_2")
EXTREMES = {"ndvi_max": ("ndvi", np.fmax), "albedo_1_min": ("albedo_1", np.fmin)}
COUNTS = {
    "clear_count": "clear pixels",
    "observed_count": "pixels, clear or not",
    "decided_count": "pixels on which the mask made a decision",
}
SEEN = {"day": " by day", "night": " by night", "both": ""}
OTHER_SATELLITES = 100  # are numbered on from here


class Compositor:
    """Takes in swaths, in any order and of any satellites."""

    def __init__(self, settings: Composite, gridder: Gridder) -> None:
        self._settings, self._gridder, size = settings, gridder, gridder.grid.size
        self._platforms: dict[str, int] = {}
        extras = EXTRAS.get(settings.method, {})
        self._about = {"ndvi": NDVI} | ATTRIBUTES | extras
        self._extremes = {
            name + pixels: np.full(size, np.nan, np.float32)
            for name in EXTREMES
            for pixels in ("", "_unmasked")
        }
        averaged = [*SUNLIT, "bt_4", *extras.keys() & {"sst"}]
        self._sums = {name: (np.zeros(size), np.zeros(size, np.int32)) for name in averaged}
        self._counts = {name: np.zeros(size, np.int32) for name in [*COUNTS, "cloudy_count"]}
        kept = [*CHANNELS, "ndvi", *extras, *ANGLES, "cloud_mask", "satellite"]
        chooser = Median if settings.select == "median" else Best
        self._chooser = chooser(size, kept) if settings.select else None

    def add(self, swaths: Iterable[xr.Dataset]) -> None:
        """Take in a satellite's blocks of lines, in time order and with their masks' variables."""
        for piece in with_neighbours(swaths, self._settings.buffer):
            if not (in_time := self._in_time_of_day(piece)).any():
                continue
            links = self._gridder.links(piece)
            links = links.only(in_time[links.pixels] & piece.in_view(links.pixels, self._settings))
            if links.cells.size:
                clear = piece.is_clear(links.pixels, self._settings)
                self._count(piece, links, clear)
                self._choose(piece, links.only(clear | (self._settings.pixels == "all")))

    def dataset(self, period: Period) -> xr.Dataset:
        """The composite of what was taken in. A cell that was never clear is missing."""
        limits = np.array(period, "datetime64[ms]") + np.array([0, 1], "timedelta64[D]")
        composite = on_grid(self._statistics() | self._chosen(), self._gridder.grid, limits)
        mask, when = METHODS[self._settings.method].title, self._settings.time_of_day
        return composite.assign_attrs(
            title=f"Composite with the {mask} mask, {period.first} to {period.last}",
            summary=f"Extremes and means of the pixels{SEEN[when]} that {mask} calls clear, the "
            "extremes without the mask, and the frequency of cloud.",
            method=self._settings.method,
            time_of_day=when,
            select=self._settings.select or "none",
            platform=", ".join(sorted(self._platforms)) or "none",
        )

    def _is_sunlit(self, piece: Piece) -> np.ndarray:
        return (piece["solar_zenith"] <= self._settings.max_solar_zenith) & ~np.isnan(piece["ndvi"])

    def _in_time_of_day(self, piece: Piece) -> np.ndarray:
        if self._settings.time_of_day == "day":
            return self._is_sunlit(piece)
        if self._settings.time_of_day == "night":
            return (piece["solar_zenith"] > SUNSET) & ~np.isnan(piece["bt_4"])
        return self._is_sunlit(piece) | ~np.isnan(piece["bt_4"])

    def _count(self, piece: Piece, links: Links, clear: np.ndarray) -> None:
        (pixels, cells, _), sky = links, piece["cloud_mask"][links.pixels]
        counted = {"clear": clear, "observed": np.ones_like(clear)}
        counted |= {"decided": sky > Sky.NO_DECISION, "cloudy": sky >= Sky.MIXED}
        for name, which in counted.items():
            np.add.at(self._counts[f"{name}_count"], cells, which.astype(np.int32))

        values, is_sunlit = {}, self._is_sunlit(piece)[pixels]
        for name, (total, count) in self._sums.items():
            values[name] = np.where(is_sunlit | (name not in SUNLIT), piece[name][pixels], np.nan)
            usable = clear & ~np.isnan(values[name])
            np.add.at(total, cells[usable], values[name][usable].astype(total.dtype))
            np.add.at(count, cells[usable], np.int32(1))
        for name, (quantity, extreme) in EXTREMES.items():
            extreme.at(self._extremes[f"{name}_unmasked"], cells, values[quantity])
            extreme.at(self._extremes[name], cells[clear], values[quantity][clear])

    def _choose(self, piece: Piece, links: Links) -> None:
        platform = piece.swath.attrs["platform"]
        other = max([OTHER_SATELLITES, *self._platforms.values()]) + 1
        number = self._platforms.setdefault(
            platform, AVHRR_NUMBERS.get(platform_key(platform), other)
        )
        if not (self._chooser and (rule := self._settings.select)):
            return
        by_day = "ndvi" if self._settings.time_of_day == "day" else "bt_4"
        merit = merit_of(by_day if rule == "median" else rule, piece, links)
        if rule == "max-ndvi":
            merit[~self._is_sunlit(piece)[links.pixels]] = np.nan
        self._chooser.offer(piece, links, merit, satellite=number)

    def _statistics(self) -> Layers:
        with np.errstate(invalid="ignore"):
            means = {
                f"{name}_mean": (total / count).astype(np.float32)
                for name, (total, count) in self._sums.items()
            }
            frequency = self._counts["cloudy_count"] / self._counts["decided_count"]
        layers: Layers = {n: (v, self._statistic(n)) for n, v in (self._extremes | means).items()}
        for name, text in COUNTS.items():
            about = {"long_name": text, "units": "1", "cell_methods": "area: time: sum"}
            layers[name] = self._counts[name], about
        about = {"long_name": "share of the decided pixels that are mixed or cloudy", "units": "1"}
        return layers | {"cloud_frequency": (frequency.astype(np.float32), about)}

    def _statistic(self, name: str) -> dict[str, Any]:
        quantity, _, statistic = name.removesuffix("_unmasked").rpartition("_")
        statistic = {"max": "maximum", "min": "minimum"}.get(statistic, statistic)
        pixels = "without the mask" if name.endswith("_unmasked") else "of the clear pixels"
        return self._about[quantity] | {
            "long_name": f"{statistic} {self._about[quantity]['long_name']} {pixels}",
            "cell_methods": f"area: time: {statistic}",
        }

    def _chosen(self) -> Layers:
        if not self._chooser:
            return {}
        milliseconds, chosen = self._chooser.chosen()
        sky, satellite = (np.nan_to_num(chosen.pop(name)) for name in ("cloud_mask", "satellite"))
        flags = classes(sky, Sky, "cloud mask", ("cell",))
        others = {platform_key(p): n for p, n in self._platforms.items() if n > OTHER_SATELLITES}
        numbers = {"none": 0} | AVHRR_NUMBERS | others
        named = {
            "flag_values": np.array([*numbers.values()], "u1"),
            "flag_meanings": " ".join(numbers),
        }
        layers: Layers = {name: (values, self._about[name]) for name, values in chosen.items()}
        layers["cloud_mask"] = flags.values, flags.attrs
        layers["satellite"] = satellite.astype(np.uint8), {"long_name": "satellite"} | named
        layers["observation_time"] = (
            milliseconds / 1000,
            {"long_name": "time", "units": SECONDS} | TIME,
        )
        return {
            name: (values, about | {"long_name": f"{about['long_name']} of the chosen pixel"})
            for name, (values, about) in layers.items()
        }


def coverage(composite: xr.Dataset) -> str:
    """How much of the grid has values, in words."""
    seen, clear = (float((composite[f"{n}_count"] > 0).mean()) for n in ("observed", "clear"))
    when = SEEN[composite.attrs.get("time_of_day", "day")]
    return f"{seen:.1%} of the cells were seen{when}, and {clear:.1%} were clear at least once"
