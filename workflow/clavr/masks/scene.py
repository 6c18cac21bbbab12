"""A mask for one scene, outside the workflow."""

from collections.abc import Iterator

import xarray as xr

from clavr.masks.common import Masker, masked
from clavr.swath.layout import LOCATION
from clavr.swath.observations import Observations


def located_masks(masker: Masker, observations: Observations) -> Iterator[xr.Dataset]:
    """The mask block by block, with each pixel's location and the swath's attributes."""
    for block, mask in masked(masker, observations):
        mask = mask.assign_coords({name: block.swath[name].variable for name in LOCATION})
        yield mask.assign_attrs(block.swath.attrs | mask.attrs)
