import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from clavr.validation import experiments
from clavr.validation.experiments import GRID_SCORES, GRID_SUMS, TRUTH_SUMS

NAN = np.nan


def grid(observed, clear, kelvin):
    """The first cells of the ascending node."""

    def padded(values, fill):
        whole = np.full((2, 41252), fill, float)
        whole[0, : len(values)] = values
        return whole

    counts = {"observed_count": padded(observed, 0), "clear_count": padded(clear, 0)}
    return counts | {"bt_4": padded(kelvin, NAN), "albedo": padded([], NAN)}


def test_a_cell_that_one_side_gains_or_sees_otherwise_moves_no_mean():
    first = grid([10, 10, 10, 10], [2, 4, 0, 5], [290, 300, NAN, 310])
    second = grid([10, 10, 10, 7], [3, 4, 5, 7], [289, 300, 250, 200])
    sums = experiments.grid_sums([first, second])[None]
    found = experiments.paired_scores(sums, GRID_SUMS, GRID_SCORES, 100)
    assert [paired.value.value for paired in found["temperature"]] == [295, 294.5]
    assert found["temperature"][1].difference.value == -0.5
    assert [paired.value.value for paired in found["clear_pixels"]] == [20, 40]
    assert found["clear_cells"][1].difference.value == pytest.approx(100 / 3)
    assert np.isnan(found["albedo"][1].value.value)
    assert np.isnan(found["temperature"][1].difference.low)  # one block tells nothing of chance


def sums(**given):
    counts = dict.fromkeys(TRUTH_SUMS, 1) | {"clear": 5, "cloudy": 5} | given
    return list(counts.values())


def test_blocks_with_other_pixels_are_left_out():
    blocks = [
        [sums(), sums(clear_called=3)],
        [sums(), sums(cloudy=9)],  # lines that only one has read
        [sums(), sums(clear_decided=4)],  # pixels on which only one decides
    ]
    kept = experiments.on_shared_pixels(np.array(blocks))
    assert kept[0].tolist() == blocks[0] and not kept[1].any()
    assert kept[2, :, TRUTH_SUMS.index("clear")].tolist() == [5, 5]
    assert not kept[2, :, TRUTH_SUMS.index("hits")].any()


@given(st.integers(1, 40))
def test_every_day_counts_once(days):
    blocks = experiments.in_day_blocks((np.full(3, n) for n in range(1, days + 1)), days)
    assert blocks.sum(axis=0).tolist() == [days * (days + 1) / 2] * 3
    assert blocks.all()
