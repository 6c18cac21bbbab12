"""A doubt about the calibration is told and recorded, and is no damage."""

import hashlib
import json
import warnings
from datetime import date, timedelta
from importlib.resources import files
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pygac.calibration.noaa import Calibrator
from pygac_fdr.metadata import TIME_COVERAGE
from pygac_fdr.reader import read_gac
from pygac_fdr.writer import NetcdfWriter

import clavr
from clavr.cli.launch import _summarise
from clavr.diagnostics.report.chapters import input_quality, what_was_run
from clavr.diagnostics.report.results import Results
from clavr.instrument.coefficients import coefficients_name
from clavr.instrument.vintage import Vintage
from commands import call, run_in_process
from reading.level1b_files import SATELLITES, generated, saved

REGION = "--south", -90, "--north", 90, "--west", -180, "--east", 180, "--resolution", 30
LATE = "MetOp-C's visible channels is extrapolated beyond 2023-08-30"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in").mkdir()


@pytest.fixture
def late():
    return saved(Path("in"), generated("MetOp-C", start="2025-06-01T12:00"), "late")


def write_fdr(start, name="PATMOS-x, v2017r1"):
    """NOAA-19 as pygac-fdr writes it, by default with the set of the FDR's first release."""
    file = generated(lines=16, start=start)
    Path("tle").write_text("\n".join(file.elements) + "\n")
    scene = read_gac(str(saved(Path(), file, file.name)), {"tle_dir": ".", "tle_name": "tle"})
    for channel in scene:
        channel.attrs["calib_coeffs_version"] = name
    attributes = {"Conventions": "CF-1.8", "product_version": "1.0.0"}
    return NetcdfWriter("in", attributes).write(scene)


def doubts(platform, day, name=None):
    time = np.array([day], "datetime64[ns]")
    return " ".join(Vintage.of_lines(name or coefficients_name(), platform, time).warnings)


def test_the_set_has_the_name_and_the_status_that_pygac_gives_it():
    digest = hashlib.md5((files("pygac") / "data/calibration.json").read_bytes()).hexdigest()
    theirs = Calibrator.version_hashs[digest]
    assert coefficients_name() == f"{theirs['name']} ({theirs['status'].value})"


@given(st.sampled_from(["NOAA-15", "NOAA-18", "NOAA-19", "MetOp-B"]), st.integers(-3000, 3000))
def test_only_days_after_the_coefficients_are_extrapolated(platform, days):
    day = date(2023, 8, 30) + timedelta(days)
    assert ("extrapolated" in doubts(platform, f"{day}T23:59")) == (days > 0)


@pytest.mark.parametrize("platform", [name for name, s in SATELLITES.items() if s[2] < "1999"])
def test_an_old_satellite_is_extrapolated_after_its_record(platform):
    end = TIME_COVERAGE[platform][1]
    assert not doubts(platform, end)
    assert "extrapolated" in doubts(platform, end + timedelta(1))


def test_provisional_older_and_unknown_sets():
    assert "provisional" in doubts("MetOp-B", "2015-01-01")
    assert "provisional" in doubts("MetOp-C", "2020-01-01")
    assert "extrapolated beyond 2017" in doubts("NOAA-19", "2020-01-01", "PATMOS-x, v2017r1")
    assert "does not know" in doubts("NOAA-19", "2015-01-01", "PATMOS-x of pygac 1.9")


def test_python_warns_and_records(late):
    with pytest.warns(UserWarning, match="MetOp-C") as opening:
        swath = clavr.open_swath(late)
    with pytest.warns(UserWarning, match="MetOp-C") as masking:
        mask = clavr.mask(swath)
    for caught, result in (opening, swath), (masking, mask):
        assert any(LATE in str(one.message) and one.filename == __file__ for one in caught)
        assert LATE in result.calibration_warning
        assert result.verdict == "good"


def test_a_day_within_the_data_has_only_the_name_of_the_set():
    with warnings.catch_warnings(action="error", category=UserWarning):
        mask = clavr.mask(clavr.open_swath(saved(Path(), generated())))
    assert mask.calibration_coefficients == "PATMOS-x, v2023 (provisional)"
    assert "calibration_warning" not in mask.attrs


@pytest.mark.parametrize("command", ["calibrate", "mask"])
def test_commands_warn_and_record_even_when_strict(late, command):
    Path("strict.yaml").write_text("strict: true")
    assert LATE in call(command, late, "-o", "out.nc", "--config", "strict.yaml")
    assert LATE in clavr.open_product("out.nc").calibration_warning
    assert LATE in call("provenance", "out.nc")
    assert all(text in call("inspect", late) for text in (LATE, "1 good"))


def test_a_run_hands_the_warnings_on_to_all_that_it_makes(late, capsys):
    write_fdr("2015-06-01T12:00")
    Path("run.yaml").write_text("input: in\nstrict: true\nwindow: {include_today: true}")
    run_in_process("--config", "run.yaml", "--", "products")
    products = list(Path("results/store").glob("*/*metopc*.nc"))
    assert len(products) > 12
    assert all(LATE in clavr.open_product(path).calibration_warning for path in products)
    for path in Path("results/store").glob("*/*noaa19*.nc"):
        assert "calibration_warning" not in clavr.open_product(path).attrs

    _summarise(Path("results/default"), with_report=False)
    results = Results.open(Path("results/default"))
    first_screen = " ".join([*what_was_run(results, []), *input_quality(results).cautions])
    for text in capsys.readouterr().err, first_screen:
        assert all(words in text for words in ("2 good", LATE, "the FDR's albedos"))


def test_a_composite_says_when_it_mixes_the_fdr_with_our_calibration():
    write_fdr("2015-06-01T12:00")
    assert "Warning" not in call("composite", "in", "-o", "alone", *REGION)
    saved(Path("in"), generated(start="2015-06-02T12:00"))
    assert "the FDR's albedos" in call("composite", "in", "-o", "both", *REGION)
    assert "mixes" in clavr.open_product(next(Path("both").glob("*.nc"))).calibration_warning
    # Each day is of one kind, but the profile sets them side by side.
    assert "mixes" in call("composite", "in", "-o", "days", *REGION, "--days", 1, "--point", 0, 0)
    assert "mixes" in str(json.loads(Path("days/provenance/profile.csv.json").read_text()))


def test_a_file_that_gives_no_line_mixes_nothing():
    write_fdr("2015-06-01T12:00")
    saved(Path("in"), generated(lines=8, start="2015-06-01T12:00"))
    assert "Warning" not in call("composite", "in", "-o", "out", *REGION)


def test_a_calibrated_swath_hands_its_warning_to_its_mask(late):
    call("calibrate", late, "-o", "swath.nc")
    assert LATE in call("mask", "swath.nc", "-o", "mask.nc")
    assert LATE in clavr.open_product("mask.nc").calibration_warning


def test_an_fdr_file_with_our_own_set_mixes_nothing():
    write_fdr("2015-06-01T12:00", "PATMOS-x, v2023")
    saved(Path("in"), generated(start="2015-06-02T12:00"))
    assert "Warning" not in call("composite", "in", "-o", "both", *REGION)
