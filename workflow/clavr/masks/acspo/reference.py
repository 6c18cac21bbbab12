"""The reference SST, its error and the ice, at the pixels of a swath."""

import numpy as np
import xarray as xr

from clavr.ancillary.gridded import Field, field_of
from clavr.ancillary.surface import is_land
from clavr.core.layout import field
from clavr.core.wording import counted
from clavr.settings.root import Settings


class Reference:
    """The daily analysis for some scan lines, or with `days_older` that of an earlier day."""

    def __init__(self, settings: Settings, time: np.ndarray, days_older: int = 0) -> None:
        given, self.span = settings.ancillary, (time.min(), time.max())
        self.fields = [
            field_of(given, quantity, *self.span, days_older)
            for quantity in ("sst", "sst_error", "ice_fraction")
        ]
        self._sst, self._error, self._ice = self.fields
        self._most_ice = settings.acspo.ice_fraction
        self.age_days = self._sst.age_days
        stale = f"the reference SST is {counted(self.age_days, 'day')} old"
        self.departures = [stale] if self.age_days else []
        self.departures += [text for gridded in self.fields for text in gridded.departures]

    def sst(self, swath: xr.Dataset) -> np.ndarray:
        """T_R in kelvin; NaN on land and on ice."""
        land = is_land(field(swath, "latitude"), field(swath, "longitude"))
        ice = at_pixels(self._ice, swath, ~land)
        return at_pixels(self._sst, swath, ice < self._most_ice)

    def error(self, swath: xr.Dataset, wanted: np.ndarray) -> np.ndarray:
        """σ_SST in kelvin."""
        return at_pixels(self._error, swath, wanted)


def at_pixels(gridded: Field, swath: xr.Dataset, wanted: np.ndarray) -> np.ndarray:
    """A field at the wanted pixels, and NaN at the others, which then cost nothing."""
    latitude = np.where(wanted, field(swath, "latitude"), np.nan)
    along = field(swath, gridded.quantity.along) if gridded.quantity.along else None
    return gridded.at(latitude, field(swath, "longitude"), swath["time"].values, along)
