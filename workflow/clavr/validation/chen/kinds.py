"""The paper's eight kinds of pixel, and how a pixel gets one without the Chen mask."""

from enum import IntEnum, StrEnum

import numpy as np
import xarray as xr

from clavr.ancillary.surface import Cover, land_cover_at
from clavr.core.layout import LOCATION, field
from clavr.core.sky import Sky
from clavr.simulation.world.clouds import CloudType
from clavr.simulation.world.ground import SurfaceType
from clavr.validation.truth.strata import Truth, truth_class

FILLED = 0.9  # our choice: the cloud fraction from which a pixel is no edge
SHADED = 0.5  # our choice: the share in shadow from which it is a shadow
ROUNDING = 1e-6  # of hundredths in single precision


class Kind(IntEnum):
    """The last two are CLAVR-1's, which knows no kinds of cloud."""

    NONE = 0
    THICK_CLOUD = 1
    THIN_CLOUD = 2
    CIRRUS_CLOUD = 3
    CLOUD_EDGE = 4
    CLOUD_SHADOW = 5
    WATER = 6
    BARREN_LAND = 7
    VEGETATION = 8
    CLOUDY = 9
    MIXED = 10

    @property
    def title(self) -> str:
        """As a column's heading."""
        return self.name.replace("_", " ").capitalize()


CLEAR = (Kind.WATER, Kind.BARREN_LAND, Kind.VEGETATION)
OF_THE_PAPER = tuple(Kind)[Kind.THICK_CLOUD : Kind.CLOUDY]

KIND_OF_COVER = np.full(len(Cover), Kind.VEGETATION, np.uint8)
KIND_OF_COVER[Cover.WATER] = Kind.WATER
KIND_OF_COVER[[Cover.BARREN, Cover.OPEN_SHRUBLAND]] = Kind.BARREN_LAND
KIND_OF_COVER[[Cover.WETLAND, Cover.URBAN, Cover.SNOW_AND_ICE]] = Kind.NONE


class Source(StrEnum):
    """Where the kinds come from."""

    USER = "your labels"
    TRUTH = "the simulator's truth"
    CLAVR1 = "CLAVR-1 and the land cover map"

    @property
    def kinds(self) -> tuple[Kind, ...]:
        """Those that it can tell apart."""
        return (Kind.CLOUDY, Kind.MIXED, *CLEAR) if self is Source.CLAVR1 else OF_THE_PAPER

    @property
    def score(self) -> str:
        """Another mask is no truth."""
        return "Agreement with CLAVR-1" if self is Source.CLAVR1 else "Accuracy"


def by_truth(swath: xr.Dataset, truth: xr.Dataset, cloudy_fraction: float) -> np.ndarray:
    """What no eye could class gets none: traces of cloud or shadow, snow, ice and shores."""
    fraction, shadow = truth["cloud_fraction"].values, truth["shadow"].values
    cloud = truth_class(fraction, truth["optical_depth"].values, cloudy_fraction)
    ground = _ground(swath)
    if "surface_type" in truth:
        mapped = np.where(ground == Kind.WATER, SurfaceType.WATER, SurfaceType.LAND)
        ground = ground * (truth["surface_type"].values == mapped)
    is_visible = cloud > Truth.SUBVISIBLE
    kinds = {
        Kind.CLOUD_EDGE: is_visible & (fraction < FILLED - ROUNDING),
        Kind.CIRRUS_CLOUD: is_visible & (truth["cloud_type"].values == CloudType.CIRRUS),
        Kind.THICK_CLOUD: cloud >= Truth.THICK,
        Kind.THIN_CLOUD: is_visible,
        Kind.CLOUD_SHADOW: (shadow >= SHADED - ROUNDING) & (ground != Kind.NONE),
    }
    clear = ground * ((fraction == 0) & (shadow == 0))
    return np.select(list(kinds.values()), list(map(np.uint8, kinds)), clear)


def by_clavr1(swath: xr.Dataset, sky: np.ndarray) -> np.ndarray:
    """Restored pixels get none."""
    kinds = np.uint8(Kind.CLOUDY), np.uint8(Kind.MIXED), _ground(swath)
    return np.select([sky == Sky.CLOUDY, sky == Sky.MIXED, sky == Sky.CLEAR], kinds)


def _ground(swath: xr.Dataset) -> np.ndarray:
    return KIND_OF_COVER[land_cover_at(*(field(swath, name) for name in LOCATION))]
