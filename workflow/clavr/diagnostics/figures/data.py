"""The numbers that a figure shows, which are written beside it."""

import re
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure, FigureBase

_PARTS = WeakKeyDictionary[FigureBase, list[pd.DataFrame]]()
_MAPS = WeakKeyDictionary[Axes, tuple[pd.Series, str]]()
_SIGNS = str.maketrans({"%": " percent ", "°": " degrees ", "−": " minus ", "µ": "u"})


def add_data(figure: FigureBase, **columns: Any) -> None:
    """Note rows of what is drawn. A single value holds for all rows; names end in their unit."""
    values = np.broadcast_arrays(*map(np.atleast_1d, columns.values()))
    rows = pd.DataFrame(dict(zip(columns, values, strict=True)))
    counts = dict.fromkeys(rows.select_dtypes("integer"), "Int64")  # which stay whole beside gaps
    _PARTS.setdefault(figure.figure, []).append(rows.astype(counts))


def add_map(axes: Axes, values: pd.Series, label: str) -> None:
    """Note a map's values by place. Without a name, the panel's title and `label` give one."""
    _MAPS[axes] = values, label


def data_of(figure: Figure) -> pd.DataFrame:
    """All that was noted. Maps share a row for each place where one of them has a value."""
    parts = _PARTS.get(figure, [])
    if panels := [axes for axes in figure.axes if axes in _MAPS]:
        names = [_map_name(axes) for axes in panels]
        names = [
            f"panel_{n}_{name}" if names.count(name) > 1 else name
            for n, name in enumerate(names, 1)
        ]
        maps = pd.concat([_MAPS[axes][0] for axes in panels], axis=1, keys=names)
        parts = [maps.dropna(how="all").reset_index(), *parts]
    return pd.concat(parts or [pd.DataFrame()], ignore_index=True)


def column_name(label: str) -> str:
    """A label as the name of a column.

    >>> column_name("CLAVR-3 − CLAVR-1, by day: albedo (%)"), column_name("Channel 4 (K)")
    ('clavr3_minus_clavr1_by_day_albedo_percent', 'channel_4_k')
    """
    words = re.sub(r"(?<=[a-z])-(?=\d)|'", "", label.translate(_SIGNS).lower())
    return "_".join(re.findall(r"[^\W_]+", words))


def _map_name(axes: Axes) -> str:
    values, label = _MAPS[axes]
    title = axes.get_title() or axes.get_title("left")
    return str(values.name or column_name(title if label in title else f"{title} {label}"))
