"""Files that the netCDF library writes just as it is told, and what clavr reads of them."""

import netCDF4
import numpy as np

from clavr.cf.file import read_isolated
from clavr.files.source import Source


def add(group, name, values, dims=None, **attributes):
    """Store the values as they are. Dimensions are made where no group above has them."""
    values = np.asarray(values)
    dims = [f"{name}_{n}" for n in range(values.ndim)] if dims is None else dims
    for dimension, size in zip(dims, values.shape, strict=True):
        if dimension not in {*group.dimensions, *getattr(group.parent, "dimensions", ())}:
            group.createDimension(dimension, size)
    fill = attributes.pop("_FillValue", None)
    variable = group.createVariable(name, values.dtype, dims, fill_value=fill)
    variable.set_auto_maskandscale(False)
    variable[...] = values
    for attribute, value in attributes.items():
        variable.setncattr(attribute, value)
    return variable


def written(path, values, **attributes):
    """A file with the one variable `v`."""
    with netCDF4.Dataset(path, "w") as file:
        add(file, "v", values, **attributes)
    return path


def read(path, decode=lambda variable: variable[...], name="v"):
    return read_isolated(Source(path), lambda file: decode(file.variables[name]))
