"""`clavr.open_run`, against the files that it reads."""

import subprocess
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import clavr
from clavr.products import stacking
from commands import call
from flights import flight
from records import Record


@pytest.mark.parametrize("equal_area", [False, True])
@pytest.mark.parametrize(
    ("method", "monthly", "count"), [("clavr1", False, 3), ("CLAVR-3", True, 1)]
)
def test_the_grids_are_those_of_the_files(small_run, method, monthly, equal_area, count):
    grids = clavr.open_run(small_run / "paper").grids(
        method, monthly=monthly, equal_area=equal_area
    )
    rule = "clavr3_monthly" if monthly else "clavr1_grid"
    ending = "[0-9]" if equal_area else "latlon"
    files = list(
        map(xr.load_dataset, sorted(small_run.glob(f"paper/products/{rule}/*{ending}.nc")))
    )
    assert grids.sizes["time"] == count and grids.simulated == 1 and "crs" in grids
    assert set(grids.variables) == set(files[0].variables)
    name = "bt_4" if equal_area else "bt_4_ascending"
    expected = xr.concat(
        [file[name] for file in files], "time", coords="minimal", compat="override"
    )
    xr.testing.assert_identical(grids[name], expected)
    for key in [
        -1,
        (slice(None, None, -2), [1, 0], 7),
        ([0, 0], 1, slice(3, 90)),
        slice(0),
        (0, 1, 2),
    ]:
        xr.testing.assert_equal(grids[name][key], expected[key])


def test_grids_are_read_only_where_they_are_used(small_run, monkeypatch):
    grids, opened = clavr.open_run(small_run / "paper").grids(), []
    real = stacking.open_product
    monkeypatch.setattr(stacking, "open_product", lambda path: opened.append(path) or real(path))
    chosen = grids["bt_4_ascending"].sel(time="1989-09-02")
    assert not opened and chosen.mean() > 250
    assert [path.name for path in opened] == ["clavr1_grid_noaa11_1989-09-02.latlon.nc"]


def test_settings_days_inventory_and_tables(small_run):
    run = clavr.open_run(small_run / "improved")
    assert run.settings.clavr3.local_thresholds and run.settings.window.days == 2
    assert run.days == [date(1989, 9, day) for day in (1, 2, 3)] and "simulated" in repr(run)
    assert run.inventory["lines_used"].sum() == sum(swath.sizes["y"] for swath in run.overpasses())
    expected = pd.read_csv(small_run / "improved/tables/table1.csv")
    pd.testing.assert_frame_equal(run.tables["table1"], expected)
    assert {"table6", "validation/scores"} < set(run.tables)


def test_overpasses_across_files_and_midnight(tmp_path):
    """CLAVR-3 begins at that midnight, and channel 3A only in the second file."""
    record = Record(tmp_path)
    record.orbits.mkdir()
    first = flight(10, -140, shape=(80, 42), start="2002-05-01T23:59:40", platform="NOAA-16")
    first.isel(y=slice(30)).to_netcdf(record.orbits / "a.nc")
    first.assign(albedo_3a=first["albedo_2"]).isel(y=slice(30, None)).to_netcdf(
        record.orbits / "=b.nc"
    )
    flight(10, -140, 200, start="2002-05-02T12:00", platform="NOAA-12").to_netcdf(
        record.orbits / "c.nc"
    )
    record.run()
    run = clavr.open_run(record.results)
    other, swath = run.overpasses()
    assert (other.platform, other.sizes["y"]) == (
        "NOAA-12",
        40,
    ) and "cloud_mask_clavr3" not in other
    np.testing.assert_array_equal(swath["latitude"], first["latitude"])
    np.testing.assert_array_equal(swath["cloud_mask_clavr1"], clavr.mask(swath)["cloud_mask"])
    assert swath["albedo_3a"].notnull().any("x").values.tolist() == [False] * 30 + [True] * 50
    assert swath["cloud_mask_clavr3"].dtype == np.uint8
    assert swath["cloud_mask_clavr3"].any("x").values.tolist() == [False] * 40 + [True] * 40
    assert [s.sizes["y"] for s in run.overpasses(satellite="NOAA-16", end="1 May 2002")] == [40]
    assert run.grids(satellite="noaa16").sizes["time"] == 2
    with pytest.raises(clavr.ClavrError, match="noaa12-41px, noaa16-42px"):
        run.grids()


def test_a_variable_that_a_day_lacks_is_missing_there(tmp_path):
    for day, names in enumerate(["a", "ab", "a"]):
        values = {name: (("time", "lat"), np.full((1, 2), day, "i4")) for name in names}
        xr.Dataset(values, {"time": [day]}).to_netcdf(tmp_path / f"{day}.nc")
    whole = stacking.stacked(sorted(tmp_path.iterdir()))
    np.testing.assert_equal(whole["b"].values[:, 0], [np.nan, 1, np.nan])
    assert whole["a"].dtype == np.int32


def test_an_export_has_grids_and_tables_but_no_pixels(small_run, tmp_path):
    call("export", small_run / "paper", "-o", tmp_path / "deposit")
    run = clavr.open_run(tmp_path / "deposit")
    assert (
        run.grids().sizes["time"] == 3 and "table1" in run.tables and run.settings.window.days == 2
    )
    with pytest.raises(clavr.ClavrError, match="is an export"):
        run.overpasses()


@pytest.mark.parametrize("release", ["0.1.0", "0.2.0", "0.3.0"])
def test_the_results_of_each_release_open(release, tmp_path, monkeypatch):
    bundle = Path(__file__).parents[1] / f"releases/{release}.tar.xz"
    subprocess.run(["tar", "-xf", bundle, "-C", tmp_path], check=True)
    monkeypatch.chdir(tmp_path)
    run = clavr.open_run("paper")
    assert run.settings.composite.shape == (18, 36) and "table1" in run.tables
    for equal_area in False, True:
        assert run.grids("chen", equal_area=equal_area).load().sizes["time"] == 2
    *_, last = run.overpasses()
    assert (last["cloud_mask_clavr1"] == clavr.open_mask("mask.nc")["cloud_mask"].values).all()


@pytest.mark.parametrize(
    ("use", "message"),
    [
        (lambda folder: clavr.open_run(folder), "improved, paper"),
        (lambda folder: clavr.open_run(folder / "none"), "is not a folder"),
        (lambda folder: clavr.open_run(folder / "paper").overpasses(end=pd.NaT), "Give a day"),
        (lambda folder: clavr.open_run(3), "Give a path"),
        (lambda folder: clavr.open_run(folder / "paper").grids("bayes"), "clavr1, clavr3"),
        (lambda folder: clavr.open_run(folder / "paper").grids(monthly="no"), "True or False"),
        (lambda folder: clavr.open_run(folder / "paper").overpasses(satellite=11), "noaa11"),
        (lambda folder: clavr.open_run(folder / "paper").overpasses(end="1/9/1989"), "day first"),
    ],
)
def test_a_wrong_argument_is_named(small_run, use, message):
    with pytest.raises(clavr.ClavrError, match=message):
        use(small_run)
