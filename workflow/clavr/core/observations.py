"""The scan lines of one scene or one day, each once and in time order, served in blocks."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from enum import IntEnum
from itertools import pairwise
from pathlib import Path
from typing import Protocol

import numpy as np
import xarray as xr

from clavr.core.layout import follows_previous

BLOCK_PIXELS = 200_000
# For a mask that keeps few arrays: xarray's cost for each block is else a fifth of its time.
LARGE_BLOCKS = 2
# One overpass sees a place for well under this, and the next comes well after it.
OVERPASS_GAP = np.timedelta64(10, "m")


class Node(IntEnum):
    """The part of the orbit."""

    ASCENDING = 0
    DESCENDING = 1


class Swath(Protocol):
    """A record of scan lines, whose pixels are decoded on demand."""

    path: Path
    lines: xr.Dataset

    def pixels(self, rows: slice | np.ndarray = ...) -> xr.Dataset:
        """These lines in the swath layout."""


@dataclass(frozen=True)
class Block:
    """Lines of one file and one overpass."""

    swath: xr.Dataset  # with the halo
    own: slice  # the rows of `swath` that are not halo
    lines: slice  # where those stand among all the observations
    file: int
    node: Node
    overpass: int

    def trimmed(self) -> "Block":
        """The block without its halo."""
        return replace(self, swath=self.swath.isel(y=self.own), own=slice(None))


@dataclass(frozen=True)
class Observations:
    """Lines, and the way to their pixels.

    `lines` has `time`, `ascending`, and the `file` and `row` that each comes from; and the
    attributes `platform` and `width`.
    """

    lines: xr.Dataset
    scene: Callable[[int], Swath]
    attached: xr.Dataset | None = None  # pixel variables to add to blocks that have no halo
    block_scale: int = 1  # a block has so many times BLOCK_PIXELS

    @classmethod
    def of_scene(cls, scene: Swath) -> "Observations":
        """All the lines of one scene."""
        rows = np.arange(scene.lines.sizes["y"])
        lines = scene.lines[["time", "ascending"]].assign(row=("y", rows), file=("y", 0 * rows))
        return cls(lines, lambda _: scene)

    @property
    def time(self) -> np.ndarray:
        """The time of each line."""
        return self.lines["time"].values

    def only(self, wanted: np.ndarray) -> "Observations":
        """Some of the lines. The others still serve as their halo."""
        return Observations(self.lines.isel(y=wanted), self.scene)

    def with_pixels(self, attached: xr.Dataset) -> "Observations":
        """Add variables of a product that has the same lines, such as CLAVR-1's codes."""
        return replace(self, attached=attached)

    def in_large_blocks(self) -> "Observations":
        """The same lines, served faster and with more memory."""
        return replace(self, block_scale=LARGE_BLOCKS)

    def blocks(self, halo: int = 0) -> Iterator[Block]:
        """Decode the lines, with `halo` more of the same file on either side.

        A block with a halo starts on an even line of its run, so 2 × 2 arrays fall as they would
        in the whole file.
        """
        file, row = self.lines["file"].values, self.lines["row"].values
        ascending = self.lines["ascending"].values
        for lines, overpass in self._spans():
            first = lines.start
            scene = self.scene(int(file[first]))
            start, size = int(row[first]), lines.stop - first
            before = min(halo, start)
            if halo:
                before += int(place_in_run(follows_previous(scene.lines))[start - before] % 2)
            swath = scene.pixels(slice(start - before, start + size + halo))
            if self.attached is not None and not halo:
                swath = swath.assign(
                    {n: v.variable[lines].load() for n, v in self.attached.items()}
                )
            node = Node.ASCENDING if ascending[first] else Node.DESCENDING
            own = slice(before, before + size)
            yield Block(swath, own, lines, int(file[first]), node, overpass)

    def undecoded(self) -> Iterator[tuple[Swath, np.ndarray]]:
        """Each block's file and its rows there, for work that needs only some of them."""
        file, row = self.lines["file"].values, self.lines["row"].values
        for lines, _ in self._spans():
            yield self.scene(int(file[lines.start])), row[lines]

    def block_count(self) -> int:
        """How many blocks there are."""
        return sum(1 for _ in self._spans())

    def _spans(self) -> Iterator[tuple[slice, int]]:
        """Each block's lines, and the number of its overpass."""
        overpass = overpasses(self.time, self.lines["ascending"].values.astype(bool))
        file, row = self.lines["file"].values, self.lines["row"].values
        breaks = (np.diff(file) != 0) | (np.diff(row) != 1) | (np.diff(overpass) != 0)
        height = max(self.block_scale * BLOCK_PIXELS // int(self.lines.attrs["width"]), 2)
        for start, stop in pairwise([0, *(np.flatnonzero(breaks) + 1).tolist(), len(row)]):
            for first in range(start, stop, height):
                yield slice(first, min(first + height, stop)), int(overpass[first])


def overpasses(time: np.ndarray, ascending: np.ndarray) -> np.ndarray:
    """Number each line's overpass: a continuous ascending or descending leg, in whatever files."""
    starts = np.zeros(len(time), bool)
    starts[1:] = (ascending[1:] != ascending[:-1]) | (np.diff(time) > OVERPASS_GAP)
    return np.cumsum(starts)


def place_in_run(follows: np.ndarray) -> np.ndarray:
    """How many lines each stands after the last gap.

    >>> place_in_run(np.array([False, True, True, False, True]))
    array([0, 1, 2, 0, 1])
    """
    index = np.arange(len(follows))
    return index - np.maximum.accumulate(np.where(follows, 0, index))
