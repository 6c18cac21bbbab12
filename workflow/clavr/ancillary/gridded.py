"""Gridded ancillary fields at the pixels of a swath (docs/how-to/ancillary.md)."""

import logging
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from clavr.ancillary import stand_ins
from clavr.ancillary.catalogue import SST_MAX_AGE, Absent, Catalogue, Moment, files_of, moment
from clavr.ancillary.clocks import HOUR
from clavr.ancillary.interpolation import Interpolator
from clavr.ancillary.maps import conflict
from clavr.ancillary.quantities import QUANTITIES, Quantity
from clavr.ancillary.series import Series, Step, time_text
from clavr.settings.ancillary import Ancillary

DAILY_CYCLE_STEP = 6 * HOUR  # NCEP's daily means have its 6-hourly files' names
NO_DAILY_CYCLE = "the skin temperature has steps of over 6 hours, which miss the land's daily cycle"


@dataclass(frozen=True)
class Field:
    """A quantity over a period. Time steps are read when they are first needed."""

    quantity: Quantity
    _values: Callable[..., np.ndarray]
    departures: tuple[str, ...] = ()  # for the provenance of what is made from it
    files: tuple[Path, ...] = ()
    simulated: bool = False
    age_days: int = 0
    is_climatology: bool = False

    def at(
        self,
        latitude: np.ndarray,
        longitude: np.ndarray,
        time: np.ndarray,
        along: np.ndarray | None = None,
    ) -> np.ndarray:
        """Float32 values at pixels (y, x), given the time (y) of each line.

        `along` (y, x) is each pixel's place on the quantity's extra dimension, if it has one.
        """
        if (along is None) != (self.quantity.along is None):
            raise ValueError("give `along` for a quantity with an extra dimension, and only then")
        given = [array for array in (latitude, longitude, along) if array is not None]
        north, east, *up = (np.require(array, np.float32, ["C", "W"]) for array in given)
        time = np.asarray(time, "datetime64[ms]")
        if {np.shape(array) for array in given} != {north.shape} or time.shape != north.shape[:1]:
            raise ValueError("positions must be (y, x), and times (y)")
        return self._values(north, east, time, *up)


def field_of(given: Ancillary, name: str, start: Moment, end: Moment, days_older: int = 0) -> Field:
    """A field of QUANTITIES, from where the settings say."""
    quantity = QUANTITIES[name]
    return open_field(
        getattr(given, quantity.setting),
        name,
        start,
        end,
        max_age_days=given.sst_max_age if quantity.timing == "daily" else 0,
        days_older=days_older,
        variables=given.variables,
    )


def open_field(
    paths: Iterable[Path],
    quantity: str | Quantity,
    start: Moment,
    end: Moment,
    *,
    max_age_days: int = SST_MAX_AGE,
    days_older: int = 0,
    variables: Mapping[Any, str] | None = None,
) -> Field:
    """Find a quantity in files, folders or the bundled climatology, from `start` to `end`.

    `quantity` is a key of QUANTITIES, or a Quantity of your own. A daily field is that of
    `days_older` days before each line, or else the latest within `max_age_days` before that.
    `variables` names a quantity's variable where its usual names do not.
    """
    paths, variables, is_absent = tuple(paths), variables or {}, False
    try:
        found = Catalogue(paths, quantity, variables.get(quantity, ""))
    except Absent:
        if variables.get(quantity) or quantity not in stand_ins.FOR_ANALYSIS:
            raise
        found, is_absent = Catalogue(paths, "sst", variables.get("sst", "")), True
    if found.is_bundled:
        return _bundled(str(quantity))
    serving = found.serving(start, end, max_age_days, days_older)
    steps = [step for steps in serving.values() for step in steps]
    caveats = (_caveats(*product, moment(start), moment(end)) for product in serving.items())
    departures = (*found.departures, *dict.fromkeys(text for some in caveats for text in some))
    for departure in () if is_absent else departures:  # the SST itself tells of its own
        logging.getLogger(__name__).warning("%s: %s.", steps[0].source.path, departure)
    is_climatology = steps[0].source.clock.is_climatology
    ages = ((s.first.astype("M8[D]") - s.time.astype("M8[D]")).astype(int) for s in steps)
    field = Field(
        found.quantity,
        _Products([Interpolator(*product) for product in serving.items()]),
        departures,
        files_of(steps),
        any(part.source.simulated for step in steps for part in step.parts),
        int(max(ages)) if found.quantity.timing == "daily" and not is_climatology else 0,
        is_climatology,
    )
    return _beside(field, str(quantity)) if is_absent else field


def _bundled(name: str) -> Field:
    departure = f"the bundled climatology stands in for the {QUANTITIES[name].description}"
    return Field(QUANTITIES[name], stand_ins.BUNDLED[name], (departure,), is_climatology=True)


def _beside(sst: Field, name: str) -> Field:
    """The error or the ice of an SST whose files have none."""
    if sst.is_climatology:
        return _bundled(name)
    values, departure = stand_ins.FOR_ANALYSIS[name]
    return Field(QUANTITIES[name], partial(values, sst.at), (departure,))


def _caveats(
    series: Series, steps: list[Step], start: np.datetime64, end: np.datetime64
) -> list[str]:
    """Each way in which the steps are not simply those of the scene's time."""
    quantity, name, caveats = series.quantity, series.quantity.description, []
    if series.is_timeless:
        return []
    if series.is_climatology:
        caveats.append(f"a climatology stands in for the {name}")
    elif (days := max(step.source.clock.mean_days for step in steps)) > 1:
        period = f"{days:.0f} days" if np.isfinite(days) else "a time that its file does not give"
        caveats.append(f"the {name} is a mean over {period}")
    elif quantity.timing == "interpolated":
        for step in steps:
            early = step.time - max(start, step.first)
            late = 0 * HOUR if step.is_interpolated else min(end, step.last) - step.time
            if max(early, late) > HOUR:
                caveats.append(
                    f"the {name} of {time_text(step.time)} serves lines more than an hour from it, "
                    "for want of the step beyond them"
                )
    reasons = dict.fromkeys(step.source.clock.doubt for step in steps)
    caveats += [f"the {name} may be a mean, since {reason}" for reason in reasons if reason]
    coarse = any(
        a.is_interpolated and b.time - a.time > DAILY_CYCLE_STEP for a, b in pairwise(steps)
    )
    if coarse and quantity == QUANTITIES["skin_temperature"]:
        caveats.append(NO_DAILY_CYCLE)
    return caveats


class _Products:
    """Each pixel takes the product that covers it. Where several do, they must agree."""

    def __init__(self, products: list[Interpolator]) -> None:
        self._products, self._warned = products, False

    def __call__(self, *pixels: np.ndarray) -> np.ndarray:
        values, *others = (product(*pixels) for product in self._products)
        first, owners = self._products[0], np.zeros(values.shape, np.uint16)
        for number, more in enumerate(others, 1):
            if (differ := first.quantity.differ(values, more)).any():
                one, other = self._products[owners[differ][0]], self._products[number]
                raise conflict(one.source, other.source, first.quantity)
            is_new = np.isnan(values)
            values[is_new], owners[is_new] = more[is_new], number
        if not self._warned:
            self._warn_if_outside(pixels[0], pixels[1], np.isnan(values))
        return values

    def _warn_if_outside(self, north: np.ndarray, east: np.ndarray, missing: np.ndarray) -> None:
        missing &= np.isfinite(north + east)
        north, east = north[missing], east[missing]
        for product in self._products:
            outside = ~product.covers(north, east)
            north, east = north[outside], east[outside]
        if north.size:
            self._warned, first = True, self._products[0]
            logging.getLogger(__name__).warning(
                "%s: the %s misses part of the scene, as at latitude %.1f, longitude %.1f. "
                "Add that region to ancillary.%s.",
                *(first.source.path, first.quantity.description, north[0], east[0]),
                first.quantity.setting,
            )
