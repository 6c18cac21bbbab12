"""Runs with a known effect. As a script, this prints how often the intervals cover it."""

from datetime import date, timedelta

import numpy as np
from scipy.ndimage import gaussian_filter

from clavr.clearsky import cells
from clavr.simulation.recorder import blocks
from clavr.simulation.satellites import DAY, LINES_PER_SECOND, SATELLITES, as_seconds
from clavr.simulation.scene import scene_of
from clavr.validation.paired import day_blocks, estimates
from clavr.validation.scores import ratio
from clavr.validation.truth.strata import BLOCK_OF_CELL, BLOCKS

EFFECT = 0.3
GLOBE, REGION = (8, 16), (2, 4)  # blocks
SIDE = 6  # pixels along a block


def synthetic_run(random, days, shape, daily=0.0):
    """Sums of an error, pixels and squares on (block of days, block, 3).

    The error is EFFECT, noise, a lasting pattern, weather that persists and a term for each day.
    The patterns reach across the edges of blocks, whose weights differ tenfold and more.
    """

    def pattern(*leading):
        noise = random.normal(size=(*leading, shape[0] * SIDE, shape[1] * SIDE))
        return 3.5 * gaussian_filter(noise, 1, axes=(-2, -1), mode="wrap")  # variance 1

    weather, whole_day = pattern(days), random.normal(size=(days, 1, 1))
    for day in range(1, days):
        for term in weather, whole_day:
            term[day] = 0.5 * term[day - 1] + 0.75**0.5 * term[day]
    error = EFFECT + pattern() + weather + daily * whole_day + random.normal(size=weather.shape)
    error = error.reshape(days, shape[0], SIDE, shape[1], SIDE)
    weight = random.lognormal(0, 0.8, shape) * random.uniform(0.3, 1, (days, *shape))
    terms = [weight * (error**power).sum(axis=(2, 4)) for power in (1, 0, 2)]
    return by_day_block(np.stack(terms, axis=-1).reshape(days, -1, 3))


def by_day_block(daily):
    numbers = day_blocks(len(daily))
    return np.array([daily[numbers == block].sum(axis=0) for block in np.unique(numbers)])


def simulated_day(seed, day):
    """On (block, 3): the simulator's pixels, those with cloud, and those with very thin cloud."""
    seconds = np.arange(60, DAY - 60, 340)  # 18 lines of each orbit
    satellite, lines = SATELLITES["NOAA-11"], (int(as_seconds(day)) + seconds) * LINES_PER_SECOND
    sums = np.zeros((BLOCKS, 3))
    for rows in blocks(satellite, lines):
        view, _, sky, *_ = scene_of(satellite, seed, lines[rows])
        block = BLOCK_OF_CELL[cells.cell_of(view.latitude, view.longitude)].ravel()
        cloudy = sky.fraction.ravel() > 0.1
        terms = None, cloudy, cloudy & (sky.depth.ravel() < 1.3)
        sums += np.column_stack([np.bincount(block, term, BLOCKS) for term in terms])
    return sums


def two_skies(first, second):
    """The cloud of one weather minus another's, on the same pixels. It is expected to be 0."""
    pixels, difference = first[..., 0], second[..., 1] - first[..., 1]
    # For the control: the pixels on which two independent skies differ.
    a, b = (sky[..., 1] / np.maximum(pixels, 1) for sky in (first, second))
    return np.stack([difference, pixels, pixels * (a + b - 2 * a * b)], axis=-1)


def coverage(runs, effect, pixels=None):
    """The percentage of runs that cover it: paired, by percentiles, and as if pixels were free."""
    hits = []
    for sums in runs:
        (paired,) = estimates(sums[..., :2], lambda n: n[:, :1] / n[:, 1:], 200)
        percentiles = ratio(sums[..., :2].sum(axis=0), 200)
        total, count, squares = sums.sum(axis=(0, 1))
        spread = np.sqrt((squares / count - (total / count) ** 2) / (pixels or count))
        by_pixel = 0, total / count - 1.96 * spread, total / count + 1.96 * spread
        hits += [[low <= effect <= high for _, low, high in (paired, percentiles, by_pixel)]]
    return 100 * np.mean(hits, axis=0)


def synthetic_coverage(count, days, shape, daily=0.0):
    random = np.random.default_rng(days)
    runs = (synthetic_run(random, days, shape, daily) for _ in range(count))
    return coverage(runs, EFFECT, days * np.prod(shape) * SIDE**2)


def main():
    print("Coverage in percent: paired, percentiles, per pixel")
    for shape in GLOBE, REGION:
        for daily in 0, 0.1:
            for days in 1, 2, 5, 30:
                found = synthetic_coverage(1000, days, shape, daily).round()
                print(f"{np.prod(shape)} blocks, {days} days, daily term {daily}: {found}")
    days = [date(1989, 9, 1) + timedelta(n) for n in range(5)]
    skies = np.array([[simulated_day(seed, day) for day in days] for seed in range(400)])
    tropics = np.unique(BLOCK_OF_CELL[abs(cells.LATITUDE) < 5])[:8]
    for name, places in ("globe", slice(None)), ("8 blocks", tropics):
        for count in 1, 2, 5:
            runs = skies[:, :count, places]
            found = coverage(map(two_skies, runs[::2], runs[1::2]), 0).round()
            print(f"Simulator, {name}, {count} days, two skies: {found}")
            thin = runs[..., [2, 1, 2]]
            found = coverage(thin, thin[..., 0].sum() / thin[..., 1].sum()).round()
            print(f"Simulator, {name}, {count} days, thin cloud: {found}")


if __name__ == "__main__":
    main()
