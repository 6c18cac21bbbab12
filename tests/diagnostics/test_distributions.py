import numpy as np
import pytest
from scipy.stats import ks_2samp

from clavr.diagnostics.truth.distributions import difference, paragraphs, summarised
from clavr.validation.truth.strata import Quantity


def compared(*samples):
    """Each sample is (block, value)."""
    blocks = [
        summarised(one.ravel(), np.indices(one.shape)[0].ravel(), len(one), Quantity.BT_4)
        for one in samples
    ]
    return difference(np.stack(blocks, axis=1), 1000)


def test_a_known_shift():
    random = np.random.default_rng(0)
    first, second = random.normal(290, 4, (50, 200)), random.normal(289, 4, (50, 300))
    found = compared(first, second)
    assert found.sizes == (10_000, 15_000)
    assert found.shift.low < -1 < found.shift.high and found.effect.low < -0.25 < found.effect.high
    expected = ks_2samp(first.ravel(), second.ravel()).statistic
    assert found.distance == pytest.approx(expected, abs=0.002)
    assert found.p == 1 / 1001
    (sentence,) = paragraphs({(Quantity.BT_4, "night ocean"): found}, simulated=True)
    assert "simulated cell means differ in 1 of 1" in sentence and "only CLAVR-3 fills" in sentence


def test_shared_weather_is_not_taken_for_a_difference():
    random = np.random.default_rng(1)
    ours, usual = [], []
    for _ in range(10):
        pair = random.normal(290, 2, (2, 40, 1)) + random.normal(0, 1, (2, 40, 100))
        ours += [compared(*pair).p]
        usual += [ks_2samp(*pair.reshape(2, -1), method="asymp").pvalue]
    assert np.count_nonzero(np.less(ours, 0.05)) <= 2
    assert np.count_nonzero(np.less(usual, 0.05)) >= 9


def test_equal_samples_and_too_few_blocks():
    sample = np.random.default_rng(2).normal(290, 4, (10, 20))
    same = compared(sample, sample)
    assert (*same.shift, *same.effect, same.distance, same.p) == pytest.approx([0] * 7 + [1])
    few = compared(sample[:2], sample[:2] + 1)
    assert few.shift.value == pytest.approx(1) and np.isnan([few.p, few.shift.low]).all()
    assert paragraphs({(Quantity.BT_4, "day land"): few}, simulated=False) == []
