"""The compiled window tests against plain, slow versions of the paper's words."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from clavr.masks.acspo.windows import adaptive_sst, roughness

CASES = given(st.integers(0, 2**32), st.sampled_from([3, 5, 15]), st.sampled_from([0, 0.1, 0.5]))


def field_with_gaps(seed, gaps):
    random = np.random.default_rng(seed)
    shape = random.integers(1, 24, 2)
    cloud = random.exponential(4, shape) * (random.random(shape) < random.random())
    values = np.float32(random.normal(0, 0.5, shape) - cloud)
    values[random.random(shape) < 0.1] = np.nan
    follows = np.append(False, random.random(shape[0] - 1) >= gaps)
    return values, follows, random


def window(y, x, values, follows, size):
    lines, columns = np.indices(values.shape)
    run = np.cumsum(~follows)[lines]
    near = (abs(lines - y) <= size // 2) & (abs(columns - x) <= size // 2)
    return near & (run == run[y, x]) & np.isfinite(values)


def slow_adaptive(y, x, anomaly, limit, inside):
    """Whether the centre turns cloudy, and in which round."""
    cloudy, rounds = inside & (anomaly <= limit), 0
    while cloudy.any() and not cloudy[y, x]:
        with np.errstate(divide="ignore", invalid="ignore"):
            rho_cloud = abs(anomaly - anomaly[cloudy].mean()) / anomaly[cloudy].std()
        rho_clear = abs(anomaly) / (abs(limit) / 3)
        new = inside & ~cloudy & (rho_cloud < rho_clear)
        if not new.any():
            break
        cloudy, rounds = cloudy | new, rounds + 1
    return cloudy[y, x], rounds


@settings(max_examples=40)
@CASES
def test_the_adaptive_test_is_the_papers_procedure(seed, size, gaps):
    anomaly, follows, random = field_with_gaps(seed, gaps)
    limit = np.float32(np.minimum(-3 * random.uniform(0.1, 0.9, anomaly.shape), -2))
    tested = (anomaly > limit) & (random.random(anomaly.shape) < random.uniform(0.05, 2))
    expected = np.zeros_like(tested)
    for y, x in np.argwhere(tested):
        inside = window(y, x, anomaly, follows, size)
        expected[y, x], _ = slow_adaptive(y, x, anomaly.astype(float), limit, inside)
    np.testing.assert_array_equal(adaptive_sst(anomaly, limit, tested, follows, size).met, expected)


def test_a_cloud_grows_in_rounds():
    """Cloud at −3 ± 0.5 takes −1.8 (2.4 < 2.7), and then, at −2.6 ± 0.7, −1.3 (1.86 < 1.95)."""
    anomaly = np.float32([[-3.5, -2.5, -1.8, -1.3, 0.1]])
    limit, follows = np.full_like(anomaly, -2), np.array([False])
    assert slow_adaptive(0, 3, anomaly, limit, np.isfinite(anomaly)) == (True, 2)
    assert adaptive_sst(anomaly, limit, anomaly > -2, follows, 15).met.tolist() == [[0, 0, 1, 1, 0]]


@settings(max_examples=20)
@CASES
def test_roughness_is_the_deviation_from_the_median_filter(seed, size, gaps):
    sst, follows, _ = field_with_gaps(seed, gaps)
    sst = (sst * 4).round() / 4  # with ties
    windows = {(y, x): window(y, x, sst, follows, size) for y, x in np.argwhere(np.isfinite(sst))}
    residual, expected = np.full((2, *sst.shape), np.nan)
    for pixel, inside in windows.items():
        ordered = np.sort(sst[inside])
        middles = ordered[(len(ordered) - 1) // 2], ordered[len(ordered) // 2]
        residual[pixel] = sst[pixel] - np.clip(sst[pixel], *middles)
    for pixel, inside in windows.items():
        expected[pixel] = residual[inside].std() if inside.sum() > 1 else np.nan
    np.testing.assert_allclose(roughness(sst, np.isfinite(sst), follows, size), expected, atol=1e-5)
