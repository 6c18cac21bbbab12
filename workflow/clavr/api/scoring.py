"""The scores of a mask."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import datetime
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from clavr.api.arguments import GivenSettings, path_of, settings_of, wrong
from clavr.core.errors import ClavrError
from clavr.masks.fitting import as_scanned
from clavr.validation import one_mask

Values = str | float | Iterable[str | float] | None
_IN_MEMORY = Path("the mask in memory")
_OPTION = re.compile(
    r"(?<![\w/-])--(stations|reference|variable|clear|cloudy|time)\b(?: (FILE|PATH))?"
)
_EXAMPLE = re.compile(r"--clear (\d\S*) --cloudy (\d\S*\d)")


def score(
    mask: xr.Dataset | Path | str,
    *,
    stations: Path | str | None = None,
    reference: Path | str | None = None,
    variable: str | None = None,
    clear: Values = None,
    cloudy: Values = None,
    time: str | datetime | np.datetime64 | None = None,
    settings: GivenSettings = None,
) -> dict[str, Any]:
    """Score a mask against the cloud cover that stations reported, or against another product.

    Parameters
    ----------
    mask
        What `mask` or `open_mask` returns, or a file from `clavr mask`. A polar orbiter's mask
        that you have flipped is first put back in scan order, so a reference without positions
        must be in scan order too.
    stations
        A file, folder or bundle of [reports](stations.md). By default, the setting
        `validation.stations`.
    reference
        In place of stations, a [netCDF file](netcdf.md): a swath, a grid or points.
    variable
        The reference's cloud mask or amount. By default `cloud_mask`, or its only variable.
    clear, cloudy
        The reference's values that mean clear and cloudy: numbers, ranges such as `"0..0.1"` or
        names of flags, alone or in a list. By default they are taken from the variable's flags.
    time
        The reference's variable of times, or its one time, in UTC unless it has a zone.
    settings
        Only the section `validation` is used.

    Returns
    -------
    dict
        What `clavr validate --json` prints: `n`, `accuracy`, `kuipers` and the
        [other scores](../methods/validation.md#scores), their `intervals`, the counts in
        `confusion` and `left_out`, and any doubts in `notes`.

    Examples
    --------
    >>> one_pixel = {"validation": {"window": 1}}
    >>> scores = clavr.score(clavr.mask("scene.nc"), stations="stations.csv", settings=one_pixel)
    >>> scores["n"], scores["accuracy"]
    (2, 1.0)

    Here the scene's own temperatures play the other product.

    >>> by_temperature = {"variable": "bt_4", "clear": "290..310", "cloudy": "0..270"}
    >>> clavr.score("mask.nc", reference="scene.nc", **by_temperature)["confusion"]
    {'hits': 4, 'misses': 0, 'false_alarms': 0, 'correct_clear': 4}
    """
    validation = settings_of(settings).validation
    if not isinstance(variable, str | None):
        raise wrong("variable", variable, "the name of one of the reference's variables")
    choice = one_mask.ReferenceOptions(
        variable, _texts("clear", clear), _texts("cloudy", cloudy), _text(time)
    )
    stations = None if stations is None else path_of("stations", stations)
    reference = None if reference is None else path_of("reference", reference)
    with _with_keywords():
        truth = one_mask.truth_of(stations, reference, choice, validation)
        if isinstance(mask, xr.Dataset):
            name, remedy = _IN_MEMORY, "Give what `clavr.mask` or `clavr.open_mask` returns."
            dataset = as_scanned(one_mask.scored_part(mask, name, remedy))
        elif isinstance(mask, str | PathLike):
            dataset = one_mask.read_mask(name := path_of("mask", mask))
        else:
            raise wrong("mask", mask, "the whole Dataset that `clavr.mask` returns, or a path")
        record = one_mask.scored(dataset, name, truth, validation).record()
    return json.loads(json.dumps(record))  # plain lists and numbers, as the command's reader gets


def _texts(name: str, given: Any) -> list[str]:
    """Values as the command takes them."""
    if given is None:
        return []
    given = given.tolist() if isinstance(given, np.ndarray) else given
    is_many = isinstance(given, Iterable) and not isinstance(given, str | bytes | Mapping)
    values = list(given) if is_many else [given]
    if not all(isinstance(value, str | Real) for value in values):
        raise wrong(name, given, "numbers, ranges such as '0..0.1', or the names of flags")
    return [value if isinstance(value, str) else repr(float(value)) for value in values]


def _text(time: object) -> str | None:
    """A time as the command takes it."""
    if isinstance(time, np.datetime64):
        return str(time.astype("datetime64[ms]"))
    if isinstance(time, datetime):
        return time.isoformat()
    if not isinstance(time, str | None):
        raise wrong("time", time, "a variable's name, or one time such as '2013-11-12T08:30'")
    return time


@contextmanager
def _with_keywords() -> Iterator[None]:
    """Let a remedy name our arguments, and not the command's options."""
    try:
        yield
    except ClavrError as error:
        message = _OPTION.sub(r"`\1`", _EXAMPLE.sub(r'clear="\1", cloudy="\2"', str(error)))
        if message == str(error):
            raise
        raise ClavrError(message) from None
