"""The cloud probability of a swath."""

from enum import IntEnum

import numpy as np
import xarray as xr

from clavr.core.compiled import kernel
from clavr.core.observations import Observations
from clavr.core.sky import Sky, classes
from clavr.masks.bayes import shadow
from clavr.masks.bayes.classifier import Classifier, Retrieval
from clavr.masks.bayes.evidence import Term, terms_at
from clavr.masks.bayes.features import Feature
from clavr.masks.bayes.memory import Memory, Source
from clavr.masks.bayes.posterior import logistic
from clavr.masks.bayes.priors import Biome
from clavr.masks.bayes.shadow import Shadow, Shadows
from clavr.masks.common import Masker, mask_dataset, rounded
from clavr.settings.masks.bayes import Bayes
from clavr.settings.root import Settings

HALO = shadow.REACH + shadow.STEP
RESOLUTION = 1024  # of the stored probability; finer would mean nothing, and would not pack
COVER_RESOLUTION = 64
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


# Inland and on a coast, for each biome: bare, and frozen.
_SURFACES = np.full((2, len(Biome), 2), (Surface.LAND, Surface.SNOW), np.uint8)
_SURFACES[0, Biome.WATER] = Surface.WATER, Surface.SEA_ICE
_SURFACES[0, Biome.DESERT, 0], _SURFACES[1, :, 0] = Surface.DESERT, Surface.COAST


def prepare(settings: Settings, observations: Observations, learned: xr.Dataset | None) -> Masker:
    """`learned` is the memory of the days before. Without it the scene stands alone."""
    classifier = Classifier(settings, observations, None if learned is None else Memory(learned))

    def classify(swath: xr.Dataset, own: slice = slice(None)) -> xr.Dataset:
        shadows = Shadows(swath, own, HIGHEST_CLOUD)
        retrieval = classifier(swath, part=shadows.lines, with_evidence=settings.bayes.evidence)
        return _dataset(retrieval, shadows, swath.sizes["x"], settings.bayes)

    def trace(swath: xr.Dataset, y: int, x: int) -> list[Term]:
        return terms_at(classifier(swath, with_evidence=True), y * swath.sizes["x"] + x)

    return Masker(classify, HALO, *classifier.origin, trace if learned is None else None, classify)


def _dataset(retrieval: Retrieval, shadows: Shadows, width: int, settings: Bayes) -> xr.Dataset:
    def image(row: np.ndarray) -> np.ndarray:
        return row.reshape(-1, width)[shadows.own]

    def number(row: np.ndarray, long_name: str, **more: object) -> xr.Variable:
        return xr.Variable(("y", "x"), image(row), {"long_name": long_name, "units": "1", **more})

    chance, frozen, cover, height, run, fired, evidence = retrieval.posterior
    cuts = settings.clear_below, settings.probably_clear_below, settings.cloudy_from
    probability = rounded(chance, RESOLUTION)
    sky = sum((probability >= cut for cut in cuts), start=np.isfinite(probability).view(np.uint8))
    covered = rounded(chance * logistic(cover), COVER_RESOLUTION)
    height = height.clip(LOWEST_CLOUD, HIGHEST_CLOUD) * (sky >= Sky.MIXED.value)
    by_patch = retrieval.expected.is_coast, retrieval.sources
    surface, source = _ground(sky, frozen, retrieval.biome, retrieval.patch, *by_patch)
    shaded = image(shadows.cast_by(height.reshape(-1, width))) & (image(sky) > 0)
    share = {"valid_range": np.array([0, 1], "f4")}
    own = {
        "cloud_probability": number(probability, "cloud probability", **share),
        "cloud_fraction": number(covered, "expected share that cloud covers", **share),
        "surface": classes(image(surface), Surface, "the surface that was decided on"),
        "expectation": classes(image(source), Source, "source of the clear-sky temperature"),
        "cloud_shadow": classes(shaded, Shadow, "cloud shadow"),
    }
    names = ["prior", *(feature.name.lower() for feature in Feature)]
    for name, term in zip(names, evidence, strict=False):
        words = name.replace("_", " ")
        own[f"evidence_{name}"] = number(
            np.where(sky > 0, term, np.nan),
            f"evidence {words}: what it adds to the natural log of the odds of cloud",
        )
    return mask_dataset("Bayes", image(sky), Feature, image(run), image(fired), **own)


@kernel
def _ground(
    sky: np.ndarray,
    frozen: np.ndarray,
    biome: np.ndarray,
    patch: np.ndarray,
    is_coast: np.ndarray,
    sources: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Each pixel's likelier surface, and the source of the clear-sky temperature on it."""
    surface, source = np.empty_like(sky), np.empty_like(sky)
    for n in range(len(sky)):
        is_frozen, is_decided = np.uint8(frozen[n] > 0), sky[n] > 0
        surface[n] = _SURFACES[np.uint8(is_coast[patch[n]] > 0), biome[n], is_frozen] * is_decided
        source[n] = sources[patch[n], is_frozen] * is_decided
    return surface, source
