"""The files that the examples in the public docstrings open."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import clavr


@pytest.fixture(autouse=True)
def _files_of_the_examples(request, doctest_namespace):
    examples = getattr(getattr(request.node, "dtest", None), "examples", ())
    if any("clavr." in example.source for example in examples):
        request.getfixturevalue("monkeypatch").chdir(request.getfixturevalue("tmp_path"))
        _write_scene()
        if any("open_run" in example.source for example in examples):
            command = ["clavr", "run", "--input", "scene.nc", "--", "products"]
            subprocess.run([sys.executable, "-m", *command], check=True, capture_output=True)
        doctest_namespace["clavr"] = clavr


def _write_scene():
    """2 × 4 pixels at night, with warm sea on the left and cold cloud on the right.

    Beside the scene go its mask and the reports of two ships.
    """
    t4 = np.array([[295.0, 295, 250, 250]] * 2)
    latitude, longitude = np.mgrid[10:10.04:2j, -140:-140.12:4j]
    images = {"latitude": latitude, "longitude": longitude, "bt_3": t4, "bt_4": t4, "bt_5": t4 - 2}
    images |= {"solar_zenith": 150, "sensor_zenith": 30, "relative_azimuth": 20}
    scene = xr.Dataset({name: (("y", "x"), value + 0 * t4) for name, value in images.items()})
    times = ["1989-09-09T11:00:00", "1989-09-09T11:00:00.5"]
    scene["time"] = "y", np.array(times, "datetime64[ms]")
    scene.assign_attrs(platform="NOAA-11").to_netcdf("scene.nc")
    clavr.mask("scene.nc").to_netcdf("mask.nc")
    Path("stations.csv").write_text(
        "station,time,latitude,longitude,oktas\n"
        "A,1989-09-09T11:00,10,-140.00,0\n"
        "B,1989-09-09T11:00,10,-140.12,8\n"
    )
