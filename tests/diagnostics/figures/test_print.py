"""Figures as PDF and SVG, at a journal's widths."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest
from pydantic import ValidationError

from clavr.diagnostics.figures import column, style
from clavr.settings.report import Report
from printed import drawn_texts, flaws

SVG = "{http://www.w3.org/2000/svg}"
POINTS_PER_MM = 72 / 25.4
NAMES = ["no cloud", "a trace", "thin cirrus", "stratus", "cumulus"]


def crowded():
    """It fits two columns, and nothing in it fits one."""
    figure = style.new_figure(
        "A title that runs over most of the width of both columns of a page", 3
    )
    numbers, names, empty = figure.subplots(1, 3)
    for number in range(4):
        numbers.plot([-3000, 3000], [0, number], label=f"The curve of mask {number}")
    numbers.set(xticks=range(-3000, 3001, 1500), title="Clear pixels, less those of CLAVR-1")
    names.errorbar(NAMES[:3], [1, 2, 3], 0.5, marker="o", label="Mean and deviation")
    names.set(title="Night", xlabel="The cloud that a pixel holds")
    names.legend()
    style.no_data(empty, "No descending pixel has an albedo, which needs daylight.")
    figure.legend(handles=numbers.lines, loc="outside lower center", ncols=4)
    return figure


@pytest.mark.parametrize("width", [84, 183])
def test_pdf_and_svg_have_exactly_the_width_and_the_png_keeps_its_own(tmp_path, width):
    report = Report(pdf=True, svg=True, width=width)
    written = style.save(crowded(), tmp_path / "a.png", True, report)

    assert [path.name for path in written] == ["a.png", "a.data.csv", "a.pdf", "a.svg"]
    assert int.from_bytes(written[0].read_bytes()[16:20]) == 1440
    pdf, svg = written[2].read_bytes(), ElementTree.parse(written[3]).getroot()
    in_pdf = re.search(rb"/MediaBox \[ 0 0 ([\d.]+) ", pdf)[1]
    for points in in_pdf, svg.get("width").removesuffix("pt"):
        assert float(points) == pytest.approx(width * POINTS_PER_MM, abs=0.001)
    assert b"/FontFile2" in pdf
    assert b"/Type3" not in pdf
    texts = list(svg.iter(f"{SVG}text"))
    assert [text.text for text in texts].count("SIMULATED DATA") == 1
    assert min(float(re.search(r"([\d.]+)px", text.get("style"))[1]) for text in texts) >= 6


def test_the_files_are_the_same_at_any_time(tmp_path, monkeypatch):
    files = []
    for name, second in ("first", "0"), ("second", "1000000000"):
        monkeypatch.setenv("SOURCE_DATE_EPOCH", second)
        figure = style.new_figure("Same")
        figure.subplots().imshow(np.eye(3))
        written = style.save(figure, tmp_path / name / "a.png", False, Report(pdf=True, svg=True))
        files += [[path.read_bytes() for path in written]]
    assert files[0] == files[1]
    assert b"SIMULATED" not in files[0][-1]


def test_a_narrow_figure_loses_ticks_but_no_word():
    squeezed, fitted = crowded(), crowded()
    squeezed.set_figwidth(84 / 25.4)
    column.fit(fitted, 84 / 25.4)

    assert {flaw.split(":")[0] for flaw in flaws(squeezed)} == {"clipped", "overlapping"}
    assert flaws(fitted) == []
    said = [" ".join(text.get_text().split()) for text in drawn_texts(fitted)]
    assert {*NAMES[:3], "The curve of mask 3", "Night, Mean and deviation"} <= set(said)
    assert "No data No descending pixel has an albedo, which needs daylight." in said
    ticks = fitted.axes[0].get_xticklabels()
    assert [tick.get_text() for tick in ticks] == ["−3000", "0", "3000"]
    assert [tick.get_position()[0] for tick in ticks] == [-3000, 0, 3000]


@pytest.mark.parametrize("width", [3.5, 79, 301, "nan"])
def test_a_width_in_inches_or_beyond_a_page_is_refused(width):
    with pytest.raises(ValidationError, match="width"):
        Report(width=width)
