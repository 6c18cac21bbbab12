"""The bands of the imagers whose swaths we accept (docs/methods/physics.md)."""

from functools import cache
from typing import NamedTuple

import numpy as np

from clavr.core.platforms import platform_key
from clavr.physics.planck import planck

SHORTEST_HEAT, LONGEST_SUNLIGHT = 3.0, 5.0  # µm: between them a band sees both
TYPICAL_SCENE = 290.0  # K


class Band(NamedTuple):
    """A channel, taken as evenly sensitive between its edges."""

    name: str  # its key in the tables
    shortest: float  # µm
    longest: float  # µm

    @property
    def wavenumber(self) -> float:
        """Per cm: its middle, or for heat, where Planck's law gives the band's mean radiance.

        With one wavenumber, a pixel that mixes 220 K with 295 K is wrong by at most 0.16 K in the
        AVHRR's channel 3, 0.01 K in its channel 4, and 0.3 K in SEVIRI's wide 3.9 µm band.
        """
        if not self.sees_heat:
            return 5000 * (1 / self.shortest + 1 / self.longest)
        return _effective_wavenumber(1e4 / self.longest, 1e4 / self.shortest)

    @property
    def sees_sunlight(self) -> bool:
        """Whether reflected sunlight counts in it."""
        return self.longest < LONGEST_SUNLIGHT

    @property
    def sees_heat(self) -> bool:
        """Whether the Earth's own radiation counts in it."""
        return self.shortest > SHORTEST_HEAT


@cache
def _effective_wavenumber(lowest: float, highest: float) -> float:
    falling = np.linspace(highest, lowest, 1001)
    rising = planck(falling, TYPICAL_SCENE)
    return float(np.interp(rising.mean(), rising, falling))


class Imager(NamedTuple):
    """Its bands, under the names of the swath layout."""

    albedo_1: Band
    albedo_2: Band
    albedo_3a: Band
    bt_3: Band
    bt_4: Band
    bt_5: Band
    solar_radiance: float  # in bt_3, of a white ground under an overhead Sun: mW m-2 sr-1 cm


def _imager(name: str, solar_radiance: float, **edges: tuple[float, float]) -> Imager:
    bands = {channel: Band(f"{name}_{channel}", *pair) for channel, pair in edges.items()}
    return Imager(**bands, solar_radiance=solar_radiance)


# The edges are those of satpy's readers. SEVIRI's are where Meteosat-9's measured responses fall
# to a half, in EUMETSAT's spreadsheet; the whole responses would move temperatures by up to 0.15 K.
# Solar radiances are the bands' means of the ASTM E-490 spectrum. Both come from pyspectral 0.14.
AVHRR = _imager(
    "avhrr",
    solar_radiance=5.03,
    albedo_1=(0.58, 0.68),
    albedo_2=(0.725, 1.0),
    albedo_3a=(1.58, 1.64),
    bt_3=(3.55, 3.93),
    bt_4=(10.3, 11.3),
    bt_5=(11.5, 12.5),
)
VIIRS = _imager(
    "viirs",
    solar_radiance=5.1,
    albedo_1=(0.662, 0.682),
    albedo_2=(0.846, 0.885),
    albedo_3a=(1.58, 1.64),
    bt_3=(3.61, 3.79),
    bt_4=(10.26, 11.26),
    bt_5=(11.54, 12.49),
)
ABI = _imager(
    "abi",
    solar_radiance=4.65,
    albedo_1=(0.59, 0.69),
    albedo_2=(0.846, 0.885),
    albedo_3a=(1.58, 1.64),
    bt_3=(3.8, 4.0),
    bt_4=(10.8, 11.6),
    bt_5=(11.8, 12.8),
)
SEVIRI = _imager(
    "seviri",
    solar_radiance=4.66,
    albedo_1=(0.6, 0.68),
    albedo_2=(0.78, 0.84),
    albedo_3a=(1.58, 1.7),
    bt_3=(3.62, 4.2),
    bt_4=(10.26, 11.31),
    bt_5=(11.5, 12.48),
)
IMAGERS = AVHRR, VIIRS, ABI, SEVIRI
_BY_PLATFORM = {
    ("goes", "himawari"): ABI,
    ("meteosat", "msg"): SEVIRI,
    ("suomi", "npp", "snpp", "noaa20", "noaa21", "jpss", "landsat"): VIIRS,
}


def imager_of(platform: str) -> Imager:
    """The imager that a platform carries, or the one most like it. By default the AVHRR.

    >>> imager_of("Meteosat-9") is SEVIRI, imager_of("NOAA-11") is AVHRR
    (True, True)
    """
    key = platform_key(platform)
    return next((imager for names, imager in _BY_PLATFORM.items() if key.startswith(names)), AVHRR)
