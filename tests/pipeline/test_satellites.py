"""The plan of a run with two satellites."""

import pytest

from clavr import ClavrError, load_settings
from clavr.pipeline.setting_up import experiments_of
from swaths import DAY, PACIFIC, START, swath


@pytest.fixture
def planned(tmp_path):
    for platform, lines in ("NOAA-11", 8), ("NOAA-10", 4):
        scene = swath((lines, 409), platform=platform, **PACIFIC | DAY, bt_4=290)
        scene.to_netcdf(tmp_path / f"{platform}.nc")
    later = scene.assign_coords(time=scene["time"] + (START - START.astype("datetime64[D]")) * 2)
    later.assign_attrs(platform="NOAA-11").to_netcdf(tmp_path / "later.nc")

    def plan(*names, **report):
        settings = load_settings(input=tmp_path, report=report)
        found = experiments_of(dict.fromkeys(names, settings), tmp_path / "results")
        return {name: (one.satellite, one.day.day) for name, one in found.items()}

    return plan


def test_each_satellite_gets_a_report_on_a_day_that_it_has(planned):
    assert planned("a", day="1989-09-10") == {"a": ("NOAA-11", 10), "a.noaa10": ("NOAA-10", 9)}


def test_a_named_satellite_is_the_only_one(planned):
    assert planned("a", satellite="NOAA-10") == {"a": ("NOAA-10", 9)}


def test_no_experiment_is_overwritten(planned):
    with pytest.raises(ClavrError, match="another name"):
        planned("a.noaa10", "a")
