"""The network's inputs, in the groups whose evidence it tells apart.

The numbers here only bring each input near a size of 1. They decide nothing: the network is
trained on the same inputs.
"""

from collections.abc import Callable
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from clavr.ancillary.climatology import FREEZING
from clavr.masks.bayes.expected import (
    DARK,
    Expected,
    ground_albedo,
    split_residual,
    surplus_residual,
)
from clavr.masks.bayes.measured import Measured
from clavr.masks.bayes.priors import Biome
from clavr.physics.bands import ABI, AVHRR, SEVIRI, Imager
from clavr.physics.glint import Geometry, mirror_slope

LOWEST_SUN = 89  # degrees from the zenith, beyond which an albedo means nothing
HOT = 318  # K, from which channel 3B may be saturated
Inputs = list[np.ndarray | float]


class Feature(IntEnum):
    """In the order in which they are weighed. Each value is its bit in `tests_run`."""

    TEMPERATURE = 1  # T4
    SPLIT_WINDOW = 2  # T4 − T5
    CHANNEL_3B = 4  # the radiance that T4 does not explain
    THERMAL_TEXTURE = 8  # T4 against the warmest neighbour
    VISIBLE = 16  # channels 1 and 2
    VISIBLE_TEXTURE = 32  # channel 1 against the darkest neighbour
    CHANNEL_3A = 64


class Pixels(NamedTuple):
    """All that is known of some pixels."""

    measured: Measured
    expected: Expected
    biome: np.ndarray
    imager: Imager
    geometry: Geometry  # with the Sun no lower than the horizon

    @classmethod
    def of(
        cls, measured: Measured, expected: Expected, biome: np.ndarray, imager: Imager
    ) -> "Pixels":
        """With their geometry."""
        angles = np.minimum(measured.solar_zenith, 90), *measured[1:3]
        return cls(measured, expected, biome, imager, Geometry.of(*angles))


def inputs(pixels: Pixels) -> list[Inputs]:
    """The context, and then each feature. A pixel lacks a group whose first input is NaN.

    Any other NaN counts as 0. A group that all the pixels lack is empty.
    """
    seen = pixels.measured
    is_sunlit = (seen.solar_zenith < LOWEST_SUN).any()
    groups: list[tuple[Callable[[Pixels], Inputs], object]] = [
        (_context, True),
        (_temperature, True),
        (_split_window, _any(seen.bt_5)),
        (_channel_3b, _any(seen.surplus)),
        (_thermal_texture, True),
        (_visible, is_sunlit),
        (_visible_texture, is_sunlit),
        (_channel_3a, is_sunlit and _any(seen.albedo_3a)),
    ]
    with np.errstate(all="ignore"):  # missing values pass through
        return [group(pixels) if is_there else [] for group, is_there in groups]


def _context(pixels: Pixels) -> Inputs:
    seen, clear, biome, _, (sun, view, phase) = pixels
    lit = np.minimum(8 * sun, 1)
    is_ice = biome == Biome.ICE_SHEET.value
    return [
        1 + 0 * (clear.bare + sun),  # the constant term, of a pixel that has a place and a Sun
        (clear.bare - FREEZING) / 20,
        np.log(clear.bare_sigma / 3),
        _softsign((clear.frozen - clear.bare) / 10),
        np.log(clear.frozen_sigma / 5),
        2 * np.sqrt(clear.chance_frozen) - 1,
        np.sqrt(clear.vapour) - 1,
        5 * clear.vapour_sigma / clear.vapour - 1,
        clear.is_learned,
        biome == Biome.WATER.value,
        is_ice,
        biome * ~is_ice * np.float32(1 / 3),
        clear.is_lake,
        clear.is_coast,
        3 * sun - 1,
        ((DARK - seen.solar_zenith) / 8).clip(0, 2) - 1,
        1 / view - 1.5,
        lit * phase,
        lit * 0.1 / (mirror_slope(pixels.geometry) + 0.05),
    ]


def _temperature(pixels: Pixels) -> Inputs:
    t4, clear = pixels.measured.bt_4, pixels.expected
    residual = t4 - clear.bare
    return [
        _softsign(residual / clear.bare_sigma / 2),
        _softsign((t4 - clear.frozen) / clear.frozen_sigma / 2),
        _softsign(residual / 10),
        (t4 - FREEZING) / 20,
    ]


def _split_window(pixels: Pixels) -> Inputs:
    seen, clear = pixels.measured, pixels.expected
    residual = split_residual(seen, clear)
    return [
        _softsign(seen.bt_4 - seen.bt_5 - 1),
        _softsign(2 * residual),
        *_learned(residual - clear.split_offset, clear.split_spread, 0.4),
    ]


def _channel_3b(pixels: Pixels) -> Inputs:
    """Emission and sunlight are mixed by their strengths, so twilight needs no rule of its own."""
    seen, clear = pixels.measured, pixels.expected
    whole = seen.sunlight * pixels.geometry.sun + seen.emitted
    dark, noise = seen.emitted / whole, seen.noise / whole
    residual = seen.surplus / whole - dark * clear.surplus
    return [
        _softsign(10 * seen.surplus / whole),
        _softsign(residual / (0.04 + 2 * noise)),
        2 * dark - 1,
        _softsign(20 * noise),
        ((seen.bt_3 - HOT) / 5).clip(0, 3),
        pixels.imager is ABI,
        pixels.imager is SEVIRI,
        *_learned(surplus_residual(seen, clear) - clear.surplus_offset, clear.surplus_spread, 0.03),
    ]


def _thermal_texture(pixels: Pixels) -> Inputs:
    """A lone hole in a field of cloud is as rough as a lone cloud."""
    return [
        np.arcsinh(5 * abs(pixels.measured.thermal_contrast)) / 2,
        np.log(pixels.expected.relief / 100) / 2,
    ]


def _visible(pixels: Pixels) -> Inputs:
    seen, clear = pixels.measured, pixels.expected
    red = _daylit(pixels, np.where(seen.albedo_1 == seen.albedo_1, seen.albedo_1, seen.albedo_2))
    infrared = np.where(seen.albedo_2 == seen.albedo_2, np.maximum(seen.albedo_2, 0), red)
    residual = ground_albedo(seen.albedo_1, pixels.geometry) - clear.albedo
    return [
        _brightness(red),
        _brightness(infrared),
        5 * (infrared - red) / (infrared + red + 1),
        _softsign(400 * seen.surplus / (seen.sunlight * pixels.geometry.sun * (red + 1))),
        pixels.imager is AVHRR,  # whose channel 2 takes in vapour
        *_learned(residual, clear.albedo_spread, 3),
    ]


def _visible_texture(pixels: Pixels) -> Inputs:
    contrast = pixels.measured.visible_contrast
    return [np.arcsinh(3 * abs(contrast)) / 2 + 0 * _daylit(pixels, contrast)]


def _channel_3a(pixels: Pixels) -> Inputs:
    near, red = _daylit(pixels, pixels.measured.albedo_3a), np.abs(pixels.measured.albedo_1)
    return [_brightness(near), 3 * (near - red) / (near + red + 1)]


def _daylit(pixels: Pixels, albedo: np.ndarray) -> np.ndarray:
    return np.where(pixels.measured.solar_zenith < LOWEST_SUN, np.maximum(albedo, 0), np.nan)


def _brightness(albedo: np.ndarray) -> np.ndarray:
    return np.log((albedo + 1) / 20)


def _learned(residual: np.ndarray, spread: np.ndarray, usual_spread: float) -> Inputs:
    """Both are NaN where nothing is learned, or the pixel has nothing to hold against it."""
    return [_softsign(residual / spread / 2), _softsign(usual_spread / spread) + 0 * residual]


def _softsign(values: np.ndarray) -> np.ndarray:
    """Small values stay as they are, and none passes 4."""
    return 4 * values / (4 + np.abs(values))


def _any(values: np.ndarray) -> bool:
    return not np.isnan(values).all()
