"""Three layers of cloud: low, thick and cirrus.

The weather sets where each is likely. Structure below about 300 km comes from tiles that are laid
along the ground track: it has changed by the next overpass anyway, and so it meets no pole.
"""

from collections.abc import Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from clavr.process.memo import cached_on_disk
from clavr.simulation.noise import (
    advected,
    at_least,
    at_most,
    fractal,
    generator,
    mix,
    ramp,
    standardised,
)
from clavr.simulation.scan import LEFTWARD, LINE_SPACING, PIXELS, to_pixels
from clavr.simulation.world.climate import LAPSE_RATE
from clavr.simulation.world.weather import CAPPING_INVERSION, Weather

TILE_WIDTH = 960  # cells of one line spacing
TALL = 240  # K; a thick cloud with a colder top is ice through and through
SHADOW_HEIGHT = 6.0  # km, of thick cloud

# Wider pixels hold more variety, so that cloud edges are softer toward the ends of the scan.
_SOFTNESS = ((np.gradient(LEFTWARD) / np.gradient(LEFTWARD).min()) ** 0.25).astype(np.float32)
_KILOMETRES = np.arange(-2000, 2001)
_PIXEL_AT = np.rint(np.interp(_KILOMETRES, LEFTWARD, np.arange(PIXELS))).astype(np.intp)


class CloudType(IntEnum):
    """The cloud that fills most of the view from above."""

    CLEAR = 0
    CUMULUS = 1
    STRATUS = 2
    MIDDLE_OR_FRONTAL = 3
    DEEP_CONVECTION = 4
    CIRRUS = 5
    FOG = 6


class Layer(NamedTuple):
    """One layer at each pixel."""

    fraction: np.ndarray
    depth: np.ndarray  # visible optical depth of the cloudy part
    temperature: np.ndarray  # K, of the top
    vapour_above: np.ndarray | float  # share of the column
    ice: np.ndarray | float  # 0 for droplets, 1 for crystals
    cap: np.ndarray | float = 0.0  # K by which an inversion warms the air above the top


class Sky(NamedTuple):
    """The layers from the lowest up, which overlap at random, and their sum."""

    layers: tuple[Layer, Layer, Layer]
    fraction: np.ndarray
    depth: np.ndarray
    kind: np.ndarray
    shade: np.ndarray  # share of the ground that lies in shadow, seen or not


class _Tiles(NamedTuple):
    puffs: np.ndarray
    cells: np.ndarray
    billows: np.ndarray
    streaks: np.ndarray


def sky_over(
    seed: int, lines: np.ndarray, weather: Weather, offsets: tuple[np.ndarray, np.ndarray] | None
) -> Sky:
    """The clouds of some lines, with their shadows if `offsets` says where those fall."""
    tiles = _tiles(seed)
    puffs, cells, billows, streaks = (tile[lines % len(tile)] for tile in tiles)
    air, stratiform, tropical = map(
        to_pixels, (weather.aloft, weather.stratiform, weather.tropical)
    )
    low_tendency, thick_tendency = to_pixels(weather.low), to_pixels(weather.thick)
    # Cumulus is smaller than a pixel, and seldom fills one.
    low_edge = mix(1.9, 0.3, stratiform) * _SOFTNESS
    thick_edge = 0.22 * _SOFTNESS
    convective = mix(0.36, 0.55, tropical)

    def low_excess(puffs: np.ndarray, cells: np.ndarray) -> np.ndarray:
        return at_least(low_tendency + mix(0.7 * puffs, 0.35 * cells, stratiform), 0)

    def thick_excess(billows: np.ndarray) -> np.ndarray:
        return at_least(thick_tendency + convective * billows, 0)

    excess = low_excess(puffs, cells)
    level, fog = to_pixels(weather.low_top), to_pixels(weather.fog)
    top = level * (1 + 0.02 * cells) + 0.6 * (1 - stratiform) * excess
    # Within an inversion the air warms with height, up to about 1 km.
    inversion = to_pixels(weather.inversion * ramp(weather.low_top, 1, 0))
    temperature = air - LAPSE_RATE * top - inversion
    low = Layer(
        fraction=at_most(excess / low_edge, 1),
        depth=(1.5 + (9 + 7 * stratiform - 6 * fog) * excess / (1.8 + excess))
        * np.exp(0.22 * cells),
        temperature=temperature,
        vapour_above=np.exp(-0.55 * top),
        ice=ramp(temperature, 255, 235),
        cap=CAPPING_INVERSION * stratiform,
    )

    excess = thick_excess(billows)
    tropopause = np.minimum(mix(217, 193, tropical), air - 20)
    growth = excess * (excess + 0.35)
    reach = growth / (mix(0.9, 0.45, tropical) + growth)  # of the way to the tropopause
    temperature = mix(air - 18, tropopause, reach) + 0.9 * cells
    thick = Layer(
        fraction=at_most(excess / thick_edge, 1),
        depth=at_most((1.5 + 18 * growth) * np.exp(0.2 * puffs), 150),
        temperature=temperature,
        vapour_above=np.exp((temperature - air) * (0.55 / LAPSE_RATE)),
        ice=ramp(temperature, 263, TALL),
    )

    # Anvils spread from the convection, and its towers lift them.
    excess = at_least(to_pixels(weather.cirrus) + 0.42 * streaks + 0.3 * tropical * billows, 0)
    cirrus = Layer(
        fraction=at_most(excess * (1 / 0.18), 1),
        depth=0.1 + excess * (0.45 + 0.55 * excess),
        temperature=np.minimum(tropopause + mix(11, 27, tropical) - 2 * excess, temperature),
        vapour_above=0.0,
        ice=1.0,
    )

    shade = np.zeros_like(air)
    if offsets is not None:
        forward, leftward = map(to_pixels, offsets)
        low_puffs, low_cells = _displaced(tiles[:2], lines, forward, leftward, level)
        (tops,) = _displaced([tiles.billows], lines, forward, leftward, SHADOW_HEIGHT)
        past_low = at_least(1 - low_excess(low_puffs, low_cells) / low_edge, 0)
        shade = 1 - past_low * at_least(1 - thick_excess(tops) / thick_edge, 0)
    return _summed((low, thick, cirrus), stratiform, fog, tropical, shade)


def _summed(
    layers: tuple[Layer, Layer, Layer],
    stratiform: np.ndarray,
    fog: np.ndarray,
    tropical: np.ndarray,
    shade: np.ndarray,
) -> Sky:
    low, thick, cirrus = layers
    fraction = 1 - (1 - low.fraction) * (1 - thick.fraction) * (1 - cirrus.fraction)
    depths = [layer.fraction * layer.depth for layer in layers]
    # What each layer adds to the view: cirrus hides the others only as far as it is opaque.
    upper = cirrus.fraction * cirrus.depth / (1 + cirrus.depth)
    # Above a tower or a front it is only their top.
    is_tall = thick.temperature < TALL
    upper *= ~is_tall
    middle = thick.fraction * (1 - upper)
    bottom = low.fraction * (1 - upper - middle)
    kind = np.uint8(CloudType.CUMULUS) + (stratiform > 0.5)
    is_deep = (tropical > 0.5) & is_tall
    # But for fog, the types are numbered from the ground up.
    kind = np.maximum(kind, (middle > bottom) * (np.uint8(CloudType.MIDDLE_OR_FRONTAL) + is_deep))
    kind = np.maximum(kind, (upper > np.maximum(middle, bottom)) * np.uint8(CloudType.CIRRUS))
    kind[(kind == CloudType.STRATUS.value) & (fog > 0.8)] = CloudType.FOG
    is_cloudy = fraction > 0
    depth = (depths[0] + depths[1] + depths[2]) / at_least(fraction, 1e-7) * is_cloudy
    return Sky(layers, fraction, depth, kind * is_cloudy, shade)


def _displaced(
    tiles: Sequence[np.ndarray],
    lines: np.ndarray,
    forward: np.ndarray,
    leftward: np.ndarray,
    height: np.ndarray | float,
) -> list[np.ndarray]:
    """The tiles' values at the clouds that shade each pixel."""
    start = (LEFTWARD - _KILOMETRES[0] + 0.5).astype(np.float32)
    index = _PIXEL_AT.take((start + height * leftward).astype(np.intp))
    index += np.rint(forward * (height / LINE_SPACING)).astype(np.intp) * PIXELS
    return [tile.take(index + (lines % len(tile) * PIXELS)[:, None], mode="wrap") for tile in tiles]


@cached_on_disk
def _tiles(seed: int) -> _Tiles:
    """Their lengths differ, so that together they do not repeat. Sizes are in cells of 3.3 km."""
    random = generator(seed, "clouds")
    puffs = fractal(random, (800, TILE_WIDTH), 50, 1.2, -0.15)
    # Stratocumulus has closed cells some 30 km wide, with thin walls between them.
    shape = (768, TILE_WIDTH)
    walls = standardised(np.sqrt(np.abs(fractal(random, shape, 16, 7, 0.5))))
    cells = standardised(fractal(random, shape, 90, 2, 0.35) + 0.5 * walls)
    billows = fractal(random, (1000, TILE_WIDTH), 70, 2, 0.55)
    streaks = advected(fractal(random, (900, TILE_WIDTH), 40, 2, 0.5, 4), random, 330, 26)
    return _Tiles(*map(_as_scanned, (puffs, cells, billows, streaks)))


def _as_scanned(tile: np.ndarray) -> np.ndarray:
    """Average a tile over each pixel's footprint: four fifths of the distance to the next."""
    reach = 0.4 * np.gradient(LEFTWARD)
    ends = (LEFTWARD + np.stack([-reach, reach])) / LINE_SPACING + TILE_WIDTH / 2
    cell, part = ends.astype(np.intp), (ends % 1).astype(np.float32)
    total = tile.cumsum(axis=1).take(cell - 1, axis=1) + tile.take(cell, axis=1) * part
    return (total[:, 1] - total[:, 0]) / (ends[1] - ends[0]).astype(np.float32)
