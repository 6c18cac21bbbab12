"""`clavr export`. tests/shipped has the validator of RO-Crates, and makes an export again."""

import csv
import hashlib
import json
import shutil
from pathlib import Path

import pytest
import xarray as xr
import yaml
from hypothesis import given
from hypothesis import strategies as st
from markupsafe import escape
from rocrate.rocrate import ROCrate

from clavr import ClavrError
from clavr.products.origins import Origin, write_origin
from clavr.upkeep.export.paths import PortablePaths
from commands import call, clavr
from records import DAYS, Record


def files_with(text, folder):
    files = [path for path in folder.rglob("*") if not path.is_dir()]
    assert not any(path.is_symlink() for path in files)
    return [path for path in files if text.encode() in path.read_bytes()]


@pytest.fixture(scope="module")
def deposits(small_run, tmp_path_factory):
    """Of two simulated experiments, whose results are gone."""
    folder = tmp_path_factory.mktemp("deposits")
    results = shutil.copytree(small_run, folder / "results", symlinks=True)
    call("export", results / "paper", "-o", folder / "paper", "--masks", "--license", "CC0-1.0")
    call("export", results / "improved", "-o", folder / "improved")
    shutil.rmtree(results)
    return folder


def test_it_has_the_results_with_their_data_and_no_path(deposits, small_run):
    paper = deposits / "paper"
    assert files_with(str(small_run.parents[1]), deposits) == []
    beside = "tables/table1.tidy.csv", "tables/table1.tex", "figures/close_up.data.csv"
    for name in "tables/table1.csv", "figures/close_up.png", "validation/skill.json", *beside:
        assert (paper / name).read_bytes() == (small_run / "paper" / name).read_bytes()
    assert 'href="..' in (small_run / "paper/report.html").read_text()
    assert 'href="..' not in (paper / "report.html").read_text()
    for rule in "clavr1", "clavr3", "clavr3_grid", "clavr1_monthly":
        for path in (small_run / "paper/products" / rule).iterdir():
            old, new = (
                xr.load_dataset(p, decode_cf=False)
                for p in (path, paper / "products" / rule / path.name)
            )
            xr.testing.assert_identical(
                new.assign_attrs(provenance=""), old.assign_attrs(provenance="")
            )
    assert not (deposits / "improved/products/clavr1").exists()
    assert "simulated data" in (paper / "README.md").read_text().splitlines()[0]
    assert f"xarray=={xr.__version__}" in (paper / "requirements.txt").read_text().splitlines()


def test_the_crate_lists_every_file(deposits):
    crate = ROCrate(deposits / "paper")
    files = {path for path in (deposits / "paper").rglob("*") if path.is_file()}
    listed = {deposits / "paper" / entity.id for entity in crate.data_entities}
    assert files - listed == {deposits / "paper/ro-crate-metadata.json"}
    assert crate.license == "CC0-1.0" and "simulated" in crate.name


def test_it_is_verified_and_compared_alone(deposits, tmp_path):
    paper = shutil.copytree(deposits / "paper", tmp_path / "elsewhere")
    assert "are unchanged" in call("provenance", "--verify", paper)
    traced = call("provenance", "--verify", paper / "report.html")
    assert "SIM.GHRR" in traced and "are unchanged" in traced
    compared = call("compare", paper, deposits / "improved", "-o", tmp_path / "page.html")
    assert "local_thresholds" in compared and "Skill of" in compared

    (paper / "README.md").write_text("edited")
    (grid := max(paper.glob("products/clavr3_grid/*.nc"))).unlink()
    done = clavr("provenance", "--verify", paper)
    assert done.returncode == 1
    assert done.stdout.splitlines() == [f"CHANGED: {paper}/README.md", f"MISSING: {grid}"]


def test_frozen_input_has_its_hashes_and_origins_and_no_path(tmp_path):
    record = Record(tmp_path / "Müller's <data> & more", "methods: clavr1\n")
    record.stage(*DAYS[:2])
    hashes = [
        hashlib.sha256(path.read_bytes()).hexdigest() for path in sorted(record.orbits.iterdir())
    ]
    first = min(record.orbits.iterdir())
    write_origin(first, Origin("https://example.org/a", "2020-01-01T00:00Z", 1, hashes[0]))
    record.run("end: 1989-08-30")
    record.put_away(DAYS[0])
    record.folder = record.folder.rename(tmp_path / "later")
    record.run("start: 1989-08-31\nfrozen_until: 1989-08-30")
    call("export", record.results / "default", "-o", deposit := tmp_path / "deposit")

    assert files_with(tmp_path.name, deposit) == files_with("ller", deposit) == []
    with (deposit / "inputs.csv").open() as file:
        rows = sorted(csv.DictReader(file), key=lambda row: Path(row["file"]).name)
    assert [(row["sha256"], row["address"]) for row in rows] == [
        (hashes[0], "https://example.org/a"),
        (hashes[1], ""),
    ]
    settings = yaml.safe_load((deposit / "settings.yaml").read_text())
    assert (settings["input"], settings["start"]) == ("input", DAYS[0])
    assert "frozen_until" not in settings


def test_a_product_that_was_given_as_input_is_among_the_inputs(record):
    shutil.copy(record.product("vegetation", "09-01"), record.folder / "map.nc")
    record.run("vegetation: {map: map.nc}\nend: 1989-08-31")
    call("export", record.results / "default", "-o", deposit := record.folder / "deposit")
    files = [line.partition(",")[0] for line in (deposit / "inputs.csv").read_text().splitlines()]
    assert files[1] == "ancillary/map.nc" and len(files) == 4


def test_nothing_is_left_of_an_export_that_is_refused(record):
    experiment, deposit = record.results / "default", record.folder / "deposit"
    with pytest.raises(ClavrError, match="is there already"):
        call("export", experiment, "-o", record.orbits)
    with pytest.raises(ClavrError, match="inside the results"):
        call("export", experiment, "-o", experiment / "deposit")
    with pytest.raises(ClavrError, match="one of the experiments in it: default"):
        call("export", record.results, "-o", deposit)
    with record.product("clavr1_grid", "08-30").open("ab") as file:
        file.write(b"?")
    with pytest.raises(ClavrError, match=r"1989-08-30\.nc: is changed"):
        call("export", experiment, "-o", deposit)
    assert {path.name for path in record.folder.iterdir()} == {"orbits", "results", "run.yaml"}


@given(st.text(st.characters(exclude_characters="/", exclude_categories=["C", "Z"]), min_size=1))
def test_a_path_is_replaced_in_every_spelling(name):
    paths, path = PortablePaths(), f"/home/x{name}/secret/orbits"
    paths.add(Path(path), "input")
    file = f"{path}/a.GC"
    for text in file, json.dumps(file), yaml.safe_dump([file], width=float("inf")):
        for shown in text, str(escape(text)):
            assert "secret" not in (portable := paths.in_text(shown))
            assert "input/orbits/a.GC" in portable
    assert paths.in_text(f"AAAA{path}") == f"AAAA{path}"
