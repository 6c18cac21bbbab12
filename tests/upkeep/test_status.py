"""`clavr status` on three days, of which the last two have CLAVR-3."""

import json
import os
import shutil
import signal
import subprocess
from dataclasses import replace

import pytest

from clavr import ClavrError
from clavr.products.ledger import BEGUN, Ledger
from clavr.products.records import record_beside, write_record
from commands import CLAVR, call, clavr
from records import DAYS, Record
from workflow_files import write_scene

MONTHS = "1989-08", "1989-09"


def files_in(folder):
    return {path: path.lstat().st_mtime_ns for path in folder.rglob("*")}


def test_all_is_done_after_a_move_and_nothing_is_written(record):
    before = files_in(record.results)
    assert record.states() == dict.fromkeys([*DAYS, *MONTHS], "done")
    assert files_in(record.results) == before


def test_the_calendar_has_a_mark_under_each_days_number(record):
    record.run("frozen_until: 1989-08-30")
    record.stage("1989-09-05")
    lines = call("status", record.results).splitlines()
    ruler, august, september = (line[15:46] for line in lines[1:4])
    assert (august[ruler.index("30") :], september.rstrip()) == ("F#", "s...m")
    assert "  1989-09-02 to 1989-09-04: no input." in lines
    assert "  1989-09-01: stale, since the input of 1989-09-05 is new." in lines
    record.product("clavr1_grid", "08-30").resolve().write_bytes(b"cut")
    assert record.calendar()["1989-08-30"][1].startswith("clavr1_grid is damaged, and cannot")


def test_a_changed_file_makes_stale_what_a_run_would_make_again(record):
    write_scene(path := record.orbits / "1989-08-31T12.nc", "1989-08-31T12:00", seed=7)
    record.run("", "default/inventory.csv", "--dry-run")
    calendar = record.calendar()
    assert calendar["1989-08-30"] == ("done", "")
    assert calendar["1989-09-01"] == ("stale", calendar["1989-08-31"][1])
    assert path.name in calendar["1989-08-31"][1]


def test_each_cause_is_named(record):
    record.run()
    record.put_away("1989-08-30")
    record.product("clavr3", "09-01").resolve().unlink()
    assert "frozen_until" in record.calendar()["1989-08-30"][1]
    assert record.calendar()["1989-09-01"] == ("missing", "clavr3 was deleted")

    record.stage("1989-08-30")
    grid = record.product("clavr1_grid", "08-31").resolve()
    write_record(grid, record_beside(grid) | {"code": "of an earlier day"})
    assert record.calendar()["1989-08"] == ("stale", "the code of clavr1_grid has changed")
    assert record.calendar()["1989-08-30"] == ("done", "")


def test_a_run_that_has_lost_its_manifest_is_still_verified(record):
    (record.results / "default/experiment.json").unlink()
    (grid := record.product("clavr1_grid", "08-30").resolve()).write_bytes(b"junk")
    assert f"CHANGED: {grid}" in clavr("provenance", "--verify", record.results).stdout


def test_input_on_tape_is_excused_as_soon_as_a_run_has_begun_to_freeze_it(record):
    record.put_away(*DAYS[:2])
    ledger = Ledger.of(folder := record.results / "default")
    replace(ledger, settings=ledger.settings | {"frozen_until": DAYS[1]}).write(folder, BEGUN)
    assert "2 files (input of frozen days)" in call("provenance", "--verify", record.results)


def test_the_disk_is_what_du_finds(record):
    disk = record.status()["disk"]
    assert disk["store/crds"] == sum(
        path.stat().st_size for path in record.results.glob("store/crds-*/**/*.*")
    )
    total = sum(path.lstat().st_size for path in record.results.rglob("*") if not path.is_dir())
    assert sum(disk.values()) == pytest.approx(total, rel=0.01)


def test_it_works_beside_a_live_run_and_clean_is_refused(tmp_path):
    record = Record(tmp_path, "methods: clavr1\n")
    record.stage("1989-09-01")
    command = [*CLAVR, *record.command()]
    options = {"stderr": subprocess.STDOUT, "stdout": subprocess.PIPE, "start_new_session": True}
    with subprocess.Popen(command, cwd=tmp_path, **options) as run:
        next(line for line in run.stdout if b"rule crds:" in line)
        os.killpg(run.pid, signal.SIGSTOP)
        try:
            assert record.status()["running"]
            assert record.states()["1989-09-01"] == "missing"
            with pytest.raises(ClavrError, match="another run is at work"):
                call("clean", record.results, "--yes")
        finally:
            os.killpg(run.pid, signal.SIGCONT)
        run.communicate()
    assert run.returncode == 0 and record.states()["1989-09-01"] == "done"


@pytest.mark.parametrize("command", ["status", "clean"])
def test_other_folders_and_a_damaged_ledger_get_a_message(record, command):
    with pytest.raises(ClavrError, match="holds no results"):
        call(command, record.orbits)
    with pytest.raises(ClavrError, match="is an experiment"):
        call(command, record.results / "default")
    ledger = record.results / "default/provenance/ledger.json"
    ledger.write_text(json.dumps(json.loads(ledger.read_text()) | {"format_version": 99}))
    with pytest.raises(ClavrError, match="later clavr"):
        call(command, record.results)
    shutil.copy(record.folder / "run.yaml", ledger)
    with pytest.raises(ClavrError, match=r"ledger\.json: is damaged"):
        call(command, record.results)
