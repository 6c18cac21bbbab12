"""Masks are compared on the pixels, cells and reports that all of them have."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from clavr.clearsky import cells
from clavr.diagnostics import station_tables
from clavr.diagnostics.sst import tables as sst_tables
from clavr.diagnostics.truth import choice, common, distributions, means, text
from clavr.products.netcdf import read_product, write_product
from clavr.products.provenance import Provenance
from clavr.simulation.world.clouds import CloudType
from clavr.validation.comparison import KUIPERS, PURITY
from clavr.validation.sst.tally import Tally
from clavr.validation.sst.totals import Totals
from clavr.validation.stations.paired import comparisons, report_cases
from clavr.validation.truth.situations import GROUNDS, PARTS, REGIMES
from clavr.validation.truth.strata import Quantity
from validation.lines import CLEAR, CLOUDY, MIXED, NONE, SAHARA, counted, summed

SOUTHERN_OCEAN = np.arange(0, 360, 45)  # longitudes, each in a block of its own


def in_eight_blocks(fraction, masks):
    place = -60, np.repeat(SOUTHERN_OCEAN, len(fraction))
    return counted(fraction * 8, {name: skies * 8 for name, skies in masks.items()}, place=place)


def test_a_mask_does_not_win_by_leaving_the_hard_pixels_undecided():
    """On its own pixels ACSPO is 75 % pure and CLAVR-1 60 %. On the same, CLAVR-1 is pure."""
    masks = {
        "clavr1": [CLEAR, CLEAR, CLEAR, CLOUDY, CLEAR, CLEAR],
        "acspo": [CLEAR, CLEAR, CLEAR, CLEAR, NONE, NONE],
        "chen": [CLEAR, NONE, NONE, NONE, NONE, NONE],
    }
    parts = summed(in_eight_blocks([0, 0, 0, 1, 1, 1], masks)).skill(PARTS)
    assert choice.choice_table(parts).rows[0]["The least cloud among CLEAR pixels"] == "CLAVR-1"
    assert choice.choice_table(parts).rows[0]["The most clear sky"] == "CLAVR-1, ACSPO"
    first, second = common.scores_table(parts).rows
    assert (second["Mask"], second["Pixels"]) == ("ACSPO", 32)
    assert second["Share of the pixels (%)"] == pytest.approx(100 * 4 / 6)
    assert first["Purity of CLEAR (%)"] == pytest.approx((100,) * 3)
    assert second["Purity of CLEAR minus CLAVR-1's (%)"] == pytest.approx((-25,) * 3)
    assert second["Kuipers score minus CLAVR-1's"].value == -1
    assert "purest CLEAR is: day ocean, CLAVR-1." in choice.findings(parts)[0]


def test_a_small_steady_lead_wins_though_the_masks_own_intervals_overlap():
    wrong = np.arange(8)[:, None] * 10 + 5  # of 100 pixels in each block
    fraction = (np.arange(100) < wrong).ravel()
    better = np.tile([CLOUDY] + [CLEAR] * 99, 8)
    place = -60, np.repeat(SOUTHERN_OCEAN, 100)
    totals = summed(counted(fraction, {"clavr1": [CLEAR] * 800, "bayes": better}, place=place))
    found = totals.skill(PARTS)["day ocean"]
    assert found.value(PURITY, "clavr1").high > found.value(PURITY, "bayes").value
    assert found.best(PURITY) == ["bayes"]
    row = choice.paired_table({"day ocean": found}, totals).rows[0]
    assert row["Purity of CLEAR minus the best (%)"].value == pytest.approx(60 - 6000 / 99)


def test_who_is_compared_follows_from_all_the_days():
    days = [counted([0, 1], {"clavr1": [CLEAR, CLOUDY], "chen": [sky] * 2}) for sky in (1, 0, 0)]
    assert summed(*days[:2]).skill(PARTS)["day ocean"][:2] == (["clavr1", "chen"], 2)
    assert summed(*days).skill(PARTS)["day ocean"][:2] == (["clavr1"], 6)
    assert "too little data to tell" in choice.findings(summed(days[0]).skill(PARTS))[0]


def test_a_mask_for_the_sea_does_not_cut_the_land_out_of_the_overall_scores():
    sea = counted([0, 0, 1], {"clavr1": [CLEAR] * 3, "acspo": [CLEAR] * 3})
    land = counted([0], {"clavr1": [CLEAR], "acspo": [NONE]}, place=SAHARA)
    assert summed(sea, land).overall_skill()["all"][:2] == (["clavr1"], 4)


def test_biases_are_of_the_cells_that_both_have():
    """CLAVR-3 gains a cell that is 10 K too cold. In the other cell it is 1 K too cold."""
    masks = {"clavr1": [CLEAR, MIXED, MIXED, MIXED], "clavr3": [CLEAR] * 4}
    place = -60, [0, 0, 90, 90]
    totals = summed(counted([0, 1, 0, 1], masks, [280, 278, 280, 260], place))
    row = common.biases_table(totals.skill(PARTS), totals).rows[-1]
    assert (row["Quantity"], row["Cell means"]) == ("temperature (K)", 1)
    assert [row[n].value for n in ("Bias", "CLAVR-1's bias", "Bias minus CLAVR-1's")] == [-1, 0, -1]


ALPS, PLAIN = (46.5, 9.0), (52.5, 10.5)


@pytest.mark.parametrize(
    ("pixel", "regimes"),
    [
        ({}, []),
        ({"azimuth": 180}, ["glint"]),
        ({"azimuth": 180, "sun": 59}, ["glint"]),
        ({"azimuth": 180, "sun": 61}, []),
        ({"azimuth": 180, "surface_type": 3}, []),
        ({"azimuth": 180, "place": PLAIN}, []),
        ({"cloud_type": CloudType.STRATUS}, ["day ocean under low stratus"]),
        (
            {"cloud_type": CloudType.FOG, "sun": 99, "place": PLAIN},
            ["night land under low stratus"],
        ),
        ({"cloud_type": CloudType.STRATUS, "cloud_fraction": 0.05}, []),
        ({"cloud_type": CloudType.CUMULUS}, []),
        ({"place": ALPS}, ["day mountains"]),
        ({"place": (-75, 100)}, []),  # high, but flat
        ({"sun": 79}, []),
        ({"sun": 80}, ["twilight ocean"]),
        ({"sun": 95, "place": ALPS}, ["night mountains", "twilight land"]),
        ({"sun": 96}, []),
    ],
)
def test_the_regimes_of_a_pixel(pixel, regimes):
    assert list(summed(counted([1], {"clavr1": [CLOUDY]}, **pixel)).skill(REGIMES)) == regimes


def test_stratus_has_a_rate_of_detection_and_missing_regimes_are_named():
    product = counted([1] * 4, {"clavr1": [CLEAR, MIXED, CLOUDY, CLOUDY]}, cloud_type=2)
    table = common.regimes_table(summed(product).skill(REGIMES))
    (row,) = table.rows
    assert row["Cloud detected (%)"].value == 75
    assert np.isnan([row["Purity of CLEAR (%)"].value, row["Kuipers score"].value]).all()
    assert "No pixel can be compared in: glint, day land under" in table.caption


def test_the_true_ground_decides_and_not_the_map():
    totals = summed(counted([0, 0], {"clavr1": [CLEAR] * 2}, surface_type=[0, 3]))
    assert list(totals.skill(GROUNDS)) == ["day water", "day snow and ice"]


def test_days_of_an_earlier_release_are_left_out_and_named():
    new = counted([0, 1], {"clavr1": [CLEAR, CLOUDY]}, azimuth=180)
    old = new[["pixels", "cell_sums", "without_truth", "thinned"]]
    both = summed(old, new)
    assert both.tables["pixels"].sum() == 4 and both.skill(REGIMES)["glint"].cases == 2
    assert "leave out 1989-09-01: an earlier release" in text.cautions(both)[0]
    alone = summed(old)
    assert alone.skill(REGIMES) == alone.overall_skill() == {}
    assert common.biases_table(alone.skill(PARTS), alone).rows == []


def test_a_day_without_truth_can_be_stored_and_summed(tmp_path):
    write_product(counted([np.nan], {"clavr1": [CLEAR]}), tmp_path / "a.nc", Provenance("a", {}))
    empty = read_product(tmp_path / "a.nc")
    assert text.cautions(summed(empty)) == [text.NO_TRUTH]
    totals = summed(empty, counted([1], {"clavr1": [CLOUDY]}))
    assert totals.skill(PARTS)["day ocean"].cases == 1
    assert totals.biases(Quantity.BT_4, "day ocean", ["clavr1"]).cases == 0
    lacking, few = text.cautions(totals)
    assert "1 pixels that have no truth" in lacking and "have no interval" in few


def cold_cells_gained():
    """The second fills the cold half of the globe, and is 0.14 K colder in the other."""
    second = np.where(abs(cells.LATITUDE) < 30, 295.0, 275.0)
    return np.where(second > 280, second + 0.14, np.nan), second


def test_cold_cells_that_clavr3_gains_are_no_bias():
    fixed = {"albedo": np.nan, "solar_zenith": 120, "land_fraction": 0}
    grids = [
        xr.Dataset({n: ("cell", np.full(cells.CELLS, v)) for n, v in (fixed | {"bt_4": t}).items()})
        for t in cold_cells_gained()
    ]
    sums = means.paired_sums(grids, distributions.slots_of(grids[1], 85))
    (finding,) = means.findings(means.pairs(sums[None], 100), simulated=True)
    assert finding.endswith("simulated clear-sky temperature is colder, by 0.14 K (0.14 to 0.14).")


def test_the_sst_is_compared_in_the_same_cells():
    anomalies = np.array([[values - 295, np.nan * values] for values in cold_cells_gained()])
    counts, dims = np.isfinite(anomalies) * [[[1]], [[7]]], ("mask", "period", "cell")
    tally = Tally()
    tally.add("sea", np.zeros(1, "f4"), np.ones(1, bool), np.ones(1, bool))
    product = tally.dataset().assign(
        clear_count=(dims, counts), anomaly_sum=(dims, counts * np.nan_to_num(anomalies))
    )
    totals = Totals()
    totals.include(product.assign_coords(method=("mask", ["clavr1", "clavr3"])), 0)
    (finding,) = sst_tables.findings(totals.pairs(100), simulated=False)
    assert finding.endswith("CLAVR-3's SST is by day colder, by 0.14 K (0.14 to 0.14).")


def test_stations_are_compared_on_the_reports_that_all_have():
    """In each of six blocks, ACSPO lacks the report on which CLAVR-1 fails, and Chen has two."""
    reports = pd.DataFrame({"block": np.arange(30) // 5, "is_cloudy": [0, 1, 0, 1, 1] * 6})
    reports["time"] = np.datetime64("2013-11-12T08:30")

    def scored(*calls):
        return reports.assign(says_cloudy=calls * 6).dropna()

    own = {
        "clavr1": scored(0, 1, 0, 1, 0),
        "acspo": scored(0, 1, 1, 1, None),
        "chen": scored(0, None, None, None, 1),
    }
    most, few = found = comparisons(report_cases(own, [date(2013, 11, 12)]), 100)
    assert most[:2] == (["clavr1", "acspo"], 24) and few[:2] == (["clavr1", "chen"], 12)
    assert most.value(KUIPERS, "clavr1").value == 1
    first, second = station_tables.findings(found, simulated=False)
    assert "24 station reports" in first and "ACSPO's is lower, by 0.50 (0.50 to 0.50)" in first
    assert "Chen's is higher, by 1.00" in second
