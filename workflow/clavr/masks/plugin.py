"""Running the mask of another package, which is trusted with nothing (docs/how-to/own-mask.md)."""

import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from clavr.core.errors import ClavrError
from clavr.core.layout import LOCATION
from clavr.core.sky import Sky, classes
from clavr.masks.common import Masker
from clavr.settings.files import explained
from clavr.settings.methods import plugin_of
from clavr.settings.plugins import Plugin

MARGIN = 10  # lines on either side of a block: enough for a window of 21 × 21 pixels
_VALUES = "0 (no decision), 1 (clear), 2 (probably clear), 3 (mixed) or 4 (cloudy)"


def prepare(method: str) -> Masker:
    """Import a plug-in's function."""
    with explained("method"):
        plugin = plugin_of(method)
    if sys.modules.get("dask", sys) is None:  # hidden for a quick start, but it may want it
        del sys.modules["dask"]
    with _blamed(plugin, "cannot be imported", "Repair the package, or install what it needs"):
        function = plugin.entry.load()
    if not callable(function):
        raise ClavrError(f"{plugin}: {plugin.entry.value} is no function. Let it name one.")
    return Masker(partial(_classify, plugin, function), MARGIN)


def _classify(plugin: Plugin, function: Callable[..., Any], swath: xr.Dataset) -> xr.Dataset:
    given = swath.copy(deep=True)  # the block's own values go on into the statistics
    with _blamed(plugin, "failed", "Correct it; `clavr.open_swath` gives a swath to try it on"):
        result = function(given)
        result = result.compute() if isinstance(result, xr.DataArray) else result
    for name, variable in swath.variables.items():
        if not variable.equals(given.variables.get(name)):
            raise ClavrError(f"{plugin}: changed {name} in its swath. Let it work on a copy.")
    try:
        sky = classes(_checked(result, swath), Sky, "cloud mask")
    except ValueError as error:
        raise ClavrError(f"{plugin}: returned {error}.") from None
    about = {
        "title": f"{plugin.method} cloud mask",
        "summary": f"The class of each pixel by {plugin}.",
        "plugin": f"{plugin.package} {plugin.version}",
    }
    return xr.Dataset({"cloud_mask": sky}, attrs=about)


def _checked(result: Any, swath: xr.Dataset) -> np.ndarray:
    """The classes on (y, x). A ValueError says what else it is, and the remedy."""
    if isinstance(result, xr.DataArray):
        if set(result.dims) != {"y", "x"}:
            raise ValueError(f"the dimensions {result.dims}. Let it return ('y', 'x')")
        result = result.transpose("y", "x")
    elif not isinstance(result, np.ndarray):
        kind = "None" if result is None else f"a {type(result).__name__}"
        raise ValueError(f"{kind}. Let it return the cloud_mask, as a DataArray or a NumPy array")
    if result.shape != (shape := (swath.sizes["y"], swath.sizes["x"])):
        raise ValueError(f"the shape {result.shape} for a swath of {shape}. Let it keep each pixel")
    for name in {"time", *LOCATION}.intersection(getattr(result, "coords", ())):
        if not result[name].variable.equals(swath.variables[name]):
            raise ValueError("other times or places than its swath's. Let it keep their order")
    if result.dtype.kind not in "iuf":  # True would pass for clear
        raise ValueError(f"values of the type {result.dtype}. Let it return {_VALUES}")
    values = result.filled(Sky.NO_DECISION) if np.ma.isMaskedArray(result) else np.asarray(result)
    if (wrong := values[~np.isin(values, list(Sky))]).size:
        raise ValueError(f"the value {wrong[0]:g}. Let it return {_VALUES}")
    return np.array(values, np.uint8, order="C")  # a copy, since it may use its array again


@contextmanager
def _blamed(plugin: Plugin, what: str, remedy: str) -> Iterator[None]:
    """Give an error in one line, with its last place in the plug-in's own code."""
    try:
        yield
    except (Exception, SystemExit) as error:
        top = plugin.entry.module.partition(".")[0]
        places = [
            f" at {frame.f_code.co_filename}, line {line}"
            for frame, line in traceback.walk_tb(error.__traceback__)
            if str(frame.f_globals.get("__name__")).partition(".")[0] == top
        ]
        cause = " ".join(f"{type(error).__name__}: {error}".split())[:300]
        raise ClavrError(f"{plugin}: {what}{''.join(places[-1:])} ({cause}). {remedy}.") from error
