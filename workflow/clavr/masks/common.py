"""What every mask gives, and how one is run over many lines."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from importlib import import_module
from pathlib import Path

import numpy as np
import xarray as xr

from clavr.core.errors import ClavrError
from clavr.core.observations import Block, Observations
from clavr.core.sky import Sky, classes
from clavr.settings.methods import METHODS
from clavr.settings.root import Settings


class MissingChannel(ClavrError):
    """The observations lack a channel that the method cannot do without."""


@dataclass(frozen=True)
class Masker:
    """A method that is ready to classify blocks of lines."""

    classify: Callable[[xr.Dataset], xr.Dataset]
    halo: int = 0  # how many lines beyond a block its tests look
    inputs: Sequence[Path] = ()  # ancillary files
    simulated: bool = False  # whether any of those is
    departures: Sequence[str] = ()  # from the published method
    # For pixel (y, x) of a block, each test's `Finding` or each `Term` of the evidence.
    trace: Callable[[xr.Dataset, int, int], Sequence[tuple]] | None = None
    # The mask of some lines of a block only, for a method that then saves work on the halo.
    classify_lines: Callable[[xr.Dataset, slice], xr.Dataset] | None = None

    def mask_of(self, block: Block) -> xr.Dataset:
        """The mask of a block's own lines."""
        if self.classify_lines:
            return self.classify_lines(block.swath, block.own)
        mask = self.classify(block.swath)
        return mask.isel(y=block.own) if self.halo else mask


def prepare(
    method: str, settings: Settings, observations: Observations, learned: xr.Dataset | None = None
) -> Masker:
    """Set a method up. One that learns, and is given nothing, learns from the observations."""
    module = import_module(METHODS[method].module)
    if method not in METHODS:
        return module.prepare(method)
    return module.prepare(settings, observations, learned)


def masked(masker: Masker, observations: Observations) -> Iterator[tuple[Block, xr.Dataset]]:
    """Each block with its mask, both cut to the block's own lines."""
    for block in observations.blocks(masker.halo):
        own = block.trimmed() if masker.halo else block
        yield own, masker.mask_of(block).assign_coords(time=own.swath.variables["time"])


def mask_dataset(
    title: str,
    cloud_mask: np.ndarray,
    tests: type[IntEnum],
    tests_run: np.ndarray,
    tests_fired: np.ndarray,
    **own: xr.Variable,
) -> xr.Dataset:
    """Put a mask's arrays together. `tests` gives each test a bit."""
    variables = {
        "cloud_mask": classes(cloud_mask, Sky, "cloud mask"),
        **own,
        "tests_run": _bits(tests_run, tests, "tests that were run"),
        "tests_fired": _bits(tests_fired, tests, "tests that fired"),
    }
    summary = f"The class of each pixel by {title}, and the tests that ran and fired."
    return xr.Dataset(variables, attrs={"title": f"{title} cloud mask", "summary": summary})


def _bits(values: np.ndarray, tests: type[IntEnum], long_name: str) -> xr.Variable:
    attributes = {
        "long_name": long_name,
        "flag_masks": np.array(list(tests), values.dtype),
        "flag_meanings": " ".join(member.name.lower() for member in tests),
    }
    return xr.Variable(("y", "x"), values, attributes)


def rounded(values: np.ndarray, steps: int) -> np.ndarray:
    """To so many steps in a unit. With a power of two, a product packs well."""
    return np.rint(steps * values) / steps
