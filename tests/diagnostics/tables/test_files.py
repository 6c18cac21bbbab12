"""A table's three files. tests/shipped/test_latex.py compiles the LaTeX."""

import ast
import csv
import math
import re
from pathlib import Path

import pandas as pd
import pytest

import clavr
from clavr.diagnostics.tables.files import write_table
from clavr.diagnostics.tables.table import Table
from clavr.validation.scores import Estimate
from odd_tables import HOSTILE, ODD_TABLES

SCORES = Table(
    "Table 4. Two masks",
    "Cloud is 5 % of it.",
    [
        {"Mask": "CLAVR-1", "Pixels": 12345678, "Bias (K)": Estimate(-0.14159, -0.2, 0.08)},
        {"Mask": "Bayes", "Pixels": 0, "Bias (K)": Estimate(2, math.nan, math.nan)},
        {"Mask": "Chen", "Pixels": 7},
    ],
    digits=2,
)


def written(table, folder, simulated=False):
    """The two CSV files as lists of cells, and the LaTeX."""
    *sheets, tex = write_table(table, folder / "a.csv", simulated)
    assert [path.name for path in (*sheets, tex)] == ["a.csv", "a.tidy.csv", "a.tex"]
    cells = [list(csv.reader(path.read_text("utf-8").splitlines(True))) for path in sheets]
    return *cells, tex.read_text("ascii")


def bodies(tex):
    """The cells of each float."""
    found = re.findall(r"\\midrule\n(.*?)\\bottomrule", tex, re.S)
    return [[line.removesuffix(r" \\").split(" & ") for line in one.splitlines()] for one in found]


def test_a_worked_table(tmp_path):
    plain, tidy, tex = written(SCORES, tmp_path, simulated=True)

    assert plain[1] == ["CLAVR-1", "12345678", "−0.14 (−0.20 to 0.08)", "simulated"]
    assert list(map(",".join, tidy)) == [
        "mask,data,measure,value,low,high,unit",
        "CLAVR-1,simulated,Pixels,12345678,,,1",
        "CLAVR-1,simulated,Bias,-0.14159,-0.2,0.08,K",
        "Bayes,simulated,Pixels,0,,,1",
        "Bayes,simulated,Bias,2,,,K",
        "Chen,simulated,Pixels,7,,,1",
        "Chen,simulated,Bias,,,,K",
    ]
    assert r"\caption{Two masks. Cloud is 5 \% of it. Simulated data.}" in tex
    assert "{lrr}\n\\toprule\nMask & Pixels & Bias (K) \\\\" in tex
    assert bodies(tex) == [
        [
            ["CLAVR-1", "12,345,678", "$-$0.14 ($-$0.20 to 0.08)"],
            ["Bayes", "0", "2.00"],
            ["Chen", "7", "--"],
        ]
    ]
    assert "imulated" not in str(written(SCORES, tmp_path))


def test_units_come_from_the_name_the_table_or_the_row(tmp_path):
    row = {"delay": 3, "Quantity": "albedo (%)", "std_k": 1.0, "percent_of_sea": 2.0}
    row |= {"kurtosis": 3.0, "height": 4.0, "Shift": 5.0}
    table = Table("", "", [row], units={"height": "km", "Shift": "Quantity"}, labels=["delay"])
    _, (header, *lines), tex = written(table, tmp_path)

    assert header[:3] == ["delay", "quantity", "data"]
    assert [(line[3], line[4], line[-1]) for line in lines] == [
        ("std_k", "1", "K"),
        ("percent_of_sea", "2", "%"),
        ("kurtosis", "3", "1"),
        ("height", "4", "km"),
        ("Shift", "5", "%"),
    ]
    assert "std (K)" in tex


def test_text_stays_text(tmp_path):
    plain, tidy, tex = written(ODD_TABLES["hostile"], tmp_path)

    guarded = [f"'{text}" if text[0] in "=-" else text for text in HOSTILE]
    assert [line[0] for line in plain[1:]] == [line[0] for line in tidy[1:]] == guarded
    assert [row[0] for row in bodies(tex)[0]][:6] == [
        r"\textbackslash{}input\{missing\}",
        r"5 \% \& \#1 \$x\_1\textasciicircum{}2\$",
        "=1+1",
        "(U+5317)(U+4EAC)",
        r"Z\"{u}rich",
        "{[}1cm{]}",
    ]
    assert r"\input" not in tex


@pytest.mark.parametrize("name", ["long", "wide", "long and wide"])
def test_a_large_table_is_parted_with_each_number_once_and_in_its_row(tmp_path, name):
    table = ODD_TABLES[name]
    tex = written(table, tmp_path, simulated=True)[2]
    found = {}
    for body in bodies(tex):
        assert len(body) <= 40
        assert all(len("".join(row)) < 100 for row in body)
        for site, *cells in body:
            found.setdefault(site, []).extend(int(cell.replace(",", "")) for cell in cells)

    assert found == {row["Site"]: list(row.values())[1:] for row in table.rows}
    assert tex.count("Simulated data.") == len(bodies(tex)) == tex.count("{table}{-1}") + 1 > 1


def test_an_empty_table_keeps_its_columns_and_says_so(tmp_path):
    plain, tidy, tex = written(ODD_TABLES["empty"], tmp_path)
    assert plain == [["Mask", "Bias (K)", "data"]]
    assert tidy == [["measure", "value", "low", "high", "unit"]]
    assert "The table has no rows." in tex


def test_every_table_of_a_run_has_plain_numbers_with_units(small_run):
    files = [p for p in small_run.glob("paper/*/*.csv") if len(p.suffixes) == 1]
    units = {}
    for path in files:
        assert path.with_suffix(".tex").is_file()
        tidy = pd.read_csv(path.with_suffix(".tidy.csv"), dtype={"unit": str})
        if len(tidy) and "measure" in tidy:
            assert {tidy[name].dtype.kind for name in ("value", "low", "high")} <= set("if"), path
            units |= dict(zip(tidy["measure"], tidy["unit"], strict=True))
    expected = {"count": "1", "percent": "%", "bt_4_anomaly": "K", "albedo_anomaly": "%"}
    assert {name: units[name] for name in expected} == expected


def test_csv_has_one_writer():
    package, writing = Path(clavr.__file__).parent, {"to_csv", "writer", "DictWriter", "savetxt"}
    writers = {
        str(path.relative_to(package))
        for path in package.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.Attribute | ast.alias)
        if getattr(node, "attr", None) in writing or getattr(node, "name", None) in writing
    }
    assert writers == {"products/csv_files.py"}
