"""The files of a run, their truth, their ancillary fields and the command."""

import os
import shutil
import subprocess
import sys
from datetime import date
from functools import partial

import netCDF4
import numpy as np
import pytest
import typer
from hypothesis import given, settings, strategies
from typer.testing import CliRunner

from clavr.ancillary.gridded import open_field
from clavr.cli import workers
from clavr.cli.simulate import simulate
from clavr.core.errors import ClavrError
from clavr.products.names import truth_path
from clavr.products.netcdf import data_digest
from clavr.settings.simulation import Simulation
from clavr.simulation import archive, layouts
from clavr.simulation.analyses import write_analyses
from clavr.simulation.recorder import record
from clavr.simulation.satellites import as_datetime, clock_time
from clavr.simulation.truth import FIELDS
from truths import read_truth

THIN = Simulation(days=1, thinning=100)


def command(folder, *options):
    app = typer.Typer()
    app.command()(simulate)
    usual = ["--start", "1989-09-01", "--days", "1", "--thinning", "100", "--output", str(folder)]
    return CliRunner().invoke(app, [*usual, *options], catch_exceptions=False)


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run") / "a [new] folder"
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(workers, "all_cores", lambda: 2)
        assert "15 simulated orbits" in command(folder).output
    return folder


def test_a_workflow_day_on_one_core_is_the_same_as_the_commands_on_two(run, tmp_path):
    files = archive.simulate_day(THIN.model_copy(update={"days": 10}), THIN.start, tmp_path)
    assert files[0].name == "SIM.GHRR.NH.D89244.S0000.E0146.B0481517.GC"
    assert [path.name for path in files] == sorted(path.name for path in run.glob("*.GC"))
    for path in [*files, *tmp_path.glob("ancillary/*")]:
        assert path.read_bytes() == (run / path.relative_to(tmp_path)).read_bytes()
    for path in map(truth_path, files):  # like every product, they say when they were written
        assert data_digest(path) == data_digest(run / path.name)
    assert sorted(path.name for path in (tmp_path / "ancillary").iterdir()) == [
        "oisst-avhrr-v02r01.19890901.nc",
        "pr_wtr.eatm.19890901.nc",
        "skt.sfc.gauss.19890901.nc",
    ]


@settings(max_examples=25)
@given(strategies.dates(date(1988, 9, 25), date(1994, 9, 1)), strategies.integers(1, 100))
def test_files_overlap_and_each_starts_on_its_day(start, thinning):
    run, files = Simulation(start=start, days=3, thinning=thinning), []
    for day in archive.run_days(run):
        for lines in archive.orbits(run, day):
            assert as_datetime(clock_time(lines[0])).astype("M8[D]") == np.datetime64(day)
            assert (lines[::2] + 1 == lines[1::2]).all()
            files.append(lines)
    lines = np.unique(np.concatenate(files))
    assert len(lines) < sum(map(len, files))
    np.testing.assert_array_equal(
        lines, archive.thinned(np.arange(lines[0], lines[-1] + 1), thinning)
    )


@pytest.mark.parametrize("given", [{}, {"satellite": "NOAA-16", "start": "2001-12-31"}])
def test_a_line_is_the_same_in_every_file(tmp_path, given):
    run = Simulation(thinning=16, **given)
    layout = layouts.KLM_LINE if given else layouts.POD_LINE
    lines = archive.orbits(run, run.start)[-1]  # crosses midnight and the terminator
    whole, part = record(run, lines, tmp_path), record(run, lines[38:], tmp_path / "other")
    size = (len(lines) - 38) * layout.itemsize
    first, second = (np.frombuffer(path.read_bytes()[-size:], layout) for path in (whole, part))
    for name in set(layout.names) - {"number"}:
        np.testing.assert_array_equal(first[name], second[name], name)
    times = as_datetime(clock_time(lines[38:]))
    assert read_truth(whole, times).equals(read_truth(part, times))


def test_truth_is_missing_where_there_is_no_line(run):
    path = min(run.glob("*.GC"))
    times = as_datetime(clock_time(archive.orbits(THIN, THIN.start)[0][[5, 2, 2, 2]]))
    times[2:] = times[2] + np.timedelta64(30, "s"), np.datetime64("NaT")
    truth = read_truth(path, times)
    assert truth.attrs["simulated"] == 1
    for name in FIELDS:
        assert np.isnan(truth[name].values).mean(axis=1).tolist() == [0, 0, 1, 1]
    assert read_truth(path, times[:0]).sizes == {"y": 0, "x": 409}
    assert read_truth(run / "another file", times) is None


def test_truth_of_the_first_release_has_no_surface(run, tmp_path):
    path = min(run.glob("*.GC"))
    shutil.copy(truth_path(path), tmp_path)
    with netCDF4.Dataset(truth_path(tmp_path / path.name), "a") as file:
        file.renameVariable("surface_type", "other")
    times = as_datetime(clock_time(archive.orbits(THIN, THIN.start)[0]))
    assert set(read_truth(tmp_path / path.name, times)) == set(FIELDS) - {"surface_type"}


def test_a_worker_that_dies_gives_a_message(tmp_path, monkeypatch):
    monkeypatch.setattr(workers, "all_cores", lambda: 2)
    monkeypatch.setattr(archive, "run_tasks", lambda *_: [partial(os._exit, 9)] * 2)
    with pytest.raises(ClavrError, match="a process died while simulating"):
        command(tmp_path)


def test_ancillary_fields_cover_the_run_with_realistic_errors(run, world):
    def analysed(quantity):
        field = open_field([run / "ancillary"], quantity, world.time[0], world.time[-1])
        assert field.simulated and field.age_days == 0
        return field.at(world.latitude, world.longitude, world.time)

    assert world.time[-1] > np.datetime64("1989-09-02T01")
    sea = analysed("sst") - world.skin
    is_sea = np.isfinite(sea) & (np.abs(world.latitude) < 50)
    assert abs(np.median(sea[is_sea])) < 0.3
    assert 0.2 < np.percentile(np.abs(sea[is_sea]), 68) < 0.6
    land = (analysed("skin_temperature") - world.skin)[np.isnan(sea)]
    assert abs(land.mean()) < 1.5 and 2 < land.std() < 5
    assert 3 < analysed("water_vapour")[np.abs(world.latitude) < 10].mean() < 5.5


def test_one_days_fields_reach_from_midnight_to_midnight(run):
    files = list((run / "ancillary").glob("*19890901.nc"))
    times = np.array(["1989-09-01T00:00", "1989-09-01T23:59:59.999"], "M8[ms]")
    for quantity in "skin_temperature", "water_vapour", "sst":
        field = open_field(files, quantity, *times)
        assert np.isfinite(field.at(np.zeros((2, 1)), np.zeros((2, 1)), times)).all()


def test_skin_temperature_is_stamped_with_the_start_of_its_forecast(run):
    for stem, first in ("skt.sfc.gauss", "1989-08-31 18"), ("pr_wtr.eatm", "1989-09-01 00"):
        with netCDF4.Dataset(run / "ancillary" / f"{stem}.19890901.nc") as file:
            assert str(netCDF4.num2date(file["time"][0], file["time"].units)).startswith(first)


def test_sea_temperature_is_like_real_oisst(samples, tmp_path):
    write_analyses(0, date(1989, 9, 13), tmp_path)
    with (
        netCDF4.Dataset(tmp_path / "oisst-avhrr-v02r01.19890913.nc") as ours,
        netCDF4.Dataset(samples / "oisst-avhrr-v02r01.20220913.nc") as real,
    ):
        for name in "lat", "lon":
            np.testing.assert_array_equal(ours[name][:], real[name][:])
        for name in "sst", "err", "ice":
            for key in "dimensions", "dtype", "units", "scale_factor", "_FillValue":
                assert getattr(ours[name], key) == getattr(real[name], key)
        difference = ours["sst"][:] - real["sst"][:]
    assert abs(difference.mean()) < 1 and difference.std() < 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--start", "2001-07-01"], "NOAA-11's AVHRR worked from"),
        (["--start", "1/9/1989"], "day first or month first"),
        (["--satellite", "NOAA-12"], "NOAA-11' or 'NOAA-16"),
        (["--days", "0"], "days"),
        (["--thinning", "101"], "thinning"),
        (["--seed", "1"], "holds another simulation"),
    ],
)
def test_bad_options_change_nothing(run, options, message):
    before = {path: path.stat().st_mtime_ns for path in run.rglob("*")}
    with pytest.raises(ClavrError, match=message):
        command(run, *options)
    assert before == {path: path.stat().st_mtime_ns for path in run.rglob("*")}


@pytest.mark.parametrize("day", ["19890901", "19890902"])
def test_a_real_file_is_never_overwritten(tmp_path, day):
    real = tmp_path / "ancillary" / f"oisst-avhrr-v02r01.{day}.nc"
    real.parent.mkdir()
    real.write_text("observed")
    with pytest.raises(ClavrError, match="the simulator did not write it"):
        command(tmp_path)
    with pytest.raises(ClavrError, match="is a file"):
        command(real)
    assert real.read_text() == "observed" and not list(tmp_path.glob("SIM*"))


def test_a_small_disk_is_refused_at_once(tmp_path, monkeypatch):
    usage = archive.shutil.disk_usage(tmp_path)._replace(free=10**8)
    monkeypatch.setattr(archive.shutil, "disk_usage", lambda _: usage)
    with pytest.raises(ClavrError, match=r"needs 0\.8 GB"):
        command(tmp_path / "new", "--thinning", "1")


def test_the_simulator_imports_no_mask():
    code = "import sys, clavr.simulation.archive; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code], text=True)
    assert "clavr.simulation.scene" in modules and "clavr.masks" not in modules


@pytest.mark.parametrize("name", ["noaa16", "NOAA 16", " Noaa_16", "NOAA–16"])
def test_the_satellite_may_be_spelt_in_any_way(name):
    assert Simulation(satellite=name, start="2001-07-01").satellite == "NOAA-16"
