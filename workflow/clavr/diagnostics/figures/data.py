"""The numbers that a figure shows, which are written beside it."""

from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

_PARTS = WeakKeyDictionary[Figure, list[pd.DataFrame]]()


def add_data(figure: Figure, **columns: Any) -> None:
    """Note rows of what is drawn. A single value holds for all rows; names end in their unit."""
    values = np.broadcast_arrays(*map(np.atleast_1d, columns.values()))
    _PARTS.setdefault(figure, []).append(pd.DataFrame(dict(zip(columns, values, strict=True))))


def data_of(figure: Figure) -> pd.DataFrame:
    """All that was noted."""
    return pd.concat(_PARTS.get(figure) or [pd.DataFrame()], ignore_index=True)
