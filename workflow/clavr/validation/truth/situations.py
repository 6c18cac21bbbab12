"""The situations in which masks are compared, each as the traits that its pixels have."""

from enum import IntFlag, auto

import numpy as np
import xarray as xr

from clavr.ancillary import climatology
from clavr.core.layout import ANGLES, LOCATION, field
from clavr.physics.glint import glint_angle
from clavr.simulation.world.clouds import CloudType
from clavr.validation.truth.grounds import Ground, ground_of

GLINT_ANGLE = 30  # degrees from the Sun's mirror image, as in the mask CERES's models of the sea
TWILIGHT_ZENITH = 80, 95  # degrees, as in the scores on real data
MOUNTAIN_RELIEF = 200  # m, the standard deviation of height; a tenth of the land has that much


class Trait(IntFlag):
    """Products store these bits, so add new ones at the end."""

    DAY = auto()
    NIGHT = auto()
    OCEAN = auto()  # this and the next by the map
    LAND = auto()
    OPEN_WATER = auto()  # this and the next two by the truth
    SNOW_FREE_LAND = auto()
    SNOW_AND_ICE = auto()
    GLINT = auto()
    LOW_STRATUS = auto()
    MOUNTAINS = auto()
    TWILIGHT = auto()


_LIGHTS = {"day": Trait.DAY, "night": Trait.NIGHT}
_SURFACES = {"ocean": Trait.OCEAN, "land": Trait.LAND}
_GROUNDS = {
    "water": Trait.OPEN_WATER,
    "snow-free land": Trait.SNOW_FREE_LAND,
    "snow and ice": Trait.SNOW_AND_ICE,
}


def _crossed(first: dict[str, Trait], second: dict[str, Trait]) -> dict[str, Trait]:
    return {f"{a} {b}": first[a] | second[b] for a in first for b in second}


# Each lies at sea or on land, since a mask for the sea alone would cut the land out of a mixture.
PARTS = _crossed(_LIGHTS, _SURFACES)
GROUNDS = _crossed(_LIGHTS, _GROUNDS)
REGIMES = (
    {"glint": Trait.GLINT}
    | _crossed(PARTS, {"under low stratus": Trait.LOW_STRATUS})
    | _crossed(_LIGHTS, {"mountains": Trait.MOUNTAINS})
    | _crossed({"twilight": Trait.TWILIGHT}, _SURFACES)
)


def part_of(night: np.ndarray, land: np.ndarray) -> np.ndarray:
    """The traits of light and surface.

    >>> [Trait(int(bits)).name for bits in part_of(np.array([True]), np.array([False]))]
    ['NIGHT|OCEAN']
    """
    return np.array(list(PARTS.values()), np.int16).take(np.uint8(2) * night + land)


def traits_of(
    swath: xr.Dataset, truth: xr.Dataset, night: np.ndarray, land: np.ndarray, cloudy: np.ndarray
) -> np.ndarray:
    """All the traits of each pixel. `cloudy` says which truly hold cloud."""
    ground, angles = ground_of(truth, land), [field(swath, name) for name in ANGLES]
    glint, mountains = (ground == Ground.WATER) & ~night, land.copy()
    glint[glint] = glint_angle(*(angle[glint] for angle in angles)) < GLINT_ANGLE
    relief = climatology.height(*(field(swath, name)[land] for name in LOCATION)).sigma
    mountains[land] = relief >= MOUNTAIN_RELIEF
    kind, sun = truth["cloud_type"].values, field(swath, "solar_zenith")
    traits = part_of(night, land) | np.array(list(_GROUNDS.values()), np.int16).take(ground)
    for trait, where in {
        Trait.GLINT: glint,
        Trait.LOW_STRATUS: cloudy & ((kind == CloudType.STRATUS) | (kind == CloudType.FOG)),
        Trait.MOUNTAINS: mountains,
        Trait.TWILIGHT: (sun >= TWILIGHT_ZENITH[0]) & (sun <= TWILIGHT_ZENITH[1]),
    }.items():
        traits |= np.int16(trait) * where
    return traits
