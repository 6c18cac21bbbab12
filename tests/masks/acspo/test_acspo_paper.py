"""The tables and figures of Petrenko et al. (2010) and of the CCRS poster, on a made-up sea."""

import json
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from clavr.diagnostics.papers.acspo import numbers, tables
from clavr.diagnostics.papers.acspo.step_map import steps_passed
from clavr.diagnostics.papers.verdict import published_in
from clavr.masks.acspo.regression import Origin
from clavr.pipeline.archive import Archive
from clavr.pipeline.experiment import Experiment
from clavr.pipeline.papers import why_not_comparable
from clavr.settings.experiments import load_settings
from clavr.settings.papers import PAPERS
from clavr.validation.sst.samples import STEPS
from clavr.validation.sst.totals import Totals
from commands import run_in_process

GIVEN = (Origin.GIVEN, Origin.GIVEN)


def totals_of(night, delays=(3, 7, 14, 30)):
    """Every sample is 0 and twice `night` by night, and 1 K warmer by day, of a sea of eight."""
    totals, anomaly = Totals(maps={"clavr1": 0, "acspo": 0}), np.float32([0, 2 * night] * 2)
    names = ["clear acspo", *(f"after {test.name}" for test in STEPS)]
    names += [f"{basis} bt_{n}" for basis in ("reference", "retrieved") for n in (3, 4, 5)]
    names += [f"delay {delay}" for delay in delays]
    for name in [*names, *["sea", *(f"sea {delay}" for delay in delays)] * 4]:
        totals.tally.add(name, anomaly + np.float32([0, 0, 1, 1]), anomaly < 99, np.arange(4) < 2)
        totals.days[name] = 1
    peaks = {f"{name}_bias": (("period", "t"), [[0.25], [-0.5]]) for name in ("sst", "bt_3")}
    totals.biases = [
        xr.Dataset(peaks | dict.fromkeys(("bt_4_bias", "bt_5_bias"), peaks["sst_bias"]))
    ]
    return totals


def ours(platform="MetOp-A", origins=GIVEN, model=True, analysis=True, **options):
    whole, *daily = (tables.frames(totals_of(night, **options), platform) for night in (2, 1, 3))
    setup = numbers.Setup(platform, origins, model, analysis)
    return {(n.table[-1], n.row, n.column): n for n in numbers.numbers(whole, daily, setup)}


def test_every_published_number_of_the_satellite_has_ours():
    found = ours()
    compared = {name for name, number in found.items() if not number.why_not}
    assert len(found) == 268
    assert len(compared) == 15 + 10 + 6 + 6 + 30 + 50
    assert all(np.isfinite(found[name].value) for name in compared)
    night, day = (found[table, "ACSPO, MetOp-A", "Bias"] for table in "45")
    assert (night.value, night.daily, day.value) == (2, [1, 3], 3)
    assert found["4", "ACSPO, MetOp-A", "Histogram peak"].value == -0.5
    assert found["3", "MetOp-A, channel 4", "Bias with retrieved SST"].value == 3
    assert found["7", "Day, 1 month", "Clear pixels"].value == 25
    assert found["7", "Night, exact date", "Excess kurtosis"].value == -2  # as of any two values


@pytest.mark.parametrize(
    ("setup", "name", "reason"),
    [
        ({}, ("4", "CLAVRx, MetOp-A", "STD"), "CLAVRx is not"),
        ({}, ("4", "ACSPO, NOAA-18", "STD"), "is of NOAA-18"),
        ({"platform": "NOAA-18"}, ("6", "Day, RTM", "STD"), "is of MetOp-A"),
        ({"model": False}, ("2", "MetOp-A, channel 4", "STD with reference SST"), "measures CRTM"),
        ({"model": False}, ("6", "Day, RTM", "Clear pixels"), "measures CRTM"),
        ({"analysis": False}, ("5", "ACSPO, MetOp-A", "STD"), "is a climatology"),
        ({"origins": (Origin.GIVEN, Origin.FITTED)}, ("6", "Night, RTM", "Bias"), "coefficients"),
        ({"delays": (3,)}, ("7", "Day, 1 week", "STD"), "old reference"),
    ],
)
def test_a_number_of_another_thing_is_not_compared(setup, name, reason):
    number = ours(**setup)[name]
    assert reason in number.why_not
    assert np.isnan(number.value)


def test_noaas_coefficients_leave_the_papers_week_comparable():
    def reasons(**acspo):
        archive = Archive()
        for day in range(1, 8):
            archive.add("metopa", date(2008, 8, day), [], 86400, False)
        settings = load_settings(PAPERS["acspo"].file)
        own = type(settings.acspo)(**settings.acspo.model_dump() | acspo)
        return why_not_comparable(
            Experiment("", settings.model_copy(update={"acspo": own}), archive)
        )

    noaas = {"sst_day": {"MetOp-A": [0, 1, 0.08, 1]}, "sst_night": {"MetOp-A": [0, 1, 1, -1, 0, 1]}}
    assert reasons() == reasons(**noaas) == []
    assert reasons(bias_sst_range=5) == ["settings differ from the paper's (acspo.bias_sst_range)"]


def test_the_published_tables_repeat_each_other_as_in_the_paper():
    value = pd.DataFrame(published_in("acspo")).set_index(["table", "row", "column"])
    value = value["value"].sort_index()
    for table, period in ("Table 4", "Night"), ("Table 5", "Day"):
        for other in ("Table 6", f"{period}, and uniformity"), ("Table 7", f"{period}, exact date"):
            assert (
                value[other].to_dict().items() <= value[table, "ACSPO, MetOp-A"].to_dict().items()
            )


def test_a_pixel_stops_at_the_first_step_that_it_fails():
    fired = np.uint8([1 + 128, 2, 4, 8, 16, 64, 128, 0, 0])
    mask = xr.Dataset({"tests_fired": ("x", fired), "cloud_mask": ("x", [4] * 6 + [2, 1, 0])})
    np.testing.assert_equal(steps_passed(mask), [0, 1, 2, 3, 3, 3, 4, 5, np.nan])


SETTINGS = """
input: scene.nc
ancillary: {sst: 1989-09-09.nc, water_vapour: water.nc, skin_temperature: skin.nc}
experiments:
  sea: {methods: acspo, report: {paper: acspo}}
  poster:
    methods: ccrs
    report: {paper: ccrs}
    region: {south: 20, north: 30, west: -90.7, east: 0}
"""


def test_the_pictures_of_a_night_over_the_gulf(sea, monkeypatch):
    """From the west: clear sea with a band of cloud, sea 4 K below the reference, and cloud."""
    monkeypatch.chdir(sea.folder)
    rows, columns = np.indices((40, 409))
    cold, cloud = (columns >= 200) & (columns < 281), (columns >= 281) | (abs(columns - 100.5) < 20)
    place = {"latitude": 26 - rows / 25, "longitude": columns / 100 - 92}
    sea.scene(rows.shape, True, -4 * cold, 30 * cloud, **place).to_netcdf("scene.nc")
    gulf, times = {"north": 29, "west": -94}, np.arange("1989-09-09", "1989-09-11", 6, "M8[h]")
    sea.reference("1989-09-09", **gulf)
    sea.grid("water.nc", times, pr_wtr=(29, "kg/m^2"), **gulf)
    axes = {"time": times.astype("M8[ns]"), "lat": [0.0, 90.0], "lon": np.arange(0.0, 360, 90)}
    skin = xr.DataArray(np.full((8, 2, 4), [[320.0], [230.0]]), axes, attrs={"units": "K"})
    skin.to_dataset(name="skt").to_netcdf("skin.nc")
    Path("settings.yaml").write_text(SETTINGS)
    run_in_process("--config", "settings.yaml", "--", "sea/acspo", "poster/ccrs")

    maps = pd.read_csv("results/sea/acspo/figure4.data.csv").set_index("longitude_degrees")
    maps = maps.query("latitude_degrees == 25.225").filter(like="anomaly")
    assert maps.loc[-91.725].tolist() == pytest.approx([294.83 - 294.2] * 5, abs=0.3)
    assert maps.loc[-89.625].notna().tolist() == [True, True, False, False, False]
    assert maps.loc[-88.725].notna().tolist() == [True, False, False, False, False]
    assert maps.loc[-88.725].iloc[0] < -25
    means = pd.read_csv("results/sea/acspo/figure3.data.csv").query("quantity == 'SST, clear mean'")
    assert means["period"].tolist() == ["night"]
    assert means["time_utc"].item().replace("T", " ").startswith("1989-09-09 12:00")
    assert means["bias_k"].item() == pytest.approx(294.83 - 294.2, abs=0.3)
    section = json.loads(Path("results/sea/sections/acspo_paper.json").read_text())
    compared = {(n["table"], n["column"]) for n in section["numbers"] if not n["why_not"]}
    shapes = "STD", "Skewness", "Excess kurtosis", "Clear pixels"
    assert compared == {(table, column) for table in ("Table 4", "Table 5") for column in shapes}

    piece = pd.read_csv("results/poster/ccrs/sample.data.csv")
    assert set(piece.query("longitude_degrees > -89.1")["ccrs_cloud_mask"]) == {4}
    assert set(piece.query("longitude_degrees < -90.1")["ccrs_cloud_mask"]) == {1}
    assert piece["longitude_degrees"].min() > -90.7  # though more cloud edges lie farther west
    canada = pd.read_csv("results/poster/ccrs/skin_temperature.data.csv")
    np.testing.assert_allclose(canada.iloc[:, 2], 320 - canada["latitude_degrees"], atol=0.01)
