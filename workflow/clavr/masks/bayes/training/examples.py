"""Simulated pixels with their truth, as the network takes them."""

from typing import NamedTuple

import numpy as np

from clavr.masks.bayes.expected import (
    Expected,
    expected,
    ground_albedo,
    split_residual,
    surplus_residual,
)
from clavr.masks.bayes.features import LOWEST_SUN, Pixels, inputs
from clavr.masks.bayes.measured import Measured
from clavr.masks.bayes.network import stacked
from clavr.masks.bayes.priors import Biome, fixed
from clavr.masks.bayes.training import instrument
from clavr.masks.bayes.training.ground import Ground, ground
from clavr.masks.bayes.training.instrument import Channels
from clavr.masks.bayes.training.neighbours import contrasts
from clavr.masks.bayes.training.places import Sites, sites
from clavr.masks.bayes.training.sampler import Sampler
from clavr.masks.bayes.training.sky import sky
from clavr.physics.bands import ABI, AVHRR, SEVIRI, VIIRS, Band, Imager
from clavr.physics.forward import Scene
from clavr.physics.glint import Geometry
from clavr.physics.layers import View

BATCH = 8192  # pixels of one moment and one imager
IMAGERS = AVHRR, ABI, AVHRR, SEVIRI, AVHRR, VIIRS  # in turn


class Truth(NamedTuple):
    """What the network is to tell."""

    is_cloudy: np.ndarray
    is_frozen: np.ndarray
    cover: np.ndarray
    height: np.ndarray  # km


class Examples(NamedTuple):
    """With a row for each pixel, so that they shuffle quickly."""

    inputs: np.ndarray
    present: np.ndarray
    truth: np.ndarray  # the fields of Truth
    input_edges: np.ndarray


def examples(seed: int, batches: range, size: int = BATCH) -> Examples:
    """A batch depends on the seed and its own number alone."""
    parts = []
    for number in batches:
        draw = Sampler(np.random.default_rng([seed, number]), size)
        pixels, truth = drawn(draw, IMAGERS[number % len(IMAGERS)])
        groups = inputs(pixels)
        edges = np.cumsum([0, *map(len, groups)])
        rows = stacked(groups, edges)
        present = ~np.isnan(rows[edges[:-1]])
        rows = np.nan_to_num(rows) * np.repeat(present, np.diff(edges), axis=0)
        columns = rows.astype(np.float16), present, np.array(truth, np.float16)
        parts.append([values.T.copy() for values in columns])
    return Examples._make([*map(np.concatenate, zip(*parts, strict=True)), edges])


def drawn(draw: Sampler, imager: Imager) -> tuple[Pixels, Truth]:
    """Priors, forward model and instrument, in turn."""
    where = sites(draw)
    angles = np.minimum(where.solar_zenith, LOWEST_SUN), *where[1:3]
    view = View(*angles, Geometry.of(*angles))
    sun = view.cosines.sun * (where.solar_zenith < LOWEST_SUN)
    below = ground(draw, where, imager, sun)
    above = sky(draw, where, below, sun)
    scene = Scene(below.surface, above.aerosol, above.lower, above.upper, above.air, view)

    light = instrument.radiation(draw, scene, where, imager)
    errors = instrument.calibration(draw, imager)
    today, clear, overcast = (
        instrument.channels(light, cover, errors, imager) for cover in (above.cover, 0, 1)
    )
    seen = instrument.observed(draw, today, where, light, imager)
    seen = seen._replace(**contrasts(draw, light, where, below, above, imager))
    is_cloud = draw("is_cloud_learned")
    earlier = {name: np.where(is_cloud, overcast[name], clear[name]) for name in today}
    earlier["albedo_1"] /= np.where(is_cloud, light.shade.overcast, light.shade.clear)
    known = _centred(expected(where.guess, where.sensor_zenith, imager), clear, where, below)
    then = instrument.ideal(earlier, where, light, imager)
    known = _learned(draw, then, known, where, below, view, imager.albedo_1)
    truth = Truth(above.cover > 0, below.is_frozen, above.cover, above.height)
    return Pixels.of(seen, known, where.biome, imager), truth


def _centred(guess: Expected, clear: Channels, where: Sites, below: Ground) -> Expected:
    """Earlier days show what the ground's emissivity, the air and the instrument take from T4."""
    loss = below.surface.temperature - clear["bt_4"]
    shift = where.has_days * (where.guess.bare.mean - guess.bare - loss)
    return guess._replace(
        bare=guess.bare + shift, frozen=guess.frozen + shift, is_learned=where.has_days
    )


def _learned(
    draw: Sampler,
    earlier: Measured,
    clear: Expected,
    where: Sites,
    below: Ground,
    view: View,
    red: Band,
) -> Expected:
    """What earlier days would have shown: off by the spread that they state, or out of date."""
    has_days, is_stale = where.has_days, draw("is_stale") | (below.surface.fire_share > 0)

    def remembered(values: np.ndarray, is_known: np.ndarray) -> np.ndarray:
        return np.where(is_known, np.where(is_stale, np.roll(values, 1), values), np.nan)

    split, split_spread = split_residual(earlier, clear), draw("learned_split_spread")
    surplus, surplus_spread = surplus_residual(earlier, clear), draw("learned_3b_spread")
    can_learn = (where.biome != Biome.WATER) | where.guess.is_lake
    is_steady = can_learn & draw("is_steady")
    unevenness = draw("learned_albedo_spread")
    albedo, is_fresh = ground_albedo(earlier.albedo_1, view.cosines), draw("is_fresh_snow")
    bare = 100 * below.surface.land.spectrum[red] * (1 - below.surface.water.share)
    albedo = remembered(np.where(below.is_frozen & is_fresh, bare, albedo), is_steady)
    albedo = np.maximum(albedo, 0) * np.exp(draw.student(0, unevenness).clip(-2, 2))
    return clear._replace(
        split_offset=draw.student(remembered(split, has_days), split_spread),
        split_spread=split_spread,
        surplus_offset=draw.student(remembered(surplus, has_days), surplus_spread),
        surplus_spread=surplus_spread,
        albedo=draw.student(albedo, fixed("least_albedo_spread")),
        albedo_spread=np.hypot(unevenness * albedo, fixed("least_albedo_spread")),
    )
