"""Which map serves: its valid time, its region, its rivals, its units, and climatologies."""

import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import clavr
from clavr.ancillary.gridded import open_field
from clavr.core.errors import ClavrError
from clavr.settings.root import Settings
from gridded_files import GLOBE, HOURS, SKIN, at, series, write

GAUSSIAN = {"lat": [-0.95, 0.95], "lon": [0, 1.875]}
START = {"units": HOURS, "standard_name": "forecast_reference_time"}


@pytest.mark.parametrize(
    ("axes", "dataset", "expected"),
    [
        (GAUSSIAN, "NCEP Reanalysis", 250),
        (GAUSSIAN, "NMC Reanalysis", 250),
        (GAUSSIAN, "NCEP/DOE AMIP-II Reanalysis (Reanalysis-2)", 250),
        (GAUSSIAN, "another model", 256),
        ({"lat": [0, 2.5], "lon": [0, 2.5]}, "NCEP Reanalysis", 256),  # analyses
    ],
)
def test_ncep_forecasts_are_valid_six_hours_later(tmp_path, axes, dataset, expected):
    path = write(
        tmp_path / "a.nc", "skt", [[[250]], [[256]]], {"time": [0, 6]} | axes, dataset=dataset
    )
    assert at([path], SKIN, time="1989-09-09T06") == pytest.approx(expected)


@pytest.mark.parametrize(
    ("dimensions", "clocks"),
    [
        (
            ["time"],
            {"time": ("time", [0, 6], START), "valid_time": ("time", [6, 12], {"units": HOURS})},
        ),
        (["time"], {"time": ("time", [0, 6], START), "step": ((), 0.25, {"units": "days"})}),
        (["step"], {"time": ((), 0, START), "step": ("step", [6, 12], {"units": "hours"})}),
        (
            ["time", "step"],
            {"time": ("time", [3], START), "step": ("step", [3, 9], {"units": "hours"})},
        ),
        (
            ["time"],
            {
                "time": ("time", [9, 15], {"units": HOURS, "bounds": "edges"}),
                "edges": (("time", "side"), [[3, 9], [9, 15]]),
            },
        ),
    ],
)
def test_valid_time_in_every_layout(tmp_path, dimensions, clocks):
    values = np.reshape([256, 262], (1,) * (len(dimensions) - 1) + (2, 1, 1)) + np.zeros((3, 4))
    skin = (*dimensions, "lat", "lon"), values, {"units": "K"}
    xr.Dataset({"skt": skin}, GLOBE | clocks).to_netcdf(tmp_path / "a.nc")
    assert at([tmp_path], SKIN, time="1989-09-09T08") == pytest.approx(258)


def test_a_held_step_is_a_departure(tmp_path):
    path = series(tmp_path / "a.nc", [0, 6])
    assert not open_field([path], SKIN, "1989-09-09", "1989-09-09T06:59").departures
    assert "06:00 serves" in open_field([path], SKIN, "1989-09-09", "1989-09-09T08").departures[0]


@settings(max_examples=8)
@given(st.integers(2, 8), st.integers(2, 8), st.sampled_from([-5, 20, 175]), st.booleans())
def test_tiles_give_what_the_whole_grid_does(tmp_path_factory, row, column, west, overlap):
    folder, lat, lon = tmp_path_factory.mktemp("tiles"), np.arange(10.0), west + np.arange(10.0)
    values = 280 + lat[:, None] + 0.5 * (lon - west)
    for i, rows in enumerate([slice(row + overlap), slice(row, None)]):
        for j, columns in enumerate([slice(column + overlap), slice(column, None)]):
            east = lon[columns] % 360 if i else (lon[columns] + 180) % 360 - 180
            axes = {"time": [0], "lat": lat[rows], "lon": east}
            write(folder / f"{i}{j}.nc", "skt", values[rows, columns], axes)
    way = np.linspace(0.1, 8.9, 30)
    np.testing.assert_allclose(at([folder], SKIN, way, west + way), 280 + 1.5 * way, atol=1e-3)


def test_each_region_serves_itself_and_a_gap_is_reported(tmp_path, caplog):
    for name, west, hours in ("a", 0, [0, 6]), ("b", 50, [2, 3, 4]):
        axes = {"time": hours, "lat": [-1, 1], "lon": [west, west + 1]}
        write(tmp_path / f"{name}.nc", "skt", 250 + west, axes)
    assert at([tmp_path], SKIN, 0, [0.5, 50.5], "1989-09-09T03").tolist() == [250, 300]
    assert not caplog.text
    assert np.isnan(at([tmp_path], SKIN, 0, 25, "1989-09-09T03"))
    assert "misses part of the scene, as at latitude 0.0, longitude 25.0" in caplog.text


@pytest.mark.parametrize(
    ("name", "axes"),
    [
        ("skt", {"time": [0, 6]} | GLOBE),
        ("skin_temperature", {"time": [0, 6]} | GLOBE),
        ("skt", {"time": [2, 3, 4], "lat": [-1, 1], "lon": [-1, 1]}),
    ],
)
def test_rivals_must_agree(tmp_path, name, axes):
    for second, folder in (280.01, tmp_path / "copy"), (283, tmp_path / "rival"):
        folder.mkdir()
        write(folder / "a.nc", "skt", 280, {"time": [0, 6]} | GLOBE)
        write(folder / "b.nc", name, second, axes)
    assert at([tmp_path / "copy"], SKIN, time="1989-09-09T03") == pytest.approx(280)
    with pytest.raises(ClavrError, match=r"a\.nc: 'skt' and .*b\.nc.*differ"):
        at([tmp_path / "rival"], SKIN, time="1989-09-09T03")


def test_two_analyses_of_one_day_are_rivals(tmp_path):
    write(tmp_path / "a.nc", "sst", 280, {"time": [12]} | GLOBE)
    write(tmp_path / "b.nc", "analysed_sst", 281, {"time": [9]} | GLOBE)
    with pytest.raises(ClavrError, match="both hold the reference SST"):
        at([tmp_path], "sst")


def test_one_stray_value_does_not_choose_the_unit_of_ice(tmp_path):
    ice, axes = np.full((3, 4), 0.8), {"time": [12]} | GLOBE
    assert at(
        [write(tmp_path / "a.nc", "ice", 100 * ice, axes, "%")], "ice_fraction"
    ) == pytest.approx(0.8)
    thin = write(tmp_path / "b.nc", "ice", ice, axes, "%", valid_max=100.0)
    assert at([thin], "ice_fraction") == pytest.approx(0.008)
    ice[2, 2] = 7
    with pytest.raises(ClavrError, match="comes to 7"):
        at([write(tmp_path / "c.nc", "ice", ice, axes, "%")], "ice_fraction")


def test_centimetres_labelled_as_millimetres(tmp_path, caplog):
    centimetres = np.reshape([0.8, 4, 1.5], (3, 1))
    path = write(tmp_path / "a.nc", "tcwv", centimetres, {"time": [0]} | GLOBE, "mm")
    with pytest.raises(ClavrError, match="times the usual water vapour"):
        at([path], "water_vapour")
    path = write(tmp_path / "b.nc", "tcwv", 4, {"time": [0]} | GAUSSIAN, "mm")
    assert at([path], "water_vapour") == pytest.approx(0.4) and "times the usual" in caplog.text


def test_an_sst_alone_gets_stated_defaults(tmp_path):
    path = write(tmp_path / "a.nc", "sst", [[-1.7], [20], [5]], {"time": [12]} | GLOBE, "degC")
    assert at([path], "sst_error") == 0.5
    assert at([path], "ice_fraction", [-60, 0]).tolist() == [1, 0]
    assert (
        "no ice field"
        in open_field([path], "ice_fraction", "1989-09-09", "1989-09-09").departures[0]
    )


def test_a_caveat_of_the_sst_is_given_once_for_the_fields_that_follow_from_it(tmp_path, caplog):
    path = write(tmp_path / "a.nc", "sst", 280, {"month": range(1, 13)} | GLOBE)
    for quantity in "sst", "sst_error", "ice_fraction":
        at([path], quantity)
    assert caplog.text.count("a climatology stands in") == 1


@pytest.mark.parametrize(
    ("axis", "points", "since"),
    [
        ("month", range(1, 13), ""),
        ("time", 30.5 * np.arange(12) + 2, "days since 0001-01-01"),
        ("time", 730.485 * np.arange(12) + 366, "hour since 0000-01-01 00:00:00"),
    ],
)
def test_a_users_climatology_runs_round_the_year(tmp_path, axis, points, since):
    months = 280 + np.arange(12).reshape(-1, 1, 1)
    write(tmp_path / "a.nc", "sst", months, {axis: points} | GLOBE, since=since)
    assert at([tmp_path], "sst", time="1989-09-16") == pytest.approx(288)
    assert at([tmp_path], "sst", time="2013-01-01") == pytest.approx(285.5)
    field = open_field([tmp_path], "sst", "1989-09-16", "1989-09-17")
    assert (field.departures, field.age_days) == (
        ("a climatology stands in for the reference SST",),
        0,
    )


@pytest.mark.parametrize(("name", "quantity"), [("sst", "sst"), ("skt", SKIN)])
def test_real_climatologies(samples, name, quantity):
    path = next(samples.glob(f"{name}.*mon.ltm.*"))
    point = xr.load_dataset(path, decode_times=False)[name][8, 30, 100]
    found = at([path], quantity, float(point.lat), float(point.lon), "1989-09-16")
    assert found == pytest.approx(float(point) + 273.15, abs=1e-3)


def test_the_word_climatology(tmp_path):
    given = Settings(ancillary={"sst": " Climatology", "elevation": "./climatology"})
    again = Settings.model_validate(given.model_dump(mode="json")).ancillary
    assert again == given.ancillary and again.elevation[0].is_absolute()
    sea, land = at(again.sst, "sst", [0, 25], [160, 10])
    assert 301 < sea < 304 and np.isnan(land)
    assert at(again.sst, "ice_fraction", [0, 88], 160).tolist() == [0, 1]
    with pytest.raises(ValueError, match="not both"):
        Settings(ancillary={"sst": ["climatology", tmp_path]})
    with pytest.raises(ClavrError, match="`climatology`"):
        at([], SKIN)


@pytest.mark.parametrize("method", ["ccrs", "ceres", "acspo"])
def test_masks_run_on_the_climatology_alone(method):
    north, east = np.meshgrid(np.linspace(40, 41, 20), np.linspace(-41, -39, 20), indexing="ij")
    t4 = np.where(east < -40, 289.0, 250.0)  # the Atlantic is at 18 °C there in November
    values = {"latitude": north, "longitude": east, "bt_3": t4 + 1, "bt_4": t4, "bt_5": t4 - 0.8}
    values |= {"solar_zenith": 120, "sensor_zenith": 10, "relative_azimuth": 90}
    swath = xr.Dataset(
        {name: (("y", "x"), np.float32(value + 0 * t4)) for name, value in values.items()},
        {"time": ("y", np.datetime64("2013-11-12T05", "ms") + 500 * np.arange(20))},
        {"platform": "NOAA-19"},
    )
    fields = dict.fromkeys([SKIN, "sst", "water_vapour"], "climatology")
    mask = clavr.mask(swath, method, settings=Settings(ancillary=fields))
    assert mask.cloud_mask[10, [3, 16]].values.tolist() == [1, 4]
    assert "the bundled climatology stands in" in mask.departures
