"""What a change redoes, by the jobs that Snakemake plans."""

import os
import re
import shutil
import subprocess
from collections import Counter
from contextlib import contextmanager

import pytest

from clavr import open_product
from clavr.process.fingerprint import PACKAGE
from commands import CLAVR, clavr
from workflow_files import SETTINGS, write_scene

CLAVR3 = {"clavr3": 1, "clavr3_grid": 1, "clavr3_monthly": 1, "experiment": 1}
AFTER_CLAVR1 = CLAVR3 | {"crds": 2, "clavr1_grid": 2, "crds8": 1, "vegetation": 1, "adm": 1}
AFTER_CLAVR1 |= {"clavr1_monthly": 2}


@pytest.fixture
def jobs(tiny_run, tmp_path):
    shutil.copytree(tiny_run / "results", tmp_path / "results", symlinks=True)

    def planned(extra="", settings=SETTINGS, **options):
        (tmp_path / "changed.yaml").write_text(settings + extra)
        arguments = ["--config", tmp_path / "changed.yaml", "--output", tmp_path / "results"]
        done = clavr("run", *arguments, "--", "products", "--dry-run", cwd=tiny_run, **options)
        assert done.returncode == 0, done.stderr
        rules = Counter(re.findall(r"^(?:local)?rule (\w+):", done.stdout + done.stderr, re.M))
        rules.pop("products", None)
        return dict(rules)

    return planned


@contextmanager
def a_new_day(run):
    write_scene(path := run / "archive" / "new.nc", "1990-01-02T12:00")
    try:
        yield
    finally:
        path.unlink()


def test_a_second_call_has_nothing_to_do_even_after_a_move(jobs):
    assert jobs() == {}


def test_the_saved_settings_name_the_same_products(jobs, tiny_run):
    assert jobs(settings=(tiny_run / "results/paper/settings.yaml").read_text()) == {}


def test_a_changed_setting_redoes_what_follows_from_it(jobs):
    assert jobs("clavr3: {sigma_multiplier: 2}") == CLAVR3 | {"adm": 1}
    assert jobs("clavr1: {tut_ocean: 0.6}") == AFTER_CLAVR1 | {"clavr1": 2}


def test_a_sweep_shares_calibration_and_clavr1(jobs):
    planned = jobs("sweep: {clavr3.sigma_multiplier: [0.5, 1, 2]}")
    twice = dict.fromkeys(["adm", "clavr3", "clavr3_grid", "clavr3_monthly"], 2)
    assert planned == twice | {"inventory": 3, "experiment": 3}


def test_an_input_replaced_by_an_older_file_redoes_its_day_and_the_windows_that_hold_it(
    jobs, tiny_run
):
    path = tiny_run / "archive" / "first.nc"
    before = path.read_bytes()
    write_scene(path, "1989-12-31T12:00", seed=7)
    os.utime(path, (0, 0))
    try:
        planned = jobs()
    finally:
        path.write_bytes(before)
    one_day = dict.fromkeys(["calibrate", "clavr1", "crds", "clavr1_grid", "clavr1_monthly"], 1)
    assert planned == one_day | CLAVR3 | {"crds8": 1, "adm": 1, "inventory": 1}


def test_a_new_day_redoes_its_months_clavr3_through_the_vegetation_map(jobs, tiny_run):
    with a_new_day(tiny_run):
        planned = jobs()
    once = ["calibrate", "clavr1", "crds", "clavr1_grid", "crds8", "vegetation"]
    once += ["clavr1_monthly", "clavr3_monthly"]
    twice = dict.fromkeys(["adm", "clavr3", "clavr3_grid"], 2)
    assert planned == dict.fromkeys([*once, "inventory", "experiment"], 1) | twice


def test_another_list_of_inputs_redoes_only_the_days_whose_files_changed(jobs, tiny_run, tmp_path):
    write_scene(tmp_path / "later.nc", "1990-03-05T12:00")
    longer = SETTINGS.replace("archive", f"[archive, {tmp_path / 'later.nc'}]")
    once = [
        "calibrate",
        "clavr1",
        "crds",
        "clavr1_grid",
        "clavr1_monthly",
        "inventory",
        "experiment",
    ]
    assert jobs(settings=longer) == dict.fromkeys(once, 1)


def test_a_printed_command_does_its_job_and_the_files_are_inputs(tmp_path):
    write_scene(tmp_path / "in" / "plain.nc", "1990-01-01T12:00")
    write_scene(tmp_path / "in" / "$(odd) {name}.nc", "1990-01-01T14:00")
    done = clavr("run", "--input", "in", "--", "-np", "--until", "calibrate", cwd=tmp_path)
    plan = done.stdout + done.stderr
    assert f"input: {tmp_path / 'in' / 'plain.nc'}" in plan
    (command,) = re.findall(r"^Shell command: (.*clavr.jobs.*)", plan, re.M)
    assert re.fullmatch(rf"{CLAVR[0]} -P -m clavr.jobs logs/orders/calibrate-\w+.json", command)
    subprocess.run(command, shell=True, cwd=tmp_path / "results", check=True)
    assert open_product(next(tmp_path.glob("results/store/*/*.nc"))).sizes["y"] == 120


def test_after_the_target_products_no_stale_table_is_left(tiny_run, tmp_path):
    results = shutil.copytree(tiny_run / "results", tmp_path / "results", symlinks=True)
    made = ["tables/table1.csv", "sections/tables.json", "report.html", "figures/close_up.png"]
    for name in [*made, "tables/mine.csv"]:
        (results / "paper" / name).parent.mkdir(exist_ok=True)
        (results / "paper" / name).write_text("of earlier settings")
    (tmp_path / "changed.yaml").write_text(SETTINGS + "report: {day: 1989-12-31}")
    arguments = ["--config", tmp_path / "changed.yaml", "--output", results]
    assert clavr("run", *arguments, "--", "products", cwd=tiny_run).returncode == 0
    assert [name for name in made if (results / "paper" / name).exists()] == []
    assert (results / "paper/tables/mine.csv").exists()


def test_with_a_fixed_map_a_new_day_redoes_no_other(jobs, tiny_run, tmp_path):
    learned = next((tiny_run / "results/paper/products/vegetation").glob("*1990-01-01.nc"))
    fixed = f"vegetation: {{map: {shutil.copy(learned, tmp_path / 'map.nc')}}}"
    (tmp_path / "fixed.yaml").write_text(SETTINGS + fixed)
    arguments = ["--config", tmp_path / "fixed.yaml", "--output", tmp_path / "results"]
    done = clavr("run", *arguments, "--", "products", cwd=tiny_run)
    assert done.returncode == 0, done.stderr
    with a_new_day(tiny_run):
        planned = jobs(fixed)
    assert planned == dict.fromkeys(
        {*AFTER_CLAVR1, "calibrate", "clavr1", "inventory"} - {"vegetation"}, 1
    )


@pytest.mark.parametrize(
    ("module", "line", "expected"),
    [
        ("masks/clavr3/paper.py", "CHANGED = True", CLAVR3),
        ("masks/clavr1/trees.py", "CHANGED = True", AFTER_CLAVR1 | {"clavr1": 2}),
        ("masks/clavr1/trees.py", "# A comment.", {}),
        ("masks/chen.py", "CHANGED = True", {}),
    ],
)
def test_a_changed_module_redoes_the_rules_that_use_it(jobs, tmp_path, module, line, expected):
    checkout, copy = PACKAGE.parents[1], tmp_path / "copy"
    for name in "workflow", "profiles", "envs":
        shutil.copytree(checkout / name, copy / name)
    shutil.copy(checkout / "Snakefile", copy)
    with (copy / "workflow" / "clavr" / module).open("a") as file:
        file.write(f"{line}\n")
    assert jobs(env=os.environ | {"PYTHONPATH": str(copy / "workflow")}) == expected


@pytest.mark.parametrize("change", ["", "clavr1: {rgct_land: 30}\n"])
def test_asking_for_one_file_warns_if_the_rest_is_out_of_date(tiny_run, tmp_path, change):
    shutil.copytree(tiny_run / "results", tmp_path / "results", symlinks=True)
    (tmp_path / "changed.yaml").write_text(SETTINGS + change)
    arguments = ["--config", tmp_path / "changed.yaml", "--output", tmp_path / "results"]
    done = clavr("run", *arguments, "--", "paper/tables/table1.csv", cwd=tiny_run)
    assert done.returncode == 0, done.stderr
    assert ("The rest of paper" in done.stderr) == bool(change)


def test_a_dry_run_lists_the_jobs_and_makes_nothing(tiny_run, tmp_path):
    (tmp_path / "run.yaml").write_text(SETTINGS)
    arguments = ["--config", tmp_path / "run.yaml", "--output", tmp_path / "results"]
    snakemakes = ["--forcerun", "clavr1", "--", "products"]
    done = clavr("run", *arguments, "--dry-run", "--", *snakemakes, cwd=tiny_run)
    assert done.returncode == 0, done.stderr
    assert "clavr1_grid" in done.stdout + done.stderr
    assert not list(tmp_path.rglob("*.nc"))
