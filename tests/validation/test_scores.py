import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.metrics import accuracy_score, precision_recall_fscore_support

from clavr.validation.scores import FEWEST_BLOCKS, SCORES, score, spatial_block


def test_finleys_tornado_forecasts():
    scores = score([[[2680, 72], [23, 28]]])
    assert scores.n == 2803
    assert scores.values == pytest.approx(
        {
            "accuracy": 0.966,
            "probability_of_detection": 0.549,
            "false_alarm_rate": 0.026,
            "false_alarm_ratio": 0.720,
            "kuipers": 0.523,
            "clear_purity": 2680 / 2703,
        },
        abs=5e-4,
    )


def test_the_five_classes_of_a_mask():
    scores = score([[[100, 9, 4, 2, 1], [100, 1, 6, 3, 20]]])
    assert scores.confusion.tolist() == [[13, 3], [7, 23]]
    assert scores.values["clear_purity"] == pytest.approx(0.9)


@pytest.mark.parametrize("counts", [np.zeros((0, 2, 2)), [[[0, 0], [0, 7]]] * 9])
def test_undefined_scores_are_null(counts):
    record = json.loads(json.dumps(score(counts).record(), allow_nan=False))
    for name in "kuipers", "false_alarm_rate", "clear_purity":
        assert record[name] is None and record["intervals"][name] is None


@settings(max_examples=25)
@given(st.lists(st.sampled_from([0, 1, 7, 10**8]), min_size=10, max_size=10))
def test_the_bootstrap_and_scikit_learn_agree_on_identical_blocks(cells):
    scores = score([np.reshape(cells, (2, 5))] * FEWEST_BLOCKS, resamples=5)
    expected = by_scikit_learn(np.reshape(cells, (2, 5))[:, 1:])
    for name in SCORES:
        np.testing.assert_allclose(scores.values[name], expected[name], atol=1e-12)
        np.testing.assert_allclose(scores.intervals[name], expected[name], atol=1e-9)


def by_scikit_learn(counts):
    """From counts on (truth, the classes 1 to 4 of a mask)."""
    if not counts.any():
        return dict.fromkeys(SCORES, np.nan)
    truth, sky = np.indices(counts.shape).reshape(2, -1) + np.array([[0], [1]])
    weights = {"sample_weight": counts.ravel()}
    options = weights | {"labels": [0, 1], "zero_division": np.nan}
    precision, recall, *_ = precision_recall_fscore_support(truth, 1 * (sky > 2), **options)
    return {
        "accuracy": accuracy_score(truth, sky > 2, **weights),
        "probability_of_detection": recall[1],
        "false_alarm_rate": 1 - recall[0],
        "false_alarm_ratio": 1 - precision[1],
        "kuipers": recall.sum() - 1,
        "clear_purity": precision_recall_fscore_support(truth, 1 * (sky > 1), **options)[0][0],
    }


def test_kept_draws_give_the_intervals_of_new_ones(monkeypatch):
    blocks = np.random.default_rng(0).integers(0, 50, (40, 2, 2))
    cases = [(blocks, 600, 0), (blocks, 600, 1), (blocks[:30], 600, 0), (blocks, 300, 0)]
    kept = [score(*case).intervals for case in cases * 2]
    monkeypatch.setattr("clavr.validation.scores.KEPT_DRAWS", 0)
    assert kept == [score(*case).intervals for case in cases * 2]


def test_intervals_count_blocks_and_not_pixels():
    blocks = np.array([[[0, 0], [0, 1]]] * 320 + [[[0, 0], [1, 0]]] * 80)
    interval = score(blocks).intervals["accuracy"]
    binomial = 1.96 * (0.8 * 0.2 / 400) ** 0.5
    assert interval == pytest.approx((0.8 - binomial, 0.8 + binomial), abs=0.006)
    assert score(blocks * 10_000).intervals["accuracy"] == pytest.approx(interval)
    assert np.isnan(score(blocks[: FEWEST_BLOCKS - 1]).intervals["accuracy"]).all()


def test_blocks_have_the_asked_area_everywhere():
    random = np.random.default_rng(0)
    latitude = np.degrees(np.arcsin(random.uniform(-1, 1, 200_000)))
    blocks = spatial_block(latitude, random.uniform(-180, 180, latitude.size), 2000)
    _, sizes = np.unique(blocks, return_counts=True)
    np.testing.assert_allclose(sizes / latitude.size * 510e6, 2000**2, rtol=0.15)
