"""Surveying folders, `clavr inspect` and `clavr calibrate`."""

import gzip
import os
import subprocess
import sys
import tarfile
from datetime import date
from pathlib import Path

import pytest
import typer
from typer.testing import CliRunner

from clavr.cli.calibrate import calibrate
from clavr.cli.inspect import inspect
from clavr.core.errors import ClavrError
from clavr.files.bundles import delivered_files
from clavr.files.paths import files_under
from clavr.products.netcdf import write_product
from clavr.products.provenance import Provenance
from clavr.reading.scene import open_scene
from clavr.reading.survey import survey
from clavr.settings.reading import Reading
from clavr.settings.simulation import Simulation
from clavr.simulation.analyses import write_analyses
from clavr.simulation.archive import orbits
from clavr.simulation.recorder import record
from reading.level1b_files import assert_same, generated, read, saved


def run(command, *arguments):
    app = typer.Typer()
    app.command()(command)
    return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)


def test_inspect_gives_each_file_a_verdict_and_finds_duplicates(tmp_path):
    file = generated("NOAA-14")
    saved(tmp_path, file.copy(slice(40)), "a")
    saved(tmp_path, gzip.compress(file.copy(slice(40)).content()), "copy.gz")
    saved(tmp_path, file.copy(slice(10, 30)), "excerpt")
    saved(tmp_path, file.copy(slice(35, 60)).declaring(99), "next")
    saved(tmp_path, generated("NOAA-12", start="1998-02-02T12:00"), "other satellite")
    saved(tmp_path, b"0123abcd  a\n", "two\nlines\x1b[31m.md5")
    result = run(inspect, tmp_path)
    text = result.stdout.replace(f"{tmp_path}/", "")
    assert result.exit_code == 0
    assert text.count("Duplicate: all its lines are also in") == 3  # the excerpt is in both copies
    assert "Shares 5 lines with a." in text and "with other" not in text and "in other" not in text
    assert "next: repaired" in text and r"two\nlines\x1b[31m.md5: stray" in text
    assert text.endswith("6 files: 4 good, 1 repaired, 0 refused, 1 stray.\n")

    saved(tmp_path, b"", "empty")
    result = run(inspect, tmp_path)
    assert result.exit_code == 1 and "empty: refused\n  Empty. Fetch it again." in result.stdout


def test_inspect_fails_where_there_are_no_data(tmp_path):
    with pytest.raises(ClavrError, match="No satellite data"):
        run(inspect, tmp_path)
    with pytest.raises(ClavrError, match="no such file"):
        run(inspect, tmp_path / "absent")


def test_odd_things_in_a_folder(tmp_path):
    file = generated()
    (tmp_path / "loop").symlink_to(tmp_path)
    (tmp_path / "broken").symlink_to("nowhere")
    os.mkfifo(tmp_path / "pipe")
    with tarfile.open(tmp_path / "order.tar", "w") as archive:
        archive.add(saved(tmp_path, file), "member")
    saved(tmp_path, b"<html>404</html>", file.name)
    saved(tmp_path, file.content().replace(b"GHRR", b"HIRX"), "sounder")
    assert {path.name: survey(path, Reading()).verdict for path in delivered_files([tmp_path])} == {
        "broken": "refused",
        "pipe": "stray",
        "member": "good",
        "orbit": "good",
        file.name: "refused",
        "sounder": "stray",
    }


def test_our_own_files_are_strays_that_say_what_they_are(tmp_path):
    settings, day = Simulation(), date(1989, 9, 1)
    path = record(settings, orbits(settings, day)[0][:10], tmp_path)
    write_analyses(0, day, tmp_path / "ancillary")
    swath = open_scene(path, Reading()).pixels().assign_attrs(title="", summary="")
    write_product(
        swath.assign(cloud_mask=swath["bt_4"] > 0), tmp_path / "mask.nc", Provenance("mask")
    )
    found = [survey(other, Reading()) for other in files_under([tmp_path]) if other != path]
    assert {one.verdict for one in found} == {"stray"}
    assert {one.reason[:17] for one in found} == {
        "The true clouds o",
        "Simulated gridded",
        "A product of clav",
    }


def test_a_survey_imports_nothing_heavy(tmp_path):
    code = (
        "import sys, pathlib; from clavr.reading.survey import survey, Reading\n"
        "assert survey(pathlib.Path(sys.argv[1]), Reading()).verdict == 'good'\n"
        "assert not {'xarray', 'numba', 'pygac', 'pyorbital', 'satpy'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code, saved(tmp_path, generated("NOAA-11"))], check=True)


def test_calibrate_writes_a_cf_swath_that_is_valid_input(tmp_path):
    swath = read(tmp_path, generated("NOAA-11"))
    assert run(calibrate, tmp_path / "orbit", "-o", tmp_path / "swath.nc").exit_code == 0
    again = open_scene(tmp_path / "swath.nc", Reading()).pixels()
    assert_same(again, swath)
    assert (again.platform, again.clock_drift_corrected) == ("NOAA-11", 1)
    checker = Path(sys.executable).with_name("compliance-checker")
    subprocess.run([checker, "-t", "cf:1.11", "-c", "lenient", tmp_path / "swath.nc"], check=True)
    with pytest.raises(ClavrError, match="inputs are never changed"):
        run(calibrate, tmp_path / "orbit", "-o", tmp_path / "orbit")


def test_calibrate_keeps_overlap_marks_and_takes_elements(samples, tmp_path):
    run(calibrate, next(samples.glob("AVHRR-GAC_FDR*")), "-o", tmp_path / "fdr.nc")
    assert open_scene(tmp_path / "fdr.nc", Reading()).lines["overlap"].all()
    tle = samples / "tle" / "TLE_noaa18.txt"
    run(calibrate, next(samples.glob("*.hmf")), "-o", tmp_path / "pass.nc", "--tle", tle)
    assert open_scene(tmp_path / "pass.nc", Reading()).lines.sizes["y"] == 30
