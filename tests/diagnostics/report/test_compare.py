import json
import shutil
from datetime import date
from pathlib import Path
from types import SimpleNamespace

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr

from clavr.cli.compare import compare
from clavr.core.errors import ClavrError
from clavr.diagnostics.comparison import figures, sections
from clavr.diagnostics.comparison.shared import Shared
from clavr.diagnostics.comparison.side import sides_of
from clavr.diagnostics.comparison.skill import skill_notes, skill_table
from clavr.diagnostics.publishing import Publisher
from clavr.diagnostics.section import Section
from clavr.pipeline import results
from clavr.settings.root import Settings
from commands import clavr

BOTH = "paper", "improved"


def sides(results):
    return sides_of([results / name for name in BOTH])


def edit_manifest(folder, change):
    path = folder / "experiment.json"
    manifest = json.loads(path.read_text())
    path.write_text(json.dumps(manifest | change(manifest)))


def remake(results, stage):
    """As when another experiment's run has made a shared product again, from other input."""
    (path,) = (results / "paper" / "products" / stage).glob("*09-03.nc")
    with netCDF4.Dataset(path, "a") as file:
        file.history = "made again"


def test_moved_results_with_only_products_and_an_awkward_name(small_run, moved, tmp_path, page):
    name = "=a <b>'$x$' \"y\""
    (moved / "improved").rename(moved / name)
    (moved / name / "tables" / "table4.csv").write_text("stale")
    shutil.rmtree(moved / name / "validation")
    done = clavr("compare", small_run / "paper", moved / name, cwd=tmp_path)
    assert (done.returncode, "Traceback" in done.stderr) == (0, False), done.stderr

    shown = page((tmp_path / "comparison.html").read_text(encoding="utf-8"))
    own = [pd.read_csv(small_run / n / "tables" / "table4.csv")["count"][2] for n in BOTH]
    assert own[0] != own[1]
    assert shown.rows("Table 4.")["clear: total"][::2] == [f"{count:,}" for count in own]
    printed = next(line for line in done.stdout.splitlines() if "clear: total" in line)
    assert printed.split()[2::2] == [f"{count:,}" for count in own]
    assert shown.rows("Settings that differ")["setting"] == ["paper", name]
    assert all(
        n.startswith(("setting", "clavr3.", "window.", "vegetation."))
        for n in shown.rows("Settings that")
    )
    assert f"CLAVR-3: {name} minus paper" in shown.figures
    assert f"No skill is shown for {name}: it has not been validated" in shown.text
    assert "Simulated data" in shown.text


def test_skill_is_that_of_the_validation(small_run, page):
    report = page((small_run / "paper" / "report.html").read_text(encoding="utf-8"))
    rows = report.figures["Skill of paper and improved"][0]
    for name in BOTH:
        skill = json.loads((small_run / name / "validation" / "skill.json").read_text())
        n = skill["methods"]["clavr3"]["night"]
        (row,) = (row for row in rows if row[:3] == ["CLAVR-3", "night", name])
        assert float(row[3]) == pytest.approx(100 * n["clear_correct"] / n["truly_clear"], abs=0.01)
        assert float(row[4]) == pytest.approx(100 * (1 - n["purity"]), abs=0.01)
        assert row[5:7] == [f"{n['added_correct']:,}", f"{n['added_wrong']:,}"]
    assert "Clear sky found against cloud admitted" in report.figures


def test_scores_of_other_settings_are_not_shown(moved):
    assert all(side.daily is not None for side in sides(moved))
    shutil.copytree(moved / "paper/validation", moved / "improved/validation", dirs_exist_ok=True)
    paper, improved = sides(moved)
    assert set(skill_table(Shared([paper, improved]))["experiment"]) == {"paper"}
    assert "older than its products" in improved.why_no_skill


def test_scores_of_products_since_remade_are_not_shown(moved):
    remake(moved, "clavr1")
    assert [(side.daily, side.totals) for side in sides(moved)] == [(None, {})] * 2


def test_totals_of_release_0_2_serve_only_if_they_are_of_the_same_days(moved):
    expected = skill_table(Shared(sides(moved)))
    (moved / "improved/validation/daily.nc").unlink()
    paper, improved = sides(moved)
    pd.testing.assert_frame_equal(skill_table(Shared([paper, improved])), expected)
    assert skill_notes(Shared([paper, improved])) == []
    improved.totals["days"] = ["1989-09-02", "1989-09-03"]
    assert set(skill_table(Shared([paper, improved]))["experiment"]) == {"paper"}
    assert "No skill is shown for improved" in skill_notes(Shared([paper, improved]))[0]


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda results: remake(results, "crds"), "crds.* has changed since"),
        (lambda results: remake(results, "clavr3_grid"), "clavr3_grid.* has changed since"),
        (lambda results: (results / "paper/settings.yaml").write_text("a: 1"), "has changed since"),
        (lambda results: shutil.rmtree(results / "store"), "beside the folder `store`"),
        (lambda results: (results / "paper/experiment.json").write_text("{"), "is damaged"),
        (lambda results: (results / "paper/experiment.json").unlink(), "has no experiment.json"),
        (
            lambda results: edit_manifest(results / "paper", lambda _: {"format_version": 99}),
            "later",
        ),
    ],
)
def test_results_that_do_not_belong_together_are_refused(moved, spoil, message):
    spoil(moved)
    with pytest.raises(ClavrError, match=message):
        sides(moved)


def test_wrong_arguments_get_advice(small_run, tmp_path):
    paper = small_run / "paper"
    for arguments, message in [
        ((small_run, paper, tmp_path / "c.html"), "one of the experiments in it: improved, paper"),
        ((paper, tmp_path / "none", tmp_path / "c.html"), "is not a folder"),
        ((paper, paper, paper / "settings.yaml"), "ends in .html"),
        ((paper, paper, paper / "report.html"), "an experiment's report"),
    ]:
        with pytest.raises(ClavrError, match=message):
            compare(*arguments)


def test_an_experiment_equals_its_moved_copy(small_run, moved, tmp_path, capsys):
    compare(small_run / "paper", moved / "paper", tmp_path / "c.html")
    printed = " ".join(capsys.readouterr().out.split())
    assert f"moved/paper has the settings of {small_run.resolve().name}/paper" in printed
    assert "CLAVR-3 gives the same clear-sky grid" in printed


def test_experiments_with_different_days_meet_on_one_that_both_have(moved):
    edit_manifest(moved / "paper", lambda _: {"day": "1989-09-02"})
    assert [side.day for side in sides(moved)] == [date(1989, 9, 3)] * 2


def test_without_a_shared_day_the_difference_is_flagged(moved, tmp_path):
    for name, day in zip(BOTH, ["1989-09-01", "1989-09-03"], strict=True):
        edit_manifest(
            moved / name,
            lambda m, day=day: {"day": day, "products": [p for p in m["products"] if day in p]},
        )
    out = Publisher(tmp_path, Section("Experiments"), lambda: True)
    sections.overview(Shared(sides(moved)), out)
    assert "no day of one satellite in common" in out.section.cautions[0]
    assert "The data differs" in out.section.paragraphs[0]
    table = pd.read_csv(tmp_path / "comparison_overview/overview.csv", dtype=str)
    assert table["day"].tolist() == ["1989-09-01", "1989-09-03"]
    assert pd.isna(table["pixels_passed"][0])
    assert table["pixels_passed"][1].isdigit()


def test_differences_are_second_minus_first_where_both_have_a_value():
    def grid(observed, clear, kelvin):
        values = {
            "observed_count": observed,
            "clear_count": clear,
            "bt_4": kelvin,
            "albedo": kelvin,
        }
        return xr.Dataset({name: ("cell", cells) for name, cells in values.items()})

    first = grid([9, 9, 0], [4, 0, 0], [290, np.nan, np.nan])
    changes = figures.differences(first, grid([9, 9, 9], [1, 2, 3], [291, 280, 270]))
    np.testing.assert_array_equal(changes["clear_count"], [-3, 2, np.nan])
    np.testing.assert_array_equal(changes["bt_4"], [1, np.nan, np.nan])


def test_the_sweep_plots_yield_over_contamination_and_says_where_it_has_none():
    lines = [("CLAVR-3", "day", "a", 60, 2), ("CLAVR-3", "day", "b", 80, 9)]
    names = ["method", "light", "experiment", "yield_percent", "contamination_percent"]
    figure = figures.found_against_cloud(pd.DataFrame(lines, columns=names), "ab")
    day, night, _ = figure.axes
    assert day.lines[0].get_xydata().tolist() == [[2, 60], [9, 80]]
    assert [text.get_text() for text in day.texts] == ["1", "2"]
    assert night.texts[0].get_text().startswith("No data")


@pytest.mark.parametrize("size", [2, 20, 200])
def test_inputs_grow_linearly_with_the_experiments(size, monkeypatch):
    monkeypatch.setattr(results, "diagnostics", lambda scope: ["daily_scores"])
    plan, archive = SimpleNamespace(experiments={}, scope=dict), SimpleNamespace(simulated=True)
    for name in map(str, range(size)):
        plan.experiments[name] = SimpleNamespace(name=name, parent=None, archive=archive)
    scopes = [
        SimpleNamespace(plan=plan, experiment=e, settings=Settings())
        for e in plan.experiments.values()
    ]
    needs = [results.compared_files(scope) + results.comparisons_shown(scope) for scope in scopes]
    assert sum(map(len, needs)) <= 12 * size
    assert {Path(path).parts[0] for path in needs[-1]} == {"0", str(size - 1)}
