"""A satellite's day as masked lines: straight from input files, or from a run's products."""

import json
import logging
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from clavr.composites.pieces import OF_THE_MASK
from clavr.composites.region import touching
from clavr.composites.vicinity import Vicinity
from clavr.core.errors import ClavrError
from clavr.core.observations import Observations
from clavr.core.sky import Sky
from clavr.instrument.vintage import Vintage
from clavr.masks.common import MissingChannel, masked, prepare
from clavr.products.netcdf import open_product
from clavr.products.provenance import Provenance
from clavr.reading.day import lines_of_day
from clavr.reading.day_record import observations_of
from clavr.reading.scene import Scene, open_scene
from clavr.reading.vintages import vintage_of_day
from clavr.settings.methods import plugin_records
from clavr.settings.root import Settings


@dataclass
class Origin:
    """What the days that were read say for a product's provenance."""

    inputs: list[Path] = field(default_factory=list)
    simulated: bool = False
    departures: list[str] = field(default_factory=list)
    vintage: Vintage = field(default_factory=Vintage)
    plugins: list[dict[str, str]] = field(default_factory=list)

    def note(
        self, inputs: Iterable[Path], simulated: bool = False, departures: Sequence[str] = ()
    ) -> None:
        """Add some files."""
        self.inputs += inputs
        self.simulated |= bool(simulated)
        self.departures += [text for text in departures if text not in self.departures]

    def provenance(self, step: str, settings: dict[str, Any]) -> Provenance:
        """That of a product."""
        facts = self.inputs, self.simulated, self.departures
        return Provenance(step, settings, *facts, vintage=self.vintage, plugins=self.plugins)


# Gives a day's blocks that come near some places, each with its mask's variables.
MaskedDay = Callable[[Vicinity, Origin], Iterator[xr.Dataset]]


def of_files(
    day: date, paths: list[Path], method: str, settings: Settings, near: Vicinity, origin: Origin
) -> Iterator[xr.Dataset]:
    """Read and mask a day's files."""
    if not (scenes := _usable_scenes(paths, settings)):
        return
    records = [scene.lines for scene in scenes]
    lines = lines_of_day(records, scenes.__getitem__, day).assign_attrs(records[0].attrs)
    whole = Observations(lines, scenes.__getitem__)
    if settings.region:
        whole = whole.only(touching(settings.region, whole))
        origin.note(filter(None, [settings.region.file]), departures=[settings.region.departure])
    wanted = whole.only(near.lines(whole))
    if not wanted.time.size:
        return
    used = [scenes[number] for number in np.unique(whole.lines["file"])]
    origin.note((s.path for s in used), any(s.lines.attrs["simulated"] for s in used))
    origin.note(filter(None, [settings.reading.tle]))
    origin.vintage |= vintage_of_day(wanted.lines, records.__getitem__)
    try:
        # A mask that learns does so from the whole day, so that the places change no verdict.
        masker = prepare(method, settings, whole)
    except MissingChannel as error:  # as in the workflow, one such day stops nothing
        origin.note((), departures=[f"no decision: {error}".removesuffix(".")])
        for block in wanted.blocks():
            undecided = np.full(block.swath["latitude"].shape, Sky.NO_DECISION, np.uint8)
            yield block.swath.assign(cloud_mask=(("y", "x"), undecided))
        return
    origin.plugins = plugin_records(method)
    origin.note(masker.inputs, masker.simulated, masker.departures)
    for block, mask in masked(masker, wanted):
        yield block.swath.assign(
            {name: mask[name].variable for name in OF_THE_MASK if name in mask}
        )


def of_products(record: Path, mask: Path, near: Vicinity, origin: Origin) -> Iterator[xr.Dataset]:
    """Take up a day from the products of `calibrate` and of a mask."""
    day = observations_of(record)
    with open_mask_of(day, mask) as product:
        made = json.loads(product.attrs["provenance"])
        origin.note([record, mask], made["simulated"], made["departures"])
        origin.vintage |= Vintage.of_record(made)
        origin.plugins += [one for one in made.get("plugins", ()) if one not in origin.plugins]
        yield from with_mask(day, product, near)


def open_mask_of(day: Observations, path: Path) -> xr.Dataset:
    """Open a run's mask lazily, if it is of these very lines."""
    if not path.is_file():
        raise ClavrError(f"{path}: is gone. Run the experiment again, which makes it anew.")
    mask = open_product(path)
    if not np.array_equal(mask["time"].values, day.time):
        raise ClavrError(f"{path}: its day's input has changed since. Run the experiment again.")
    return mask


def with_mask(day: Observations, mask: xr.Dataset, near: Vicinity) -> Iterator[xr.Dataset]:
    """The blocks of a day that come near, with the variables of the day's stored mask."""
    wanted = near.lines(day)
    own = mask[[name for name in OF_THE_MASK if name in mask]].isel(y=wanted)
    return (block.swath for block in day.only(wanted).with_pixels(own).blocks())


def _usable_scenes(paths: list[Path], settings: Settings) -> list[Scene]:
    scenes = []
    for path in paths:
        try:
            scenes.append(open_scene(path, settings.reading))
            facts = scenes[-1].lines.attrs
            fault = "" if facts["verdict"] == "good" else f"{path}: {facts['reason']}"
        except ClavrError as error:
            fault = f"Left out {error}"
        if fault and settings.strict:
            raise ClavrError(f"{fault} Remove the file, or turn `strict` off.")
        if fault:
            logging.getLogger(__name__).warning("%s", fault)
    return scenes
