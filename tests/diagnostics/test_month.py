"""The days of a month, and which of them stand out."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

from clavr.clearsky.quantities import MEAN_PROBABILITY
from clavr.diagnostics.figures.data import data_of
from clavr.diagnostics.month.days import day_by_day, standing_out
from clavr.diagnostics.month.figures import time_series
from clavr.diagnostics.month.text import about_cloud, findings, listing

USUAL = {"pixels": 1000, "cloud_percent": 60, "clear_percent": 15}
USUAL |= {"bt_4_anomaly": 0, "albedo_anomaly": 0}


def quiet_month(seed=0, days=30):
    noise = np.random.default_rng(seed).uniform(-1, 1, (days, 5)) * [50, 1, 1, 0.2, 0.2]
    index = pd.date_range("1989-09-01", periods=days, name="day")
    return pd.DataFrame(noise + list(USUAL.values()), index, list(USUAL))


def grid(day, counts, kelvin):
    counts = dict.fromkeys(["clear_count", "albedo_2_count"], counts)
    values = counts | {"bt_4": kelvin, "albedo": kelvin, "cloud_amount": [0.25, 0.75]}
    variables = {name: ("cell", v) for name, v in (values | {"observed_count": [4, 4]}).items()}
    return xr.Dataset(variables, {"time": np.datetime64(f"1989-09-{day:02}", "ns")})


def test_an_anomaly_is_against_the_other_days_of_the_same_cells():
    days = [grid(1, [1, 0], [290, np.nan]), grid(3, [3, 1], [294, 250])]
    table = day_by_day(days, grid(1, [4, 1], [293, 250]))
    np.testing.assert_allclose(table["bt_4_anomaly"], [-4, np.nan, 4])
    assert table["pixels"].tolist() == [8, 0, 8]
    assert table.iloc[0][["cloud_percent", "clear_percent"]].tolist() == [50, 12.5]


def test_days_with_few_clear_pixels_do_not_make_every_day_cold():
    """Each day has one cloudless cell, and one whose only clear pixel is 3 K colder."""
    days = [grid(1, [9, 1], [290, 287]), grid(2, [1, 9], [287, 290])]
    days += [grid(3, [9, 1], [290, 287]), grid(4, [1, 9], [287, 290])]
    table = day_by_day(days, grid(1, [20, 20], [289.7, 289.7]))
    np.testing.assert_allclose(table[["bt_4_anomaly", "albedo_anomaly"]], 0, atol=1e-9)


def test_the_time_series_has_its_data():
    table = quiet_month(days=6)
    table.iloc[2] = [50, 99, 0, 9, 9]
    data = data_of(time_series("", {"clavr1": table})).set_index("day")
    np.testing.assert_array_equal(data["bt_4_anomaly_K"], table["bt_4_anomaly"].replace(9, np.nan))
    assert data.index[data["stands_out"]].tolist() == ["1989-09-03"]


def test_the_covered_area_serves_where_the_whole_month_has_it():
    old, new = grid(1, [1, 1], [290, 290]), grid(2, [1, 1], [290, 290])
    assert about_cloud("Chen", old) == []
    old["cloud_amount"].attrs = MEAN_PROBABILITY
    new["cloud_fraction"] = "cell", [0.1, 0.5]
    assert day_by_day([new], new)["cloud_percent"].tolist() == [30]
    assert "is its cloud_fraction" in about_cloud("Bayes", new)[0]
    assert day_by_day([old, new], old)["cloud_percent"].tolist() == [50, 50]
    assert "is its mean probability" in about_cloud("Bayes", old)[0]


@settings(max_examples=15)
@given(
    st.integers(0, 1000),
    st.integers(0, 29),
    st.sampled_from([("pixels", -400), ("cloud_percent", 10), ("bt_4_anomaly", -2)]),
)
def test_a_bad_day_stands_out_and_no_other(seed, day, fault):
    table, (name, change) = quiet_month(seed), fault
    table.loc[table.index[day], name] += change
    odd = standing_out(table).stack()
    assert odd[odd].index.tolist() == [(table.index[day], name)]


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ([0, *[np.nan] * 4], "September 1989 has no data on day 3."),
        ([50, 99, 0, 9, 9], "1989-09-03 stands out, with 5 % of the usual pixels."),
        ([1000, 60, 15, 3, 0], "temperature anomaly of 3.0 K by CLAVR-1"),
        (list(USUAL.values()), "none of the month's 30 days stands out"),
    ],
)
def test_the_findings_say_why(row, said):
    table = quiet_month()
    table.iloc[2] = row
    (finding,) = findings("NOAA-11", {"clavr1": table, "bayes": table})
    assert said in finding
    assert (listing({"clavr1": table})["stands_out"] != "").sum() == ("none" not in said)


def test_too_few_days_get_no_clean_bill():
    assert findings("NOAA-11", {"clavr1": quiet_month(days=4)}) == []  # too few to vouch for


def test_a_runs_month_holds_its_days(small_run):
    table = pd.read_csv(small_run / "paper/month/days.csv").groupby("method")
    assert table.size().to_dict() == {"clavr1": 3, "clavr3": 1}
    folder = small_run / "paper/products"
    days = [xr.load_dataset(path) for path in sorted(folder.glob("clavr1_grid/*[0-9].nc"))]
    month = xr.load_dataset(next(folder.glob("clavr1_monthly/*01.nc")))
    assert table["pixels"].sum()["clavr1"] == month["observed_count"].sum()
    days = xr.concat([day[["bt_4", "clear_count"]] for day in days], "time")
    np.testing.assert_allclose(
        month["bt_4"], days["bt_4"].weighted(days["clear_count"]).mean("time"), rtol=1e-6
    )
