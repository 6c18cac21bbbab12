from datetime import date, timedelta

import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

from clavr.core.sky import classes
from clavr.diagnostics.tables import paper as tables
from clavr.diagnostics.tables.layout import laid_out
from clavr.diagnostics.tables.published import faults_of_the_day, misprints, published_counts
from clavr.diagnostics.tables.text import findings
from clavr.masks.clavr3.paper import Outcome
from clavr.pipeline.archive import Archive
from clavr.pipeline.experiment import Experiment
from clavr.pipeline.papers import why_no_reproduction
from clavr.settings.root import Settings

NAN = np.nan
# No decision, clear, restored, mixed, cloudy and snow; the middle four are the paper's Table 1.
PIXELS = [
    [7, 4269242, 1111764, 17100152, 14404698, 900],
    [8, 5139734, 120284, 14416189, 15892690, 500],
]
# Tables 4 and 6 in the order of Outcome. The five pixels that Table 4 lacks go to "failed both".
OUTCOMES = [
    [1, 3232229, 5211, 9658560, 3678384, 87293, 1550239],
    [2, 848, 4874712, 70052, 43410, 8312159, 1235292],
]


def products(cells=((0, NAN, NAN, 0, 0),), pixels=PIXELS, outcomes=OUTCOMES):
    """Each cell is: land fraction, albedos 1 and 2, and clear pixels before and after CLAVR-3."""
    land, albedo_1, albedo_2, before, after = np.array(cells, float).T
    ascending_clear = np.zeros((2, 4, 1), bool)
    ascending_clear[0, 0] = True
    dims = "node", "cloud_class", "cell"
    crds = xr.Dataset(
        {
            "pixel_count": (("node", "group"), pixels),
            "land_fraction": ("cell", land),
            "albedo_1_mean": (dims, np.where(ascending_clear, albedo_1, 99)),
            "albedo_2_mean": (dims, np.where(ascending_clear, albedo_2, 99)),
            "bt_4_count": (dims, np.where(ascending_clear, before, 99)),
        },
        {"node": [0, 1], "cloud_class": [1, 2, 3, 4], "group": range(6)},
    )
    clavr3 = xr.Dataset(
        {
            "outcome_count": (("node", "outcome"), outcomes),
            "bt_4_count": (("node", "cell"), [after, after + 99]),
        },
        {"node": [0, 1], "outcome": classes(list(Outcome), Outcome, "", ("outcome",))},
    )
    return crds, clavr3


def column(table, name):
    return table.set_index(list(table.columns[:2]))[name].to_dict()


@pytest.mark.parametrize(
    ("number", "key", "printed"),
    [
        (1, ("clear", "ascending"), 11.6),
        (1, ("restored clear", "ascending"), 3.0),
        (1, ("mixed", "descending"), 40.5),
        (1, ("cloudy", "descending"), 44.7),
        (4, ("clear", "total"), 17.8),
        (4, ("mixed or cloudy", "total"), 73.7),
        (4, ("not reclassified", "total"), 8.5),
        (6, ("clear", "total"), 33.5),
        (6, ("mixed or cloudy", "total"), 58.0),
    ],
)
def test_the_papers_counts_give_its_printed_percentages(number, key, printed):
    table = tables.all_tables(*products())[number]
    for name in "percent", "published_percent":
        assert round(column(table, name)[key], 1) == printed


def test_every_outcome_lands_in_the_papers_cell():
    made = tables.all_tables(*products())
    for number in 1, 4, 6:
        counts = column(made[number], "count")
        apart = {key: counts[key] - n for key, n in published_counts(number).items()}
        wrong = {key: n for key, n in apart.items() if n}
        assert wrong == ({("mixed or cloudy", "both channels"): 5} if number == 4 else {})
    assert column(made[6], "count")["snow or ice", "total"] == 500
    assert column(made[1], "count")["no decision", "ascending"] == 7
    assert "five short" in misprints(4)["mixed or cloudy", "total"]


def test_the_published_cells_add_up_and_give_the_printed_percentages():
    printed = published_counts(2)
    for (row, surface), count in printed.items():
        if row == "total":
            assert count == sum(n for (r, s), n in printed.items() if s == surface and r != row)
        if surface == "total":
            assert count == printed[row, "water"] + printed[row, "land"]
    made, surfaces = tables.all_tables(*products()), ("water", "land", "total")
    second, fifth = (column(made[number], "published_percent") for number in (2, 5))
    assert [round(second["total", s], 1) for s in surfaces] == [32.8, 21.7, 54.5]
    assert [round(fifth[s, "increase"], 1) for s in surfaces] == [23.8, 12.5, 19.3]
    assert round(fifth["total", "CLAVR-3"], 2) == 64.98


def test_cells_count_by_their_majority_and_their_own_channel():
    cells = [
        (0.0, 45, -0.1, 4, 4),
        (0.4, 45, 10, 4, 9),
        (0.6, 25, 45, 4, 4),
        (1.0, 120, 5, 4, 4),
        (1.0, NAN, NAN, 4, 4),  # seen at night
        (0.0, NAN, NAN, 0, 1),
        (1.0, NAN, NAN, 0, 0),
    ]
    made = tables.all_tables(*products(cells))
    found = {key: n for key, n in column(made[2], "count").items() if n and key[1] != "total"}
    assert found == {
        ("0 to 10", "water"): 1,
        ("10 to 20", "water"): 1,
        ("total", "water"): 2,
        ("20 to 30", "land"): 1,
        ("over 60", "land"): 1,
        ("no albedo", "land"): 1,
        ("total", "land"): 3,
    }
    assert made[5]["count"].tolist() == [2, 3, 5, 3, 3, 6, 1, 0, 1]
    assert column(made[5], "percent")["water", "increase"] == 50


def test_findings_give_the_gains_that_the_papers_tables_imply():
    ascending, descending = findings(tables.all_tables(*products()), with_published=True)
    assert "add 75.8 % to them (published: 75.8 %)" in ascending
    assert "add 94.9 % to them (published: 94.9 %)" in descending


@pytest.mark.parametrize("status", ["reproduction", "comparison"])
def test_published_values_stand_only_beside_a_reproduction(status, tmp_path):
    tables.table1(products()[0]).assign(status=status).to_csv(tmp_path / "t.csv", index=False)
    (ascending, descending), _ = laid_out(tmp_path / "t.csv")
    times = 2 if status == "reproduction" else 1
    assert ascending.rows[0] == ["clear", *["4,269,242", "11.6"] * times]
    assert descending.rows[0] == ["clear", *["5,139,734", "14.5"] * times]


def counts(size):
    return st.lists(
        st.lists(st.integers(0, 2), min_size=size, max_size=size), min_size=2, max_size=2
    )


@settings(max_examples=40)
@given(counts(6), counts(7))
def test_no_pixel_is_lost_and_no_empty_class_divides_by_zero(pixels, outcomes):
    crds, clavr3 = products(pixels=pixels, outcomes=outcomes)
    first = tables.table1(crds)
    assert first.query("category != 'total'")["count"].sum() == np.sum(pixels)
    assert first["percent"].dropna().between(0, 100).all()
    sixth = tables.reclassification(crds, clavr3, tables.Node.DESCENDING)
    assert not np.isinf(sixth["percent"]).any()
    assert "nan" not in " ".join(findings({1: first, 6: sixth}, True))


def why_not(series="noaa11", day="1989-09-09", hours=(24,) * 9, simulated=False, **changes):
    archive = Archive(simulated=simulated)
    for age, length in enumerate(reversed(hours)):
        archive.add(series, date.fromisoformat(day) - timedelta(age), [], 3600 * length, False)
    settings = Settings(**changes, report={"day": day})
    return why_no_reproduction(Experiment("paper", settings, archive))


def test_the_papers_own_case_is_a_reproduction():
    assert why_not() == faults_of_the_day(False, 70_000_000, []) == []
    assert why_not(**Settings().model_dump(mode="json", exclude={"report"})) == []


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"simulated": True}, "simulated"),
        ({"series": "noaa14"}, "NOAA-11"),
        ({"series": "noaa11-2048px"}, "GAC"),
        ({"day": "1989-09-10"}, "1989-09-09"),
        ({"hours": [24] * 8 + [12]}, "a part of 1989-09-09"),
        ({"region": {"south": 0, "north": 9, "west": 0, "east": 9}}, "the paper the globe"),
        ({"hours": [24] * 8}, "full window"),
        ({"methods": ["clavr1"]}, "full window"),
        ({"clavr1": {"rgct_land": 40}}, "clavr1.rgct_land"),
        ({"clavr3": {"sigma_multiplier": 2}}, "clavr3.sigma_multiplier"),
        ({"window": {"include_today": True}}, "window.include_today"),
        ({"vegetation": {"types": "clusters"}}, "vegetation.types"),
    ],
)
def test_any_other_is_a_comparison(change, reason):
    (found,) = why_not(**change)
    assert reason in found


@pytest.mark.parametrize(
    ("day", "reason"),
    [
        ((True, 70_000_000, []), "simulated"),
        ((False, 5_000_000, []), "part of the day"),
        ((False, 70_000_000, ["something else"]), "something else"),
    ],
)
def test_the_products_can_still_make_it_a_comparison(day, reason):
    (found,) = faults_of_the_day(*day)
    assert reason in found


@pytest.mark.parametrize("attributes", [{"thinned": 1}, {"thinned": 0}, {}])
def test_tables_2_and_5_say_when_thinning_lowers_them(attributes, tmp_path):
    crds, clavr3 = products([(0, 5, 3, 4, 4)])
    made = tables.all_tables(crds.assign_attrs(attributes), clavr3)
    noted = []
    for number, table in made.items():
        table.to_csv(tmp_path / "table.csv", index=False)
        noted += [number] * any("thinned" in note for note in laid_out(tmp_path / "table.csv")[1])
    thinned = attributes == {"thinned": 1}
    assert noted == [2, 5] * thinned
    assert ("Thinning" in findings(made, False)[-1]) == thinned
