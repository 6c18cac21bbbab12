"""A composite straight from input files, outside the workflow."""

import logging
from collections.abc import Iterable
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np
import xarray as xr

from clavr.composites.grid import counted_pixels
from clavr.composites.periods import Period
from clavr.composites.statistics import Compositor
from clavr.core.errors import ClavrError
from clavr.core.observations import Observations
from clavr.core.sky import Sky
from clavr.instrument.vintage import Vintage
from clavr.masks.common import MissingChannel, masked, prepare
from clavr.masks.scene import settings_used
from clavr.products.provenance import Provenance
from clavr.reading.day import lines_of_day
from clavr.reading.scene import Scene, open_scene
from clavr.reading.vintages import vintage_of_day
from clavr.settings.composite import Composite
from clavr.settings.methods import plugin_records
from clavr.settings.root import Settings


def composite_of_files(
    days: Iterable[tuple[date, list[Path]]], period: Period, settings: Settings
) -> tuple[xr.Dataset, Provenance]:
    """Mask and composite a period, given the files of each satellite's day."""
    region = settings.composite
    assert region
    compositor, vintage = Compositor(region), Vintage()
    inputs, simulated, departures = list(filter(None, [settings.reading.tle])), False, []
    for day, paths in days:
        scenes = _usable_scenes(paths, settings)
        records = [scene.lines for scene in scenes]
        lines = lines_of_day(records, scenes.__getitem__, day)
        if not lines.sizes["y"]:
            continue
        whole_day = Observations(lines.assign_attrs(scenes[0].lines.attrs), scenes.__getitem__)
        over_region = _over_region(whole_day, region)
        if not over_region.time.size:
            continue
        inputs += [scene.path for scene in scenes]
        simulated |= any(scene.lines.attrs["simulated"] for scene in scenes)
        vintage |= vintage_of_day(over_region.lines, records.__getitem__)
        try:
            # A mask that learns does so from the whole day, so that the region changes no verdict.
            masker = prepare(region.method, settings, whole_day)
        except MissingChannel as error:  # as in the workflow, one such day stops nothing
            departures.append(f"no decision: {error}")
            for block in over_region.blocks():
                undecided = np.full(block.swath["latitude"].shape, Sky.NO_DECISION)
                compositor.add(block.swath, undecided)
            continue
        for block, mask in masked(masker, over_region):
            compositor.add(block.swath, mask["cloud_mask"].values)
        inputs += masker.inputs
        simulated |= masker.simulated
        departures += [text for text in masker.departures if text not in departures]
    used = settings_used(region.method, settings) | {"composite": region.model_dump(mode="json")}
    origin = Provenance(
        "composite",
        used,
        inputs,
        simulated,
        departures,
        vintage=vintage,
        plugins=plugin_records(region.method),
    )
    return compositor.dataset(period), origin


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


def _over_region(observations: Observations, region: Composite) -> Observations:
    """The blocks that see the region by day: no other need be masked."""
    wanted = np.zeros(observations.time.size, bool)
    for block in observations.blocks():
        wanted[block.lines] = counted_pixels(block.swath, region)[0].any()
    return replace(observations, lines=observations.lines.isel(y=wanted))
