"""Labelled pixels by the step that catches them, and a random sample of their values."""

from enum import IntEnum

import numpy as np
import xarray as xr

from clavr.clearsky import cells
from clavr.core.layout import ATTRIBUTES, LOCATION, field
from clavr.core.sky import classes
from clavr.masks.chen import Step, chen
from clavr.settings.masks.chen import Chen
from clavr.validation.chen.kinds import CLEAR, Kind, Source
from clavr.validation.paired import estimates
from clavr.validation.scores import Estimate
from clavr.validation.truth.strata import BLOCK_OF_CELL, BLOCKS

SAMPLE = 180  # pixels of each kind, as in the paper
CHANNELS = ("albedo_1", "albedo_2", "albedo_3a", "bt_4", "bt_5")


class Form(IntEnum):
    """The method before the two changes of the paper's discussion, and with them."""

    FIRST = 0
    REFINED = 1


SHAPE = BLOCKS, len(Form), len(Kind), len(Step)


class Samples:
    """Each pixel draws a lot, and the lowest stay. So the days' samples make one of the run."""

    def __init__(self) -> None:
        self.counts = np.zeros(SHAPE, np.int64)
        self._rows = np.empty((0, 2 + len(CHANNELS)))  # kind, lot and the channels

    def add(
        self, swath: xr.Dataset, kinds: np.ndarray, settings: Chen, random: np.random.Generator
    ) -> None:
        """Take in the labelled pixels on which the mask decides."""
        if not kinds.any():
            return
        forms = (settings.model_copy(update={"refined": form is Form.REFINED}) for form in Form)
        steps = [chen(swath, form)["chen_step"].values for form in forms]
        cell = cells.cell_of(*(field(swath, name) for name in LOCATION))
        used = (kinds != Kind.NONE) & (steps[0] != Step.NO_DECISION) & (cell != cells.NO_CELL)
        block, kind = BLOCK_OF_CELL[cell[used]], kinds[used]
        for form, step in zip(Form, steps, strict=True):
            slots = np.ravel_multi_index((block, form, kind, step[used]), SHAPE)
            self.counts += np.bincount(slots, minlength=self.counts.size).reshape(SHAPE)
        values = (field(swath, name)[used] for name in CHANNELS)
        self._keep(np.column_stack([kind, random.random(len(kind)), *values]))

    def include(self, product: xr.Dataset) -> None:
        """Take in a day's product."""
        self.counts += product["count"].values
        self._keep(np.column_stack([product[name] for name in ("label", "lot", *CHANNELS)]))

    def dataset(self) -> xr.Dataset:
        """The counts and the sample."""
        kind, lot, *values = self._rows.T
        axes = {"form": Form, "kind": Kind, "step": Step}
        variables = {
            "count": xr.Variable(("block", *axes), self.counts, {"long_name": "pixels"}),
            "label": classes(kind, Kind, "kind of the sampled pixel", ("pixel",)),
            "lot": xr.Variable("pixel", lot, {"long_name": "its random number", "units": "1"}),
        }
        for name, column in zip(CHANNELS, values, strict=True):
            variables[name] = xr.Variable("pixel", column.astype(np.float32), ATTRIBUTES[name])
        coordinates = {
            name: classes(list(enum), enum, name, (name,)) for name, enum in axes.items()
        }
        summary = "Labelled pixels by the step of the Chen mask that catches them, and a sample."
        return xr.Dataset(variables, coordinates, {"title": "Chen's samples", "summary": summary})

    def _keep(self, rows: np.ndarray) -> None:
        rows, kept = np.concatenate([self._rows, rows]), []
        for kind in Kind:
            own = np.flatnonzero(rows[:, 0] == kind)
            kept.append(own[np.argsort(rows[own, 1])[:SAMPLE]])
        self._rows = rows[np.concatenate(kept)]


def accuracies(counts: np.ndarray, source: Source, resamples: int) -> list[Estimate]:
    """In percent, from counts on (block of days, block, kind, step): each kind's, then the mean.

    The paper has as many pixels of each kind, so its overall accuracy is that mean.
    """
    counts = counts[:, :, source.kinds]
    passed, pixels = counts[..., Step.CLEAR], counts.sum(axis=-1)
    right = np.where(np.isin(source.kinds, CLEAR), passed, pixels - passed)

    def statistic(totals: np.ndarray) -> np.ndarray:
        shares = 100 * totals[..., 0] / totals[..., 1]
        return np.column_stack([shares, shares.mean(axis=1)])

    found = estimates(np.stack([right, pixels], axis=-1), statistic, resamples)
    return [Estimate(*map(float, np.clip(estimate, 0, 100))) for estimate in found]
