"""An experiment: its settings, its input, and the day that its report shows."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any

from clavr.clearsky.calendar import days_in_window, has_window
from clavr.core.errors import ClavrError
from clavr.core.platforms import platform_key
from clavr.core.wording import counted
from clavr.pipeline.archive import Archive
from clavr.pipeline.frozen import Frozen
from clavr.pipeline.places import keyed
from clavr.products.names import Product
from clavr.settings.base import values_of
from clavr.settings.root import Settings


@dataclass(eq=False)
class Experiment:
    """A named set of settings, with the input that they name."""

    name: str
    settings: Settings
    archive: Archive
    frozen: Frozen = field(default_factory=Frozen)
    places: dict[str, str] = field(default_factory=dict)  # the names of the settings' paths
    late_files: list[Path] = field(default_factory=list)  # of frozen days that lack them
    rewritten_files: dict[Path, date] = field(default_factory=dict)  # of days to be frozen
    parent: "Experiment | None" = None  # set where this is its report on a further satellite

    def values(self, names: Iterable[str]) -> dict[str, Any]:
        """Some settings as JSON values, by their sections or dotted names."""
        return values_of(self._dump, names)

    def keyed_values(self, names: Iterable[str]) -> dict[str, Any]:
        """The same as they bear on a product: a path counts by its name."""
        return values_of(self._keyed_dump, names)

    @cached_property
    def frozen_products(self) -> dict[str, str]:
        """The final files, each with its recipe."""
        return self.parent.frozen_products if self.parent else self.frozen.products(self.archive)

    @cached_property
    def frozen_by_day(self) -> dict[tuple[str, str], dict[date, list[str]]]:
        """The same files by rule and series, then by day."""
        found: dict[tuple[str, str], dict[date, list[str]]] = {}
        for path in self.frozen_products:
            if name := Product.of(path):
                found.setdefault(name[:2], {}).setdefault(name.day, []).append(path)
        return found

    @cached_property
    def slivers(self) -> dict[str, set[date]]:
        """By series, the days of a few lines. They have masks, but no grid and no vote.

        A frozen day stays what it was made as.
        """
        found = {}
        for series, own in self.archive.files.items():
            frozen = {day for name, day in self.frozen.days if name == series}
            gridded = self.frozen_by_day.get(("clavr1_grid", series), {})
            found[series] = self.archive.slivers(series) - frozen
            found[series] |= (frozen & own.keys()) - gridded.keys()
        return found

    def days_with_grids(self, series: str) -> list[date]:
        """Those that are no slivers."""
        return [day for day in self.archive.files[series] if day not in self.slivers[series]]

    def days_with_window(self, series: str) -> list[date]:
        """The days that can get CLAVR-3."""
        whole, window = self.archive.whole_days(series), self.settings.window
        return [day for day in self.archive.files[series] if has_window(day, whole, window)]

    @cached_property
    def series(self) -> str:
        """The satellite of the tables and figures."""
        candidates = list(self.archive.files)
        if wanted := self.settings.report.satellite:
            exact = [name for name in candidates if name == wanted]
            candidates = exact or [n for n in candidates if n.split("-")[0] == platform_key(wanted)]
        if not candidates:
            known = ", ".join(self.archive.files)
            raise ClavrError(f"report.satellite: the input has no {wanted}. Choose from: {known}")
        with_day = [s for s in candidates if self.settings.report.day in self.days_with_grids(s)]
        return max(with_day or candidates, key=lambda series: sum(self._seconds(series).values()))

    @property
    def satellite(self) -> str:
        """That satellite as readers know it, such as NOAA-18 (2048px)."""
        name, _, width = self.series.partition("-")
        return (self.archive.platforms.get(self.series) or name) + f" ({width})" * bool(width)

    def further_satellites(self) -> list["Experiment"]:
        """The same experiment on each other satellite, unless the settings ask for one."""
        report, further = self.settings.report, []
        for series in self.archive.files:
            if series != self.series and not report.satellite:
                days = self.days_with_grids(series)
                own = {"satellite": series, "day": report.day if report.day in days else None}
                changes = {
                    "report": report.model_copy(update=own),
                    "composite": None,
                    "sites": None,
                }
                settings = self.settings.model_copy(update=changes)
                name = f"{self.name}.{series}"
                further.append(replace(self, name=name, settings=settings, parent=self))
        return further

    @property
    def series_kept(self) -> list[str]:
        """The satellites whose products its folder holds."""
        return [self.series] if self.parent else list(self.archive.files)

    @cached_property
    def day(self) -> date:
        """The day of the tables and figures."""
        seconds, window = self._seconds(self.series), self.settings.window
        days = self.days_with_grids(self.series)
        if day := self.settings.report.day:
            if day not in days:
                what = "only a few lines, and no grid," if day in seconds else "no data"
                raise ClavrError(
                    f"report.day: {self.series} has {what} on {day}. "
                    f"Choose a day with data, from {min(days)} to {max(days)}."
                )
            return day
        whole = self.archive.whole_days(self.series)
        # The first of the best: a full window, or else the fullest.
        return max(
            sorted(whole.intersection(days) or days),
            key=lambda d: (has_window(d, whole, window), days_in_window(d, whole, window)),
        )

    @property
    def has_clavr3(self) -> bool:
        """Whether the day of the tables and figures has CLAVR-3."""
        return "clavr3" in self.settings.methods and self.day in self.days_with_window(self.series)

    @property
    def has_full_window(self) -> bool:
        """Whether that day's CLAVR-3 has data on every day of its window."""
        whole, window = self.archive.whole_days(self.series), self.settings.window
        return self.has_clavr3 and days_in_window(self.day, whole, window) == window.days

    def why_no_clavr3(self) -> str:
        """Nothing if that day has CLAVR-3."""
        if self.has_clavr3:
            return ""
        if "clavr3" not in self.settings.methods:
            return "CLAVR-3 is not among the methods in the settings."
        window = counted(self.settings.window.days, "earlier day")
        return (
            f"{self.day} has no CLAVR-3, for want of a window of {window}. Start earlier, or set "
            "window.include_today."
        )

    @cached_property
    def map_cells(self) -> int:
        """How many a composite has."""
        if not self.settings.composite:
            return 0
        from clavr.composites.extent import grid_of

        return grid_of(self.settings.composite, self.settings.region).size

    def _seconds(self, series: str) -> dict[date, int]:
        return {day: self.archive.seconds[series, day] for day in self.archive.files[series]}

    @cached_property
    def _dump(self) -> dict[str, Any]:
        return keyed(self.settings, {})

    @cached_property
    def _keyed_dump(self) -> dict[str, Any]:
        return keyed(self.settings, self.places)
