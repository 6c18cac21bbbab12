"""What a run could not make again is kept, and can be taken back."""

import re
import subprocess

from clavr import open_product
from commands import call, clavr
from records import AUGUST, DAYS, Record, write_field


def test_lost_files_are_named_and_their_products_kept_and_taken_back(record):
    finished = record.grids()
    record.put_away("1989-08-30")
    assert "1989-08-30T12.nc" in record.run("", "products", "--dry-run")
    assert not (record.results / "store/replaced").exists()

    said = record.run()
    assert "1989-08-30T12.nc" in said and "frozen_until" in said
    august = "clavr1_monthly_noaa11-20px_1989-08-01.nc"
    assert record.grids()[august] != finished[august]
    (kept,) = record.results.glob("store/replaced/*")
    assert (
        open_product(next(kept.glob(f"default/products/*/{august}"))).days_used.count("1989") == 2
    )

    assert "store/replaced" in record.refusal(AUGUST, "products", "--dry-run")
    record.put_away("1989-08-31")
    assert "taken back" in record.run(AUGUST)
    assert record.checked_grids() == finished


def test_a_bad_orbit_that_was_taken_out_does_not_come_back_unasked(record):
    record.stage("1989-08-30", time="15:00:00")
    record.run("methods: clavr1")
    (record.orbits / "1989-08-30T15.nc").unlink()
    record.run("methods: clavr1")
    without = record.grids()

    assert "clavr clean --yes" in record.refusal(f"{AUGUST}methods: clavr1")
    call("clean", record.results, "--yes")
    record.run(f"{AUGUST}methods: clavr1")
    assert record.grids() == without


def test_days_that_a_later_start_has_dropped_are_kept_and_taken_back(record):
    finished = record.grids()
    record.put_away(*DAYS[:2])
    assert "1989-08-31T12.nc" in record.run("start: 1989-09-01", "products", "--dry-run")
    record.stage(*DAYS[:2])
    assert "default drops finished days" in record.run("start: 1989-09-01")
    record.put_away(*DAYS[:2])
    assert "taken back" in record.run(f"start: 1989-09-01\n{AUGUST}")
    call("clean", record.results, "--yes")
    assert record.checked_grids() == finished


def test_another_experiment_neither_replaces_frozen_products_nor_others_unsaid(record):
    trial = "experiments: {trial: {methods: clavr1}}"
    record.put_away("1989-08-30")
    assert "1989-08-30T12.nc" in record.run(trial, "products", "--dry-run")
    record.run(AUGUST)
    assert "is frozen in the experiment default" in record.refusal(trial)


def test_an_experiment_is_kept_whose_month_another_one_extends(record):
    finished = record.grids()
    record.stage("1989-09-02")
    assert "replaces products of default" in record.run("experiments: {trial: {methods: clavr1}}")
    (kept,) = record.results.glob("store/replaced/*")
    september = "clavr1_monthly_noaa11-20px_1989-09-01.nc"
    was = open_product(kept / "default/products/clavr1_monthly" / september)
    assert was.data_sha256 == finished[september] != record.grids()[september]


def test_lost_days_are_taken_back_from_a_run_that_was_killed(record):
    finished = record.grids()
    record.put_away("1989-08-30")
    record.kill(at="clavr1_monthly")
    assert "taken back" in record.run(AUGUST)
    assert record.checked_grids() == finished


def test_a_day_whose_field_comes_late_goes_too_early_and_is_copied(tmp_path):
    record = Record(tmp_path / "it's here", "methods: bayes\nancillary: {sst: sea}\n")
    record.stage("1989-09-02")
    write_field(record.folder / "sea/before.nc", "sst", 280, "K", "1989-09-01")
    write_field(own := record.folder / "sea/own.nc", "sst", 295, "K", "1989-09-02")
    record.run()
    finished = record.grids()
    assert "stale," not in clavr("status", record.results).stdout  # a process lists fields once

    own.rename(tape := tmp_path / "own.nc")
    assert "sea/own.nc (1989-09-02)" in record.run()
    assert record.grids() != finished
    assert "Days: 1 done" in clavr("status", record.results).stdout
    tape.rename(own)
    assert record.calendar()["1989-09-02"] == ("stale", f"{own} is new")
    own.unlink()

    frozen = "frozen_until: 1989-09-02"
    subprocess.run(re.search("touch .*", record.refusal(frozen))[0], shell=True, check=True)
    copy = record.copy(tmp_path / "copy")  # while the original is still there
    copy.run(frozen)
    assert copy.checked_grids() == finished
