"""Taking days back undoes no correction, and brings back no bad file unasked."""

import re
import shutil

import pytest

from commands import call
from records import AUGUST, DAYS, Record, choose_the_kept, write_field
from workflow_files import write_scene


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
