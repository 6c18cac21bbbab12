"""`clavr.score` gives what `clavr validate --json` does, however its mask lies."""

import json
from datetime import datetime, timedelta, timezone

import numpy as np
import pytest
import xarray as xr

import clavr
from commands import call
from reading.level1b_files import generated, saved

BACKWARD = slice(None, None, -1)
TURNS = {
    "as it is": lambda d: d,
    "north up": lambda d: d.isel(y=BACKWARD, x=BACKWARD),
    "transposed": lambda d: d.isel(x=BACKWARD).transpose("x", "y"),
    "shuffled": lambda d: d.isel(y=np.random.default_rng(0).permutation(d.sizes["y"])),
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A mask with cloud in one corner, and truths with cloud in five more lines of it."""
    folder = tmp_path_factory.mktemp("score")
    mask = clavr.mask(saved(folder, generated(lines=40))).isel(x=slice(190, 220))
    y, x = np.indices((40, 30))
    mask["cloud_mask"].values[:] = np.where((y < 10) & (x < 10), 4, 1)
    mask.to_netcdf(folder / "mask.nc")
    truth = xr.Dataset({"cma": (("y", "x"), np.int8((y < 15) & (x < 10)))})
    truth.to_netcdf(folder / "bare.nc")
    reports = truth.assign_coords(mask.coords).isel(y=slice(2, None, 5), x=5).to_dataframe()
    reports.assign(station=reports.index, oktas=8 * reports.pop("cma")).to_csv(
        folder / "stations.csv", index=False
    )
    return folder


@pytest.mark.parametrize("turn", TURNS.values(), ids=TURNS)
def test_against_stations(folder, turn):
    mask, stations = folder / "mask.nc", folder / "stations.csv"
    found = clavr.score(turn(clavr.open_mask(mask)), stations=stations)
    assert found["confusion"] == {"hits": 2, "misses": 1, "false_alarms": 0, "correct_clear": 5}
    assert found == json.loads(call("validate", mask, "--stations", stations, "--json"))
    assert found == clavr.score(mask, settings={"validation": {"stations": stations}})


@pytest.mark.parametrize("turn", TURNS.values(), ids=TURNS)
def test_against_a_reference_without_positions(folder, turn):
    mask, other = folder / "mask.nc", folder / "bare.nc"
    found = clavr.score(turn(clavr.open_mask(mask)), reference=other, clear=0, cloudy=[1, "2..3"])
    assert list(found["confusion"].values()) == [100, 50, 0, 1050]
    printed = call("validate", mask, "--reference", other, "--clear=0", "--cloudy=1,2..3", "--json")
    assert found == json.JSONDecoder().raw_decode(printed, printed.index("{"))[0]  # beside a note


def test_a_time_in_each_form(folder):
    mask = clavr.open_mask(folder / "mask.nc")
    late = mask["time"].values[-1].astype("datetime64[ms]") + np.timedelta64(10, "m")
    zoned = (late.astype(datetime) + timedelta(hours=2)).replace(
        tzinfo=timezone(timedelta(hours=2))
    )
    for time in late, str(late), late.astype(datetime), zoned:
        found = clavr.score(mask, reference=folder / "bare.nc", clear=0, cloudy=1, time=time)
        assert found["reference"]["median_minutes_apart"] == pytest.approx(10, abs=0.01)


def test_the_real_scene(samples):
    scene = clavr.open_swath(samples / "seviri_20131112T0830.nc")
    mask = TURNS["transposed"](clavr.mask(scene))
    found = clavr.score(mask, stations=samples / "stations_20131112.csv")
    assert (found["n"], found["kuipers"]) == (175, pytest.approx(0.72, abs=0.005))
