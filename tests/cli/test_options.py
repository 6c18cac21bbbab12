"""No option is ignored, no name lies, and a path may be typed in any way."""

from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from typer.main import get_command

import clavr
from clavr import ClavrError
from clavr.cli import app
from clavr.settings.experiments import load_experiments, resolved
from commands import call
from commands import clavr as command
from reading.level1b_files import generated, saved
from swaths import NIGHT, PACIFIC, swath

REGION = "--south", -90, "--north", 90, "--west", -180, "--east", 180, "--resolution", 30
SINGLE = [
    (name, option.opts, option.nargs)
    for name, each in get_command(app).commands.items()
    for option in each.params
    if option.param_type_name == "option" and not (option.is_flag or option.multiple)
]


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """The current folder has an orbit, and so has the home folder, which is another."""
    (tmp_path / "home").mkdir()
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.chdir(tmp_path)
    saved(tmp_path, generated())
    return saved(tmp_path / "home", generated(), "own").parent


@pytest.mark.parametrize(("name", "flags", "count"), SINGLE, ids=str)
def test_an_option_given_twice_is_refused(name, flags, count):
    with pytest.raises(ClavrError, match=f"{flags[0]} is given 2 times"):
        call(name, flags[0], *["1"] * count, flags[-1], *["2"] * count)


def test_lists_and_switches_may_be_repeated():
    call("mask", "orbit", "-o", "mask.nc")
    assert "unchanged" in call("provenance", "mask.nc", "--verify", "--verify")
    with pytest.raises(ClavrError, match="second: no such file"):
        call("run", "--input", "orbit", "--input", "second")


TIFFS = "a.tif", "a.TIFF", "a.tif "
OTHERS = "a.csv", "a.nc.gz", "a.png", "a.zarr", "a.nc3", "a/"


@pytest.mark.parametrize("output", TIFFS)
def test_a_mask_that_is_named_as_a_tiff_is_one(output):
    call("mask", "orbit", "-o", output)
    assert Path(output).read_bytes().startswith(b"II*")


@pytest.mark.parametrize(
    ("name", "output"), [("mask", o) for o in OTHERS] + [("calibrate", o) for o in OTHERS + TIFFS]
)
def test_netcdf_does_not_get_another_name(name, output):
    with pytest.raises(ClavrError, match=r"writes netCDF-4 (or GeoTIFF )?here.*\.nc"):
        call(name, "orbit", "-o", output)
    assert not Path(output).exists()


@pytest.mark.parametrize(
    "output", ["a", "a.nc4", "a.NC", "a.v2", "orbit.GC.mask", "a.tif.nc", "a.nc "]
)
def test_names_that_promise_nothing_else_are_kept(output):
    call("mask", "orbit", "-o", output)
    assert Path(output).read_bytes().startswith(b"\x89HDF")
    assert clavr.open_mask(output)["cloud_mask"].any()
    assert "unchanged" in call("provenance", output, "--verify")


@pytest.mark.parametrize("picture", ["a.jpg", "a.pdf", "a.svg", "a.nc"])
def test_a_png_does_not_get_another_name(picture):
    with pytest.raises(ClavrError, match=r"ends in \.png"):
        call("mask", "orbit", "-o", "mask.nc", "--png", picture)
    assert not Path("mask.nc").exists()


@pytest.mark.parametrize("output", ["a.tif", "a.nc", "a.zip", "orbit"])
@pytest.mark.parametrize(
    "words",
    [
        ["run"],
        ["demo"],
        ["composite", "orbit", *REGION],
        ["simulate", "--start=1989-09-01", "--days=0"],
    ],
    ids=lambda words: words[0],
)
def test_a_folder_does_not_get_a_files_name(words, output):
    with pytest.raises(ClavrError, match="Give a folder's name"):
        call(*words, "--output", output)


@pytest.mark.parametrize(
    "words",
    [
        ["mask", "-o", "a.nc"],
        ["calibrate", "-o", "a.nc"],
        ["inspect"],
        ["composite", "-o", "a", *REGION],
    ],
    ids=lambda words: words[0],
)
def test_elements_that_are_not_needed_are_said_to_be_unused(words):
    Path("elements").touch()
    assert "--tle is not used" in call(*words, "orbit", "--tle", "elements")


def test_settings_that_a_command_used_to_pass_over():
    Path("a.yaml").write_text("methods: [bayes]\nstrict: true")
    assert "this is CLAVR-1" in call("mask", "orbit", "-o", "a.nc", "--config", "a.yaml")
    Path("cut").write_bytes(Path("orbit").read_bytes()[:-100])
    with pytest.raises(ClavrError, match="strict"):
        call("calibrate", "cut", "-o", "b.nc", "--config", "a.yaml")


@pytest.mark.parametrize(
    "words",
    [
        "--cores 1 -- --cores 2",
        "--cores 1 -- products -c2",
        "--output a -- --directory=b",
        "--output a -- -d b",
        "-- --configfile a.yaml",
        "-- --config input=other",
        "--output a -- --dir b",
        "--output a -- -db",
    ],
)
def test_snakemake_may_not_overrule_an_option(words):
    with pytest.raises(ClavrError, match="would overrule"):
        call("run", "--input", "orbit", *words.split())


def test_a_second_path_after_input_is_not_lost(home):
    with pytest.raises(ClavrError, match="Give --input before each"):
        call("run", "--input", "orbit", home / "own")


def test_a_mask_without_any_decision_says_why_or_is_refused():
    scene = swath((4, 4), **PACIFIC, **NIGHT, albedo_3a=5, bt_4=295)
    scene.to_netcdf("night.nc")
    assert "judges only sunlit" in call("mask", "night.nc", "-o", "a.nc", "--method", "chen")
    scene.isel(y=[0]).to_netcdf("line.nc")
    with pytest.raises(ClavrError, match=r"line\.nc: CLAVR-1 needs neighbouring lines"):
        call("mask", "line.nc", "-o", "b.nc")
    assert not Path("b.nc").exists()


def test_a_tilde_is_the_home_folder(home):
    (home / "a.yaml").write_text("clavr1: {tut_ocean: 0.4}\nvegetation: {map: ~/map.nc}")
    call("mask", "~/own", "--output=~/mask.nc", "--config=~/a.yaml")
    assert "1 good" in call("inspect", "~/own")
    assert "tut_ocean" in call("provenance", "~/mask.nc")
    assert clavr.load_settings("~/a.yaml").vegetation.map == home / "map.nc"
    shape = clavr.open_swath("~/own")["bt_4"].shape
    assert clavr.open_mask(Path("~/mask.nc"))["cloud_mask"].shape == shape
    assert clavr.open_product("~/mask.nc")["cloud_mask"].shape == shape
    assert not Path("~").exists()


def test_a_name_that_only_starts_with_a_tilde_stays():
    call("calibrate", "orbit", "-o", "~draft.nc")
    assert clavr.open_swath("~draft.nc").sizes["y"] == 60


@given(st.text("a \t\xa0", min_size=1), st.text("a \t\xa0", min_size=1))
def test_spaces_around_a_name_survive_the_settings_file(tmp_path_factory, first, second):
    paths = {"input": [f"/{first}"], "reading.tle": f"/{second}", "ancillary.sst": f"/{second}"}
    file = tmp_path_factory.getbasetemp() / "spaces.yaml"
    file.write_text(resolved(load_experiments([], paths)))
    found = clavr.load_settings(file)
    assert (found.input[0].name, found.reading.tle.name) == (first, second)
    assert found.ancillary.sst[0].name == second


def test_spaces_in_quotes_mean_nothing_outside_a_path():
    Path("a.yaml").write_text("'strict ': 'yes '\nwindow: {days: ' 3 '}\nreport: {satellite: 'a '}")
    found = clavr.load_settings("a.yaml")
    assert (found.strict, found.window.days, found.report.satellite) == (True, 3, "a")


def test_a_run_on_paths_that_end_in_a_space():
    Path("in ").mkdir()
    saved(Path("in "), generated(), "orbit ")
    swath(**PACIFIC, **NIGHT, bt_4=295).to_netcdf("swath.nc")
    Path("swath.nc").rename("swath.nc ")
    Path("a.yaml ").write_text("input: ['in ', 'swath.nc ']\nmethods: [clavr1]")
    done = command("run", "--config", "a.yaml ", "--output", "out ", "--cores", 1, "--", "products")
    assert done.returncode == 0, done.stderr
    assert "2 good" in done.stderr
    assert not Path("out").exists()
    masks = list(Path("out ").glob("default/products/clavr1/*.nc"))
    assert [bool(clavr.open_mask(path)["latitude"].any()) for path in masks] == [True, True]


@pytest.mark.parametrize("name", [".", ""])
def test_the_current_folder_is_no_file(name):
    with pytest.raises(ClavrError, match="stands for a folder"):
        call("mask", "orbit", "-o", name)
