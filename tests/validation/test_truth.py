import json

import numpy as np
import pytest
import xarray as xr

from clavr.diagnostics.figures.data import data_of
from clavr.diagnostics.truth import choice, figures, grounds, tables, text
from clavr.validation.truth.counts import Measure
from clavr.validation.truth.grounds import GroundCounts
from clavr.validation.truth.situations import PARTS
from clavr.validation.truth.skill import skill_record, skills_of
from clavr.validation.truth.strata import Quantity, Truth, truth_class
from validation.lines import CLEAR, CLOUDY, MIXED, NONE, PACIFIC, RESTORED, SAHARA, counted, summed


def skills(*arguments, **options):
    return skills_of(counted(*arguments, **options), 100)


@pytest.fixture(scope="module")
def example():
    return skills(
        fraction=[0, 0, 0.05, 0.5, 1, 1, 0, np.nan],
        bt_4=[290, 292, 288, 270, 250, 250, 294, 200],
        masks={
            "clavr1": [CLEAR, RESTORED, MIXED, MIXED, CLOUDY, NONE, NONE, CLEAR],
            "clavr3": [CLEAR, CLEAR, CLEAR, CLEAR, CLOUDY, NONE, NONE, CLEAR],
        },
    )


def test_counts_of_a_worked_example(example):
    record = json.loads(json.dumps(skill_record(example["clavr3"]), allow_nan=False))
    assert record["all"] == record["day"]
    assert record["all"] == {
        "pixels": 7,
        "no_decision": 2,
        "truly_clear": 4,
        "clear_correct": 3,
        "clear_wrong": 1,
        "added_correct": 2,
        "added_wrong": 1,
        "accuracy": 4 / 5,
        "kuipers": 1 / 2,
        "purity": 3 / 4,
    }
    assert record["night"]["pixels"] == 0 and record["night"]["kuipers"] is None
    assert example["clavr1"].scores("day ocean").confusion.tolist() == [[2, 1], [0, 2]]
    assert example["clavr3"].clear_found("all").value == 3 / 4
    assert example["clavr3"].added("all", [Truth.TRACE_OF_CLOUD]).value == 1 / 3


def test_added_pixels_are_counted_with_any_cloud_and_by_surface(example):
    rows = {row["Where"]: row for row in tables.added_table(example).rows}
    assert list(rows) == ["all", "day", "ocean", "day ocean"]
    names = "Added", "Added cloud-free", "Added with cloud", "Added with any cloud"
    assert [rows["ocean"][name] for name in names] == [3, 1, 1, 2]
    assert "66.7 % if the least trace counts" in text.findings(example, {})[1]
    land = skills([0], {"clavr1": [MIXED], "clavr3": [CLEAR]}, place=SAHARA)
    assert [row["Where"] for row in tables.added_table(land).rows][2:] == ["land", "day land"]


def test_cell_means_of_a_worked_example(example):
    def mean(method, measure):
        return example[method].cells("day ocean", Quantity.BT_4, measure)[1].value

    assert mean("clavr3", Measure.SHIFT) == 285 - 290
    assert mean("clavr3", Measure.CLOUD_SHIFT) == 285 - 290
    assert mean("clavr3", Measure.ERROR) == 285 - 291
    assert mean("clavr1", Measure.ERROR) == 290 - 291
    _, added, shift = text.findings(example, {})
    assert "Of the 3 simulated pixels that CLAVR-3 adds, 33.3 % hold" in added
    assert "different by −5.00 K, with too little data for an interval" in shift


def test_clavr1s_own_cloud_is_not_blamed_on_the_added_pixels():
    masks = {"clavr1": [CLEAR, MIXED, MIXED], "clavr3": [CLEAR] * 3}
    skill = skills([1, 0, 1], masks, bt_4=[280, 290, 276], place=SAHARA)["clavr3"]
    assert skill.cells("day land", Quantity.BT_4, Measure.SHIFT)[1].value == 282 - 280
    assert skill.cells("day land", Quantity.BT_4, Measure.CLOUD_SHIFT)[1].value == 282 - 285
    assert skill.cells("day land", Quantity.ALBEDO, Measure.SHIFT)[1].value == 1  # channel 1


def test_a_cell_gained_by_night():
    skill = skills([1], {"clavr1": [MIXED], "clavr3": [CLEAR]}, sun=85)["clavr3"]
    count, share, _ = skill.cells("night ocean", Quantity.BT_4, Measure.GAINED_ALL_CLOUD)
    assert (count, share.value) == (1, 1)
    assert skill.cells("all", Quantity.BT_4, Measure.SHIFT)[0] == 0
    assert skill.cells("all", Quantity.ALBEDO, Measure.GAINED_ALL_CLOUD)[0] == 0


def test_another_overpass_counts_as_pixels_but_not_in_the_cell():
    skill = skills([0], {"clavr1": [CLEAR]}, overpass=1)["clavr1"]
    assert skill.counts("all")["clear_correct"] == 1
    assert skill.cells("all", Quantity.BT_4, Measure.ERROR)[0] == 0


def test_the_limit_of_cloud_is_exclusive_at_every_hundredth():
    stored = np.arange(101, dtype=np.int8) * np.float32(0.01)
    for limit in range(100):
        found = truth_class(stored, np.ones_like(stored), limit / 100)
        assert np.count_nonzero(found <= Truth.TRACE_OF_CLOUD) == limit + 1


def test_a_mask_that_decides_on_little_is_not_ranked():
    product = counted(
        [0, 0, 0, 1, 1],
        {
            "clavr1": [CLEAR, CLEAR, MIXED, CLEAR, CLOUDY],
            "clavr3": [CLEAR] * 5,
            "chen": [CLEAR, NONE, NONE, NONE, CLOUDY],
        },
    )
    found = skills_of(product, 100)
    assert list(choice.choice_table(summed(product).skill(PARTS)).rows[0].values()) == [
        "day ocean",
        "CLAVR-1",
        "CLAVR-3",
        "CLAVR-1",
    ]
    assert [row["Decided (%)"] for row in choice.comparison_table(found).rows] == [100, 100, 40]


def test_the_figures_note_what_they_draw(example):
    def row(draw, chosen):
        (found,) = data_of(draw(example)).query(f"mask == 'CLAVR-3' and {chosen}").itertuples()
        return found

    scores, trade = row(figures.scores_figure, "where == 'all'"), row(figures.trade_figure, "True")
    assert scores.kuipers_score == 0.5
    for point in scores, trade:
        assert (point.purity_of_clear_percent, point.clear_sky_found_percent) == (75, 75)
    for depth, share in ("1.3 to 3.6", 100), ("3.6 to 9.4", 0):  # half covered, and overcast
        point = row(figures.depth_figure, f"optical_depth == '{depth}'")
        assert point.called_clear_percent == share


def test_without_any_truth_the_figures_say_so():
    nothing = skills([np.nan], {"clavr1": [CLEAR]})
    assert nothing == {} and tables.scores_table(nothing).rows == []
    for draw in figures.scores_figure, figures.depth_figure, figures.trade_figure:
        assert all("No data" in axes.texts[0].get_text() for axes in draw(nothing).axes)


def test_scores_by_the_true_ground_and_at_the_same_yield():
    """The map has sea here, and the truth has ice under the last four pixels."""

    def line(**values):
        return xr.Dataset({n: (("y", "x"), np.full((1, 8), v)) for n, v in values.items()})

    swath = line(latitude=PACIFIC[0], longitude=PACIFIC[1], solar_zenith=30)
    fraction = [0, 0.05, 1, 1, 0, 0, 1, np.nan]
    truth = line(cloud_fraction=fraction, optical_depth=5, surface_type=[0] * 4 + [3] * 4)
    masks = {
        "clavr1": line(cloud_mask=[CLEAR, MIXED, CLEAR, CLOUDY, MIXED, CLEAR, CLOUDY, CLEAR]),
        "bayes": line(
            cloud_mask=[CLEAR, RESTORED, CLOUDY, CLOUDY, CLEAR, MIXED, CLOUDY, CLEAR],
            cloud_probability=[0, 0.2, 1, 0.9, 0, 0.5, 1, 0],
        ),
    }
    counts = GroundCounts(list(masks), 85, 0.1)
    counts.add(swath, truth, masks)
    total = counts.dataset(with_levels=True).assign_coords(mask=("method", list(masks)))
    rows = grounds.grounds_table(total, 100).rows
    assert [(r["Where"], r["Kuipers score"].value) for r in rows] == [
        *(("day water", 0), ("day water", 1)),
        *(("day snow and ice", 0.5), ("day snow and ice", 0.5)),
    ]
    brier = grounds.probability_scores(total, 100)["all"].brier.value
    assert brier == pytest.approx((0.2**2 + 0.1**2 + 0.5**2) / 7)
    row = grounds.yield_table(total).rows[0]
    assert (row["CLEAR pixels"], row["Cut"], row["With cloud, Bayes (%)"]) == (3, 0.2, 0)
    assert row["With cloud (%)"] == row["With any cloud, Bayes (%)"] == pytest.approx(100 / 3)
