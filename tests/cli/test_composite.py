"""`clavr composite` and the workflow, on a field that is cloudy for a whole period."""

import shutil

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from typer.testing import CliRunner

from clavr.cli import app
from clavr.core.errors import ClavrError
from commands import clavr
from swaths import DAY, swath

REGION = "--south 30 --north 32 --west -100 --east -98 --resolution 1"
SETTINGS = """
methods: clavr1
composite: {south: 30, north: 32, west: -100, east: -98, resolution: 1,
            days: 2, point: [31.5, -99.5]}
"""
# By time: albedos 1 and 2. The last overpass crosses midnight, from one period into the next.
OVERPASSES = {"2002-05-02T19:00": (10, 30), "2002-05-02T23:59:59.5": (45, 55)}


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    folder = tmp_path_factory.mktemp("archive")
    place = DAY | {"latitude": 31.5, "longitude": -99.5, "bt_4": 290}
    for number, (time, (a1, a2)) in enumerate(OVERPASSES.items()):
        start = np.datetime64(time, "ms")
        pixels = swath(start=start, platform="NOAA-16", albedo_1=a1, albedo_2=a2, **place)
        pixels.assign_attrs(simulated=1).to_netcdf(folder / f"{number}.nc")
    shutil.copy(folder / "0.nc", folder / "copy.nc")
    (folder / "empty.nc").touch()
    return folder


def run(archive, output, options):
    arguments = ["composite", str(archive), "-o", str(output), *options.split()]
    return CliRunner().invoke(app, arguments, catch_exceptions=False)


@pytest.fixture(scope="module")
def made(archive, tmp_path_factory):
    folder = tmp_path_factory.mktemp("made")
    options = f"{REGION} --start 2002-05-01 --days 2 --method CLAVR-1 --point 31.5 -99.5"
    done = run(archive, folder, options)
    assert done.exit_code == 0
    assert "Left out" in done.output
    return folder


def test_lasting_cloud_is_a_gap_in_the_profile_not_a_dip(made):
    profile = pd.read_csv(made / "profile.csv")
    assert profile["first_day"].tolist() == ["2002-05-01", "2002-05-03"]
    assert profile["last_day"].tolist() == ["2002-05-02", "2002-05-03"]
    np.testing.assert_allclose(profile["ndvi_max_unmasked"], [0.5, 0.1])
    np.testing.assert_allclose(profile["ndvi_max"], [0.5, np.nan])
    assert profile["observed_count"].tolist() == [6, 2]  # the copy counts once
    assert profile["simulated"].all()
    assert len(list(made.glob("*.png"))) == 3


def test_a_day_without_the_masks_channel_counts_only_as_observed(archive, tmp_path):
    run(archive / "0.nc", tmp_path, f"{REGION} --method chen")
    made = xr.load_dataset(tmp_path / "composite_2002-05-02_2002-05-02.nc")
    assert (made["observed_count"].sum(), made["clear_count"].sum()) == (4, 0)
    assert "no channel 3A" in made.departures


@pytest.mark.filterwarnings("ignore::DeprecationWarning")  # the checker's own
def test_product_follows_cf(made, tmp_path):
    from compliance_checker.runner import CheckSuite, ComplianceChecker

    CheckSuite.load_all_available_checkers()
    path, report = str(made / "composite_2002-05-01_2002-05-02.nc"), tmp_path / "report"
    passed, crashed = ComplianceChecker.run_checker(
        path, ["cf:1.11"], 0, "normal", output_filename=str(report)
    )
    assert passed and not crashed, report.read_text()


def test_the_workflow_makes_the_same(archive, made, tmp_path):
    (tmp_path / "settings.yaml").write_text(f"{SETTINGS}start: 2002-05-01\nend: 2002-05-02")
    name = "composite_2002-05-01_2002-05-02.nc"
    target = "default/composites/profile.csv"
    done = clavr("run", "--config", "settings.yaml", "--input", archive, "--", target, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    folder = tmp_path / "results/default/composites"
    xr.testing.assert_equal(xr.load_dataset(folder / name), xr.load_dataset(made / name))
    assert pd.read_csv(folder / "profile.csv").equals(pd.read_csv(made / "profile.csv")[:1])


@pytest.mark.parametrize(
    ("output", "options", "message"),
    [
        ("out", "--south 30", "no north, west, east"),
        ("out", "--south 0 --north 2 --west 0 --east 2", "Check the region"),
        ("out", f"{REGION} --start 2003-01-01", "no data from 2003-01-01"),
        ("out", f"{REGION} --method ccrs", "skin temperature is needed"),
        ("out", f"{REGION} --time-of-day night", "no pixel on the grid with channel 4 by night"),
        ("out", "--crs EPSG:3035 --resolution 4", "cells are more than the limit.* metre"),
        ("out", "--crs EPSG:3035", "needs a resolution"),
        ("out", "--crs EPSG:99999 --resolution 4000", "knows no reference system"),
        ("out", "--crs EPSG:4978 --resolution 4000", "neither a projection"),
        ("out", "--crs +proj=laea --resolution 4000", "Give all four edges"),
        ("out", "--crs EPSG:3035 --resolution 40000 --point 0 -100", "outside the region"),
        ("out", "--like nothing.tif", "no such file"),
        ("out", f"--like {__file__}", "is no raster"),
        ("out.nc", REGION, "Give a folder"),
    ],
)
def test_refusals_write_nothing(archive, tmp_path, output, options, message):
    with pytest.raises(ClavrError, match=message):
        run(archive, tmp_path / output, options)
    assert not list(tmp_path.iterdir())
