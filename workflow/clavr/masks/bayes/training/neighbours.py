"""Texture: a pixel against neighbours whose ground, cloud and cover are like its own."""

from typing import NamedTuple

import numpy as np

from clavr.masks.bayes.priors import Biome, fixed
from clavr.masks.bayes.training.ground import Ground
from clavr.masks.bayes.training.instrument import Channels, Radiation
from clavr.masks.bayes.training.places import Sites
from clavr.masks.bayes.training.sampler import Sampler
from clavr.masks.bayes.training.sky import Sky
from clavr.physics.bands import Imager
from clavr.physics.forward import Skies
from clavr.physics.planck import brightness_temperature

BEARINGS = np.linspace(0, 2 * np.pi, 8, endpoint=False, dtype=np.float32)[:, None]
GRAZING_SUN = 0.2  # the cosine under which lumps show no more sharply; assumed


class Neighbours(NamedTuple):
    """With a row for each."""

    own_cover: np.ndarray  # the pixel's
    cover: np.ndarray
    ground: np.ndarray  # the share of each in which the ground shows
    cloud_texture: np.ndarray  # how much the cloud's effect varies, as a share of it


def contrasts(
    draw: Sampler, light: Radiation, sites: Sites, ground: Ground, sky: Sky, imager: Imager
) -> Channels:
    """The two that `measured` finds in a swath."""
    sun = sites.level_light
    around, (kelvin, mottling) = _neighbours(draw, sky), _roughness(draw, sites, ground, sun)
    warmer = _warmer(draw, light.radiances["bt_4"], imager.bt_4.wavenumber, around, kelvin)
    darker = _darker(draw, light, sun, around, mottling)
    factor = np.where(draw("is_lost_channel"), np.float32(np.nan), ~draw("is_resampled"))
    return {
        "thermal_contrast": factor * _counted(draw, warmer.max(axis=0), draw("count_4")),
        "visible_contrast": factor * _counted(draw, darker.max(axis=0), draw("count_1") / sun),
    }


def _counted(draw: Sampler, contrast: np.ndarray, count: np.ndarray) -> np.ndarray:
    """In whole counts, so that on a clear sea it is often exactly 0."""
    return count * np.floor(contrast / count + draw.uniform(0, 1))


def _neighbours(draw: Sampler, sky: Sky) -> Neighbours:
    """A pixel that is wholly clear or overcast may lie at an edge, but is no lone hole or speck."""
    is_whole = (sky.cover == 0) | (sky.cover == 1)
    scatter = np.where(is_whole & ~draw("is_near_edge"), 0, draw("cover_scatter"))
    cover = (sky.cover + scatter * np.where(is_whole, _slope(draw), _departures(draw))).clip(0, 1)
    opacity = 1 - np.exp(-np.add(sky.lower.layer.depth, sky.upper.layer.depth) / 2)
    return Neighbours(sky.cover, cover, 1 - cover * opacity, cover * draw("cloud_lumps"))


def _departures(draw: Sampler) -> np.ndarray:
    """Of a field that is anything from a smooth slope to white noise. Their variance is 1."""
    noise = draw.random.standard_normal((len(BEARINGS), draw.size), np.float32) - draw.normal()
    mix = draw.uniform(0, np.pi / 2)
    return np.cos(mix) * _slope(draw) + np.sin(mix) * noise / 2**0.5


def _slope(draw: Sampler) -> np.ndarray:
    return 2**0.5 * np.cos(BEARINGS - draw.uniform(0, 2 * np.pi))


def _roughness(
    draw: Sampler, sites: Sites, ground: Ground, sun: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Of the ground between neighbours: in K, and as a share of the albedo."""
    is_solid, snow = (ground.biome != Biome.WATER) | ground.is_frozen, ground.surface.snow.share
    like = np.where(is_solid & (ground.biome == Biome.WATER), Biome.FIELDS, ground.biome)
    relief = fixed("relief_texture") * sites.guess.height.sigma
    heating = fixed("sunlit_texture") * sun * ~ground.is_frozen
    kelvin = draw("ground_texture", like) + is_solid * (relief + heating)
    kelvin += fixed("upwelling_texture") * ground.is_upwelling
    patches = fixed("snow_mottling") * ground.is_frozen * (1 - snow)
    share = draw("ground_mottling", np.where(ground.is_frozen, Biome.ICE_SHEET, like)) + patches
    kelvin += fixed("coast_texture") * ground.is_shore
    share += fixed("coast_mottling") * ground.is_shore
    spots = draw("ground_spots")
    return spots * kelvin, spots * share * draw("mottling")


def _warmer(
    draw: Sampler, heat: Skies, wavenumber: float, around: Neighbours, kelvin: np.ndarray
) -> np.ndarray:
    """Each neighbour's T4 less the pixel's."""
    radiances = *heat, heat.covered(around.cover), heat.covered(around.own_cover)
    clear, overcast, theirs, own = (brightness_temperature(wavenumber, r) for r in radiances)
    uneven = np.hypot(kelvin * around.ground, (overcast - clear) * around.cloud_texture)
    return theirs - own + np.hypot(uneven, draw("noise_4")) * _departures(draw)


def _darker(
    draw: Sampler, light: Radiation, sun: np.ndarray, around: Neighbours, mottling: np.ndarray
) -> np.ndarray:
    """The pixel's channel 1 less each neighbour's. A low Sun brings out a cloud's lumps."""
    red, sunlit = light.albedos["albedo_1"], _departures(draw).clip(0, 1) * draw("shadow_edge")
    lit = Skies(*(a + sunlit * (a / s - a) for a, s in zip(red, light.shade, strict=True)))
    cloud_texture = (
        (red.overcast - red.clear)
        * around.cloud_texture
        * draw("mottling")
        / np.maximum(sun, GRAZING_SUN)
    )
    uneven = np.hypot(red.clear * mottling * around.ground, cloud_texture)
    noise = draw("noise_albedo") / sun
    theirs = lit.covered(around.cover) + np.hypot(uneven, noise) * _departures(draw)
    return red.covered(around.own_cover) - np.maximum(theirs, 0)
