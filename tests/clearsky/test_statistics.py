"""The grid, the daily statistics, the window and the vegetation types."""

from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from clavr.ancillary.surface import is_land
from clavr.clearsky import cells
from clavr.clearsky.calendar import has_window, window_days
from clavr.clearsky.clear_cells import ClearCells
from clavr.clearsky.crds import daily_statistics
from clavr.clearsky.grids import equal_area_grid, latitude_longitude_grid
from clavr.clearsky.quantities import day_coordinate
from clavr.clearsky.vegetation import cluster_breaks, land_cover_types, mean_ndvi, ndvi_types
from clavr.clearsky.window import window_statistics
from clavr.core.observations import Block, Node, overpasses
from clavr.core.optics import view_angle
from clavr.settings.clearsky import Window
from swaths import DAY, FRANCE, NIGHT, PACIFIC, START, swath


def cell(latitude, longitude):
    return int(cells.cell_of(np.array([latitude], float), np.array([longitude], float))[0])


def block(codes=12, overpass=0, node=Node.ASCENDING, **values):
    scene = swath(**PACIFIC | DAY | {"albedo_1": 5, "albedo_2": 3, "bt_4": 290} | values)
    scene["cloud_code"] = ("y", "x"), np.resize(np.uint8(codes), (2, 2))
    return Block(scene, slice(None), slice(0, 2), 0, node, overpass)


def crds(*blocks, day=date(1989, 9, 9)):
    return daily_statistics(blocks, 84.3).assign_coords(day_coordinate(day))


def test_the_grid_has_the_papers_cells():
    assert cells.CELLS == 41_252
    assert cells.CELLS_IN_ZONE[[0, 1, 89, 90, 149, 179]].tolist() == [3, 9, 360, 360, 183, 3]
    assert [cell(-88.5, 0), cell(0, 0), cell(0, -0.01), cell(0, 360)] == [3, 20626, 20985, 20626]
    assert cells.land_fraction().mean() == pytest.approx(0.29, abs=0.01)


@given(st.floats(-90, 90, width=32), st.floats(-180, 360, width=32))
def test_a_place_lies_in_its_cell(latitude, longitude):
    found = cells.cell_of(np.float32([latitude]), np.float32([longitude]))[0]
    assert abs(cells.LATITUDE[found] - latitude) <= 0.5
    apart = abs((cells.LONGITUDE[found] - longitude + 180) % 360 - 180)
    assert apart <= 180 / cells.CELLS_IN_ZONE[cells.ZONE[found]] + 1e-4


def test_each_class_has_its_statistics():
    found = crds(block([12, 12, 21, 5], bt_4=[290, 292, 280, 250])).sel(
        node=0, cell=cell(**PACIFIC)
    )
    assert found["bt_4_count"].values.tolist() == [2, 0, 1, 1]
    clear = found.sel(cloud_class=1)
    assert [clear[f"bt_4_{n}"] for n in ("mean", "std", "min", "max")] == [291, 1, 290, 292]
    assert found["bt_4_mean"].values[2:].tolist() == [280, 250]


def test_the_overpass_nearest_nadir_wins_even_if_cloudy_and_all_are_counted():
    found = crds(
        block(12, 0, sensor_zenith=30),
        block(5, 2, sensor_zenith=10, bt_4=250),
        block(5, 2, sensor_zenith=40, bt_4=260),  # the same leg, in the next file
        block(12, 3, Node.DESCENDING, **NIGHT),
        block([21, 0, 28, 14], 4, sensor_zenith=26),
    )
    best = found.isel(cloud_class=(found["bt_4_count"] > 0).argmax("cloud_class"))
    here = best.sel(cell=cell(**PACIFIC))
    assert here["overpass"].values.tolist() == [2, 3]
    assert here["cloud_class"].values.tolist() == [4, 1]
    assert here["bt_4_mean"].values.tolist() == [255, 290]
    assert here["albedo_2_count"].values.tolist() == [8, 0]
    assert found["pixel_count"].values.tolist() == [[1, 4, 1, 1, 8, 1], [0, 4, 0, 0, 0, 0]]


def test_the_view_angle_is_negative_on_the_first_half_of_the_line():
    scene = swath((2, 4), **PACIFIC, sensor_zenith=[[50, 10, 11, 50], [50, 11, 10, 50]])
    assert view_angle(scene).tolist() == [[-50, -10, 11, 50], [-50, -11, 10, 50]]


def test_an_overpass_ends_at_a_turn_or_a_long_gap():
    time = START + np.array([0, 1, 2, 3, 100], "timedelta64[m]")
    assert overpasses(time, np.array([1, 1, 0, 0, 0])).tolist() == [0, 0, 1, 1, 2]


@pytest.mark.parametrize(
    ("day", "first", "last"),
    [
        (date(1989, 9, 9), "1989-09-01", "1989-09-08"),
        (date(1989, 10, 3), "1989-09-25", "1989-10-02"),
        (date(1990, 1, 1), "1989-12-24", "1989-12-31"),
        (date(1992, 3, 2), "1992-02-23", "1992-03-01"),
        (date(1993, 1, 4), "1992-12-27", "1993-01-03"),
    ],
)
def test_the_window_is_the_eight_days_before(day, first, last):
    days = window_days(day, [day + timedelta(n) for n in range(-20, 20)], Window())
    assert (str(days[0]), str(days[-1]), len(days)) == (first, last, 8)


def test_a_window_needs_eight_days_of_history_and_half_of_them_present():
    days = [date(1989, 9, n) for n in range(1, 11)]
    assert [day.day for day in days if has_window(day, days, Window())] == [9, 10]
    assert has_window(days[8], days[:4], Window())
    assert not has_window(days[8], days[:3], Window())
    assert window_days(days[0], days, Window(include_today=True)) == days[:1]


def test_the_window_holds_clear_means_by_age_across_new_year():
    daily = [
        crds(block([12, 5, 12, 5], bt_4=[t, 200, t, 200]), day=day)
        for t, day in [(280, date(1989, 12, 30)), (285, date(1990, 1, 1))]
    ]
    found = window_statistics(daily, date(1990, 1, 2)).sel(node=0, cell=cell(**PACIFIC))
    assert found["age"].values.tolist() == [1, 3]
    assert found["bt_4_mean"].values.tolist() == [285, 280]


def shore(low, high):
    """Two pixels on land, then two on water, in one cell with a land fraction between these."""
    number = np.flatnonzero((low < cells.land_fraction()) & (cells.land_fraction() < high))[300]
    steps = np.linspace(-0.45, 0.45, 19)
    places = np.meshgrid(cells.LATITUDE[number] + steps, cells.LONGITUDE[number] + steps)
    places = np.reshape(places, (2, -1))
    land = is_land(*places)
    latitude, longitude = np.hstack([places[:, land][:, :2], places[:, ~land][:, :2]])
    values = {"albedo_1": [10, 10, 4, 4], "albedo_2": [30, 30, 2, 2], "bt_4": [310, 310, 290, 290]}
    return number, block(latitude=latitude, longitude=longitude, **values)


@pytest.mark.parametrize(
    ("fraction", "albedo", "t4", "index"),
    [((0.04, 0.1), 2, 290, -1 / 3), ((0.2, 0.4), 30, 310, 0.5), ((0.9, 0.96), 30, 310, 0.5)],
    ids=["ocean", "coast", "land"],
)
def test_land_and_water_never_mix_in_a_model_or_an_ndvi(fraction, albedo, t4, index):
    number, pixels = shore(*fraction)
    day = crds(pixels)
    learned = window_statistics([day], date(1989, 9, 10)).sel(age=1, node=0, cell=number)
    assert [learned[n] for n in ("albedo_2_mean", "bt_4_mean", "bt_4_count")] == [albedo, t4, 2]
    assert mean_ndvi([day])[number] == pytest.approx(index)

    other_mask = ClearCells(day["overpass"].values, 84.3)
    other_mask.add(pixels, swath(**PACIFIC, cloud_mask=1).astype(np.uint8))
    for clear in day.sel(cloud_class=1, drop=True), other_mask.dataset(""):
        grid = equal_area_grid(clear, day, "").sel(node=0, cell=number)
        assert (grid["clear_count"], grid["bt_4"]) == (4, 300)
        assert grid["ndvi"] == pytest.approx(index)


def test_ndvi_is_the_mean_of_the_clear_days():
    days = [(12, 10, 30), (12, 20, 30), (1, 60, 60)]
    index = mean_ndvi(crds(block(code, **FRANCE, albedo_1=a, albedo_2=b)) for code, a, b in days)
    assert index[cell(**FRANCE)] == pytest.approx((0.5 + 0.2) / 2)
    assert np.isfinite(index).sum() == 1


@pytest.mark.parametrize(
    ("ndvi", "expected"),
    [(-0.1, 2), (0.05, 3), (0.1, 4), (0.2, 5), (0.3, 6), (0.35, 7), (np.nan, 0)],
)
def test_types_by_the_papers_breaks(ndvi, expected):
    types = ndvi_types(np.full(cells.CELLS, ndvi, np.float32), [0, 0.1, 0.18, 0.25, 0.34])
    assert (types[cell(**FRANCE)], types[cell(**PACIFIC)]) == (expected, 1)


def test_clusters_are_split_midway():
    values = np.repeat([0, 0.1, 0.2, 0.4, 0.6, 0.9], 20)
    assert cluster_breaks(values) == pytest.approx([0.05, 0.15, 0.3, 0.5, 0.75])


def test_types_from_land_cover():
    greenland, sahara, amazon = cell(72, -40), cell(25, 10), cell(-3, -65)
    assert land_cover_types()[[greenland, sahara, amazon]].tolist() == [2, 3, 7]


def test_the_map_shows_channel_1_on_land_and_2_on_water_at_the_right_place():
    day = crds(block(), block(**FRANCE))
    grid = equal_area_grid(day.sel(cloud_class=1, drop=True), day, "CLAVR-1")
    albedo = latitude_longitude_grid(grid)["albedo_ascending"].squeeze()
    assert (albedo.sel(lat=47.5, lon=2.5), albedo.sel(lat=10.5, lon=-139.5)) == (5, 3)
    assert albedo.count() <= 4
