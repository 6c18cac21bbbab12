"""Do the intervals cover a known effect as often as they claim? See known_effects.py."""

from datetime import date

import numpy as np
import pytest
from scipy.stats import ttest_1samp

from clavr.validation.paired import direction, estimates, pair_of
from clavr.validation.scores import Estimate, ratio
from validation.known_effects import (
    GLOBE,
    REGION,
    coverage,
    simulated_day,
    synthetic_coverage,
    two_skies,
)


def mean(totals):
    return totals[:, :1] / totals[:, 1:]


def blocks(values):
    return np.stack([values, np.ones_like(values)], axis=-1)


@pytest.mark.parametrize(
    ("days", "shape", "daily"),
    [(1, GLOBE, 0), (2, GLOBE, 0), (5, GLOBE, 0), (30, GLOBE, 0.1), (5, REGION, 0.1)],
)
def test_coverage_with_correlated_errors_and_unequal_blocks(days, shape, daily):
    paired, _, by_pixel = synthetic_coverage(300, days, shape, daily)
    assert 89 <= paired <= 98 and by_pixel < 50


def test_five_days_show_part_of_an_error_that_lasts_for_days():
    """They are worth under three independent ones. The manual gives this shortfall."""
    paired, places_alone, _ = synthetic_coverage(300, 5, GLOBE, 0.1)
    assert places_alone + 5 < paired < 95


def test_coverage_on_the_simulators_days():
    skies = [simulated_day(seed, date(1989, 9, 1))[None] for seed in range(30)]
    runs = [two_skies(a, b) for n, a in enumerate(skies) for b in skies[:n]]
    paired, _, by_pixel = coverage(runs, 0)
    assert 90 <= paired <= 99 and by_pixel < 30


def test_percentiles_of_six_blocks_cover_nearly_as_they_claim():
    """Plain percentiles cover 85 % here."""
    runs = np.random.default_rng(0).normal(size=(1000, 6))
    _, low, high = np.transpose([ratio(blocks(run), 500) for run in runs])
    assert np.mean((low < 0) & (high > 0)) > 0.91


@pytest.mark.parametrize("shape", [(1, 6), (6, 1)])
def test_equal_blocks_of_either_kind_give_students_interval(shape):
    values = np.array([1.0, 2, 1, 3, 4, 4])
    (found,) = estimates(blocks(values.reshape(shape)), mean, 2000)
    assert found[1:] == pytest.approx(ttest_1samp(values, 0).confidence_interval())


def test_what_a_whole_day_shares_widens_the_interval():
    values = np.array([1.0, 2, 1, 3, 4, 4])
    (found,) = estimates(blocks(np.tile(values[:, None], 50)), mean, 2000)
    assert found[1:] == pytest.approx(ttest_1samp(values, 0).confidence_interval())


def test_a_rise_in_every_block_is_told_though_one_block_rises_most():
    values = np.array([[40.0, *[1] * 99]])
    (found,) = estimates(blocks(values), mean, 1000)
    assert direction(found) == 1


def test_a_difference_is_far_surer_than_its_sides():
    first = np.random.default_rng(0).normal(290, 20, (1, 50))
    pair = pair_of(np.stack([np.ones_like(first), first, first - 0.1], axis=-1), 200)
    assert pair.cases == 50 and pair.difference == pytest.approx((-0.1,) * 3)


def test_each_statistic_has_only_its_own_blocks():
    sums = np.zeros((1, 40, 2, 2))
    sums[0, :, 0], sums[0, :2, 1] = blocks(np.arange(40.0)), blocks(np.arange(2.0))
    many, few = estimates(sums, lambda totals: totals[..., 0] / totals[..., 1], 1000)
    assert direction(many) == 1 and few.value == 0.5 and direction(few) is None


@pytest.mark.parametrize("shape", [(4, 4), (1, 1), (0, 0)])
def test_too_few_blocks_give_no_interval(shape):
    (found,) = estimates(blocks(np.random.default_rng(0).normal(size=shape)), mean, 100)
    assert np.isnan(found[1:]).all()


def test_an_interval_that_touches_zero_has_no_direction():
    found = [direction(Estimate(0, *limits)) for limits in [(1, 2), (0, 2), (-2, 0), (-2, -1)]]
    assert found == [1, 0, 0, -1]
