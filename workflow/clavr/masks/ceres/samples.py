"""A day's clear pixels (equations 4.1-20 and 4.1-21), as means of boxes and of subregions."""

from collections.abc import Iterable
from itertools import groupby
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from clavr.ancillary.gridded import Field, open_field
from clavr.ancillary.surface import is_land
from clavr.clearsky import cells
from clavr.masks.ceres import boxes
from clavr.masks.ceres.light import Geometry, glint_probability, ocean_anisotropy
from clavr.masks.ceres.packing import pack, packed
from clavr.masks.clavr1.codes import GROUP_OF_CODE, SKY_OF_CODE, Group
from clavr.masks.common import Sky, classes
from clavr.optics import glint_angle
from clavr.settings.root import Settings
from clavr.swath.layout import ANGLES, LOCATION, field
from clavr.swath.observations import Block, Node, Observations

SUBREGION_BOXES = 3  # 55 km, for section 4.1.5's 60
NO_SUBREGION = -1
OF_BOXES = {
    "bt_4": ("mean clear channel 4 brightness temperature", "K"),
    "albedo_1": ("mean clear channel 1 reflectance, over open water divided by R", "%"),
    "snow": ("share of the clear pixels that CLAVR-1 calls snow or ice, by day", "%"),
}
OF_SUBREGIONS = {
    "bt_4": OF_BOXES["bt_4"],
    "reflectance": ("mean clear channel 1 reflectance", "%"),
    "sensor_zenith": ("mean sensor zenith angle", "degree"),
    "glint_angle": ("mean angle from the Sun's mirror image", "degree"),
}
QUANTITIES = list(OF_BOXES | OF_SUBREGIONS)


class FirstGuess(NamedTuple):
    """The bounds of clear sky, as (node, equal-area cell); NaN where there are none."""

    coldest: np.ndarray
    brightest: np.ndarray
    coast: np.ndarray  # (cell), where the bounds mix land and water


def first_guess(crds: xr.Dataset, sigmas: float) -> FirstGuess:
    """From CLAVR-1's CLEAR pixels in each cell, or else its restored ones."""
    has_clear = crds["bt_4_count"].sel(cloud_class=Sky.CLEAR).values > 0

    def best(name: str) -> np.ndarray:
        if name not in crds:
            return np.full(has_clear.shape, np.nan, np.float32)
        both = (crds[name].sel(cloud_class=sky).values for sky in (Sky.CLEAR, Sky.PROBABLY_CLEAR))
        return np.where(has_clear, *both)

    land = crds["land_fraction"].values
    return FirstGuess(
        best("bt_4_mean") - sigmas * best("bt_4_std"),
        best("albedo_1_mean") + sigmas * best("albedo_1_std"),
        (land >= cells.OCEAN_BELOW) & (land <= cells.LAND_ABOVE),
    )


def skin_temperature(settings: Settings, observations: Observations) -> Field | None:
    """The field for the observations' time, if the settings name one."""
    paths, time = settings.ancillary.skin_temperature, observations.time
    if not (paths and time.size):
        return None
    return open_field(paths, "skin_temperature", time.min(), time.max())


def clear_pixels(
    block: Block, guess: FirstGuess, skin: Field | None, settings: Settings
) -> np.ndarray:
    """Which pixels of a block with CLAVR-1's `cloud_code` lie within the first guess."""
    swath = block.swath
    latitude, longitude, t4 = (field(swath, name) for name in (*LOCATION, "bt_4"))
    cell, sky = cells.cell_of(latitude, longitude), SKY_OF_CODE.take(swath["cloud_code"].values)
    day = field(swath, "solar_zenith") < settings.clavr1.day_solar_zenith
    bright = day & (field(swath, "albedo_1") > guess.brightest[block.node].take(cell))
    within = (t4 >= guess.coldest[block.node].take(cell)) & ~bright

    doubtful = sky == np.uint8(Sky.PROBABLY_CLEAR)
    doubtful |= (sky == np.uint8(Sky.MIXED)) & ~guess.coast.take(cell)
    if skin:  # CLAVR-1 restores some ice cloud as snow, or as cold land
        surface = skin.at(latitude, longitude, swath["time"].values)
        doubtful &= ~(surface - t4 > settings.ceres.cold_cloud_land)
    return within & (doubtful | (sky == np.uint8(Sky.CLEAR)))


def daily_samples(blocks: Iterable[tuple[Block, np.ndarray]], settings: Settings) -> xr.Dataset:
    """Average the chosen pixels of blocks that come in time order.

    A box keeps, for each node, the overpass that saw it clear nearest nadir. Every overpass
    gives its subregions of open water.
    """
    samples, subregions, count = [], [], 0
    for (_, node), leg in groupby(blocks, lambda pair: (pair[0].overpass, pair[0].node)):
        sums = pd.concat(_sums(block.swath, chosen, settings) for block, chosen in leg)
        sums = sums.groupby(level=0).sum()
        means = (sums["sum"] / sums["count"]).astype(np.float32)
        box = means.index.to_numpy(np.int32)

        at_sea = ~boxes.box_is_land().take(box) & ~(means["snow"].to_numpy() > 0)
        square = boxes.square_of(box[at_sea], SUBREGION_BOXES)
        squares = means.loc[at_sea, list(OF_SUBREGIONS)].assign(box=box[at_sea]).groupby(square)
        subregion = np.full(len(box), NO_SUBREGION, np.int32)
        subregion[at_sea] = count + squares.ngroup().to_numpy()
        count += squares.ngroups

        part = {"node": np.uint8(node)}
        subregions.append(
            squares[list(OF_SUBREGIONS)].mean().assign(box=squares["box"].min(), **part)
        )
        samples.append(
            means[[*OF_BOXES, "sensor_zenith"]].assign(box=box, subregion=subregion, **part)
        )
    return _dataset(_nearest_nadir(_joined(samples)), _joined(subregions))


def _sums(swath: xr.Dataset, chosen: np.ndarray, settings: Settings) -> pd.DataFrame:
    """The sum and count of each quantity, by box."""
    picked = np.flatnonzero(chosen)
    names = (*LOCATION, *ANGLES, "albedo_1", "bt_4")
    p = {name: field(swath, name).take(picked) for name in names}
    box, land = boxes.box_of(p["latitude"], p["longitude"]), is_land(p["latitude"], p["longitude"])
    day = p["solar_zenith"] < settings.clavr1.day_solar_zenith
    group = GROUP_OF_CODE.take(swath["cloud_code"].values.take(picked))
    snow = group == Group.SNOW_OR_ICE.value

    geometry = Geometry.of(*(p[name] for name in ANGLES))
    ceres = settings.ceres
    in_glint = glint_probability(geometry, ceres.wind_speed) > ceres.glint_probability
    # What CLAVR-1 restores on open water is glint, or stratus that looks like it.
    dark = ~in_glint & (group == Group.CLEAR.value)
    anisotropy = np.where(dark, ocean_anisotropy(geometry), np.nan)
    reflectance = np.where(day, p["albedo_1"], np.nan)
    values = {
        "bt_4": p["bt_4"],
        "albedo_1": reflectance / np.where(land | snow, 1, anisotropy),
        "snow": np.where(day, 100 * snow, np.nan),
        "reflectance": reflectance,
        "sensor_zenith": p["sensor_zenith"],
        "glint_angle": glint_angle(*(p[name] for name in ANGLES)),
    }
    own_surface = land == boxes.box_is_land().take(box)
    by_box = pd.DataFrame(values, dtype=float)[own_surface].groupby(box[own_surface])
    return pd.concat({"sum": by_box.sum(), "count": by_box.count()}, axis=1)


def _joined(tables: list[pd.DataFrame]) -> pd.DataFrame:
    if not tables:
        return pd.DataFrame(columns=[*QUANTITIES, "box", "node", "subregion"], dtype=np.int32)
    return pd.concat(tables, ignore_index=True)


def _nearest_nadir(samples: pd.DataFrame) -> pd.DataFrame:
    place = samples["node"].to_numpy(np.int32) * boxes.BOXES + samples["box"].to_numpy()
    order = np.lexsort((samples["sensor_zenith"], place))
    return samples.take(order[np.diff(place[order], prepend=-1) > 0])


def _dataset(samples: pd.DataFrame, subregions: pd.DataFrame) -> xr.Dataset:
    def index(dim: str, column: pd.Series, long_name: str) -> xr.Variable:
        return xr.Variable(dim, column.to_numpy(np.int32), {"long_name": long_name})

    variables = {}
    parts = ("", "sample", samples, OF_BOXES), ("ocean_", "square", subregions, OF_SUBREGIONS)
    for prefix, dim, table, quantities in parts:
        variables[prefix + "node"] = classes(table["node"], Node, "part of the orbit", (dim,))
        variables[prefix + "box"] = index(dim, table["box"], "10-minute box, from 90°S and 180°W")
        for name, about in quantities.items():
            variables[prefix + name] = packed(dim, pack(table[name].to_numpy()), *about)
    variables["subregion"] = index("sample", samples["subregion"], "its square; -1 for none")
    attributes = {
        "title": "CERES clear-sky samples",
        "summary": "Means of a day's clear pixels in 10-minute boxes and in half-degree squares "
        "of open water.",
    }
    return xr.Dataset(variables, attrs=attributes)
