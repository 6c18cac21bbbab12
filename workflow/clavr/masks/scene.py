"""A mask for one scene, outside the workflow."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from clavr.core.errors import ClavrError
from clavr.core.layout import (
    ANGLES,
    CHANNELS,
    INDISPENSABLE,
    LOCATION,
    field,
    follows_previous,
    line_interval,
)
from clavr.core.observations import Observations
from clavr.masks.common import Masker, masked, prepare
from clavr.settings.methods import METHODS
from clavr.settings.root import Settings

MANY_LINES = 0.05  # of a scene: more than the gaps of reception leave alone


def scene_masker(method: str, settings: Settings, observations: Observations) -> Masker:
    """Set a method up for one scene."""
    masker = prepare(method, settings, observations)
    departures, follows = list(masker.departures), follows_previous(observations.lines)
    if step := observations.lines.attrs.get("thinned_by"):
        departures += [f"with one line in {step}, tests of uniformity compare lines that lie apart"]
    if masker.halo and (lone := ~follows & ~np.append(follows[1:], False)).mean() > MANY_LINES:
        departures += [f"{lone.sum():,} of {lone.size:,} lines have no neighbour, which tests need"]
    return replace(masker, departures=departures)


def why_undecided(method: str, masker: Masker, observations: Observations, name: object) -> str:
    """The reason for a mask without any decision. A scene that could never get one is refused."""
    title, lines = METHODS[method].title, observations.lines
    if masker.halo and not (lines.attrs["width"] > 1 and follows_previous(lines).any()):
        raise ClavrError(
            f"{name}: {title} needs neighbouring lines and pixels, and finds none among "
            f"{lines.sizes['y']:,} × {lines.attrs['width']:,} pixels with a line interval of "
            f"{line_interval(lines):.3g} s. Give a larger part, or mask first and thin afterwards."
        )
    empty = [*LOCATION, *ANGLES, *CHANNELS]
    for block in observations.blocks():
        empty = [variable for variable in empty if np.isnan(field(block.swath, variable)).all()]
    if lacking := ", ".join(variable for variable in empty if variable in INDISPENSABLE):
        remedy = "Add what is lacking, or fetch the file again."
        raise ClavrError(f"{name}: has no value of {lacking}, which {title} needs. {remedy}")
    absent = f", and the scene has no value of {', '.join(empty)}" * bool(empty)
    return f"no pixel has a decision. {title} judges only {METHODS[method].judges}{absent}"


def located_masks(method: str, masker: Masker, observations: Observations) -> Iterator[xr.Dataset]:
    """The mask block by block, with each pixel's location and the swath's attributes."""
    for block, mask in masked(masker, observations):
        mask = mask.assign_coords({name: block.swath[name].variable for name in LOCATION})
        yield mask.assign_attrs(block.swath.attrs | mask.attrs | {"method": method})


def settings_used(method: str, settings: Settings) -> dict[str, Any]:
    """The sections that bear on a scene's mask."""
    sections = {"reading", *(name.partition(".")[0] for name in METHODS[method].sections)}
    sections |= {"ancillary"} if METHODS[method].ancillary else set()
    if method == "clavr3":
        sections |= {"clavr1", "window", "vegetation", "clavr3", "plausible"}
    return settings.model_dump(mode="json", include=sections)
