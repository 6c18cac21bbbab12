"""What one day shows of the clear sky, to a first pass that has learned nothing."""

import numpy as np
import xarray as xr

from clavr.ancillary.climatology import sea_temperature
from clavr.clearsky import cells
from clavr.clearsky.plausible import coldest_clear, could_be_clear
from clavr.core.compiled import kernel
from clavr.core.layout import field, is_thinned
from clavr.core.observations import Observations, Swath
from clavr.core.optics import radians
from clavr.masks.bayes.classifier import Classifier, Retrieval
from clavr.masks.bayes.expected import (
    HIGH_SUN,
    Expected,
    ground_albedo,
    split_residual,
    surplus_residual,
)
from clavr.masks.bayes.measured import Measured, angles_of
from clavr.masks.bayes.memory import (
    BARE,
    BARE_DIMS,
    DIMS,
    SHAPE,
    SPLIT_SIGMA,
    SUNLIT,
    SURPLUS_SIGMA,
    Ground,
    on_cells,
    quantised,
)
from clavr.masks.bayes.patches import ABREAST, patches_of
from clavr.masks.bayes.priors import fixed
from clavr.masks.bayes.steady import BRIGHT, STEPS, SteadyGround
from clavr.physics.glint import Geometry
from clavr.settings.clearsky import Plausible

f32 = np.float32
SAMPLED_LINES = 12  # the first pass weighs one line in so many: three in a cell of GAC
# Under an orbit, the solar zenith angle changes by less than so many degrees in so long a time.
SUN_MARGIN, SAMPLE_INTERVAL = 5, np.timedelta64(60_000, "ms")
LEARNED_BELOW = 0.25  # its probability under which a pixel is a sample
UNLIT_SNOW_BELOW = 0.1  # the same on snow and ice without sunlight, where much cloud looks clear
FEWEST_PIXELS = 3  # in a cell on a day
LARGEST_DEPARTURE = 6  # deviations; one pixel counts for no more


class Samples:
    """Gathers one day."""

    def __init__(self) -> None:
        self._sums = np.zeros((3, SHAPE[0], np.prod(SHAPE[1:])), f32)  # of 1, x and x²
        self._sunlit = np.zeros((len(SUNLIT), np.prod(SHAPE[1:])), f32)  # pixels
        # Of patches: the square, its pixels, and the albedo and its spread in STEPS.
        self._patches = [np.empty((4, 0), np.int32)]

    def add_clear(self, retrieval: Retrieval, is_plausible: np.ndarray) -> None:
        """How the clear pixels depart from the first guess."""
        slot = retrieval.slots.take(2 * retrieval.patch + retrieval.is_frozen)
        is_sunlit = retrieval.measured.solar_zenith < HIGH_SUN
        is_sunlit &= np.isfinite(retrieval.measured.albedo_1 + retrieval.posterior.probability)
        below = np.where(retrieval.is_frozen & ~is_sunlit, UNLIT_SNOW_BELOW, LEARNED_BELOW)
        is_clear = (retrieval.posterior.probability < below) & is_plausible
        bare = retrieval.slots.take(2 * retrieval.patch)
        kinds = is_sunlit, is_sunlit & is_clear, is_sunlit & is_clear & retrieval.is_frozen
        for counts, is_counted in zip(self._sunlit, kinds, strict=True):
            np.add.at(counts, bare[is_counted], f32(1))
        picked = np.flatnonzero(is_clear)
        for feature, departure in enumerate(_departures(retrieval, picked)):
            has = np.isfinite(departure)
            values = departure[has].clip(-LARGEST_DEPARTURE, LARGEST_DEPARTURE)
            slots = slot[picked[has]]
            for power, sums in enumerate(self._sums[:, feature]):
                np.add.at(sums, slots, values**power)

    def add_albedos(self, swath: xr.Dataset, guard: Plausible) -> None:
        """Of every sunlit patch off the sea that is warm enough for ground, cloudy or not."""
        if not (field(swath, "solar_zenith") <= HIGH_SUN).any():
            return
        angles = angles_of(swath)
        albedo = ground_albedo(field(swath, "albedo_1"), Geometry.of(*angles))
        patches = patches_of(swath, angles[1])
        patch, albedo, bt_4 = map(np.ravel, (patches.of_pixel, albedo, field(swath, "bt_4")))
        count, total, squares, t4 = _patch_sums(patch, albedo, bt_4, len(patches.square)).T
        places, time = patches.places, swath["time"].values[patches.line[::ABREAST]]
        centres = xr.Dataset(
            {name: (("y", "x"), getattr(places, name)) for name in places._fields[1:]},
            {"time": ("y", time)},
        )
        is_sea = ~places.on_land & np.isfinite(sea_temperature(*places[1:3], time).mean)
        sun = np.cos(radians(places.solar_zenith)).ravel()
        cooling = fixed("albedo_cooling") * sun * np.maximum(total / count - BRIGHT, 0) / 100
        is_warm = t4 / count >= coldest_clear(centres, guard).ravel() - cooling
        kept = is_warm & ~is_sea.ravel()
        mean = total[kept] / count[kept]
        spread = np.sqrt(np.maximum(squares[kept] / count[kept] - mean**2, 0))
        steps = np.rint(STEPS * mean), np.rint(STEPS * spread)
        self._patches.append(np.array([patches.square[kept], count[kept], *steps], np.int32))

    def dataset(self) -> xr.Dataset:
        """The day's mean departure in each cell, and its fullest view of each square."""
        count, *sums = self._sums.reshape(3, *SHAPE)
        enough = np.where(count >= FEWEST_PIXELS, count, np.nan)
        mean, square = (quantised(total / enough) for total in sums)
        by_node = self._sunlit.reshape(len(SUNLIT), -1, len(Ground), cells.CELLS)
        lit, clear, frozen = by_node.sum(axis=1)[:, BARE]
        is_clear = clear >= FEWEST_PIXELS
        flags = np.array([lit >= FEWEST_PIXELS, is_clear, is_clear & (2 * frozen > clear)], "u1")
        found = np.concatenate(self._patches, axis=1)
        order = np.lexsort((-found[1], found[0]))
        squares, _, *steps = found[:, order[np.diff(found[0, order], prepend=-1) > 0]]
        about = {"units": "1"}
        return on_cells(
            "Clear-sky samples of the cloud probability",
            "How the clear pixels of a first pass depart from the first guess, in its deviations; "
            "and the albedo of the land.",
            departure=(DIMS, mean, about | {"long_name": "mean departure"}),
            square=(DIMS, square, about | {"long_name": "mean square of the departure"}),
            **{
                name: (BARE_DIMS, flag, about | {"long_name": long_name})
                for (name, long_name), flag in zip(SUNLIT.items(), flags, strict=True)
            },
        ).assign(
            SteadyGround(squares, *(f32(1 / STEPS) * n.astype(f32) for n in steps)).variables()
        )


def daily_samples(
    classifier: Classifier, observations: Observations, guard: Plausible
) -> xr.Dataset:
    """The first pass of a day."""
    samples = Samples()
    step = 1 if is_thinned(observations.lines) else SAMPLED_LINES  # no line can be spared
    is_night = False
    for scene, own in observations.undecoded():
        # By night no albedo is gathered, so only the sampled lines and their neighbours are needed.
        if is_night:
            swath, lines = _with_neighbours(scene, own[::step])
            is_night = _is_dark(swath, scene, own)
        if not is_night:
            swath, lines = _with_neighbours(scene, own)
            with np.errstate(all="ignore"):
                samples.add_albedos(swath.isel(y=lines), guard)
            is_night = step > 1 and _is_dark(swath, scene, own)
            lines = slice(lines.start, lines.stop, step)
        is_plausible = could_be_clear(swath.isel(y=lines), guard).ravel()
        samples.add_clear(classifier(swath, lines), is_plausible)
    return samples.dataset()


def _with_neighbours(scene: Swath, rows: np.ndarray) -> tuple[xr.Dataset, slice]:
    """Some evenly spaced rows and those beside them, decoded; and where the former stand."""
    around = np.unique(np.clip(rows[:, None] + [-1, 0, 1], 0, scene.lines.sizes["y"] - 1))
    places = np.searchsorted(around, rows)
    step = places[1] - places[0] if len(places) > 1 else 1
    return scene.pixels(around), slice(places[0], places[-1] + 1, step)


def _is_dark(sampled: xr.Dataset, scene: Swath, rows: np.ndarray) -> bool:
    """Whether the Sun is surely low on all these rows, by a sample of them."""
    steps = np.diff(scene.lines.variables["time"].values[rows])
    is_continuous = (steps <= SAMPLE_INTERVAL / SAMPLED_LINES).all()
    return bool(is_continuous and (field(sampled, "solar_zenith") > HIGH_SUN + SUN_MARGIN).all())


@kernel
def _patch_sums(patch: np.ndarray, albedo: np.ndarray, bt_4: np.ndarray, count: int) -> np.ndarray:
    """Of 1, the albedo, its square and T4, over the pixels that have both."""
    sums = np.zeros((count, 4))
    for n in range(len(patch)):
        own, value, kelvin = patch[n], albedo[n], bt_4[n]
        if np.isfinite(value + kelvin):
            sums[own, 0] += 1
            sums[own, 1] += value
            sums[own, 2] += value * value
            sums[own, 3] += kelvin
    return sums


def _departures(retrieval: Retrieval, picked: np.ndarray) -> list[np.ndarray]:
    """From the likelier ground, for each feature that is learned."""
    seen = Measured._make(values[picked] for values in retrieval.measured)
    clear = Expected._make(np.array(retrieval.expected).take(retrieval.patch[picked], axis=1))
    bare, frozen = (clear.bare, clear.bare_sigma), (clear.frozen, clear.frozen_sigma)
    t4, sigma = np.where(retrieval.is_frozen[picked], frozen, bare)
    split, surplus = split_residual(seen, clear), surplus_residual(seen, clear)
    return [(seen.bt_4 - t4) / sigma, split / SPLIT_SIGMA, surplus / SURPLUS_SIGMA]
