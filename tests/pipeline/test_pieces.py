"""A record that outlives its input: `frozen_until` and `lead_in`."""

import csv
import json
import re
import shutil

import pytest

from clavr import open_product
from commands import call
from records import AUGUST, DAYS, WINDOW, Record, jobs_in, write_field
from workflow_files import write_scene


def test_three_months_in_pieces_have_the_grids_of_one_run(tmp_path):
    settings = WINDOW + "methods: [clavr3, bayes]\nbayes: {days: 1}\n"
    months = [["1989-07-30", "1989-07-31"], ["1989-08-01", "1989-08-31"], ["1989-09-01"]]
    whole, pieces = Record(tmp_path / "whole", settings), Record(tmp_path / "pieces", settings)
    whole.stage(*(day for month in months for day in month))
    whole.stage("1989-07-31", time="23:59:45")  # an orbit across the end of the month
    whole.run()

    pieces.stage("1989-07-31", time="23:59:45")
    frozen, cleaned = "", set()
    for month in months:
        pieces.stage(*month)
        said = pieces.run(frozen)
        assert "Warning" not in said
        assert jobs_in(said)["calibrate"] == len(month) + (not frozen)
        for path in pieces.orbits.iterdir():
            if frozen or "T23" not in path.name:
                path.unlink()
        before = set(pieces.results.glob("store/*/*.nc"))
        call("clean", pieces.results, "--intermediates", "--yes")
        cleaned |= before - set(pieces.results.glob("store/*/*.nc"))
        frozen = f"frozen_until: {month[-1]}\n"

    assert len(whole.grids()) == 2 * (5 + 3 + 5 + 3 * 3)  # CLAVR-3 lacks two days
    assert pieces.checked_grids() == whole.grids()
    assert {"crds", "crds8", "adm", "bayes_samples"} <= {p.parent.name[:-11] for p in cleaned}
    assert not any(path.exists() for path in cleaned)
    assert [row[1:4] + row[7:9] for row in inventory(pieces)] == [
        row[1:4] + row[7:9] for row in inventory(whole)
    ]
    pieces.run(frozen)
    assert "input of frozen days" in call("provenance", "--verify", pieces.results)


def inventory(record):
    with (record.results / "default/inventory.csv").open() as file:
        return list(csv.reader(file))


def test_the_orbit_that_ends_a_piece_is_missed_and_so_are_its_scores(tmp_path):
    record = Record(tmp_path, "methods: clavr1\nvalidation: {stations: stations.csv}\n")
    (tmp_path / "stations.csv").write_text(
        "time,latitude,longitude,oktas\n1989-09-01T12:00,14,-138,0"
    )
    record.stage("1989-08-31", time="23:59:45")
    record.run("end: 1989-08-31")
    record.put_away("1989-08-31")
    record.stage("1989-09-01")
    said = record.run(AUGUST)
    assert "1989-08-31T23.nc (1989-09-01)" in said
    assert "The scores leave out 1 of the days, from 1989-08-31" in said


def test_with_all_input_gone_the_message_mentions_frozen_until(record):
    shutil.rmtree(record.orbits)
    assert "frozen_until" in record.refusal()
    assert record.jobs("frozen_until: 1989-09-01") == {"inventory": 1, "experiment": 1}


def test_frozen_days_are_not_planned_whatever_is_forced_or_changed(record):
    record.stage("1989-08-30", time="15:00:00")
    said = record.run(AUGUST, "products", "--forceall", "--dry-run")
    assert jobs_in(said)["calibrate"] == jobs_in(said)["clavr1_monthly"] == 1
    assert "wildcards: key" in said and "day=1989-08" not in said
    assert "1989-08-30T15.nc, and stay as they are" in record.run(AUGUST)
    record.run(f"{AUGUST}start: 1989-09-01")
    assert len(list(record.results.glob("default/products/clavr1/*"))) == len(DAYS)


@pytest.mark.parametrize(
    ("change", "named"),
    [
        (
            "clavr1: {tut_ocean: 0.6}\nclavr3: {sigma_multiplier: 2}",
            "clavr1.tut_ocean, clavr3.sigma",
        ),
        ("methods: [clavr3, bayes]", "methods:"),
        ("start: 1989-08-31", "start:"),
        ("end: 1989-08-30", "end:"),
        ("experiments: [paper]", "results/paper"),
    ],
)
def test_settings_that_would_change_frozen_days_are_refused_by_name(record, change, named):
    assert named in record.refusal(AUGUST + change)
    assert set(record.states().values()) == {"done"}


def test_settings_that_no_frozen_product_reads_may_change(record):
    changes = "bayes: {days: 3}\nreport: {pdf: true}\nstrict: true\n"
    assert record.jobs(AUGUST + changes) == {"inventory": 1, "experiment": 1}


def test_days_that_are_not_finished_cannot_be_frozen(record):
    record.stage("1989-09-02")
    assert "1989-09-02 is not finished" in record.refusal("frozen_until: 1989-09-30")
    record.stage("1989-08-29")
    assert "1989-08-29 is not finished" in record.refusal(AUGUST)
    record.product("clavr1_grid", "08-30").resolve().write_bytes(b"cut")
    assert "clavr1_grid of 1989-08-30 is damaged" in record.refusal(AUGUST)


def test_a_frozen_product_that_a_new_day_needs_must_be_there(record):
    record.product("crds", "08-31").resolve().unlink()
    record.put_away(*DAYS[:2])
    said = record.refusal(AUGUST, "products", "--forceall")
    assert "is gone, but" in said and "No job was started" in said and "Error" not in said
    assert record.product("clavr3", "09-01").exists()

    record.product("crds", "09-01").resolve().unlink()
    record.put_away("1989-09-01")
    record.stage("1989-09-02")
    assert "is gone, but" in record.refusal("frozen_until: 1989-09-01", "products", "--dry-run")


def test_days_cannot_be_frozen_ahead_or_again_while_they_are_half_made(record):
    record.run("frozen_until: 1989-09-30")
    record.stage("1989-09-02")
    assert record.calendar()["1989-09-02"] == ("missing", "its input is new")
    assert "1989-09-02 is not finished" in record.refusal("frozen_until: 1989-09-30")

    record.put_away("1989-09-02")
    record.stage("1989-09-01", time="15:00:00")
    record.kill(AUGUST, at="clavr1")
    assert "of 1989-09-01 is unfinished" in record.refusal("frozen_until: 1989-09-01")


def test_a_month_goes_on_after_its_frozen_days_which_keep_their_map(record):
    frozen = record.product("clavr3", "09-01").resolve()
    made = frozen.stat().st_mtime_ns
    record.stage("1989-09-02")
    record.kill(at="vegetation")  # before the days were frozen
    assert not any("was deleted" in why for _, why in record.calendar().values())
    record.put_away(*DAYS)
    record.run("frozen_until: 1989-09-01")
    call("clean", record.results, "--yes")

    assert frozen.stat().st_mtime_ns == made
    assert open_product(record.product("clavr3_monthly", "09-01")).days_used.count("1989") == 2
    assert "are unchanged" in call("provenance", "--verify", record.results / "default")


def test_frozen_composites_stay_and_one_that_needs_lost_pixels_is_refused(record):
    record.settings += "composite: {south: 10, north: 18, west: -141, east: -135, resolution: 1, "
    record.run("days: 2, method: clavr1}\n")
    first = record.results / "default/composites/composite_1989-08-30_1989-08-31.nc"
    made = first.stat().st_mtime_ns
    record.put_away(*DAYS)
    record.stage("1989-09-02")
    record.run("days: 2, method: clavr1}\nfrozen_until: 1989-09-01")
    assert first.stat().st_mtime_ns == made
    assert len(list(first.parent.glob("*.nc"))) == 3

    record.stage("1989-09-03")
    record.run("days: 2, method: clavr1}\nfrozen_until: 1989-09-01")
    record.put_away("1989-09-02")
    record.stage("1989-09-03", time="15:00:00")
    said = record.refusal("days: 2, method: clavr1}\nfrozen_until: 1989-09-02")
    assert "1989-09-02T12.nc: is gone" in said
    assert (first.parent / "composite_1989-09-02_1989-09-03.nc").exists()


def test_a_lead_in_gives_the_first_day_its_mask_and_leaves_no_stub(finished, tmp_path):
    alone = Record(tmp_path, f"{WINDOW}start: 1989-09-01\n")
    alone.stage(*DAYS)
    assert "clavr3" not in alone.jobs()
    assert jobs_in(alone.run("lead_in: true"))["calibrate"] == 2

    september = {name: data for name, data in finished.grids().items() if "1989-09" in name}
    assert alone.grids() == september and len(september) == 8
    manifest = json.loads((alone.results / "default/experiment.json").read_text())
    assert not any("1989-08" in path for path in manifest["products"])
    assert [row[1] for row in inventory(alone)[1:]] == ["unused", "good", "good"]
    assert alone.states() == {"1989-09-01": "done", "1989-09": "done"}
    assert "Used by no" not in call("clean", alone.results)


def test_a_lead_in_gives_no_window_to_days_that_were_frozen_without_one(tmp_path):
    record = Record(tmp_path)
    record.stage(*DAYS)
    record.run("start: 1989-08-31\nend: 1989-08-31")
    said = record.run(
        f"{AUGUST}start: 1989-09-01\nlead_in: true", "products", "default/tables/table4.csv"
    )
    assert "CLAVR-3 is left out on 1 of 2 days" in said
    assert record.product("clavr3", "09-01").exists()


def test_files_that_were_corrected_just_before_freezing_are_named_once(tmp_path):
    record = Record(tmp_path / "here", "methods: bayes\nancillary: {sst: sea}\n")
    record.stage(*DAYS[:2])
    for day in DAYS[:2]:
        write_field(record.folder / f"sea/{day}.nc", "sst", 280, "K", day)
    record.run()
    bad = record.grids()
    record = record.copy(tmp_path / "there")
    write_scene(orbit := record.orbits / "1989-08-31T12.nc", "1989-08-31T12:00:00", 1)
    write_field(field := record.folder / "sea/1989-08-31.nc", "sst", 295, "K", DAYS[1])

    named = {f"{orbit} (1989-08-31)", f"{field} (1989-08-31)"}
    record.stage(DAYS[2])
    later = record.run(f"{AUGUST}start: 1989-09-01", "products", "--dry-run")
    assert set(re.findall("Warning:   (.*)", later)) == named
    record.put_away(DAYS[2])
    assert set(re.findall("Warning:   (.*)", record.run(AUGUST))) == named
    assert record.grids() == bad
    assert "Warning" not in record.run(AUGUST)
    record.run("frozen_until: 1989-08-30")
    assert "Warning" not in record.run(AUGUST)
    assert record.grids() != bad


@pytest.mark.parametrize(
    ("rule", "at_once", "fault"),
    [
        ("calibrate", True, "the run without 1989-08-31T12.nc is unfinished"),
        ("calibrate", False, "calibrate of 1989-08-31 was deleted"),
        ("clavr1", False, "calibrate of 1989-08-31 is unfinished"),
    ],
)
def test_a_day_is_not_frozen_with_an_orbit_whose_removal_was_killed(tmp_path, rule, at_once, fault):
    record = Record(tmp_path, "methods: clavr1\n")
    record.stage(DAYS[1])
    record.stage(DAYS[1], time="15:00:00")
    record.run()
    record.put_away("1989-08-31T12")
    product = record.product("calibrate", "08-31").resolve()
    (tmp_path / "saved").hardlink_to(product)
    record.kill_before(rule)
    if at_once:  # Snakemake deletes a job's old output too soon for a signal to be sure to beat it
        (tmp_path / "saved").replace(product)
    assert "lack 1989-08-31T12.nc" in record.refusal(AUGUST)
    call("clean", record.results, "--yes")
    assert fault in record.refusal(AUGUST)
    record.run()
    call("clean", record.results, "--yes")
    record.run(AUGUST)
