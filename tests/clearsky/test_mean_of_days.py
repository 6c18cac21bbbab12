"""The monthly mean in which each day weighs the same, and the local time that goes with it."""

import tarfile
from datetime import date
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from pyorbital.astronomy import sun_zenith_angle

from clavr.clearsky import cells
from clavr.clearsky.crds import daily_statistics
from clavr.clearsky.grids import equal_area_grid, latitude_longitude_grid
from clavr.clearsky.monthly import MAPPED, monthly_grid
from clavr.clearsky.quantities import day_coordinate
from clavr.core.observations import Block, Node
from clavr.products.stacking import stacked
from swaths import DAY, NIGHT, PACIFIC, swath

CELL = int(cells.cell_of(np.array([0.5]), np.array([-142.5]))[0])  # 9.5 hours behind Greenwich
PLACE = PACIFIC | {"latitude": 0.5, "longitude": -142.5}
SUNLIT = DAY | {"albedo_1": 6, "albedo_2": 2}
UP, DOWN, CLOUDY, nan = Node.ASCENDING, Node.DESCENDING, 5, np.nan


def grid(number, *overpasses):
    """Each overpass is its node, its UTC time, how many of four pixels are clear, and values."""
    blocks, day = [], date(2002, 7, number)
    for count, (node, time, clear, values) in enumerate(overpasses):
        start = np.datetime64(f"{day}T{time}", "ms")
        scene = swath(seconds=[-30, 30], start=start, **PLACE | values)
        scene["cloud_code"] = (
            ("y", "x"),
            np.uint8([12] * clear + [CLOUDY] * (4 - clear)).reshape(2, 2),
        )
        blocks.append(Block(scene, slice(None), slice(0, 2), 0, node, count))
    crds = daily_statistics(blocks, 84.3).assign_coords(day_coordinate(day))
    return equal_area_grid(crds.sel(cloud_class=1, drop=True), crds, "")


@pytest.fixture(scope="module")
def days():
    """A morning satellite, whose ascending node is the night, on either side of local midnight."""
    bright = SUNLIT | {"albedo_2": 5, "solar_zenith": 50, "sensor_zenith": 10}
    return [
        grid(
            3, (UP, "08:30", 4, NIGHT | {"bt_4": 280}), (DOWN, "20:30", 4, SUNLIT | {"bt_4": 300})
        ),
        grid(
            4, (UP, "11:00", 1, NIGHT | {"bt_4": 284}), (DOWN, "23:00", 0, SUNLIT | {"bt_4": 250})
        ),
        grid(5, (DOWN, "21:30", 1, bright | {"bt_4": 294})),
    ]


@pytest.fixture(scope="module")
def month(days):
    return monthly_grid(days, date(2002, 7, 1), "A", 84.3)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("bt_4_mean_of_days", [(290 + 284 + 294) / 3, 297, 282]),
        ("bt_4_days", [3, 2, 2]),
        ("albedo_mean_of_days", [3.5, 3.5, nan]),
        ("cloud_amount_mean_of_days", [(0 + 0.875 + 0.75) / 3, (0 + 1 + 0.75) / 3, 0.375]),
        ("cloud_amount_days", [3, 3, 2]),
        ("solar_zenith_mean_of_days", [(80 + 120 + 50) / 3, 45, 120]),
        ("sensor_zenith_mean_of_days", [70 / 3, 20, 30]),
        ("local_time_mean_of_days", [nan, 11.5, 0.25]),  # of 11:00 and 12:00; 23:00 and 01:30
        ("bt_4", [(4 * 280 + 284) / 5, (4 * 300 + 294) / 5]),  # by node, and by pixel
    ],
)
def test_all_then_day_then_night(month, name, expected):
    np.testing.assert_allclose(month[name].sel(cell=CELL), expected, atol=1e-4)


def test_a_nodes_time_is_of_its_cloudy_days_too(days, month):
    np.testing.assert_allclose(days[1]["local_time"].sel(cell=CELL), [1.5, 13.5], atol=1e-4)
    np.testing.assert_allclose(month["local_time"].sel(cell=CELL), [0.25, 12.166], atol=0.01)
    assert month["local_time"].count() == 2


def test_the_map_has_each_light(month):
    box = latitude_longitude_grid(month, MAPPED, "M").sel(lat=0.5, lon=-142.5).squeeze()
    assert [box[f"bt_4_mean_of_days_{light}"] for light in ("day", "night")] == [297, 282]
    assert box["local_time_mean_of_days_day"] == pytest.approx(11.5)


def test_stacked_months_keep_their_own_means(days, month, tmp_path):
    early = month.drop_dims("light")
    later = monthly_grid(days[:1], date(2002, 8, 1), "A", 84.3)
    for number, one in enumerate([early, month, later]):
        one.to_netcdf(tmp_path / f"{number}.nc")
    found = stacked(sorted(tmp_path.iterdir()))["bt_4_mean_of_days"]
    np.testing.assert_array_equal(found.sel(cell=CELL, light=1), [nan, 297, 300])
    assert found["light"].flag_meanings == "all day night"


def test_a_day_of_release_0_2_gives_what_it_has(days, tmp_path):
    with tarfile.open(Path(__file__).parents[1] / "releases/0.2.0.tar.xz") as release:
        name = "clavr1_grid_noaa16_2002-07-01.nc"
        stored = next(m for m in release if m.isfile() and m.name.endswith(name))
        (tmp_path / name).write_bytes(release.extractfile(stored).read())
    old = xr.load_dataset(tmp_path / name)
    month = monthly_grid([old, *days], date(2002, 7, 1), "A", 84.3)
    assert "no local time" in month.summary and not [n for n in month if "local_time" in n]
    assert month["cloud_amount_mean_of_days"].count("cell").values.tolist() == [
        old["cloud_amount"].notnull().any("node").sum() + 1,
        0,
        0,
    ]
    assert month["bt_4_days"][1:].sum() == old["bt_4"].count() + 4 > 4


def test_the_local_time_puts_the_sun_where_the_pixels_saw_it(small_run):
    found = xr.load_dataset(next(small_run.glob("paper/products/clavr3_grid/*09-03.nc")))
    found = found.isel(cell=abs(found["latitude"]) < 70)
    # At Greenwich, local mean time is UTC.
    seen = np.isfinite(found["local_time"].values)
    time = found["time"].values + (found["local_time"].values[seen] * 3600).astype("m8[s]")
    zenith = sun_zenith_angle(time, 0, np.broadcast_to(found["latitude"], seen.shape)[seen])
    assert seen.sum() > 10_000 and seen[found["observed_count"].values > 0].all()
    # A cell is a degree wide, and the Sun moves north or south by 0.4 degrees a day.
    assert np.nanmax(abs(zenith - found["observed_solar_zenith"].values[seen])) < 1.1
    tropics = found["local_time"].isel(cell=abs(found["latitude"]) < 5).median("cell")
    np.testing.assert_allclose(tropics, [13.75, 1.75], atol=0.25)  # NOAA-11 in 1989
