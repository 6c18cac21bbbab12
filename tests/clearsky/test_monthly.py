"""Monthly grids, against the pixels of all days taken together."""

import tarfile
from datetime import date
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

from clavr.clearsky import cells
from clavr.clearsky.clear_cells import ClearCells
from clavr.clearsky.crds import daily_statistics
from clavr.clearsky.grids import equal_area_grid, latitude_longitude_grid
from clavr.clearsky.monthly import MAPPED, Pool, monthly_grid
from clavr.clearsky.quantities import day_coordinate
from clavr.core.observations import Block, Node
from swaths import DAY, PACIFIC, swath

CELL = int(cells.cell_of(*np.float32([[10.5], [-139.5]]))[0])
CODE_OF_SKY = np.uint8([0, 12, 13, 21, 5])


def daily_grids(number, sky, **values):
    """The grid of four pixels in one cell, as CLAVR-1 makes it and as any other mask does."""
    scene = swath(**PACIFIC | DAY | values)
    scene["cloud_code"] = ("y", "x"), CODE_OF_SKY[sky].reshape(2, 2)
    block, day = Block(scene, slice(None), slice(0, 2), 0, Node.ASCENDING, 0), date(1992, 2, number)
    crds = daily_statistics([block], 84.3).assign_coords(day_coordinate(day))
    other = ClearCells(crds["overpass"].values, 84.3)
    other.add(block, swath(**PACIFIC, cloud_mask=sky).astype(np.uint8))
    clear = crds.sel(cloud_class=1, drop=True), other.dataset("").assign_coords(day_coordinate(day))
    return [equal_area_grid(statistics, crds, "") for statistics in clear]


@pytest.fixture(scope="module")
def months():
    dusk = {"solar_zenith": [40, 120, 120, 120], "bt_4": [288, 290, 292, 250]}
    days = [
        daily_grids(3, [1, 1, 1, 4], **dusk, albedo_1=6, albedo_2=2),
        daily_grids(4, [1, 1, 3, 2], bt_4=300, albedo_1=4, albedo_2=4, albedo_3a=1),
        daily_grids(6, [4, 4, 4, 0], bt_4=250, albedo_1=60, albedo_2=60),
    ]
    return [monthly_grid(grids, date(1992, 2, 1), "A", 84.3) for grids in zip(*days, strict=True)]


@pytest.mark.parametrize("mask", [0, 1], ids=["clavr1", "another"])
def test_each_mean_is_weighted_by_its_own_pixels(months, mask):
    found = months[mask].sel(node=0, cell=CELL)
    expected = {
        "bt_4": np.mean([288, 290, 292, 300, 300]),
        "bt_4_std": np.std([288, 290, 292, 300, 300]),
        "albedo": np.mean([2, 4, 4]),  # two clear pixels of the first day lie in the dark
        "albedo_2_std": np.std([2, 4, 4]),
        "albedo_3a": 1,
        "albedo_3a_count": 2,
        "ndvi": np.mean([-0.5, 0, 0]),
        "cloud_amount": 4.5 / 11,
        "clear_count": 5,
        "judged_count": 11,
        "days_seen": 3,
        "days_clear": 2,
    }
    assert {name: float(found[name]) for name in expected} == pytest.approx(expected)
    assert months[mask]["bt_4"].count() == months[mask]["cloud_amount"].count() == 1
    assert months[mask].days_used == "1992-02-03 1992-02-04 1992-02-06"


def test_the_map_of_a_month_spans_it(months):
    boxes = latitude_longitude_grid(months[0], MAPPED, "M")
    bounds = boxes["time_bounds"].values.astype("datetime64[D]")
    assert bounds.tolist() == [[date(1992, 2, 1), date(1992, 3, 1)]]
    assert boxes["days_seen_ascending"].sel(lat=10.5, lon=-139.5) == 3


def probability_grid(number, probability=None, fraction=None):
    """The grid of four pixels in one cell by a mask with a probability, which may have failed."""
    scene = swath(**PACIFIC | DAY)
    scene["cloud_code"] = ("y", "x"), np.full((2, 2), CODE_OF_SKY[1])
    block = Block(scene, slice(None), slice(0, 2), 0, Node.ASCENDING, 0)
    day = day_coordinate(date(2002, 7, number))
    crds = daily_statistics([block], 84.3).assign_coords(day)
    mask = swath(**PACIFIC, cloud_mask=0).astype(np.uint8)
    if probability:
        mask.update(swath(**PACIFIC, cloud_probability=probability, cloud_fraction=fraction))
        mask = mask[["cloud_mask", "cloud_probability", "cloud_fraction"]]
    gathered = ClearCells(crds["overpass"].values, 84.3, has_probability=not probability)
    gathered.add(block, mask)
    return equal_area_grid(gathered.dataset("").assign_coords(day), crds, "")


@pytest.fixture(scope="module")
def probable_days():
    return [
        probability_grid(3, [1, 1, 0.8, 0], [1, 0.5, 0.1, 0]),
        probability_grid(4, [0.2, np.nan, np.nan, np.nan], [0.1, np.nan, np.nan, np.nan]),
        probability_grid(5),
    ]


def cloud_of(grid):
    cell = grid.sel(node=0, cell=CELL)
    return [float(cell[name]) for name in ("cloud_amount", "cloud_fraction", "judged_count")]


def areas_in(grid):
    return set(grid.filter_by_attrs(standard_name="cloud_area_fraction"))


def test_the_covered_area_stands_beside_the_mean_probability(probable_days):
    month = monthly_grid(probable_days, date(2002, 7, 1), "A", 84.3)
    assert cloud_of(probable_days[0]) == pytest.approx([2.8 / 4, 1.6 / 4, 4])
    assert cloud_of(probable_days[2]) == pytest.approx([np.nan, np.nan, 0], nan_ok=True)
    assert cloud_of(month) == pytest.approx([3 / 5, 1.7 / 5, 5])
    assert [areas_in(grid) for grid in probable_days] == [{"cloud_fraction"}] * 3
    assert areas_in(month) == {"cloud_fraction", "cloud_fraction_mean_of_days"}
    of_days = [f"mean_of_days_{light}" for light in ("all", "day", "night")]
    for boxes, area, more in (
        (latitude_longitude_grid(probable_days[0]), 0.4, []),
        (latitude_longitude_grid(month, MAPPED, "M"), 0.34, of_days),
    ):
        assert areas_in(boxes) == {
            f"cloud_fraction_{n}" for n in ["ascending", "descending", *more]
        }
        assert boxes["cloud_fraction_ascending"].sel(lat=10.5, lon=-139.5) == np.float32(area)


def test_the_cloud_amount_of_the_other_masks_is_an_area(months):
    assert [areas_in(month) for month in months] == [
        {"cloud_amount", "cloud_amount_mean_of_days"}
    ] * 2


@pytest.mark.parametrize("order", [1, -1])
def test_a_month_with_a_day_of_release_0_2_has_no_covered_area(probable_days, tmp_path, order):
    with tarfile.open(Path(__file__).parents[1] / "releases/0.2.0.tar.xz") as release:
        name = "bayes_grid_noaa16_2002-07-01.nc"
        stored = next(m for m in release if m.isfile() and m.name.endswith(name))
        (tmp_path / name).write_bytes(release.extractfile(stored).read())
    old = xr.load_dataset(tmp_path / name)
    month = monthly_grid([old, *probable_days][::order], date(2002, 7, 1), "A", 84.3)
    assert "cloud_fraction" not in month and not areas_in(month)
    assert "no cloud_fraction, which 1 of those days lack" in month.summary
    assert month["judged_count"].sum() == old["judged_count"].sum() + 5


@settings(max_examples=50)
@given(st.lists(st.lists(st.floats(180, 340), min_size=1), min_size=1))
def test_any_split_into_days_gives_the_statistics_of_all_pixels(days):
    pool = Pool(())
    for day in days:
        pool.add(np.array(len(day)), np.mean(day), np.std(day))
    pool.add(np.array(0), np.array(np.nan), np.nan)
    pixels = np.concatenate(days)
    assert [pool.mean, pool.std] == pytest.approx([pixels.mean(), pixels.std()], abs=1e-4)
