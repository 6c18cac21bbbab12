"""Surfaces drawn from the priors. The map is only a first guess of them."""

from typing import NamedTuple

import numpy as np

from clavr.ancillary.climatology import FREEZING
from clavr.masks.bayes.first_guess import SEA_FREEZES
from clavr.masks.bayes.priors import PRIORS, Biome, fixed, ramp
from clavr.masks.bayes.training.places import Sites
from clavr.masks.bayes.training.sampler import Sampler
from clavr.physics.bands import Imager
from clavr.physics.particles import Layer, Particle
from clavr.physics.surfaces import Land, Snow, Surface, Water

BRIGHTEST_LAND = 0.85
COLDEST, HOTTEST = 178.0, 352.0  # K: bounds on the heavy tails
WILDEST = 8  # sigmas, likewise


class Ground(NamedTuple):
    """A surface, and what the air and the neighbours need to know of it."""

    surface: Surface
    biome: np.ndarray  # the true one
    is_shore: np.ndarray  # whether land and water mix in it
    is_frozen: np.ndarray
    is_upwelling: np.ndarray
    weather: np.ndarray  # in sigmas of the first guess: the departure that the air shares
    own_anomaly: np.ndarray  # K: the part that it does not


def ground(draw: Sampler, sites: Sites, imager: Imager, sun: np.ndarray) -> Ground:
    """`sun` is the cosine of the solar zenith angle, and 0 by night."""
    guess = sites.guess
    is_frozen = draw.chance(guess.chance_frozen)
    is_dry = guess.is_lake & draw("is_dry_lake")
    expected, sigma = np.where(is_frozen, guess.frozen, guess.bare)
    weather = draw.student().clip(-WILDEST, WILDEST)
    skin = expected + sigma * weather + sun * is_dry * draw("dry_lake_warming")

    is_shore = guess.is_coast & draw("is_mixed_coast")
    biome, water = _cover(draw, sites, is_shore, is_dry, skin)
    is_salt = np.where(is_dry, draw("is_salt_lake"), draw("is_salt", biome))
    land = _land(draw, imager, biome, is_salt, np.where(is_frozen, FREEZING, expected))
    snow = _snow(draw, imager, biome, is_frozen)

    is_open = (water == 1) & ~is_frozen
    brightness = land.spectrum[imager.albedo_1] - PRIORS["soil_red"].parameters["median"][biome]
    cooling = sun * (1 - water) * fixed("albedo_cooling") * np.maximum(brightness, 0)
    is_upwelling = is_open & draw("is_upwelling")
    cooling += is_upwelling * draw("upwelling") * sigma
    melting = FREEZING + (1 - snow.share) * sun * draw("warmth_between_snow", biome)
    skin = np.where(is_frozen, np.minimum(skin, melting), skin - cooling)
    skin = skin.clip(np.where(is_open, SEA_FREEZES, COLDEST), HOTTEST).astype(np.float32)
    weather *= 1 - draw("own_anomaly", np.where(is_frozen, Biome.ICE_SHEET, biome))
    weather = np.where(is_frozen, np.minimum(weather, (skin - expected) / sigma), weather)

    fire = draw("fire_share") * (draw("is_fire") & (water == 0) & ~is_frozen)
    lake = _water(draw, imager, water, guess.is_lake | guess.is_coast)
    surface = Surface(land, snow, lake, skin, fire, draw("fire_temperature"))
    own_anomaly = skin - expected - sigma * weather
    return Ground(surface, biome, is_shore, is_frozen, is_upwelling, weather, own_anomaly)


def _cover(
    draw: Sampler, sites: Sites, is_shore: np.ndarray, is_dry: np.ndarray, skin: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The true biome, and the share of open water."""
    is_land = (sites.biome != Biome.WATER) | is_shore
    is_other = np.where(sites.biome == Biome.WATER, is_shore, draw("is_other_cover"))
    biome = np.where(is_other, Biome.FOREST + draw.one_of(Biome.DESERT), sites.biome)
    is_parched = is_land & draw.chance(ramp("parched", skin))
    biome = np.where(is_parched, np.maximum(biome, Biome.STEPPE + draw.one_of(2)), biome)
    biome = np.where(is_dry, Biome.DESERT, biome)
    return biome, np.where(is_shore, draw("coast_water"), biome == Biome.WATER)


def _land(
    draw: Sampler, imager: Imager, biome: np.ndarray, is_salt: np.ndarray, warmth: np.ndarray
) -> Land:
    green = draw("green_share", biome) * (1 - draw("winter_loss") * ramp("winter", warmth))
    bare = np.where(is_salt, _salt(draw), _soil(draw, biome))
    mixed = bare + green * ~is_salt * (_leaves(draw) - bare)
    window = np.cumsum([draw("soil_11"), draw("soil_12_less_11", biome)], axis=0)
    window += green * (draw("leaves_11") - window)
    spectrum = np.vstack([mixed, window]).clip(0.002, BRIGHTEST_LAND)
    bands = dict(zip(imager[:6], spectrum, strict=True))
    return Land(bands, draw("volume_weight", biome), draw("geometric_weight", biome))


def _soil(draw: Sampler, biome: np.ndarray) -> np.ndarray:
    """With litter and dry grass. Rows are channels 1, 2, 3A and 3B, as in the next two."""
    red = draw("soil_red", biome)
    near = draw("soil_2_by_1") * red ** fixed("soil_power")
    middle = draw("soil_3a_by_2") * near ** fixed("soil_power")
    return np.array([red, near, middle, middle * draw("soil_3b_by_3a", biome)])


def _salt(draw: Sampler) -> np.ndarray:
    red = draw("salt_red")
    middle = red * draw("salt_3a_by_1")
    return np.array([red, red, middle, middle * draw("salt_3b_by_3a")])


def _leaves(draw: Sampler) -> np.ndarray:
    near = draw("leaves_2")
    return np.array([draw("leaves_red"), near, near * draw("leaves_3a_by_2"), draw("leaves_3b")])


def _snow(draw: Sampler, imager: Imager, biome: np.ndarray, is_frozen: np.ndarray) -> Snow:
    share = np.where(draw("is_patchy", biome), draw("patchy_share"), 1)
    share *= is_frozen * draw("snow_in_view", biome)
    is_ice = draw("is_bare_ice", biome)
    radius = np.where(is_ice, draw("ice_grain"), draw("snow_grain", biome))
    grains = Layer(Particle.SNOW, radius, np.zeros_like(radius))
    top = grains._replace(radius=radius * draw("top_grain"))
    purity = np.where(is_ice, draw("ice_purity"), draw("snow_purity"))
    at_11 = draw("snow_11")
    thermal = {imager.bt_4: at_11, imager.bt_5: at_11 * draw("snow_12_by_11")}
    return Snow(share, grains, top, purity, draw("snow_roughness"), thermal)


def _water(draw: Sampler, imager: Imager, share: np.ndarray, is_near_land: np.ndarray) -> Water:
    is_turbid = np.where(is_near_land, draw("is_turbid"), draw("is_turbid_sea"))
    red = np.where(is_turbid, draw("turbid_red"), draw("clear_water_red"))
    body = red, red * draw("water_2_by_1"), 0 * red, 0 * red
    return Water(share, draw("wind"), dict(zip(imager[:4], body, strict=True)))
