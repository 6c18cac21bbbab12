"""A day's clear pixels (equations 4.1-20 and 4.1-21), as means of boxes and of subregions."""

from collections.abc import Iterable
from itertools import groupby
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from clavr.ancillary.gridded import Field, field_of
from clavr.ancillary.surface import is_land
from clavr.clearsky import cells
from clavr.clearsky.plausible import could_be_clear
from clavr.core.cloud_codes import GROUP_OF_CODE, SKY_OF_CODE, Group
from clavr.core.layout import ANGLES, LOCATION, field
from clavr.core.observations import Block, Node, Observations
from clavr.core.sky import Sky, classes
from clavr.masks.ceres import boxes
from clavr.masks.ceres.light import glint_probability, ocean_anisotropy
from clavr.masks.ceres.packing import pack, packed
from clavr.physics.glint import Geometry, glint_angle
from clavr.settings.root import Settings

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
    "relative_azimuth": ("mean relative azimuth; 0 is backscatter", "degree"),
}
PLACE, PACKED = [("node", "u1"), ("box", "i4")], "i2"
SQUARE = np.dtype([*PLACE, *((name, PACKED) for name in OF_SUBREGIONS)])
# `nearness` grows toward nadir, and is 0 where there is no sample.
SAMPLE = np.dtype([*PLACE, ("subregion", "i4"), *((n, PACKED) for n in (*OF_BOXES, "nearness"))])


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
    given, time = settings.ancillary, observations.time
    if not (given.skin_temperature and time.size):
        return None
    return field_of(given, "skin_temperature", time.min(), time.max())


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
    else:  # and its CLEAR can be a sheet of stratus
        within &= could_be_clear(swath, settings.plausible)
    return within & (doubtful | (sky == np.uint8(Sky.CLEAR)))


def daily_samples(blocks: Iterable[tuple[Block, np.ndarray]], settings: Settings) -> xr.Dataset:
    """Average the chosen pixels of blocks that come in time order.

    A box keeps, for each node, the overpass that saw it clear nearest nadir. Every overpass
    gives its subregions of open water.
    """
    samples = np.zeros((len(Node), boxes.BOXES), SAMPLE)
    squares = np.empty(0, SQUARE)
    for (_, node), leg in groupby(blocks, lambda pair: (pair[0].overpass, pair[0].node)):
        sums = pd.concat(_sums(block.swath, chosen, settings) for block, chosen in leg)
        sums = sums.groupby(level=0).sum()
        means = (sums["sum"] / sums["count"]).assign(box=sums.index, node=node.value)
        box = means["box"].to_numpy()

        at_sea = ~boxes.box_is_land().take(box) & ~(means["snow"].to_numpy() > 0)
        by_square = means[at_sea].groupby(boxes.square_of(box[at_sea], SUBREGION_BOXES))
        subregion = np.full(len(box), NO_SUBREGION)
        subregion[at_sea] = len(squares) + by_square.ngroup().to_numpy()
        of_squares = by_square.mean().assign(box=by_square["box"].min())
        squares = np.append(squares, _records(of_squares, SQUARE))

        nearness = 180 - means["sensor_zenith"].fillna(90)
        new = _records(means.assign(subregion=subregion, nearness=nearness), SAMPLE)
        nearer = new["nearness"] > samples["nearness"][node, box]
        samples[node, box[nearer]] = new[nearer]
    return _dataset(samples[samples["nearness"] > 0], squares)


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
        "relative_azimuth": p["relative_azimuth"],
        "glint_angle": glint_angle(*(p[name] for name in ANGLES)),
    }
    own_surface = land == boxes.box_is_land().take(box)
    by_box = pd.DataFrame(values, dtype=float)[own_surface].groupby(box[own_surface])
    return pd.concat({"sum": by_box.sum(), "count": by_box.count()}, axis=1)


def _records(table: pd.DataFrame, layout: np.dtype) -> np.ndarray:
    records = np.empty(len(table), layout)
    for name in layout.names or ():
        values = table[name].to_numpy()
        records[name] = pack(values) if layout[name] == PACKED else values
    return records


def _dataset(samples: np.ndarray, squares: np.ndarray) -> xr.Dataset:
    variables = {}
    parts = ("", "sample", samples, OF_BOXES), ("ocean_", "square", squares, OF_SUBREGIONS)
    for prefix, dim, table, quantities in parts:
        variables[prefix + "node"] = classes(table["node"], Node, "part of the orbit", (dim,))
        about_box = {"long_name": "10-minute box, from 90°S and 180°W"}
        variables[prefix + "box"] = xr.Variable(dim, table["box"], about_box)
        for name, about in quantities.items():
            variables[prefix + name] = packed(dim, table[name], *about)
    about_subregion = {"long_name": "the square that holds the sample; -1 for none"}
    variables["subregion"] = xr.Variable("sample", samples["subregion"], about_subregion)
    attributes = {
        "title": "CERES clear-sky samples",
        "summary": "Means of a day's clear pixels in 10-minute boxes and in half-degree squares "
        "of open water.",
    }
    return xr.Dataset(variables, attrs=attributes)
