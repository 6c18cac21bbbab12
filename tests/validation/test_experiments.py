from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from clavr.validation import experiments
from clavr.validation.experiments import GRID_SCORES, GRID_SUMS, TRUTH_SUMS
from clavr.validation.paired import in_day_blocks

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


def test_stations_count_only_with_the_reports_and_days_that_all_have():
    def calls(*rows):
        table = pd.DataFrame(rows, columns=["report", "time", "is_cloudy", "says_cloudy"])
        return (
            table.astype({"time": "datetime64[ms]"}).assign(block=7).set_index(["report", "time"])
        )

    noon, before = "1989-09-09T12:00", "1989-09-08T12:00"
    first = calls((1, noon, 1, 1), (2, noon, 0, 1), (3, noon, 0, 1), (4, before, 1, 0))
    second = calls((4, before, 1, 1), (2, noon, 0, 0), (1, noon, 1, 1), (5, noon, 1, 0))
    sums = experiments.station_sums([first, second], [date(1989, 9, 9)])
    found = experiments.paired_scores(sums, experiments.OF_DECIDED, experiments.STATION_SCORES, 100)
    assert [paired.value.value for paired in found["station_accuracy"]] == [0.5, 1]
    assert found["station_kuipers"][1].difference.value == 1
    assert not experiments.station_sums([first, second], [date(1989, 9, 1)]).any()


@given(st.integers(1, 40))
def test_every_day_counts_once(days):
    blocks = in_day_blocks((np.full(3, n) for n in range(1, days + 1)), days)
    assert blocks.sum(axis=0).tolist() == [days * (days + 1) / 2] * 3
    assert blocks.all()
