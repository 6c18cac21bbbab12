"""A run knows its files by their content, and no product mixes two states of them."""

import errno
import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import clavr as package
from clavr.clearsky.crds import daily_statistics
from clavr.files import bundles
from clavr.jobs.experiment.experiment import _link
from clavr.jobs.job import Job
from clavr.masks.clavr1.mask import clavr1
from clavr.pipeline import lock
from clavr.pipeline.setting_up import experiments_of
from clavr.process.fingerprint import PACKAGE
from clavr.products.records import record_beside
from clavr.reading.day_record import observations_of
from commands import call, carry_out, orders
from records import Record, jobs_in, write_field
from workflow_files import write_scene

BOOKKEEPING = {"inventory": 1, "experiment": 1}  # they name the files' places


def test_input_and_results_may_move_apart_and_be_renamed(record):
    """The fixture has moved both, and this changes the names as well."""
    for number, path in enumerate(sorted(record.orbits.iterdir(), reverse=True)):
        path.rename(record.folder / "orbits" / f"{number}.nc")
    shutil.rmtree(record.results / ".snakemake")
    record.product("clavr3", "09-01").resolve().unlink()
    assert jobs_in(record.run()) == BOOKKEEPING | {"clavr3": 1}

    inventory = (record.results / "default/inventory.csv").read_text()
    assert inventory.count(",good,") == 3 == inventory.count(str(record.orbits))
    assert package.open_mask(record.product("clavr3", "09-01"))["latitude"].max() == 17


def test_dates_do_not_count_and_content_does(record):
    record.run()
    for path in [*record.orbits.iterdir(), *record.results.glob("store/crds-*/*.nc")]:
        os.utime(path, (time.time() + 5 * 3600,) * 2)
    assert record.jobs() == {}

    path = record.orbits / "1989-09-01T12.nc"
    before = path.stat()
    write_scene(path, "1989-09-01T12:00", seed=7)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert path.stat().st_size == before.st_size
    assert jobs_in(record.run())["calibrate"] == 1


def test_deleted_products_are_made_again_and_nothing_after_them(record):
    record.run()
    record.product("crds", "08-31").resolve().unlink()
    record.product("calibrate", "08-30").resolve().unlink()
    record.product("clavr3_grid", "09-01").unlink()  # only the link
    os.truncate(record.product("adm", "09-01"), 1000)

    assert jobs_in(record.run()) == {"calibrate": 1, "crds": 1, "adm": 1, "experiment": 1}
    assert record.product("clavr3_grid", "09-01").exists()
    assert "are unchanged" in call("provenance", "--verify", record.results)


def test_a_forced_rule_is_followed_by_all_after_it_and_touch_vouches(record):
    assert record.jobs("", "--forcerun", "adm")["clavr3_monthly"] == 2
    write_scene(record.orbits / "1989-09-01T12.nc", "1989-09-01T12:00", seed=7)
    record.run("", "products", "--touch")
    assert record.jobs() == {}


def test_a_damaged_intermediate_gets_a_message_and_a_remedy_that_works(record):
    crds = record.product("crds8", "09-01").resolve()
    content = bytearray(crds.read_bytes())
    content[len(content) // 2] ^= 1
    crds.write_bytes(content)
    record.product("adm", "09-01").resolve().unlink()
    assert f"{crds}: is damaged. Delete it" in record.refusal()
    crds.unlink()
    assert jobs_in(record.run()).keys() == {"crds8", "adm", *BOOKKEEPING}


@pytest.fixture
def waiting(tmp_path, monkeypatch):
    """The orders of one day by their rules, of which none is done."""
    monkeypatch.chdir(tmp_path)
    write_scene(Path("orbits/a.nc"), "1989-09-01T12:00")
    write_scene(Path("other/a.nc"), "1989-09-01T12:00", seed=7)
    return {order["rule"]: order for order in orders("--input", "orbits", "--", "products")}


def swap():
    for old, new in ("orbits", "."), ("other", "orbits"), (".", "other"):
        Path(old, "a.nc").rename(Path(new, "a.nc"))


def test_no_job_works_on_an_input_that_was_swapped_since_the_plan(waiting, tmp_path, monkeypatch):
    swap()
    with pytest.raises(package.ClavrError, match="has changed since the run began"):
        carry_out([waiting["calibrate"]])
    swap()
    carry_out([waiting["calibrate"]])
    swap()
    with pytest.raises(package.ClavrError, match="has changed since its day was calibrated"):
        carry_out([waiting["clavr1"]])
    swap()

    finish = Job.record_sidecars

    def swapped_and_back(job):
        monkeypatch.chdir(tmp_path)
        swap(), swap()
        finish(job)

    monkeypatch.setattr(Job, "record_sidecars", swapped_and_back)
    with pytest.raises(package.ClavrError, match="changed while it was being read"):
        carry_out([waiting["clavr1"]])
    assert "clavr1" in {order["rule"] for order in orders("--input", "orbits", "--", "products")}


def test_no_job_works_with_code_that_was_edited_since_the_plan(waiting, tmp_path):
    copy = shutil.copytree(PACKAGE, tmp_path / "copy/clavr")
    with (copy / "reading/day.py").open("a") as file:
        file.write("EDITED = True\n")
    (order,) = Path().glob("results/logs/orders/calibrate-*")
    environment = os.environ | {"PYTHONPATH": str(copy.parent)}
    command = [sys.executable, "-m", "clavr.jobs", order]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    assert done.returncode == 1 and "its code has changed since the run began" in done.stderr
    assert not any(Path().glob("results/store/*/*.nc"))


def test_a_job_whose_code_is_edited_under_it_does_not_count_as_done(waiting, monkeypatch):
    monkeypatch.setattr("clavr.jobs.job.fingerprint", lambda *_: "of the edited code")
    with pytest.raises(package.ClavrError, match="its code has changed"):
        carry_out([waiting["calibrate"]])
    (made,) = Path().glob("results/store/*/*.nc")
    assert record_beside(made)["recipe"] is None


@pytest.mark.parametrize("code", [errno.EACCES, errno.EMFILE, errno.EIO])
def test_what_the_machine_refuses_once_is_no_verdict(waiting, monkeypatch, code):
    def refuse(path):
        raise OSError(code, os.strerror(code))

    with monkeypatch.context() as patch, pytest.raises(package.ClavrError, match=os.strerror(code)):
        patch.setattr(bundles, "stored", refuse)
        carry_out([waiting["calibrate"]])
    carry_out([waiting["calibrate"], waiting["inventory"]])
    assert ",good," in Path("results/default/inventory.csv").read_text()


def test_a_field_counts_by_its_content_also_in_a_file_beside_the_sst(tmp_path):
    record = Record(tmp_path, "methods: bayes\n")
    record.stage("1989-09-01")
    write_field(tmp_path / "sea/sst.nc", "sst", 290, "K")
    write_field(tmp_path / "sea/ice.nc", "frozen", 0, "1")
    fields = "ancillary: {sst: %s, variables: {ice_fraction: frozen}}\n"
    record.run(fields % "sea")

    (tmp_path / "sea").rename(tmp_path / "moved")
    assert record.jobs(fields % "moved") == {"experiment": 1}
    planned = record.jobs(fields % "moved" + "clavr1: {tut_ocean: 9}")
    assert {rule for rule in planned if "bayes" in rule} == {"bayes_grid", "bayes_monthly"}
    assert "bayes" in record.jobs(fields % "moved" + "clavr1: {channel_3_wavenumber: 2600}")
    write_field(tmp_path / "moved/ice.nc", "frozen", 1, "1")
    assert {"bayes", "bayes_samples"} <= record.jobs(fields % "moved").keys()


def test_snow_and_ice_are_recorded_followed_and_frozen(tmp_path):
    record, field = Record(tmp_path, "methods: bayes\n"), "ancillary: {snow_ice: era5}\n"
    record.stage("1989-09-01")
    write_field(tmp_path / "era5/ice.nc", "siconc", 0, "(0 - 1)")
    record.run(field)
    made = record_beside(record.product("bayes", "1989-09-01").resolve())
    assert "ancillary.snow_ice" in made["settings"]
    assert [Path(path).name for path in made["files"]] == ["ice.nc"]

    write_field(tmp_path / "era5/snow.nc", "sd", 0, "m of water equivalent")
    planned = record.jobs(field)
    assert "bayes" in planned and "clavr1" not in planned
    assert "ancillary.snow_ice: would change" in record.refusal("frozen_until: 1989-09-01\n")


def test_the_overpass_of_a_cell_depends_on_no_threshold_of_clavr1(small_run):
    """Which is why the other masks need not follow CLAVR-1's settings."""

    def crds(**thresholds):
        settings = package.load_settings(clavr1=thresholds).clavr1
        blocks = list(observations_of(max(small_run.glob("store/calibrate-*/*.nc"))).blocks())
        for block in blocks:
            block.swath["cloud_code"] = clavr1(block.swath, settings)["cloud_code"]
        return daily_statistics(blocks, settings.day_solar_zenith)

    usual, other = crds(), crds(tut_ocean=3, rgct_land=20, tgct_ocean=285)
    assert (other["pixel_count"].values != usual["pixel_count"].values).any()
    assert (other["overpass"].values == usual["overpass"].values).all()


def test_the_folder_of_a_satellite_that_takes_over_is_put_aside(tmp_path):
    record = Record(tmp_path, "methods: clavr1\n")
    record.stage("1989-09-01")

    def second_satellite(name, lines):
        scene = xr.load_dataset(record.orbits / "1989-09-01T12.nc").isel(y=slice(lines))
        scene.assign_attrs(platform="NOAA-10").to_netcdf(record.orbits / name)

    second_satellite("b.nc", 20)
    record.run()
    assert (record.results / "default.noaa10-20px").is_dir()
    second_satellite("c.nc", 60)
    assert "default.noaa10-20px has no folder of its own now" in record.run()
    assert {path.name for path in record.results.glob("default*")} == {
        "default",
        "default.noaa11-20px",
    }
    assert any(record.results.glob("store/replaced/*/default.noaa10-20px/inventory.csv"))


def test_the_report_is_of_a_satellite_that_has_its_day(tmp_path):
    write_scene(early := tmp_path / "orbits/a.nc", "1989-09-01T12:00")
    scene = xr.load_dataset(early).assign_attrs(platform="NOAA-10")
    for days in 1, 2:
        later = scene.assign(time=scene["time"] + np.timedelta64(days, "D"))
        later.to_netcdf(early.with_name(f"{days}.nc"))

    def series(day):
        settings = package.load_settings(input=early.parent, report={"day": day})
        return experiments_of({"a": settings}, tmp_path / "results")["a"].series

    assert (series(None), series("1989-09-01")) == ("noaa10-20px", "noaa11-20px")


@pytest.mark.parametrize("refused", [["symlink"], ["symlink", "link"]])
def test_a_share_without_links_gets_copies_that_keep_their_lineage(record, monkeypatch, refused):
    def refuse(*_, **__):
        raise OSError(errno.EOPNOTSUPP, os.strerror(errno.EOPNOTSUPP))

    for name in refused:
        monkeypatch.setattr(os, name, refuse)
    monkeypatch.chdir(record.results)
    shutil.rmtree("default/products")
    _link(
        list(map(Path, json.loads(Path("default/experiment.json").read_text())["products"])),
        Path("default"),
    )

    mask = record.product("clavr3", "09-01")
    assert not mask.is_symlink()
    said = call("provenance", "--verify", mask)
    assert "are unchanged" in said and str(record.results / "store") in said


def test_the_half_written_files_of_a_run_inside_the_results_are_left_alone(tmp_path):
    os.close(lock.claim(tmp_path / "remedies"))
    files = [tmp_path / inner / f"store/crds-0/.{'a' * 32}.partial" for inner in ("", "remedies")]
    for path in files:
        path.parent.mkdir(parents=True)
        path.touch()
    os.close(lock.take(tmp_path))
    assert [path.exists() for path in files] == [False, True]

    record = Record(tmp_path / "outer", "experiments: {remedies: }\n")
    record.stage("1989-09-01")
    os.close(lock.claim(record.results / "remedies"))
    assert "holds the results of another run" in record.refusal()
