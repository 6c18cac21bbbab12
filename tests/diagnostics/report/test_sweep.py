import json
import shutil
from contextlib import chdir
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from clavr.cli.launch import _summarise
from clavr.diagnostics.comparison.differences import findings
from clavr.diagnostics.comparison.shared import Shared
from clavr.diagnostics.comparison.side import sides_of
from commands import orders, run_in_process
from workflow_files import write_scene

SWEEP = "simulation: {days: 3, thinning: 64}\nsweep: {window.days: [1, 2]}\n"
SHORT, LONG = "days-1", "days-2"  # CLAVR-3 has the last two days in one, and the last in the other


@pytest.fixture(scope="module")
def swept(small_run, tmp_path_factory):
    """On a copy of the small run, which has most of the products."""
    folder = tmp_path_factory.mktemp("sweep")
    shutil.copytree(small_run / "store", folder / "results/store", symlinks=True)
    (folder / "sweep.yaml").write_text(SWEEP)
    with chdir(folder):
        run_in_process("--config", "sweep.yaml", "--", "all", f"{LONG}/comparison")
    return folder / "results"


@pytest.fixture(scope="module")
def scores(swept):
    table = pd.read_csv(swept / SHORT / "sweep/sweep.csv")
    return table.set_index(["mask", "light", "score", "window.days"]).sort_index()


def test_experiments_are_scored_on_the_same_days(swept):
    """CLAVR-1 knows no window, so any difference in its skill is the weather's."""
    skill = pd.read_csv(swept / LONG / "comparison/skill.csv").query("method == 'CLAVR-1'")
    short, long = (skill[skill["experiment"] == name]["yield_percent"] for name in (SHORT, LONG))
    assert len(short) == 3 and short.tolist() == long.tolist()


def test_every_experiments_tables_are_of_the_same_day(swept):
    manifests = [
        json.loads((swept / name / "experiment.json").read_text()) for name in (SHORT, LONG)
    ]
    assert [manifest["day"] for manifest in manifests] == ["1989-09-03"] * 2


def test_a_mask_that_one_side_lacks_is_not_called_unchanged(swept):
    shared = Shared(sides_of([swept / SHORT, swept / LONG]))
    having = shared.having
    shared.having = lambda method: having(method)[method == "clavr3" :]
    assert findings(shared, shared.sides[1], "Here") == [f"Here, only {LONG} has CLAVR-3."]


def test_every_float_of_the_latex_names_the_experiments(swept):
    floats = (swept / SHORT / "sweep/differences.tex").read_text().split(r"\begin{table}")[1:]
    assert floats and all(SHORT in text and LONG in text for text in floats)


def test_the_table_has_the_scores_of_the_shared_day(swept, small_run, scores):
    own = json.loads((small_run / "paper/validation/skill.json").read_text())["methods"]["clavr3"]
    night = own["night"]
    found = scores["value"]["clavr3", "night"]
    assert found["yield", 2] == pytest.approx(100 * night["clear_correct"] / night["truly_clear"])
    assert found["contamination", 2] == pytest.approx(100 * (1 - night["purity"]))
    assert found["kuipers", 2] == pytest.approx(night["kuipers"])
    assert found["accuracy", 2] == pytest.approx(night["accuracy"])
    assert set(scores["days"]) == {1} and set(scores["data"]) == {"simulated"}
    assert not scores.loc["clavr1", ["difference", "difference_low"]].to_numpy().any()


def test_means_are_compared_in_the_same_cells(swept, scores):
    name = "products/clavr3_grid/clavr3_grid_noaa11_1989-09-03.nc"
    short, long = (xr.load_dataset(swept / folder / name)["bt_4"] for folder in (SHORT, LONG))
    line = scores.loc["clavr3", "all", "temperature", 2]
    assert line["difference"] == pytest.approx(np.nanmean((long - short).astype(float)), abs=1e-6)
    assert abs(line["difference"] - (long.mean() - short.mean())) > 0.05
    assert line["difference_high"] - line["difference_low"] < (line["high"] - line["low"]) / 10


def test_the_curve_and_the_finding_are_those_of_the_table(swept, scores):
    drawn = pd.read_csv(swept / SHORT / "sweep/window.days.data.csv").query("score == 'yield'")
    assert drawn["window.days"].tolist() == [1, 2] and set(drawn["curve"]) == {"CLAVR-3"}
    np.testing.assert_allclose(drawn["value"], scores["value"]["clavr3", "all", "yield"], 1e-6)
    line = scores.loc["clavr3", "all", "yield", 2]
    (finding,) = json.loads((swept / SHORT / "sections/sweep_scores.json").read_text())["findings"]
    assert line["difference_low"] > 0
    said = "at 2 instead of 1, CLAVR-3's share of clear sky found is higher"
    assert f"{said}, by {line['difference']:.2f}" in finding


def test_on_observed_data_a_sweep_is_scored_against_stations(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_scene(Path("orbits/a.nc"), "1989-09-01T12:00")
    places = [(12 + n / 3, -139.5 + n / 4, 8 * (n % 3 == 0)) for n in range(12)]
    reports = pd.DataFrame(places, columns=["latitude", "longitude", "oktas"])
    reports.assign(time="1989-09-01T12:00Z").rename_axis("station").to_csv("reports.csv")
    Path("sweep.yaml").write_text(
        "input: orbits\nmethods: clavr1\nvalidation.stations: reports.csv\n"
        "sweep: {validation.mask_cloudy_from: [1, 100]}"
    )
    run_in_process("--config", "sweep.yaml", "--", "mask_cloudy_from-1/sweep")
    table = pd.read_csv("results/mask_cloudy_from-1/sweep/sweep.csv")
    # Every square holds some cloud and none is overcast, and four of twelve reports are cloudy.
    accuracy = table.query("score == 'station_accuracy'")
    np.testing.assert_allclose(accuracy[["value", "difference"]], [[1 / 3, 0], [2 / 3, 1 / 3]])
    assert "yield" not in set(table["score"]) and set(table["data"]) == {"observed"}


def test_the_page_leads_with_the_sweep_and_links_to_no_missing_page(swept, page):
    shown = page((swept / SHORT / "report.html").read_text(encoding="utf-8"))
    assert shown.text.partition("What was found")[2].split()[:2] == ["With", "window.days"]
    assert "Scores against window.days" in shown.figures and "We varied window.days" in shown.text
    assert "a" not in {tag for tag, _ in shown.tags}


def test_a_sweep_makes_one_report_and_the_others_are_targets(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("sweep.yaml").write_text(SWEEP)

    def made(*targets):
        planned = orders("--config", "sweep.yaml", "--", *targets)
        return {path for order in planned for path in order["outputs"]}

    default = made()
    assert {path for path in default if path.endswith(".html")} == {f"{SHORT}/report.html"}
    assert {f"{SHORT}/sweep", f"{LONG}/tables/table4.csv"} <= default
    assert not [path for path in default if path.startswith(f"{LONG}/figures")]
    assert {f"{LONG}/report.html", f"{LONG}/comparison"} <= made(f"{LONG}/report.html")


def test_the_terminal_tells_whether_a_sweep_has_scores(swept, tmp_path, capsys):
    _summarise(swept / SHORT, with_report=False)
    assert "The scores of the whole sweep are in" in capsys.readouterr().err

    shutil.copytree(swept / SHORT, empty := tmp_path / SHORT, symlinks=True)
    table = empty / "sweep/sweep.csv"
    table.write_text(table.read_text().splitlines()[0] + "\n")
    _summarise(empty, with_report=False)
    assert "the sweep has no scores" in capsys.readouterr().err
