"""Places and times on the real maps, and the first guesses that a user could have there."""

from typing import NamedTuple

import numpy as np
import xarray as xr
from pyorbital.astronomy import sun_zenith_angle

from clavr.ancillary import climatology
from clavr.ancillary.climatology import FREEZING, Estimate
from clavr.core.optics import radians
from clavr.masks.bayes.expected import DARK
from clavr.masks.bayes.first_guess import SEA_FREEZES, FirstGuess, first_guess
from clavr.masks.bayes.patches import Kind, Places, patches_of
from clavr.masks.bayes.priors import fixed
from clavr.masks.bayes.training.sampler import Sampler
from clavr.physics.glint import LOWEST_COSINE, glint_angle

YEAR, MINUTES = np.datetime64("2001-01-01T00:00", "m"), 365 * 24 * 60
CANDIDATES = 4  # places for each that is taken
# How often each is taken, against land by day. The network is told which it has, so these move
# its effort to the hard places, and are no priors.
SEA, LAKE, COAST, NIGHT, TWILIGHT, GLINT = 0.35, 8.0, 2.0, 0.7, 1.5, 6.0
GLINT_ANGLE, LOW_SUN = 25, 75  # degrees


class Sites(NamedTuple):
    """Pixels in one row, before anything is known of their day."""

    solar_zenith: np.ndarray
    sensor_zenith: np.ndarray
    relative_azimuth: np.ndarray
    biome: np.ndarray  # by the map
    guess: FirstGuess
    has_days: np.ndarray  # whether earlier days have shown their clear sky

    @property
    def level_light(self) -> np.ndarray:
        """The cosine of the solar zenith angle, by which albedos are divided. It is never 0."""
        return np.maximum(np.cos(radians(self.solar_zenith)), LOWEST_COSINE)


def sites(draw: Sampler) -> Sites:
    """All over the globe, at one moment of the year."""
    time = np.array([YEAR + draw.random.integers(MINUTES)])
    places, biome = _places(Sampler(draw.random, CANDIDATES * draw.size), time)
    is_sea = np.isfinite(climatology.sea_temperature(places.latitude, places.longitude, time).mean)
    weight = np.select(
        [places.is_coast, places.kind != Kind.WATER, is_sea], [COAST, 1.0, SEA], LAKE
    )
    zenith = places.solar_zenith
    weight *= np.select([zenith > DARK, zenith > LOW_SUN], [NIGHT, TWILIGHT], 1)
    azimuth = draw.random.uniform(0, 180, len(weight)).astype(np.float32)
    is_glint = glint_angle(zenith, places.sensor_zenith, azimuth) < GLINT_ANGLE
    weight *= np.where(is_glint & ~places.on_land, GLINT, 1)
    taken = draw.random.choice(len(weight), draw.size, p=weight / weight.sum())
    places = Places._make(values[taken][np.newaxis] for values in places)
    is_known = draw("is_informed")
    guess = _informed(draw, first_guess(places, time, {}), places.on_land[0], is_known)
    angles = places.solar_zenith[0], places.sensor_zenith[0], azimuth[taken]
    return Sites(*angles, biome[taken], guess, is_known & draw("has_days"))


def _places(draw: Sampler, time: np.ndarray) -> tuple[Places, np.ndarray]:
    """Even in latitude, as a polar orbit sees the Earth. With their biomes."""
    north, east, view = draw.uniform(-90, 90), draw.uniform(-180, 180), draw("sensor_zenith")
    sun = sun_zenith_angle(time[0], east, north).astype(np.float32)
    values = {"latitude": north, "longitude": east, "solar_zenith": sun}
    line = xr.Dataset({n: (("y", "x"), [v]) for n, v in values.items()}, {"time": ("y", time)})
    patches = patches_of(line, view)
    kind = patches.places.kind.take(patches.of_pixel[0])
    return Places(kind, north, east, sun, view), patches.biome[0]


def _informed(
    draw: Sampler, guess: FirstGuess, on_land: np.ndarray, is_known: np.ndarray
) -> FirstGuess:
    """What fields and earlier days might make of the climatology's guess."""

    def moved(usual: Estimate) -> Estimate:
        sigma = np.maximum(usual.sigma * draw("informed_spread"), fixed("sst_error"))
        mean = draw.normal(usual.mean, usual.sigma * fixed("informed_shift"))
        return usual.replaced(Estimate(mean, sigma), is_known)

    bare, frozen = moved(guess.bare), moved(guess.frozen)
    column = draw.lognormal(guess.vapour.mean, guess.vapour.sigma / guess.vapour.mean)
    analysed = Estimate(column, fixed("vapour_error") * column)
    vapour = guess.vapour.replaced(analysed, draw("is_informed"))

    usual, unmapped = guess.chance_frozen, fixed("unmapped_snow")
    reported = np.where(draw.chance(np.sqrt(usual)), 1 - unmapped, np.minimum(usual, unmapped))
    remembered = usual + (reported - usual) * np.minimum(draw.uniform(0, 2), 1)
    return guess._replace(
        bare=bare._replace(mean=np.where(on_land, bare.mean, np.maximum(bare.mean, SEA_FREEZES))),
        frozen=frozen._replace(mean=np.minimum(frozen.mean, FREEZING)),
        vapour=vapour,
        chance_frozen=np.where(draw("is_informed"), remembered, usual).astype(np.float32),
    )
