"""The tables and figures of Chen et al. (2003), on pixels whose fate is known."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from clavr.composites.extent import grid_of
from clavr.composites.pieces import with_neighbours
from clavr.composites.profile import COLUMNS
from clavr.core.errors import ClavrError
from clavr.core.sky import Sky
from clavr.diagnostics.papers.chen import composites, tables
from clavr.diagnostics.papers.chen.labels import read_labels
from clavr.diagnostics.papers.verdict import published_in
from clavr.settings.experiments import load_settings
from clavr.settings.masks.chen import Chen
from clavr.validation.chen.kinds import OF_THE_PAPER, Kind, Source, by_clavr1, by_truth
from clavr.validation.chen.samples import Samples
from commands import run_in_process
from flights import flight
from swaths import DAY, swath

CHANNELS = "albedo_1", "albedo_2", "albedo_3a", "bt_4"
CAUGHT_BY = {
    "Step 1": (79, 77, 40, 250),
    "Step 2": (20, 25, 25, 290),
    "Step 3": (20, 18, 15, 280),
    "Step 4": (5, 4, 2, 303),
    "Step 5": (8, 10, 20, 300),
}
GREEN, HOT_DESERT = (6, 30, 15, 300), (35, 40, 50, 310)
TEXAS = DAY | {"latitude": 31, "longitude": -97, "start": np.datetime64("2001-07-10T20", "ms")}
SAHARA, FOREST, SEA, GREENLAND = (25, 10), (-5, -65), (0, -30), (75, -40)


def sampled(pixels, kind, seed=0, samples=None):
    values = dict(zip(CHANNELS, np.transpose(pixels), strict=True))
    samples, shape = samples or Samples(), (1, len(pixels))
    kinds, random = np.full(shape, kind, np.uint8), np.random.default_rng(seed)
    samples.add(swath(shape, **TEXAS, **values), kinds, Chen(), random)
    return samples


def scores_of(samples, source=Source.USER):
    return tables.Scores(samples.counts[np.newaxis], source, 100)


def by_row(table):
    return {row["Result"]: row for row in table.rows}


def test_pixels_that_fare_as_the_papers_give_its_table_1():
    published, samples = pd.DataFrame(published_in("chen")).astype({"value": float}), Samples()
    first = published.query("table == 'Table 1'").set_index(["row", "column"])["value"]
    for kind in OF_THE_PAPER:
        pixels = [p for row, p in CAUGHT_BY.items() for _ in range(int(first[row, kind.title]))]
        sampled(pixels + [GREEN] * (180 - len(pixels)), kind, samples=samples)

    ours = by_row(scores_of(samples).table1(Chen()))
    for (row, column), value in first.items():
        cell = ours[row][column]
        assert (round(cell.value) if row == "Accuracy" else cell) == value, (row, column)
    assert ours["Accuracy"]["Overall"].value == pytest.approx(100 * (854 + 519) / 1440)
    assert ours["Step 2"]["Test"] == "R2 − R3A > −0.05 and 0 ≤ NDVI < 0.33"


def test_the_tables_have_the_first_form_whatever_the_settings():
    ours = by_row(scores_of(sampled([HOT_DESERT] * 3 + [GREEN], Kind.BARREN_LAND)).table2())
    assert ours["Cloud-contaminated pixels"]["Barren land"] == 3
    assert ours["Accuracy"]["Barren land"].value == 25
    assert ours["Accuracy, refined"]["Barren land"].value == 100
    assert np.isnan(ours["Accuracy"]["Overall"].value)  # seven classes are missing


def test_each_class_weighs_the_same_and_another_mask_gives_no_accuracy():
    samples = sampled([GREEN] * 96, Kind.CLOUDY)
    for kind in Kind.MIXED, Kind.WATER, Kind.BARREN_LAND, Kind.VEGETATION:
        sampled([CAUGHT_BY["Step 1"] if kind is Kind.MIXED else GREEN], kind, samples=samples)
    scores = scores_of(samples, Source.CLAVR1)
    assert by_row(scores.table2())["Agreement with CLAVR-1"]["Overall"].value == 80
    assert "0.0 % in the worst class (cloudy, n = 96)" in scores.finding()
    assert "accuracy" not in f"{scores.table1(Chen())}{scores.table2()}{scores.finding()}".lower()


def test_the_sample_of_two_days_takes_each_by_its_share_of_the_pixels():
    run = Samples()
    run.include(sampled([GREEN] * 9000, Kind.VEGETATION, 1).dataset())
    run.include(sampled([HOT_DESERT] * 1000, Kind.VEGETATION, 2).dataset())
    albedo = run.dataset()["albedo_1"].values
    assert len(albedo) == 180
    assert 6 <= (albedo == 35).sum() <= 30  # 18, within three standard deviations


@pytest.mark.parametrize(
    ("place", "surface", "fraction", "depth", "cloud", "shadow", "kind"),
    [
        (SEA, 0, 1, 9.4, 2, 0, Kind.THICK_CLOUD),
        (SEA, 0, 0.9, 9, 2, 0, Kind.THIN_CLOUD),
        (SEA, 0, 1, 20, 5, 0, Kind.CIRRUS_CLOUD),
        (SEA, 0, 0.89, 40, 1, 0, Kind.CLOUD_EDGE),
        (SEA, 0, 1, 0.2, 5, 0, Kind.NONE),
        (SEA, 0, 0.05, 40, 1, 0, Kind.NONE),
        (SEA, 0, 0, 0, 0, 0, Kind.WATER),
        (SEA, 3, 0, 0, 0, 0, Kind.NONE),
        (SEA, 1, 0, 0, 0, 0, Kind.NONE),
        (SAHARA, 1, 0, 0, 0, 0, Kind.BARREN_LAND),
        (FOREST, 1, 0, 0, 0, 0, Kind.VEGETATION),
        (FOREST, 1, 0, 0, 0, 0.5, Kind.CLOUD_SHADOW),
        (FOREST, 1, 0, 0, 0, 0.45, Kind.NONE),
        (GREENLAND, 2, 0, 0, 0, 1, Kind.NONE),
        (SEA, *[np.nan] * 5, Kind.NONE),
    ],
)
def test_the_truth_gives_the_papers_classes(place, surface, fraction, depth, cloud, shadow, kind):
    given = {"surface_type": surface, "cloud_fraction": fraction, "optical_depth": depth}
    given |= {"cloud_type": cloud, "shadow": shadow}
    pixel = swath((1, 1), latitude=place[0], longitude=place[1], **given)
    assert by_truth(pixel, pixel, 0.1).item() == kind


def test_clavr1_labels_what_it_is_sure_of():
    desert = swath((1, len(Sky)), latitude=SAHARA[0], longitude=SAHARA[1])
    expected = [Kind.NONE, Kind.BARREN_LAND, Kind.NONE, Kind.MIXED, Kind.CLOUDY]
    assert by_clavr1(desert, np.array([list(Sky)])).tolist() == [expected]


def label(scene, y, x, kind, time="2001-12-02 20:05"):
    return f"{time},{scene['latitude'].values[y, x]},{scene['longitude'].values[y, x]},{kind}\n"


def test_a_label_finds_its_pixel_in_its_own_pass(tmp_path):
    scene = flight(31, -97, start="2001-12-02T20:00")
    rows = [
        label(scene, 3, 7, "Thin cloud"),
        label(scene, 4, 7, "water", "2001-12-02T14:00-06:00"),
        label(scene, 5, 7, "water", "2001-12-02 21:42"),  # the next orbit
        label(scene, 6, 7, "water"),
        label(scene, 6, 7, "cloud_shadow"),
        "2001-12-02 20:05,31,97,water\n",
    ]
    (tmp_path / "labels.csv").write_text("Time,Latitude,Longitude,Class\n" + "".join(rows))
    kinds = read_labels(tmp_path / "labels.csv").on(next(with_neighbours([scene])))
    found = {tuple(at): kinds[tuple(at)] for at in np.argwhere(kinds)}
    assert found == {(3, 7): Kind.THIN_CLOUD, (4, 7): Kind.WATER}


@pytest.mark.parametrize("time", ["2.12.2001 20:00", "2 Dec 2001 8 pm", "2001-12-02T14:00-06:00"])
def test_a_labels_time_may_be_spelled_in_any_clear_way(tmp_path, time):
    (tmp_path / "labels.csv").write_text(f"time,latitude,longitude,class\n{time},31,-97,water\n")
    assert read_labels(tmp_path / "labels.csv").time == np.datetime64("2001-12-02T20:00")


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("2001-12-02,31,-97,water", "line 2: '2001-12-02' has no time of day"),
        ("02/12/2001 20:00,31,-97,water", "the day or the month first"),
        ("2001-12-02 20:00,-97,31,water", "line 2: the position '-97', '31'"),
        ("2001-12-02 20:00,31,-97,fog", "line 2: 'fog' is no class. Choose from: thick cloud,"),
        ("", "has no label"),
    ],
)
def test_a_bad_label_is_refused(tmp_path, row, message):
    (tmp_path / "labels.csv").write_text(f"time,latitude,longitude,class\n{row}\n")
    with pytest.raises(ClavrError, match=message):
        read_labels(tmp_path / "labels.csv")


SETTINGS = """
input: scenes
start: 2001-11-25
methods: chen
region: {south: 30, north: 32, west: -97.5, east: -96}
composite: {days: 7, method: chen, resolution: 0.5, point: [31.2, -96.8]}
validation: {labelled_pixels: labels.csv, resamples: 100}
report: {paper: chen}
"""


def test_the_workflow_takes_the_users_labels_and_the_papers_weeks(tmp_path, monkeypatch):
    """A green week, the paper's overcast one, and a greener one."""
    monkeypatch.chdir(tmp_path)
    Path("scenes").mkdir()
    weeks = {"11-25": GREEN, "12-02": (40, 40, 30, 250), "12-09": (4, 36, 15, 300)}
    for day, values in weeks.items():
        channels = dict(zip(CHANNELS, values, strict=True))
        scene = flight(31, -97, start=f"2001-{day}T20:00", platform="NOAA-16", **channels)
        scene.to_netcdf(f"scenes/{day}.nc")
    outside = int(scene["longitude"].values[20].argmin())
    rows = [label(scene, 20, x, "thick cloud") for x in (19, 20, outside)]
    rows.append(label(scene, 20, 20, "thin cloud", "2001-12-09 20:00"))
    Path("labels.csv").write_text("time,latitude,longitude,class\n" + "".join(rows))
    Path("settings.yaml").write_text(SETTINGS)
    run_in_process("--config", "settings.yaml", "--", "default/chen")

    def read(name):
        return pd.read_csv(f"results/default/chen/{name}.csv")

    table = read("table2").set_index("Result").loc[:"Accuracy", ["Thick cloud", "Thin cloud"]]
    assert table.to_numpy().tolist() == [[2, 0], [0, 1], [100, 0]]
    section = json.loads(Path("results/default/sections/chen_paper.json").read_text())
    assert section["cautions"][0].startswith("Only 3 of your 4 labels count")
    assert [bool(number["why_not"]) for number in section["numbers"]] == [True] * 81
    points = read("figure6.data").drop_duplicates()
    assert points["kind"].tolist() == ["Thick cloud", "Thin cloud"]
    values = points[["ndvi", "reflectance_2_minus_3a"]]
    np.testing.assert_allclose(values, [[0, 0.1], [0.8, 0.21]], 1e-5)
    darkest = read("figure1.data").filter(like="albedo").drop_duplicates()
    assert darkest.to_numpy().tolist() == [[40, 4, 4]]
    np.testing.assert_allclose(read("figure8.data")["ndvi_max"], [24 / 36, 0.8], 1e-5)

    week = xr.load_dataset(min(Path("results/default/composites").glob("composite_*.nc")))
    settings = load_settings(Path("settings.yaml"))
    alone = composites.darkest([week], grid_of(settings.composite, settings.region))
    titles = [axes.get_title() for axes in alone.axes if axes.get_title()]
    assert titles == ["(a) 7 days, no mask", "(b) 7 days, clear"]


@pytest.mark.parametrize(("seen", "words"), [(0, "No pixel of the"), (3, "never by daylight")])
def test_a_profile_without_values_says_why(seen, words):
    week = {"first_day": np.datetime64("2001-07-01"), "last_day": np.datetime64("2001-07-07")}
    row = week | dict.fromkeys(COLUMNS, np.nan) | {"observed_count": seen, "clear_count": 0}
    row |= {"latitude": 36.1, "longitude": -102.3, "method": "chen", "simulated": 0}
    texts = [text for axes in composites.fortnightly_profile([row]).axes for text in axes.texts]
    assert words in " ".join(text.get_text() for text in texts).replace("\n", " ")
