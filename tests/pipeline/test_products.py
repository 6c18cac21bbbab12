"""What a finished run holds."""

import csv
import json
import shutil

import numpy as np
import pytest
from compliance_checker.base import BaseCheck
from compliance_checker.suite import CheckSuite

import clavr as package
from clavr.products import lineage
from commands import clavr

STAGES = [
    "calibrate",
    "clavr1",
    "crds",
    "crds8",
    "vegetation",
    "adm",
    "clavr3",
    "clavr1_grid",
    "clavr3_grid",
    "clavr3_monthly",
]


def product(results, stage, ending=".nc"):
    """Of the third day, or of its month."""
    day = "01" if stage in ("vegetation", "clavr3_monthly") else "03"
    return results / "paper/products" / stage / f"{stage}_noaa11_1989-09-{day}{ending}"


def test_pixel_counts_add_up_from_stage_to_stage(small_run):
    lines, first, crds, second, grid1, grid3 = (
        package.open_product(product(small_run, stage))
        for stage in ("calibrate", "clavr1", "crds", "clavr3", "clavr1_grid", "clavr3_grid")
    )
    statistics = package.open_product(product(small_run, "clavr3", ".statistics.nc"))
    pixels = lines.sizes["y"] * 409
    assert pixels == pytest.approx(86_400 * 2 / 64 * 409, rel=0.002)  # overlaps count once
    assert len(np.unique(lines["time"])) == lines.sizes["y"]
    assert first["cloud_mask"].size == second["cloud_mask"].size == pixels

    none, clear, restored, mixed, cloudy, snow = crds["pixel_count"].sum("node").values
    by_class = np.bincount(first["cloud_mask"].values.ravel(), minlength=5)
    assert by_class.tolist() == [none, clear, restored + snow, mixed, cloudy]
    assert crds["zonal_count"].sum() == pixels

    outcomes = statistics["outcome_count"].sum("node").values
    assert (outcomes.sum(), outcomes[1:].sum()) == (pixels, restored + mixed)
    kept = ((second["outcome"] == 6) & (first["cloud_mask"] == 2)).sum()
    assert (second["cloud_mask"] == 1).sum() == clear + outcomes[1] + outcomes[2] + kept
    assert outcomes[1] > 0 and outcomes[2] > 0

    assert (grid1["clear_count"] == crds["bt_4_count"].sel(cloud_class=1)).all()
    assert (grid1["clear_count"] <= grid3["clear_count"]).all()
    assert (grid3["clear_count"] <= grid3["observed_count"]).all()


@pytest.mark.parametrize(
    ("stage", "ending"),
    [
        *((s, ".nc") for s in STAGES),
        ("clavr3", ".statistics.nc"),
        *((s, ".latlon.nc") for s in ("clavr3_grid", "clavr3_monthly")),
    ],
)
def test_products_follow_cf_and_say_that_they_are_simulated(small_run, stage, ending):
    suite = CheckSuite()
    suite.load_all_available_checkers()
    with suite.load_dataset(str(product(small_run, stage, ending))) as file:
        for name, (checks, crashes) in suite.run_all(file, ["cf:1.11", "acdd"]).items():
            failed = [c for c in checks if c.weight == BaseCheck.HIGH and c.value[0] < c.value[1]]
            # ACDD wants a standard name on every variable, and CF has none for most of ours.
            failed = [c for c in failed if not c.name.startswith("variable ") or name != "acdd"]
            assert not [check.msgs for check in failed]
            assert name == "acdd" or not crashes
        assert (file.simulated, file.format_version) == (1, 2)
        assert "simulated" in file.title


def test_a_workflow_mask_gets_its_locations_back(small_run):
    mask = package.open_mask(product(small_run, "clavr3"), lines=slice(100, 400, 3))
    scene = next(small_run.glob("store/simulate-*/*09-03/SIM.*S0*[!c]"))
    assert mask["latitude"].shape == mask["cloud_mask"].shape == (100, 409)
    swaths = (package.open_swath(path) for path in sorted(scene.parent.glob("SIM.*[!c]"))[:2])
    compared = 0
    for swath in swaths:
        _, ours, theirs = np.intersect1d(
            mask["time"].dt.round("ms"), swath["time"], return_indices=True
        )
        assert (mask["longitude"].values[ours] == swath["longitude"].values[theirs]).all()
        compared += len(ours)
    assert compared > 50


def test_a_file_across_midnight_serves_both_days_and_every_file_gets_a_verdict(tiny_run):
    folder = tiny_run / "results/paper"
    days = sorted(folder.glob("products/clavr1/*.nc"))
    assert [package.open_product(day).sizes["y"] for day in days] == [80, 40]
    with (folder / "inventory.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert [(row["verdict"], row["lines_used"]) for row in rows] == [
        ("good", "60"),
        ("refused", "0"),
        ("stray", "0"),
        ("good", "60"),
    ]
    assert all(row["reason"] for row in rows)
    assert (
        "left out on 1 of 2 days"
        in json.loads((folder / "experiment.json").read_text())["notes"][0]
    )


def test_strict_makes_a_bad_file_fatal(tiny_run, tmp_path):
    (tmp_path / "strict.yaml").write_text("strict: yes")
    options = "--config", "strict.yaml", "--input", tiny_run / "archive"
    done = clavr("run", *options, cwd=tmp_path)
    assert done.returncode == 1
    assert "B0000000.GC" in done.stderr and "Traceback" not in done.stderr


def test_lineage_survives_a_move_and_verify_names_what_changed(small_run, tmp_path):
    moved = shutil.copytree(small_run, tmp_path / "moved", symlinks=True)
    table = moved / "paper/tables/table4.csv"
    done = clavr("provenance", "--verify", table)
    assert done.returncode == 0, done.stderr
    assert "Data: simulated" in done.stdout and "SIM.GHRR" in done.stdout
    assert str(small_run) not in done.stdout

    level1b = sorted(moved.glob("store/simulate-*/*09-01/SIM.*[!c]"))[0]
    level1b.write_bytes(level1b.read_bytes()[:-1] + b"?")
    window = product(moved, "crds8").resolve()
    table.write_text("edited")
    done = clavr("provenance", "--verify", table)
    assert done.returncode == 1
    assert {line for line in done.stdout.splitlines() if line.startswith("CHANGED")} == {
        f"CHANGED: {table}",
        f"CHANGED: {level1b}",
    }
    window.unlink()
    assert f"MISSING: {window}" in clavr("provenance", "--verify", table).stdout


def test_a_lineage_reads_a_file_once_however_often_it_was_used(tiny_run, monkeypatch):
    """Each reading takes a process, and a month's files are each named by many products."""
    read, record_of = [], lineage.record_of
    monkeypatch.setattr(lineage, "record_of", lambda path: read.append(path) or record_of(path))
    family = list(lineage.lineage(next(tiny_run.glob("results/*/products/clavr3_grid/*[0-9].nc"))))

    assert any(member.repeated and member.record for member in family)
    assert read[1:] == [member.path for member in family if not member.repeated]


def test_a_mask_is_never_given_the_locations_of_other_lines(tiny_run, tmp_path):
    results = shutil.copytree(tiny_run / "results", tmp_path / "results", symlinks=True)
    first, second = sorted(results.glob("store/calibrate-*/*.nc"))
    shutil.copy(first, second)
    with pytest.raises(package.ClavrError, match="changed since"):
        package.open_mask(next(results.glob("store/clavr3-*/*01.nc")))
