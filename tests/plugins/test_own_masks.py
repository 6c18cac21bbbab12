"""The mask of another package, on one scene."""

import importlib
import json
import os
import re
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy.ndimage import minimum_filter

import clavr
from clavr.core import observations
from clavr.settings.methods import METHODS, plugin_records
from clavr.settings.plugins import TAKEN
from commands import call
from commands import clavr as command
from plugins.packages import WARM, write_package
from swaths import NIGHT, PACIFIC, swath

CHECKOUT = Path(__file__).parents[2]
SCENE = swath((2, 3), **NIGHT, **PACIFIC, bt_4=[290, 250, 290, 290, 290, 250])


@pytest.fixture
def install(tmp_path, monkeypatch):
    def install(*arguments, **keywords):
        write_package(tmp_path / "site", *arguments, **keywords)
        importlib.invalidate_caches()

    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path / "site")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "site"), prepend=os.pathsep)
    SCENE.to_netcdf("scene.nc")
    yield install
    sys.modules.pop("warm_mask", None)


def returning(expression, before="pass"):
    return f"import numpy as np\ndef mask(swath):\n    {before}\n    return {expression}\n"


def test_it_runs_in_python_and_in_the_shell_and_leaves_its_version(install):
    install(name="Very_Warm", version="1.2")
    mask = clavr.mask(SCENE.transpose(), "very-warm")
    assert mask["cloud_mask"].T.values.tolist() == [[1, 4, 1], [1, 1, 4]]
    assert (mask.attrs["method"], mask.attrs["plugin"]) == ("verywarm", "warm-mask 1.2")

    call("mask", "scene.nc", "--method", "verywarm", "-o", "mask.nc")
    stored = clavr.open_mask("mask.nc")
    assert stored["cloud_mask"].values.tolist() == [[1, 4, 1], [1, 1, 4]]
    assert json.loads(stored.attrs["provenance"])["libraries"]["warm-mask"] == "1.2"


def test_a_window_of_21_lines_does_not_see_the_blocks(install, monkeypatch):
    coldest = 'swath["bt_4"].rolling(y=21, center=True, min_periods=1).min()'
    install(returning(f"(1 + 3 * ({coldest} < 280)).T"))
    monkeypatch.setattr(observations, "BLOCK_PIXELS", 30 * 30)
    t4 = 290 - 40 * np.eye(90, 30, -15)
    found = clavr.mask(swath(t4.shape, **NIGHT, **PACIFIC, bt_4=t4), "warm")["cloud_mask"]
    np.testing.assert_array_equal(found, np.where(minimum_filter(t4, (21, 1)) < 280, 4, 1))


def test_masked_values_are_no_decision(install):
    install(returning('np.ma.masked_where(swath["bt_4"] < 280, np.ones((2, 3)))'))
    assert clavr.mask(SCENE, "warm")["cloud_mask"].values.tolist() == [[1, 0, 1], [1, 1, 0]]


ONES = 'swath["bt_4"] * 0 + 1'
BROKEN = {
    "cannot be imported at .*line 1 .*No module named 'absent'": "import absent",
    "cannot be imported .*SyntaxError": "def mask(:",
    "cannot be imported .*no attribute 'mask'": "",
    "is no function": "mask = 3",
    "failed at .*__init__.py, line 4 .KeyError": returning('swath["bt_5"]'),
    "failed .*SystemExit": returning("1", "raise SystemExit"),
    "changed bt_4": returning(ONES, 'swath["bt_4"].values[0] = 1'),
    "changed latitude": returning(ONES, 'del swath["latitude"]'),
    "returned None": returning("None"),
    "returned a Dataset": returning("swath"),
    r"the shape \(3, 2\) for a swath of \(2, 3\)": returning("np.ones((3, 2))"),
    r"the dimensions \('y',\)": returning('swath["bt_4"].max("x")'),
    "other times or places": returning(f"({ONES})[::-1]"),
    "the type bool": returning('swath["bt_4"] < 280'),
    "the value 257": returning("np.full((2, 3), 257)"),
    "the value 1.5": returning("np.full((2, 3), 1.5)"),
    "the value nan": returning("np.full((2, 3), np.nan)"),
}


@pytest.mark.parametrize(("cause", "code"), BROKEN.items(), ids=BROKEN)
def test_a_broken_one_is_named_and_writes_nothing(install, cause, code):
    install(code)
    with pytest.raises(clavr.ClavrError, match=f"package warm-mask 1.0: .*{cause}"):
        call("mask", "scene.nc", "--method", "warm", "-o", "mask.nc")
    assert {path.name for path in Path().iterdir()} == {"scene.nc", "site"}


@pytest.mark.parametrize(
    ("name", "entry", "cause"),
    [
        ("report", None, "a part of the workflow"),
        ("a/b", None, "cannot stand in file names"),
        ("2cold", None, "cannot stand in file names"),
        ("warm", "warm_mask", "module:function"),
        ("warm", "gone:mask", "lacks its module gone"),
    ],
)
def test_a_wrong_entry_point_is_refused_with_the_settings(install, name, entry, cause):
    install(name=name, entry=entry)
    with pytest.raises(clavr.ClavrError, match=f"warm-mask 1.0 .*{cause}"):
        clavr.load_settings(methods=[name])


def test_two_packages_cannot_share_a_name(install):
    install()
    install(name="WARM", package="rival")
    with pytest.raises(clavr.ClavrError, match=r"(?=.*warm-mask)(?=.*rival).*the same name"):
        clavr.mask(SCENE, "warm")


def test_ours_keeps_its_name(install):
    install(name="CLAVR-1")
    with pytest.warns(UserWarning, match="warm-mask 1.0 is not used"):
        assert "cloud_code" in clavr.mask(SCENE)


def test_every_rule_that_a_mask_could_be_named_after_is_taken():
    files = [CHECKOUT / "Snakefile", *CHECKOUT.glob("workflow/rules/*.smk")]
    rule = re.compile(r"^(?:rule|use rule \w+ as) ([a-z0-9]+)\b", re.M)
    rules = {name for file in files for name in rule.findall(file.read_text())}
    assert "crds" in rules
    assert rules - set(METHODS) <= TAKEN


def test_a_broken_one_that_is_not_asked_for_disturbs_nothing(install):
    install()
    install("open('imported', 'w')", name="noisy", package="noisy")
    install(package="damaged")
    Path("site/damaged.dist-info/entry_points.txt").write_bytes(b"[clavr.masks]\nno sign\n")
    assert clavr.mask(SCENE, "warm")["cloud_mask"].all()
    assert command("mask", "--help").returncode == 0
    assert clavr.load_settings(methods=["noisy"]).methods == ("clavr1", "noisy")
    assert not Path("imported").exists()


def test_its_record_follows_its_modules_and_data_but_not_its_caches(install):
    install()
    Path("site/warm_mask.dist-info/top_level.txt").write_text("warm_mask\nhelper\nresults\n")
    seen = [plugin_records("warm")]
    for name in "warm_mask/weights.bin", "helper.py":
        Path("site", name).write_text(WARM)
        assert plugin_records("warm") not in seen
        seen.append(plugin_records("warm"))
    Path("site/warm_mask/__pycache__").mkdir()
    Path("site/results").mkdir()
    for name in "warm_mask/__pycache__/kernel.nbi", "warm_mask/.swap", "other.py", "results/a.nc":
        Path("site", name).write_text("1")
    assert plugin_records("warm") == seen[-1]
