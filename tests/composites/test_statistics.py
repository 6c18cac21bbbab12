"""Composites of a few pixels, worked by hand."""

from datetime import date, timedelta

import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

from clavr.composites import selection
from clavr.composites.extent import grid_of
from clavr.composites.gridding import Gridder, cells_at
from clavr.composites.periods import Period, periods
from clavr.composites.statistics import Compositor
from clavr.core.errors import ClavrError
from clavr.settings.composite import Composite
from clavr.settings.experiments import load_settings
from swaths import swath

REGION = {"south": 30, "north": 32, "west": -100, "east": -97, "resolution": 1}
MAY = Period(date(2002, 5, 1), date(2002, 5, 14))
NO_DECISION, CLEAR, PROBABLY_CLEAR, MIXED, CLOUDY = range(5)


def look(a1, a2, sky, **changes):
    values = {"latitude": 31.5, "longitude": -99.5, "solar_zenith": 30, "bt_4": 300} | changes
    return swath((1, 1), albedo_1=a1, albedo_2=a2, cloud_mask=sky, **values)


def composite(*looks, **changes):
    own = Composite(**REGION | changes)
    compositor = Compositor(own, Gridder(grid_of(own, None), own.buffer))
    for pixels in looks:
        compositor.add([pixels])
    return compositor.dataset(MAY)


def cell(*looks, **changes):
    values = composite(*looks, **changes).sel(lat=31.5, lon=-99.5)
    return {name: v.item() for name, v in values.items() if "grid_mapping" in v.attrs}


def test_every_statistic():
    found = cell(
        look(10, 30, CLEAR),  # NDVI 0.5
        look(8, 12, CLEAR, bt_4=310, platform="NOAA-17"),  # 0.2
        look(2, 8, CLOUDY),  # a shadow: 0.6
        look(60, 60, MIXED),
    )
    assert found == pytest.approx(
        {"ndvi_max": 0.5, "ndvi_max_unmasked": 0.6, "ndvi_mean": 0.35}
        | {"albedo_1_min": 8, "albedo_1_min_unmasked": 2, "albedo_1_mean": 9, "albedo_2_mean": 21}
        | {"bt_4_mean": 305, "clear_count": 2, "observed_count": 4}
        | {"decided_count": 4, "cloud_frequency": 0.5}
    )


@pytest.mark.parametrize("sky", [NO_DECISION, PROBABLY_CLEAR, MIXED, CLOUDY])
def test_a_cell_that_was_never_clear_stays_missing(sky):
    found = cell(look(45, 55, sky))
    present = {name: value for name, value in found.items() if not np.isnan(value)}
    assert present == pytest.approx(
        {"ndvi_max_unmasked": 0.1, "albedo_1_min_unmasked": 45}
        | {"clear_count": 0, "observed_count": 1}
        | (
            {"decided_count": 1, "cloud_frequency": int(sky >= MIXED)}
            if sky
            else {"decided_count": 0}
        )
    )


def test_probably_clear_counts_on_request():
    looks = look(45, 55, PROBABLY_CLEAR), look(10, 30, MIXED)
    assert cell(*looks, probably_clear=True)["ndvi_max"] == pytest.approx(0.1)


@pytest.mark.parametrize(
    ("a1", "changes", "count"),
    [
        (10, {"solar_zenith": 80}, 1),
        (10, {"solar_zenith": 80.1}, 0),
        (10, {"longitude": 260.5}, 1),
        (10, {"longitude": -100.1}, 0),
        (10, {"longitude": -96.9}, 0),
        (10, {"latitude": 29.9}, 0),
        (10, {"latitude": 32.1}, 0),
        (10, {"longitude": np.nan}, 0),
        (np.nan, {}, 0),
        (-0.1, {}, 0),
    ],
)
def test_which_pixels_count(a1, changes, count):
    assert composite(look(a1, 30, CLEAR, **changes))["observed_count"].sum() == count


NIGHT = {"solar_zenith": 120, "bt_4": 280}


@pytest.mark.parametrize(
    ("when", "count", "t4", "ndvi"),
    [("day", 1, 300, 0.5), ("night", 1, 280, np.nan), ("Both", 3, 291, 0.5)],
)
def test_times_of_day(when, count, t4, ndvi):
    twilight = look(1, 9, CLEAR, solar_zenith=85, bt_4=293)
    looks = look(10, 30, CLEAR), twilight, look(np.nan, np.nan, CLEAR, **NIGHT)
    found = cell(*looks, time_of_day=when)
    assert (found["clear_count"], found["bt_4_mean"]) == (count, t4)
    np.testing.assert_equal([found["ndvi_max"], found["ndvi_mean"]], [ndvi, ndvi])


def five_looks():
    """Each clear one wins by one rule, and the cloudy one would win by most."""
    rows = [  # A2, T4, sensor zenith, probability, sky
        (40, 291, 50, 0.02, CLEAR),
        (15, 310, 40, 0.03, CLEAR),
        (12, 292, 30, 0.01, CLEAR),
        (30, 293, 5, 0.04, CLEAR),
        (20, 294, 20, 0.05, CLEAR),
        (90, 320, 1, 0.99, CLOUDY),
    ]
    for n, (a2, t4, zenith, probability, sky) in enumerate(rows):
        own = {"sensor_zenith": zenith, "cloud_probability": probability, "bt_3": 300 + n}
        when = {"start": np.datetime64(f"2002-05-0{n + 1}T19:00:07"), "platform": f"NOAA-{14 + n}"}
        yield look(10, a2, sky, bt_4=t4, **own, **when)


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("changes", "winner"),
    [
        ({"select": "max-ndvi"}, 0),
        ({"select": "Warmest"}, 1),
        ({"select": "clearest"}, 2),
        ({"select": "nadir"}, 3),
        ({"select": "median"}, 4),
        ({"select": "median", "time_of_day": "both"}, 3),  # of T4
        ({"select": "median", "max_sensor_zenith": 45}, 1),  # the lower of two
        ({"select": "max_ndvi", "max_sensor_zenith": 45}, 3),
        ({"select": "nadir", "pixels": "all"}, 5),
    ],
)
def test_the_chosen_pixel_brings_all_its_values(changes, winner, order):
    looks = list(five_looks())
    found, own = cell(*looks[::order], method="bayes", **changes), looks[winner]
    for name in "albedo_2", "bt_3", "bt_4", "sensor_zenith", "cloud_probability", "cloud_mask":
        assert found[name] == own[name].item()
    assert np.datetime64(int(found["observation_time"]), "s") == own["time"].values[0]
    assert found["satellite"] == 14 + winner


def test_without_a_probability_the_clearest_is_the_warmest_of_the_best_class():
    looks = [look(10, 30, sky, bt_4=t4) for sky, t4 in [(0, 330), (2, 320), (1, 290), (1, 295)]]
    assert cell(*looks, select="clearest", pixels="all")["bt_4"] == 295


@pytest.mark.parametrize("order", [1, -1])
def test_of_equals_the_earlier_is_chosen(order):
    looks = [look(10, 30, CLEAR, bt_3=n, start=np.datetime64(f"2002-05-0{n}T19")) for n in (1, 2)]
    assert cell(*looks[::order], select="warmest")["bt_3"] == 1


def test_a_median_of_too_many_is_refused(monkeypatch):
    monkeypatch.setattr(selection, "MOST_FOR_MEDIAN", 4)
    with pytest.raises(ClavrError, match="median can be taken of 4 pixels"):
        cell(*five_looks(), select="median")


def test_acspos_sst():
    looks = [look(4, 2, CLEAR, sst=290), look(4, 2, CLEAR, sst=293), look(9, 9, 2, sst=280)]
    assert cell(*looks, method="acspo")["sst_mean"] == 291.5
    assert cell(*looks, method="acspo", select="max-ndvi", probably_clear=True)["sst"] == 280


def test_periods_of_the_calendar():
    days = [date(2000, 1, 31), date(2000, 2, 10), date(2000, 2, 11), date(2000, 2, 21)]

    def names(length, start=None, end=None):
        return [f"{a:%m%d}-{b:%m%d}" for a, b in periods(days, length, start, end)]

    assert names("dekad") == ["0121-0131", "0201-0210", "0211-0220", "0221-0229"]
    assert names("month") == ["0101-0131", "0201-0229"]
    assert names("day") == ["0131-0131", "0210-0210", "0211-0211", "0221-0221"]
    assert names("month", date(2000, 2, 5), date(2000, 2, 15)) == ["0205-0215"]


def test_coordinates():
    found = composite(north=31.2)  # the last row is whole
    assert found["lat_bounds"].values.tolist() == [[30, 31], [31, 32]]
    assert found["lon"].values.tolist() == [-99.5, -98.5, -97.5]
    assert found["time_bounds"].values.astype("M8[D]").tolist() == [[MAY.first, date(2002, 5, 15)]]


@given(st.integers(0, 19), st.integers(0, 199), st.sampled_from([0, -360]))
def test_a_cell_owns_its_southern_and_western_edges(row, column, turn):
    grid = grid_of(Composite(south=30, north=32, west=170, east=190), None)
    place = np.array([[(300 + row) / 10], [(1700 + column) / 10 + turn]])
    assert cells_at(*place, grid) == row * 200 + column


@settings(max_examples=10)
@given(st.permutations(range(6)))
def test_order_does_not_matter(order):
    looks = [look(5 + n, 30 - n, (CLEAR, CLOUDY)[n % 2], latitude=30.2 + n / 3) for n in range(6)]
    xr.testing.assert_identical(composite(*(looks[n] for n in order)), composite(*looks))


@given(st.sets(st.dates(date(2001, 12, 1), date(2002, 3, 1)), min_size=1), st.integers(1, 20))
def test_each_day_is_in_one_period(days, length):
    found = periods(days, length, None, None)
    assert all(sum(period.holds(day) for period in found) == 1 for day in days)
    assert all(period.last - period.first == timedelta(length - 1) for period in found[:-1])
    assert periods(days, None, None, None) == [(min(days), max(days))]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"south": 33}, "less than north"),
        ({"west": 170, "east": -170}, "170 and 190"),
        ({"resolution": 0.001, "north": 34}, "4,000 × 3,000 cells"),
        ({"resolution": 4000}, "For metres, give a projection"),
        ({"like": "a.tif"}, "gives the whole grid"),
        ({"days": 3, "period": "month"}, "Keep one"),
        ({"period": "week"}, "'day', 'dekad' or 'month'"),
        ({"time_of_day": "night", "select": "max-ndvi"}, "night has no NDVI"),
        ({"pixels": "all"}, "only on `select`"),
        ({"buffer": 51}, "less than or equal to 50"),
        ({"north": 90, "resolution": 7}, "pass the pole"),
        ({"west": -180, "east": 360}, "at most 360°"),
        ({"point": [31, 99]}, "outside the region"),
        ({"point": "31"}, "a latitude and a longitude"),
        ({"method": "chem"}, "Did you mean 'chen'"),
    ],
)
def test_wrong_settings_name_the_cause(changes, message):
    with pytest.raises(ClavrError, match=message):
        load_settings(composite=REGION | changes)


@pytest.mark.parametrize("point", ["31.5, -99", "31.5 -99", ["31.5", "-99"]])
def test_a_point_as_people_type_it(point):
    assert load_settings(composite=REGION | {"point": point}).composite.point == (31.5, -99)
