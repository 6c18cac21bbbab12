"""`clavr clean` deletes what it lists, and nothing that anything needs."""

import shutil
from dataclasses import replace

from clavr.products.ledger import BEGUN, Ledger
from commands import call, clavr
from records import jobs_in


def files_in(folder):
    return {str(path.relative_to(folder)) for path in folder.rglob("*") if not path.is_dir()}


def test_only_with_yes_and_only_what_no_experiment_uses(record):
    earlier = {path.resolve() for path in record.results.glob("default/products/*/*.nc")}
    record.run("clavr3: {sigma_multiplier: 2}")
    unused = earlier - {path.resolve() for path in record.results.glob("default/products/*/*.nc")}
    theirs = ["store/notes.txt", f"{min(unused).parent}/mine.nc", "inner/store/crds-0/x.nc"]
    for name in theirs:
        (record.results / name).parent.mkdir(parents=True, exist_ok=True)
        (record.results / name).touch()
    before, products = files_in(record.results), set(record.results.glob("store/*/*_1989*.nc"))

    assert f"store/{min(unused).parent.name}: " in call("clean", record.results)
    assert files_in(record.results) == before
    call("clean", record.results, "--yes")
    assert products - set(record.results.glob("store/*/*_1989*.nc")) == unused != set()
    assert all((record.results / name).exists() for name in theirs)
    assert not any(record.results.glob("logs/orders/*"))
    assert len(list(record.results.glob("logs/adm-*/*.log"))) == 2
    assert "nothing to delete" in call("clean", record.results)
    assert record.jobs("clavr3: {sigma_multiplier: 2}") == {}


def test_intermediates_are_made_again_only_for_a_job_that_needs_them(record):
    record.run("report: {day: 1989-09-01}")
    before = {path.name for path in record.results.glob("store/*/*.nc")}
    call("clean", record.results, "--yes", "--intermediates")
    gone = before - {path.name for path in record.results.glob("store/*/*.nc")}
    assert {name.replace("_noaa11-20px_1989", "") for name in gone} == {
        *("crds-08-30.nc", "crds8-08-31.nc", "adm-08-31.nc", "vegetation-08-01.nc")
    }
    assert all(link.exists() for link in record.results.glob("default/products/*/*"))
    assert set(record.states().values()) == {"done"}
    assert "deleted by `clavr clean`" in call("provenance", "--verify", record.results)

    everything = jobs_in(record.run("report: {day: 1989-09-01}", "--dry-run"))
    assert "figures_extra" in everything and not {"crds", "crds8", "adm"} & everything.keys()
    record.product("clavr3", "08-31").resolve().unlink()
    again = jobs_in(record.run("report: {day: 1989-09-01}"))
    assert again == dict.fromkeys(["crds", "crds8", "vegetation", "adm", "clavr3", "experiment"], 1)


def test_an_intermediate_stays_while_one_experiment_needs_it(record):
    assert "store/crds-" in call("clean", record.results, "--intermediates")
    other = replace(Ledger.of(record.results / "default"), spent=[])
    other.write(record.results / "other", BEGUN)
    assert "store/crds-" not in call("clean", record.results, "--intermediates")


def test_a_simulated_run_keeps_its_orbits_and_scores(small_run, tmp_path):
    results = shutil.copytree(small_run, tmp_path / "results", symlinks=True)
    before = files_in(results / "store")
    call("clean", results, "--yes", "--intermediates")
    assert not {
        name
        for name in before - files_in(results / "store")
        if not name.startswith(("crds", "adm"))
    }
    settings = small_run.parent / "small.yaml"
    done = clavr("run", "--config", settings, "--output", results, "--", "--dry-run")
    assert done.returncode == 0 and jobs_in(done.stdout + done.stderr) == {}
    assert "Skill" in call(
        "compare", results / "paper", results / "improved", "-o", tmp_path / "a.html"
    )
