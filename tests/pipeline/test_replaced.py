"""What a run could not make again is kept, and can be taken back."""

import re
import shutil
import subprocess

import pytest

from clavr import open_product
from commands import call, clavr
from records import AUGUST, DAYS, Record, write_field
from workflow_files import write_scene


def choose_the_kept(refusal):
    subprocess.run(re.search("touch .*", refusal)[0], shell=True, check=True)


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


def test_a_month_is_not_taken_back_at_the_cost_of_another(tmp_path):
    record, october = Record(tmp_path, "methods: clavr1\n"), "frozen_until: 1989-10-31\n"
    finished = {}
    for day in "1989-08-31", "1989-09-01", "1989-10-01":  # each alone, and none is frozen
        record.stage(day)
        record.run()
        finished |= record.grids()
        record.put_away(day)
    remedy = "from 1989-09-01 on, with any orbit that runs into that day. "
    remedy += "Set `frozen_until` to 1989-08-31"
    assert f"{remedy}, `start` to 1989-09-01," in record.refusal(f"{october}start: 1989-10-01")

    assert "Later days need their input" in record.run(AUGUST)
    for kept in record.results.glob("store/replaced/*"):
        (kept / "take-back").touch()
    assert f"{remedy} and run" in record.refusal(october)

    record.stage("1989-09-01", "1989-10-01")
    record.run(AUGUST)
    record.put_away("1989-09-01", "1989-10-01")
    record.run(october)
    call("clean", record.results, "--yes")
    assert record.checked_grids() == finished


@pytest.mark.parametrize("name", ["1989-08-31T12.nc", "1989-08-31v2.nc"])
def test_a_corrected_orbit_is_not_undone_for_a_lost_day(tmp_path, name):
    record = Record(tmp_path, "methods: clavr1\n")
    record.stage(*DAYS[:2])
    record.run()
    first, second = (f"clavr1_grid_noaa11-20px_{day}.nc" for day in DAYS[:2])
    lost = record.grids()[first]
    record.put_away(*DAYS[:2])
    write_scene(record.orbits / name, "1989-08-31T12:00:00", 1)
    record.run()
    corrected = record.grids()[second]

    said = record.refusal(AUGUST)
    assert f"those days: {name}." in said and "Set `frozen_until` to 1989-08-30" in said
    record.run("frozen_until: 1989-08-30")
    record.run(AUGUST)
    assert record.checked_grids().items() >= {first: lost, second: corrected}.items()


@pytest.mark.parametrize("name", ["old.nc", "new.nc"])
def test_a_corrected_field_is_not_undone_for_a_lost_day(tmp_path, name):
    record = Record(tmp_path, "methods: bayes\nancillary: {sst: sea}\n")
    record.stage(*DAYS[:2])
    write_field(bad := record.folder / "sea/old.nc", "sst", 275, "K", DAYS[0])
    record.run()
    first, second = (f"bayes_grid_noaa11-20px_{day}.nc" for day in DAYS[:2])
    earlier = record.grids()
    record.put_away(DAYS[0])
    bad.unlink()
    write_field(bad.with_name(name), "sst", 295, "K", DAYS[0])
    record.run()

    said = record.refusal(AUGUST)
    assert f"those days: {name}." in said and "Set `frozen_until` to 1989-08-30" in said
    record.run("frozen_until: 1989-08-30")
    if not bad.exists():
        said = record.refusal(AUGUST)
        assert "lack old.nc. " in said and "To lose neither" not in said
        call("clean", record.results, "--yes")
    record.run(AUGUST)
    assert record.checked_grids()[first] == earlier[first]
    assert record.checked_grids()[second] != earlier[second]


@pytest.mark.parametrize("has_hard_links", [True, False])
def test_a_correction_is_not_undone_once_its_own_day_is_lost_too(tmp_path, has_hard_links):
    record = Record(tmp_path, "methods: clavr1\n")
    record.stage(*DAYS[:2])
    record.run()
    record.put_away(DAYS[0])
    write_scene(record.orbits / "1989-08-31T12.nc", "1989-08-31T12:00:00", 1)
    record.run()
    record.put_away(DAYS[1])
    record.stage(DAYS[2])
    record.run()
    if not has_hard_links:  # then a day that is only dropped is not copied
        shutil.rmtree(max(record.results.glob("store/replaced/*")) / "store")

    assert "those days: 1989-08-31T12.nc" in record.refusal(AUGUST)
    record.run("frozen_until: 1989-08-30")  # the remedy, but without the input that it asks for
    assert "those days: 1989-08-31T12.nc" in record.refusal(AUGUST)


@pytest.mark.parametrize("with_a_day", [False, True])
def test_a_bad_orbit_does_not_come_back_with_a_lost_month(tmp_path, with_a_day):
    record = Record(tmp_path, "methods: clavr1\n")
    record.stage(*DAYS[:2])
    record.stage(DAYS[1], time="15:00:00")
    record.run()
    (record.orbits / "1989-08-31T12.nc").unlink()
    record.put_away(*DAYS[:with_a_day])
    record.run()
    mended = record.grids()
    record.put_away(*DAYS[:2])
    record.stage(DAYS[2])
    record.run()

    said = record.refusal(AUGUST)
    assert "input from 1989-08-31 on" in said
    bad, good = re.findall("To freeze those .*", said)
    assert "with 1989-08-31T12.nc" in bad and ", with" not in good
    choose_the_kept(good)
    record.refusal(AUGUST)
    call("clean", record.results, "--yes")
    record.run(AUGUST)
    assert record.checked_grids().items() >= mended.items()


def test_each_choice_names_a_bad_orbit_whose_removal_was_killed(tmp_path):
    record = Record(tmp_path, "methods: clavr1\n")
    record.stage(*DAYS[:2])
    record.stage(DAYS[1], time="15:00:00")
    record.run()
    (record.orbits / "1989-08-31T12.nc").unlink()
    record.kill(at="calibrate")
    record.put_away(*DAYS[:2])
    record.stage(DAYS[2])
    record.run()

    choices = re.findall("To freeze those .*", record.refusal(AUGUST))
    assert ["with 1989-08-31T12.nc" in choice for choice in choices] == [True, True]


def test_orbits_across_midnight_leave_a_lost_day_whole(tmp_path):
    record = Record(tmp_path, "methods: clavr1\n")
    record.stage("1989-08-29", *DAYS)
    record.stage("1989-08-29", DAYS[1], time="23:59:58")
    record.run()
    finished = record.grids()
    record.put_away("1989-08-29", "1989-08-31T12")
    record.run()
    assert "taken back" in record.run(AUGUST)
    assert record.checked_grids() == finished


def test_a_changed_field_hides_no_corrected_orbit_and_may_move_with_the_results(tmp_path):
    record = Record(tmp_path / "here", "methods: bayes\nancillary: {sst: sea}\n")
    record.stage("1989-08-29", *DAYS[:2])
    write_field(yearly := record.folder / "sea/1989.nc", "sst", 290, "K", "1989-08-29")
    record.run()
    record.put_away("1989-08-29")
    write_field(yearly, "sst", 295, "K", "1989-08-29")
    write_scene(record.orbits / "1989-08-31T12.nc", "1989-08-31T12:00:00", 1)
    record.run()
    record.folder = record.folder.rename(tmp_path / "there")

    assert "without the new 1989-08-31T12.nc, 1989.nc, run" in record.refusal(AUGUST)
    record.run("frozen_until: 1989-08-29")
    record.run(AUGUST)


@pytest.mark.parametrize("folder", ["sea", "other"])
def test_kept_days_can_be_chosen_over_a_field_that_has_changed(tmp_path, folder):
    record, sea = Record(tmp_path, "methods: bayes\n"), "ancillary: {sst: sea}\n"
    record.stage(*DAYS[:2])
    write_field(record.folder / "sea/1989.nc", "sst", 290, "K", DAYS[0])
    record.run(sea)
    finished = record.grids()
    record.put_away(DAYS[0])
    write_field(record.folder / folder / "1989.nc", "sst", 295, "K", DAYS[0])
    record.run(now := f"ancillary: {{sst: {folder}}}\n")

    choose_the_kept(record.refusal(AUGUST + now))
    record.run(AUGUST + sea)
    assert record.checked_grids() == finished


def test_a_bad_day_does_not_come_back_unasked_once_its_correction_was_begun(tmp_path):
    record = Record(tmp_path, "methods: clavr1\n")
    record.stage(*DAYS[:2])
    record.run()
    record.put_away(DAYS[0])
    record.run()
    record.stage(DAYS[0], time="15:00:00")
    record.kill(at="calibrate")
    assert "taken back" not in record.refusal(AUGUST)


def test_fields_that_were_lost_in_turn_are_not_traded_for_one_another(tmp_path):
    record = Record(tmp_path, "methods: bayes\nancillary: {sst: sea}\n")
    record.stage("1989-09-02", "1989-09-03")
    write_field(record.folder / "sea/1.nc", "sst", 280, "K")
    for day in "1989-09-02", "1989-09-03":
        write_field(own := record.folder / f"sea/{day}.nc", "sst", 295, "K", day)
        record.run()
        own.unlink()
    assert "Set `frozen_until` to 1989-09-02" in record.refusal("frozen_until: 1989-09-03")


def test_a_choice_spares_what_others_have_frozen_and_serves_one_run(tmp_path):
    record, trial = Record(tmp_path, "methods: clavr1\n"), "experiments: {trial: {}}"
    record.stage(*DAYS[1:])
    record.stage(*DAYS[1:], time="15:00:00")
    record.run()
    august = "clavr1_monthly_noaa11-20px_1989-08-01.nc"
    full = record.grids()[august]
    for orbit in record.orbits.glob("*T12.nc"):  # the overpass that the grids are made of
        orbit.unlink()
    record.run("experiments: {default: {}, trial: {}}")
    record.run(AUGUST + trial)

    choose_the_kept(record.refusal(AUGUST))
    assert "is frozen in the experiment trial" in record.refusal(AUGUST)
    assert record.grids()[august] != full
    shutil.rmtree(record.results / "trial")
    record.run(AUGUST)
    assert record.checked_grids()[august] == full
    assert "touch " in record.refusal("frozen_until: 1989-09-30")


def test_a_choice_holds_after_a_run_that_had_the_orbit_back_was_killed(tmp_path):
    record = Record(tmp_path, "methods: clavr1\n")
    record.stage("1989-08-31")
    record.stage("1989-08-31", time="15:00:00")
    record.run()
    finished = record.grids()
    tape = (orbit := record.orbits / "1989-08-31T12.nc").rename(tmp_path / "tape.nc")
    record.run()
    assert record.grids() != finished
    tape.rename(orbit)
    record.kill(at="clavr1")
    choose_the_kept(record.refusal(AUGUST))
    record.run(AUGUST)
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
    choose_the_kept(record.refusal(frozen))
    copy = record.copy(tmp_path / "copy")  # while the original is still there
    copy.run(frozen)
    assert copy.checked_grids() == finished


def test_the_orbit_that_ends_a_forgotten_month_is_missed_when_that_comes_back(tmp_path):
    record = Record(tmp_path, "methods: clavr1\n")
    record.stage(*DAYS[:2])
    record.stage(DAYS[1], time="23:59:58")
    record.run("end: 1989-08-31")
    record.put_away(*DAYS[:2])
    record.stage(DAYS[2])
    record.run()
    said = record.run(AUGUST)
    assert "taken back" in said and "1989-08-31T23.nc (1989-09-01)" in said
    assert "Warning" not in record.run(AUGUST)


@pytest.mark.parametrize("is_bad", [True, False])
def test_a_frozen_months_last_orbit_comes_back_unless_it_was_taken_out(tmp_path, is_bad):
    record, september = Record(tmp_path, "methods: clavr1\n"), "frozen_until: 1989-09-30\n"
    record.stage(*DAYS[1:])
    record.stage(DAYS[1], time="23:59:58")
    record.run()
    record.put_away("1989-08-31T12")
    record.run(AUGUST)
    if is_bad:
        record.put_away("1989-08-31T23")
        record.run(AUGUST)
    else:
        record.stage("1989-09-02")
        record.run(AUGUST)
    record.put_away("1989-09")
    record.stage("1989-10-01")
    record.run(AUGUST)
    if is_bad:
        assert "may be bad: 1989-08-31T23.nc" in record.refusal(september)
    else:
        assert "taken back" in record.run(september)


def test_a_bad_field_does_not_come_back_with_a_lost_month(tmp_path):
    record = Record(tmp_path, "methods: bayes\nancillary: {sst: sea}\n")
    record.stage(DAYS[1], time="06:00:00")  # between the two fields
    write_field(record.folder / "sea/good.nc", "sst", 295, "K", DAYS[0])
    write_field(bad := record.folder / "sea/bad.nc", "sst", 275, "K", DAYS[1])
    record.run()
    bad.unlink()
    record.run()
    record.put_away(DAYS[1])
    record.stage(DAYS[2])
    record.run()
    with_it, without = re.findall("To freeze those .*", record.refusal(AUGUST))
    assert "with bad.nc" in with_it and "bad.nc" not in without


def test_days_come_back_as_they_were_last_finished(tmp_path):
    record = Record(tmp_path, "methods: clavr1\n")
    record.stage(*DAYS[:2])
    record.run("clavr1: {tut_ocean: 0.6}")
    record.run("clavr1: {tut_ocean: 0.6}\nend: 1989-08-30")
    record.run()
    finished = record.grids()
    record.put_away(DAYS[0])
    record.kill(at="clavr1_monthly")
    record.run()  # keeps what the killed run had begun to replace
    assert "taken back" in record.run(f"{AUGUST}strict: true")  # settings that no state had
    assert record.checked_grids() == finished


def test_days_come_back_with_the_present_settings_rather_than_a_trials(tmp_path):
    record, trial = Record(tmp_path, "methods: clavr1\n"), "clavr1: {tut_ocean: 0.6}\n"
    record.stage(*DAYS[:2])
    record.run()
    finished = record.grids()
    record.run(f"{trial}end: 1989-08-30")
    record.run(trial)
    record.put_away(DAYS[0])
    record.run()
    assert "taken back" in record.run(AUGUST)
    assert record.checked_grids() == finished


def test_a_run_after_a_refused_taking_back_notes_its_own_days(tmp_path):
    record = Record(tmp_path, "methods: clavr1\n")
    record.stage(DAYS[1])
    record.run()
    record.put_away(DAYS[1])
    record.stage(DAYS[2])
    record.run()
    assert "taken back" in record.refusal(f"{AUGUST}clavr1: {{tut_ocean: 0.6}}")
    record.run()
    assert record.states() == {"1989-09-01": "done", "1989-09": "done"}


def test_a_product_that_lies_on_another_disk_is_taken_back(record, tmp_path):
    finished, stored = record.grids(), record.product("crds", "08-30").resolve()
    stored.symlink_to(stored.rename(tmp_path / "elsewhere.nc"))
    record.put_away(DAYS[0])
    record.run()
    assert "taken back" in record.run(AUGUST)
    assert record.checked_grids() == finished
