import base64
import csv
import io
import json
import re

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from clavr.diagnostics.report import chapters
from clavr.diagnostics.report.page import Chapter, Picture, render
from clavr.diagnostics.report.results import Results
from clavr.diagnostics.section import Item, Section
from clavr.diagnostics.tables.layout import laid_out
from clavr.files.text import spreadsheet_text
from clavr.process.fingerprint import PACKAGE

MARKUP = '<script>alert("x")</script> & <b>{{ 7 * 7 }}'
# Table 3(a) of the paper.
CODES = {
    "clear": [12],
    "restored clear": [13, 14, 15, 16, 30, *range(60, 70)],
    "mixed": [*range(17, 28), *range(90, 100)],
    "cloudy": [*range(1, 12), *range(80, 90)],
    "snow or ice": [28, 29, 31],
    "no decision": [0],
}


@pytest.fixture(scope="module")
def report(small_run, page):
    return page((small_run / "paper" / "report.html").read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def product(small_run):
    def load(stage):
        (path,) = (small_run / "paper" / "products" / stage).glob("*1989-09-03.nc")
        return xr.load_dataset(path)

    return load


@pytest.mark.parametrize(("grid", "reclassified"), [(0, "Table 4."), (1, "Table 6.")])
def test_pixel_counts_on_the_page_are_those_of_the_masks(report, product, grid, reclassified):
    lines = product("calibrate")["ascending"].values.astype(bool) == (grid == 0)
    code, clavr3 = product("clavr1")["cloud_code"].values[lines], product("clavr3")
    counted = {name: np.isin(code, codes).sum() for name, codes in CODES.items()}
    total = sum(list(counted.values())[:4])
    rows = report.rows("Table 1.", grid)
    assert {name: rows[name][0] for name in CODES} == {k: f"{n:,}" for k, n in counted.items()}
    assert rows["clear"][1] == f"{100 * counted['clear'] / total:.1f}"

    run, fired = (clavr3[name].values[lines] for name in ("tests_run", "tests_fired"))
    uncertain, passed = counted["restored clear"] + counted["mixed"], (run > 0) & (fired == 0)
    expected = {
        "clear: total": passed.sum(),
        "clear: night": (passed & (run == 2)).sum(),
        "mixed or cloudy: both channels": (fired == 3).sum(),
        "mixed or cloudy: either channel": ((run == 3) & np.isin(fired, [1, 2])).sum(),
        "not reclassified": uncertain - (run > 0).sum(),
        "uncertain": uncertain,
    }
    rows = report.rows(reclassified)
    assert passed.any()
    assert {name: rows[name][0] for name in expected} == {k: f"{n:,}" for k, n in expected.items()}
    assert f"add {100 * passed.sum() / counted['clear']:.1f} % to them" in report.text


def test_cell_counts_on_the_page_are_those_of_the_grids(report, product):
    known = land = np.zeros(41252, bool)
    for number, stage in enumerate(["clavr1_grid", "clavr3_grid"]):
        grid = product(stage).isel(node=0)
        clear, on_land = grid["clear_count"].values > 0, grid["clear_land_count"].values
        assert (on_land + grid["clear_water_count"] == grid["clear_count"]).all()
        only_land, mostly = (
            on_land == grid["clear_count"].values,
            grid["land_fraction"].values > 0.5,
        )
        land, known = np.where(known, land, (on_land > 0) & (only_land | mostly)), clear
        rows = report.rows("Table 5.", number)
        assert rows["land"][0] == f"{(clear & land).sum():,}"
        assert rows["total"][:2] == [f"{clear.sum():,}", f"{100 * clear.sum() / 41252:.1f}"]
    albedo = product("clavr1_grid")["clear_land_albedo"].values[0][land]
    assert (
        report.rows("Table 2.", 1)["10 to 20"][0] == f"{((albedo >= 10) & (albedo < 20)).sum():,}"
    )


def test_table_3_says_what_clavr3_did(report, product):
    code, clavr3 = product("clavr1")["cloud_code"].values, product("clavr3")
    run, fired, sky = (clavr3[name].values for name in ("tests_run", "tests_fired", "cloud_mask"))
    cases = [(run > 0) & (fired == 0), (fired > 0) & (code != 13), run == 0]
    for name in "restored clear", "mixed":
        for said, case in zip(report.rows("Table 3.")[name][1:4], cases, strict=True):
            found = set(sky[case & np.isin(code, CODES[name])])
            assert found <= {{"clear": 1, "mixed": 3}[said.partition(";")[0]]}


def test_simulated_data_says_so_and_is_no_reproduction(small_run, report):
    assert "Simulated data: not observations" in report.text
    assert "not a reproduction: the data is simulated" in report.text
    for number in range(1, 7):
        table = pd.read_csv(small_run / "paper" / "tables" / f"table{number}.csv")
        assert set(zip(table["data"], table["status"], strict=True)) == {
            ("simulated", "comparison")
        }


def test_no_published_value_stands_beside_other_data(small_run, report):
    beside = [*small_run.glob("*/*/table*.t*"), *small_run.glob("*/report.html")]
    assert len(beside) > 24
    for path in beside:
        text = re.sub(r"base64,[^\"]*", "", path.read_text(encoding="utf-8"))
        assert not re.search(r"4,?269,?242|3,?237,?440|13,?424,?232|published:", text), path


def test_the_page_opens_with_a_summary_and_ends_with_methods(small_run, report):
    marks = ["What was run", "What was found", "What to distrust", "Table 1.", "For your paper"]
    assert sorted(marks, key=report.text.index) == marks
    chapters = [a for tag, a in report.tags if tag == "details" and a.get("class") == "chapter"]
    assert ["open" in chapter for chapter in chapters] == [False] * (len(chapters) - 1) + [True]
    methods = (small_run / "paper/methods.txt").read_text(encoding="utf-8").strip()
    assert methods in report.text
    assert "simulated data of NOAA-11" in methods and "window of 2 days" in methods
    cited = set(re.findall(r"@\w+\{(\w+),", (small_run / "paper/references.bib").read_text()))
    assert {"clavr", "clavr1", "clavr3", "pygac", "land_cover", "bootstrap"} <= cited
    assert not cited & {"chen", "ceres", "acspo", "oisst", "fdr", "level1b_pod"}


def test_the_page_shows_every_section_and_needs_nothing_else(small_run, report):
    manifest = json.loads((small_run / "paper" / "experiment.json").read_text())
    for section in (Section.read(small_run / path) for path in manifest["sections"]):
        words = [*section.findings, *section.cautions, *section.paragraphs]
        words += [item.caption for item in section.items]
        assert [text for text in words if text not in report.text] == []
        assert {item.title for item in section.items} <= set(report.figures)
    assert all(note in report.text for note in manifest["notes"])
    assert "window.days is 2" in report.rows("Departures")
    assert report.rows("Settings that were changed")["window.days"] == ["2", "8"]
    sources = [attributes["src"] for _, attributes in report.tags if "src" in attributes]
    assert len(sources) >= 20
    assert all(source.startswith("data:image/png") for source in sources)
    assert not {"script", "link"} & {tag for tag, _ in report.tags}
    assert (small_run / "paper" / "report.html").stat().st_size < 8e6


def test_a_huge_inventory_shows_the_gravest_first_and_as_text(moved, page):
    path = moved / "paper" / "inventory.csv"
    files = pd.read_csv(path, dtype=str)
    many = files.sample(3000, replace=True, random_state=0).assign(verdict="stray")
    bad = pd.DataFrame([{"file": f"/data/{MARKUP}", "verdict": "refused", "reason": "'=1+1"}])
    pd.concat([many, bad]).to_csv(path, index=False)
    html = render("", "", False, [chapters.input_quality(Results.open(moved / "paper"))])
    shown = page(html)
    assert "1 refused, 3,000 stray" in shown.text
    assert "The first 100 of 3,001" in shown.text
    assert shown.rows("Files that were")[f"/data/{MARKUP}"] == ["refused", "=1+1"]
    assert "<script" not in html


@settings(max_examples=15)
@given(st.text(st.characters(categories=["L", "P", "S"]), min_size=1) | st.just(MARKUP))
def test_any_text_stays_text(tmp_path_factory, page, text):
    folder = tmp_path_factory.mktemp("text")
    with (folder / "t.csv").open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([["name"], [spreadsheet_text(f"{text}.")]])

    def shown(words):
        section = Section(words, [Item("t.csv", "Title", words)], [words], [words])
        return page(render(words, words, False, [Chapter(words).add(section, folder)]))

    assert shown(text).tags == shown("plain").tags
    assert shown(text).text.count(text) >= 6


def test_labels_and_small_numbers_are_not_misread(tmp_path):
    (tmp_path / "t.csv").write_text(
        "station,experiment,pixels,p,data\n10384,1000,12345,1e-05,observed\n"
        "10385,0.12345,7,0.25,simulated\n"
    )
    (grid,), _ = laid_out(tmp_path / "t.csv")
    assert grid.rows == [
        ["10384", "1000", "12,345", "1e-05", "observed"],
        ["10385", "0.12345", "7", "0.25", "simulated"],
    ]


def test_a_picture_keeps_its_colours(small_run):
    path = next((small_run / "paper" / "figures").glob("figure01*.png"))
    packed = base64.b64decode(Picture.of(path).uri.partition(",")[2])
    before, after = (
        np.array(Image.open(f).convert("RGB"), int) for f in (path, io.BytesIO(packed))
    )
    assert np.abs(before - after).max() < 24
    assert np.median(np.abs(before - after)) == 0
    assert len(packed) < path.stat().st_size


def test_every_caption_that_the_rules_name_exists():
    rules = PACKAGE.parent / "rules"
    text = (rules / "tables.smk").read_text() + (rules / "report.smk").read_text()
    names = {*re.findall(r"report/(\w+)\.rst", text), "comparison", "comparison_overview"}
    assert [name for name in names if not (rules.parent / "report" / f"{name}.rst").is_file()] == []
