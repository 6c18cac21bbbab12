"""The benchmarks stay outside CI, so a module that they need could move unnoticed."""

import os
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

TESTS = Path(__file__).parent


def test_every_benchmark_loads():
    command = [sys.executable, TESTS.with_name("benchmarks") / "run.py", "--help"]
    environment = os.environ | {"PYTHONPATH": str(TESTS)}
    assert "--only" in subprocess.check_output(command, env=environment, text=True)


def test_the_demo_is_left_out_without_a_history(tmp_path, monkeypatch, capsys):
    monkeypatch.syspath_prepend(TESTS.with_name("benchmarks"))
    demo = import_module("demo")
    monkeypatch.setattr(demo, "CHECKOUT", tmp_path)
    demo.demo(tmp_path)
    assert "The demo is left out" in capsys.readouterr().out


@pytest.fixture
def scoreboard(monkeypatch):
    monkeypatch.syspath_prepend(TESTS.with_name("benchmarks"))
    return import_module("scoreboard")


def test_the_scoreboard_agrees_with_an_independent_count(samples, scoreboard):
    expected = {
        "GOES, day, no snow": "0.95",
        "GOES, day, snow": "0.69",
        "GOES, twilight": "0.39",
        "GOES, night": "0.21",
        "SURFRAD": "0.79, 0.97",
        "Landsat": "0.58",
        "Wheat belt": "1.00",
        "SEVIRI, night": "0.07",
    }
    columns = scoreboard.columns(samples)
    found = {title: scoreboard.cell(columns[title], "clavr1").split(" (")[0] for title in expected}
    assert found == expected


def test_more_pixels_of_the_same_weather_do_not_narrow_an_interval(scoreboard):
    counts = np.array([[[10 - wrong, wrong], [0, 10]] for wrong in range(6)])
    assert scoreboard.kuipers(counts).startswith("0.75 (0.")
    assert scoreboard.kuipers(100 * counts) == scoreboard.kuipers(counts)


def test_clear_sky_in_four_blocks_gets_no_interval(scoreboard):
    counts = np.array([[[9, 1], [0, 10]]] * 4 + [[[0, 0], [0, 10]]] * 6)
    assert scoreboard.kuipers(counts) == "0.90"


def test_a_gain_that_every_block_shows_is_sure_though_the_scores_are_not(scoreboard):
    first = np.array([[[9 - wrong, 1 + wrong], [0, 10]] for wrong in range(6)])
    second = first + np.array([[1, -1], [0, 0]])
    assert scoreboard.kuipers_gain(first, second) == "0.10 (0.10 to 0.10)"


def test_a_block_is_one_region_on_one_day(scoreboard):
    """Two sites near Boulder at two hours, one of them a day later, and Bondville."""
    time = np.array(["2019-01-02T01", "2019-01-02T20", "2019-01-03T01", "2019-01-02T01"], "M8[h]")
    places = {"latitude": [40.12, 39.74, 40.12, 40.05], "longitude": [-105.2] * 3 + [-88.4]}
    first, *others = scoreboard.blocks(places | {"time": time})
    assert [block == first for block in others] == [True, False, False]
