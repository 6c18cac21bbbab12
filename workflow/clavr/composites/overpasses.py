"""A run's pixels overpass by overpass, with its masks beside its radiances."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import xarray as xr

from clavr.composites.inputs import open_mask_of
from clavr.core.observations import OVERPASS_GAP
from clavr.reading.day_record import observations_of

StoredDay = tuple[Path, Mapping[str, Path]]  # the product of `calibrate`, and the masks by method


def overpasses(days: Iterable[StoredDay]) -> Iterator[xr.Dataset]:
    """One satellite's ascending and descending legs, whatever files and days they span."""
    leg: list[xr.Dataset] = []
    for swath in (swath for day in days for swath in _blocks(*day)):
        if leg and not _goes_on(leg[-1], swath):
            yield _joined(leg)
            leg = []
        leg.append(swath)
    if leg:
        yield _joined(leg)


def _blocks(record: Path, masks: Mapping[str, Path]) -> Iterator[xr.Dataset]:
    day, variables, simulated = observations_of(record), dict[str, xr.Variable](), 0
    with ExitStack() as files:
        for method, path in masks.items():
            mask = files.enter_context(open_mask_of(day, path))
            variables |= {f"{name}_{method}": values.variable for name, values in mask.items()}
            simulated |= mask.attrs["simulated"]  # as its ancillary fields may be
        for block in day.with_pixels(xr.Dataset(variables)).blocks() if day.time.size else ():
            yield block.swath.assign_attrs(simulated=int(simulated or block.swath.simulated))


def _goes_on(earlier: xr.Dataset, later: xr.Dataset) -> bool:
    is_soon = later["time"].values[0] - earlier["time"].values[-1] <= OVERPASS_GAP
    return is_soon and later["ascending"].values[0] == earlier["ascending"].values[-1]


def _joined(blocks: list[xr.Dataset]) -> xr.Dataset:
    """Where a channel or a mask is absent for a part, it is NaN or has no decision."""
    kinds = {name: values.dtype for block in blocks for name, values in block.items()}
    blank = {name: np.nan if kind.kind == "f" else kind.type(0) for name, kind in kinds.items()}
    whole = xr.concat(blocks, "y", "all", "minimal", "override", fill_value=blank)
    whole.attrs = {
        name: value
        for name, value in blocks[0].attrs.items()
        if all(block.attrs[name] == value for block in blocks)
    }
    return whole.assign_attrs(simulated=max(block.simulated for block in blocks))
