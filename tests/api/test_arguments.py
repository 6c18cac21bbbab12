"""Each public function says what is wrong with an argument, and takes each form that it offers."""

import pickle
import subprocess
import sys

import numpy as np
import pydantic
import pytest
import xarray as xr

import clavr
from swaths import NIGHT, PACIFIC, swath

SCENE = swath(**NIGHT, **PACIFIC, bt_3=295, bt_4=295, bt_5=293)
NO_PATH = [None, 3, b"scene.nc", ["scene.nc"], "a\0b", "", "absent.nc", ".", np.arange(3)]
NO_SETTINGS = ["a.yaml", 0, [], {"windo": 1}, {3: 1}, {"window": {"days": "many"}}, {"methods": 1}]
OF_SCORE = {"mask": "mask.nc", "reference": "mask.nc"}
# A function, sound arguments for it, and the wrong values of each.
WRONG = [
    ("open_swath", {"path": "scene.nc"}, {"path": NO_PATH, "settings": NO_SETTINGS}),
    ("open_product", {"path": "mask.nc"}, {"path": NO_PATH}),
    (
        "open_mask",
        {"path": "mask.nc"},
        {
            "path": [*NO_PATH, "scene.nc"],
            "lines": [0, None, "all", slice("a"), slice(0, 2, 0), (0, 1), [9], 1.5],
        },
    ),
    ("load_settings", {}, {"path": [*NO_PATH[1:5], *NO_PATH[6:], 0], "window": [3, {"days": 0}]}),
    (
        "mask",
        {"swath": SCENE},
        {
            "swath": [*NO_PATH, SCENE["bt_4"], xr.Dataset(), "mask.nc", SCENE.isel(x=0)],
            "method": [None, 1, "", "clavr2", ["clavr1"], {"clavr1": {}}],
            "settings": NO_SETTINGS,
        },
    ),
    (
        "score",
        OF_SCORE,
        {
            "mask": [*NO_PATH, SCENE, SCENE["bt_4"], "scene.nc"],
            "reference": NO_PATH,
            "stations": ["mask.nc", 3],
            "variable": [3, "absent", ["cloud_mask"]],
            "clear": [0, {"a": 1}, [None], object(), b"1"],
            "time": [3, "noon", [1], np.datetime64("NaT")],
            "settings": NO_SETTINGS,
        },
    ),
    ("score", {"mask": "mask.nc", "stations": "a.csv"}, {"stations": NO_PATH[:7], "clear": [0]}),
    (
        "cell_of",
        {"latitude": [0, 1], "longitude": 0},
        {"longitude": ["east", None, [1, 2, 3], {}, 1j, [[1], []], True, np.datetime64("2000")]},
    ),
]


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    SCENE.to_netcdf("scene.nc")
    clavr.mask(SCENE).to_netcdf("mask.nc")


@pytest.mark.parametrize(("function", "sound", "wrong"), WRONG, ids=[row[0] for row in WRONG])
def test_a_wrong_argument_gets_our_error(function, sound, wrong):
    for name, values in wrong.items():
        for value in values:
            print(name, repr(value))
            with pytest.raises(clavr.ClavrError) as error:
                getattr(clavr, function)(**sound | {name: value})
            assert "--" not in str(error.value), "the options of a command are no remedy here"


def test_a_path_and_a_dict_do_what_a_swath_and_settings_do(tmp_path):
    cold = {"clavr1": {"tgct_ocean": 300}}
    assert (clavr.mask(tmp_path / "scene.nc")["cloud_mask"] == clavr.Sky.CLEAR).all()
    for settings in cold, {"clavr1.tgct_ocean": 300}, clavr.Settings(**cold):
        assert (clavr.mask("scene.nc", settings=settings)["cloud_mask"] == clavr.Sky.CLOUDY).all()


@pytest.mark.parametrize("caught", [clavr.ClavrError, pydantic.ValidationError, ValueError])
def test_a_wrong_setting_is_our_error_and_still_pydantics(caught):
    with pytest.raises(caught, match=r"^settings: window.days: .*, not 'many'$") as error:
        clavr.Settings(window={"days": "many"})
    assert pickle.loads(pickle.dumps(error.value)).errors()[0]["loc"] == ("window", "days")
    with pytest.raises(caught, match="Did you mean 'window'"):
        clavr.Settings(windo={})


def test_settings_take_no_file():
    with pytest.raises(clavr.ClavrError, match="load_settings"):
        clavr.Settings("a.yaml")


def test_the_import_is_light_and_masking_needs_no_satpy():
    program = """
import sys, clavr
assert not {"numpy", "pydantic"} & set(sys.modules)
clavr.mask("scene.nc")
assert "satpy" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", program], check=True)
