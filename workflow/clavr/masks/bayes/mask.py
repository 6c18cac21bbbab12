"""The cloud probability of a swath."""

from enum import IntEnum

import numpy as np
import xarray as xr

from clavr.core.observations import Observations
from clavr.core.sky import Sky, classes
from clavr.masks.bayes import shadow
from clavr.masks.bayes.evidence import Term, terms_at
from clavr.masks.bayes.features import Feature
from clavr.masks.bayes.memory import Memory, Source
from clavr.masks.bayes.priors import Biome
from clavr.masks.bayes.shadow import Shadow
from clavr.masks.bayes.weighing import Verdict, Weigher
from clavr.masks.common import Masker, mask_dataset, rounded
from clavr.settings.masks.bayes import Bayes
from clavr.settings.root import Settings

f32 = np.float32
HALO = shadow.REACH + shadow.STEP
RESOLUTION = 1024  # of the stored probability; finer would mean nothing, and would not pack
COVER_RESOLUTION = 64
FIRES_FROM = 3  # the factor on the odds from which a feature counts as having fired
LOWEST_CLOUD, HIGHEST_CLOUD = 0.5, 14  # km


class Surface(IntEnum):
    """What the mask takes a pixel's ground for."""

    UNKNOWN = 0
    WATER = 1
    SEA_ICE = 2  # or lake ice
    SNOW = 3
    DESERT = 4
    LAND = 5
    COAST = 6


def prepare(settings: Settings, observations: Observations, learned: xr.Dataset | None) -> Masker:
    """`learned` is the memory of the days before. Without it the scene stands alone."""
    weigher = Weigher(settings, observations, None if learned is None else Memory(learned))

    def classify(swath: xr.Dataset) -> xr.Dataset:
        return _dataset(swath, weigher(swath, slice(None)), settings.bayes)

    def trace(swath: xr.Dataset, y: int, x: int) -> list[Term]:
        return terms_at(weigher(swath, slice(None)), y * swath.sizes["x"] + x)

    return Masker(classify, HALO, *weigher.origin, trace if learned is None else None)


def _dataset(swath: xr.Dataset, verdict: Verdict, settings: Bayes) -> xr.Dataset:
    def image(row: np.ndarray) -> np.ndarray:
        return row.reshape(swath.sizes["y"], swath.sizes["x"])

    def number(row: np.ndarray, long_name: str, **more: object) -> xr.Variable:
        return xr.Variable(("y", "x"), image(row), {"long_name": long_name, "units": "1", **more})

    probability = rounded(verdict.probability, RESOLUTION)
    decided = np.isfinite(probability)
    cuts = settings.clear_below, settings.probably_clear_below, settings.cloudy_from
    sky = sum((probability >= cut for cut in cuts), start=decided.view(np.uint8))
    height = verdict.outputs.height.clip(LOWEST_CLOUD, HIGHEST_CLOUD) * (sky >= Sky.MIXED.value)
    shaded = shadow.shadows(swath, image(height)) & image(decided)
    share = {"valid_range": np.array([0, 1], "f4")}
    covered = rounded(verdict.covered, COVER_RESOLUTION)
    own = {
        "cloud_probability": number(probability, "cloud probability", **share),
        "cloud_fraction": number(covered, "expected share that cloud covers", **share),
        "surface": classes(
            image(_surface(verdict) * decided), Surface, "the surface that was decided on"
        ),
        "expectation": classes(
            image(verdict.source * decided), Source, "source of the clear-sky temperature"
        ),
        "cloud_shadow": classes(shaded, Shadow, "cloud shadow"),
    }
    evidence = verdict.outputs.evidence
    names = ["prior", *(feature.name.lower() for feature in Feature)] * settings.evidence
    for name, term in zip(names, evidence, strict=False):
        words = name.replace("_", " ")
        own[f"evidence_{name}"] = number(
            np.where(decided, term, np.nan),
            f"evidence {words}: what it adds to the natural log of the odds of cloud",
        )
    run, fired = (
        image(_bits(is_set) * decided)
        for is_set in (verdict.present[1:], evidence[1:] >= f32(np.log(FIRES_FROM)))
    )
    return mask_dataset("Bayes", image(sky), Feature, run, fired, **own)


def _surface(verdict: Verdict) -> np.ndarray:
    bare = np.full(len(Biome), Surface.LAND, np.uint8)
    bare[[Biome.WATER, Biome.DESERT]] = Surface.WATER, Surface.DESERT
    bare = np.where(verdict.is_coast, np.uint8(Surface.COAST), bare.take(verdict.biome))
    frozen = np.uint8(Surface.SNOW) - (bare == Surface.WATER.value)  # or sea ice
    return np.where(verdict.is_frozen, frozen, bare)


def _bits(is_set: np.ndarray) -> np.ndarray:
    return np.bitwise_or.reduce(is_set * np.array(list(Feature), np.uint8)[:, None])
