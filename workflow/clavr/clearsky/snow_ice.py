"""CLAVR-1's snow and ice, set against a field that knows where they lie.

Vemury, Stowe and Anne call for that in section 6, since CLAVR-1 cannot tell clear snow or ice from
cloud, and CLAVR-3 has no model of them. They give no method, so this one is the project's.
"""

from collections.abc import Iterable, Mapping
from enum import IntEnum

import numpy as np
import xarray as xr

from clavr.ancillary import climatology
from clavr.ancillary.gridded import Field
from clavr.ancillary.surface import is_land
from clavr.clearsky import cells
from clavr.clearsky.moments import CellSums, statistics, tally
from clavr.clearsky.quantities import (
    QUANTITIES,
    counts,
    named_statistics,
    no_statistics,
    node_coordinate,
    pixel_values,
)
from clavr.core.cloud_codes import GROUP_OF_CODE, Group
from clavr.core.geography import with_crs
from clavr.core.layout import CHANNELS, LOCATION, field
from clavr.core.observations import Block, Node
from clavr.core.sky import classes

LEAST_ICE = 0.15  # of the area: the usual edge of the sea ice's extent
LEAST_SNOW = 0.005  # m of water, or 2 to 5 cm of snow. Assumed


class Verdict(IntEnum):
    """What CLAVR-1 and the field together say of a pixel."""

    OTHER = 0  # neither has snow or ice, or CLAVR-1 has no decision
    CONFIRMED = 1  # both have: clear snow or ice
    CONTRADICTED = 2  # CLAVR-1 has, and the field has none: probably cloud
    UNCHECKED = 3  # CLAVR-1 has, and the field does not know
    CLOUD_OVER_FROZEN = 4  # mixed or cloudy, where the field has snow or ice
    CLEAR_OVER_FROZEN = 5  # clear or restored for another reason, where the field has them


def reported(swath: xr.Dataset, fields: Mapping[str, Field]) -> tuple[np.ndarray, np.ndarray]:
    """Where the fields have snow or ice, and where they have none. Elsewhere they do not know."""
    where = *(field(swath, name) for name in LOCATION), swath["time"].values
    land, unknown = is_land(*where[:2]), np.full(where[0].shape, np.nan)
    snow, ice = (
        fields[n].at(*where) if n in fields else unknown for n in ("snow_depth", "sea_ice")
    )
    at_sea = np.isfinite(climatology.sea_temperature(*where).mean)  # few fields know the lakes
    frozen = np.where(land, snow >= LEAST_SNOW, ice >= LEAST_ICE)
    return frozen, np.where(land, snow < LEAST_SNOW, (ice < LEAST_ICE) & at_sea)


def verdicts(code: np.ndarray, frozen: np.ndarray, bare: np.ndarray) -> np.ndarray:
    """From CLAVR-1's codes, and from what is `reported`."""
    group = GROUP_OF_CODE.take(code)
    snow = group == Group.SNOW_OR_ICE
    cases = {
        Verdict.CONFIRMED: snow & frozen,
        Verdict.CONTRADICTED: snow & bare,
        Verdict.UNCHECKED: snow,
        Verdict.CLOUD_OVER_FROZEN: frozen & ((group == Group.MIXED) | (group == Group.CLOUDY)),
        Verdict.CLEAR_OVER_FROZEN: frozen & (group != Group.NO_DECISION),
    }
    return np.select(list(cases.values()), list(map(np.uint8, cases)), np.uint8(Verdict.OTHER))


def snow_ice_statistics(
    blocks: Iterable[Block],
    fields: Mapping[str, Field],
    overpass: np.ndarray,
    day_solar_zenith: float,
) -> xr.Dataset:
    """Of blocks with `cloud_code`, on the `overpass` that the CRDS chose for each node and cell."""
    pixels = np.zeros((len(Node), cells.CELLS + 1, len(Verdict)), np.int32)  # last: no cell
    sums = [CellSums(1, len(QUANTITIES), len(CHANNELS)) for _ in Node]
    for block in blocks:
        swath = block.swath
        cell = cells.cell_of(*(field(swath, name) for name in LOCATION))
        cell[overpass[block.node].take(cell) != block.overpass] = cells.NO_CELL
        verdict = verdicts(swath["cloud_code"].values, *reported(swath, fields))
        tally(pixels[block.node], cell, verdict)
        confirmed = (verdict == Verdict.CONFIRMED).astype(np.uint8)
        sums[block.node].add(cell, confirmed, pixel_values(swath, day_solar_zenith))

    clear = no_statistics(*overpass.shape)
    for node, (seen, found) in zip(Node, (one.gathered() for one in sums), strict=True):
        for quantity, values in zip(clear, statistics(found[:, 0]).swapaxes(0, 1), strict=True):
            quantity[node, seen] = values[:, : quantity.shape[-1]]
    variables = named_statistics(clear, ("node", "cell"), ("count", "mean", "std"))
    for variable in variables.values():
        variable.attrs["long_name"] += ", of confirmed snow or ice"
    by_verdict = pixels[:, :-1].swapaxes(1, 2)
    variables["pixel_count"] = counts(("node", "verdict", "cell"), by_verdict, "pixels")
    verdict_coordinate = classes(list(Verdict), Verdict, "CLAVR-1 and the field", ("verdict",))
    coordinates = node_coordinate() | cells.cell_coordinates() | {"verdict": verdict_coordinate}
    attributes = {
        "title": "Clear snow and ice",
        "summary": "CLAVR-1's snow and ice against an ancillary field, and the statistics of the "
        "pixels on which both agree, from the overpass nearest nadir.",
        "fields": " ".join(fields) or "none",
    }
    return with_crs(xr.Dataset(variables, coordinates, attributes))
