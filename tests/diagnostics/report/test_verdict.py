from collections import Counter
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from clavr.diagnostics.papers import clavr3
from clavr.diagnostics.papers.verdict import (
    Published,
    in_short,
    published_in,
    scatter,
    verdict_table,
)
from clavr.diagnostics.publishing import Publisher
from clavr.diagnostics.report.page import Chapter, render
from clavr.diagnostics.section import Number, Section
from clavr.diagnostics.tables.published import published_counts
from clavr.pipeline.archive import Archive
from clavr.pipeline.experiment import Experiment
from clavr.pipeline.papers import why_not_comparable
from clavr.settings.experiments import load_settings
from clavr.settings.papers import PAPERS

WEATHER = [0.98, 0.99, 1, 1.01, 1.02]  # each day's counts, against the first's


def tables(factor, table_4=1):
    """The paper's own counts, scaled."""

    def one(number):
        scale = factor * (table_4 if number == 4 else 1)
        rows = [(*key, count * scale) for key, count in published_counts(number).items()]
        return pd.DataFrame(rows, columns=["row", "column", "count"])

    return {number: one(number) for number in (1, 2, 4, 5, 6)}


def judged(table_4=1, reasons=()):
    ours = clavr3.numbers(tables(1.02, table_4), [tables(f, table_4) for f in WEATHER])
    table = verdict_table(published_in("clavr3"), ours, reasons)
    return table, in_short(table, "the paper", reasons)


def page_of(table, said, folder, page):
    out = Publisher(folder, Section("Verdict", findings=said), lambda: False)
    out.table("verdict.csv", table)
    return page(render("", "", False, [], ["Masks."], Chapter("").add(out.section, folder)))


def test_tables_made_to_match_agree(tmp_path, page):
    table, said = judged()
    assert Counter(row["Verdict"] for row in table.rows) == {"within": 58}
    assert said[0].startswith("This run agrees with the paper: all 58")
    shown = page_of(table, said, tmp_path, page)
    assert shown.text.index("This run agrees") < shown.text.index("What was run")
    first = next(iter(shown.figures.values()))[0][1]
    assert first[:4] == ["Table 1", "clear", "ascending", "pixels"]
    assert first[4:7] + first[8:9] == ["4,269,242", "4,354,627", "85,385", "within"]


def test_tables_made_not_to_match_differ():
    table, said = judged(table_4=1.1)
    outside = [row["Table"] for row in table.rows if row["Verdict"] == "outside"]
    assert outside == ["Table 4"] * 9
    assert said[0].startswith("This run differs from the paper: 9 of 58")


@pytest.mark.parametrize(
    ("values", "word"),
    [([7] * 3, "agrees"), ([7] * 8, "differs"), ([16], "differs")],  # the scatter is 4.97
)
def test_a_few_near_misses_among_sixty_are_chance(values, word):
    values = values + [0] * (60 - len(values))
    ours = [Number("T", str(row), "c", value, [-1, 0, 1]) for row, value in enumerate(values)]
    published = [Published("T", number.row, "c", "0.0", "K", "") for number in ours]
    assert in_short(verdict_table(published, ours, []), "", [])[0].startswith(f"This run {word}")


def test_other_input_gets_no_number_on_either_side():
    table, said = judged(reasons=["the data is simulated"])
    assert said == ["This run is not comparable with the paper: the data is simulated."]
    assert {row["Verdict"] for row in table.rows} == {"not comparable"}
    assert table.tidy()["value"].isna().all()


@pytest.mark.parametrize(
    ("ours", "verdict"),
    [
        (Number("T", "r", "c", 0.44, [0.44] * 3), "within"),  # it would be printed as 0.4
        (Number("T", "r", "c", 0.46, [0.46] * 3), "outside"),
        (Number("T", "r", "c", 0.4, [0.4, np.nan, 0.5]), "too few days"),
        (Number("T", "r", "c", np.nan, [0.4] * 3), "not comparable"),
        (Number("T", "r", "c", 0.4, [0.4] * 3, "Another reference."), "not comparable"),
        (Number("T", "r", "other", 0.4, [0.4] * 3), "not comparable"),
    ],
)
def test_one_number(ours, verdict):
    table = verdict_table([Published("T", "r", "c", "0.4", "K", "")], [ours], [])
    assert table.rows[0]["Verdict"] == verdict
    assert ("Published" in table.rows[0]) == (verdict != "not comparable")
    assert ("agrees" in in_short(table, "", [])[0]) == (verdict == "within")


@pytest.mark.parametrize("days", [3, 22])
def test_the_scatter_holds_another_day_as_often_as_it_says(days):
    runs = np.random.default_rng(0).normal(size=(2000, days + 1))
    held = [abs(run[0] - run[1:].mean()) <= scatter(run[1:]) for run in runs]
    assert 0.935 < np.mean(held) < 0.965


@pytest.mark.parametrize("name", PAPERS)
def test_a_papers_files_fit_together(name):
    assert PAPERS[name].settings.report.paper == name
    published = published_in(name)
    assert len({number[:3] for number in published}) == len(published)
    assert np.isfinite([float(number.value) for number in published]).all()


def reasons(series="noaa11", first="1989-09-01", hours=(24,) * 30, simulated=False, **changes):
    archive = Archive(simulated=simulated)
    for number, length in enumerate(hours):
        if length:
            day = date.fromisoformat(first) + timedelta(number)
            archive.add(series, day, [], 3600 * length, False)
    settings = load_settings(PAPERS["clavr3"].file, **changes)
    return why_not_comparable(Experiment("paper", settings, archive))


def test_the_papers_own_input_is_comparable_even_with_a_gap():
    assert reasons() == reasons(hours=[24] * 20 + [0, 5] + [24] * 8) == []


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"simulated": True}, "simulated"),
        ({"series": "noaa14", "report": {"satellite": None}}, "is noaa14 GAC"),
        ({"series": "noaa11-2048px"}, "2048px"),
        ({"first": "1990-09-01", "report": {"day": None}}, "1990-09-01 to 1990-09-30"),
        ({"hours": [24] * 10}, "10 of the paper's 30 days"),
        ({"hours": [24] * 8 + [12] + [24] * 21}, "a part of 1989-09-09"),
        ({"hours": [24, 0] + [24] * 28}, "no full window"),
        ({"report": {"day": "1989-09-20"}}, "1989-09-20"),
        ({"region": {"south": 0, "north": 9, "west": 0, "east": 9}}, "the paper the globe"),
        ({"clavr3": {"sigma_multiplier": 2}}, "clavr3.sigma_multiplier"),
    ],
)
def test_any_other_is_not(change, reason):
    (found,) = reasons(**change)
    assert reason in found
