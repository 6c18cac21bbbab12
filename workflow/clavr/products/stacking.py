"""Products of successive times as one Dataset, whose files are read only as far as it is used."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from xarray.backends import BackendArray
from xarray.core import indexing

from clavr.products.netcdf import open_product

OF_EACH_FILE = ("time", "time_bounds")


def stacked(paths: Sequence[Path]) -> xr.Dataset:
    """Along `time`. A variable that a file lacks is NaN there. Attributes are those all share."""
    frames, layouts, lacking = [], dict[str, xr.Variable](), set[str]()
    for number, path in enumerate(paths):
        with open_product(path) as opened:
            product = opened if "time" in opened.dims else _with_time_axis(opened)
            own = {str(n): v for n, v in product.items() if n not in OF_EACH_FILE and _varies(v)}
            if not number:
                fixed = product.drop_vars([*own, *OF_EACH_FILE], errors="ignore").load()
            fixed = fixed.assign_coords(
                {n: product[n].variable for n in {"light"} & {*product.dims}}
            )
            lacking |= (own.keys() ^ layouts.keys()) if number else set()
            layouts = {name: values.variable for name, values in own.items()} | layouts
            times = {n: product[n].variable.load() for n in OF_EACH_FILE if n in product.variables}
            frames.append(xr.Dataset(times, attrs=product.attrs))
    whole = xr.concat(frames, "time", combine_attrs="drop_conflicts")
    for name, layout in layouts.items():
        sizes = {"time": len(paths)} | {dim: n for dim, n in layout.sizes.items() if dim != "time"}
        kind = np.result_type(layout.dtype, np.float32) if name in lacking else layout.dtype
        values = indexing.LazilyIndexedArray(_Stack(paths, name, tuple(sizes.values()), kind))
        whole[name] = xr.Variable(tuple(sizes), values, layout.attrs)
    return whole.assign_coords(fixed.coords).assign(fixed.data_vars)


def _with_time_axis(product: xr.Dataset) -> xr.Dataset:
    """`expand_dims` would load the values."""
    return product.assign_coords(time=product["time"].variable.set_dims("time"))


def _varies(variable: xr.DataArray) -> bool:
    return not {"time", "node", "light"}.isdisjoint(variable.dims)


class _Stack(BackendArray):
    def __init__(self, paths: Sequence[Path], name: str, shape: tuple, dtype: np.dtype) -> None:
        self._paths, self._name, self.shape, self.dtype = paths, name, shape, dtype

    def __getitem__(self, key: Any) -> np.ndarray:
        return indexing.explicit_indexing_adapter(
            key, self.shape, indexing.IndexingSupport.OUTER, self._read
        )

    def _read(self, key: tuple) -> np.ndarray:
        times, inner = np.arange(self.shape[0])[key[0]], key[1:]
        sizes = (
            np.shape(np.arange(size)[k]) for size, k in zip(self.shape[1:], inner, strict=True)
        )
        values = np.empty((times.size, *(n for size in sizes for n in size)), self.dtype)
        for row, time in enumerate(np.ravel(times)):
            with open_product(self._paths[time]) as product:
                if (own := product.variables.get(self._name)) is None:
                    values[row] = np.nan
                else:
                    values[row] = own[(0, *inner) if "time" in own.dims else inner].values
        return values if times.ndim else values[0]
