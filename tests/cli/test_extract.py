"""`clavr extract`, against the values that `open_swath` and `mask` give."""

import csv
from datetime import date

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import clavr
from clavr.composites import sampling
from clavr.core.errors import ClavrError
from clavr.settings.simulation import Simulation
from clavr.simulation import scene
from clavr.simulation.archive import orbits
from clavr.simulation.recorder import record
from clavr.simulation.satellites import SATELLITES, true_time
from clavr.simulation.scan import tie_points
from commands import call
from flights import flight, km_from, ring, write_polygons

QUANTITIES = "albedo_1", "albedo_2", "bt_3", "bt_4", "bt_5", "ndvi"


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "orbits").mkdir()


def extract(sites, *options, source="orbits"):
    if isinstance(sites, dict):
        with open("sites.csv", "w", newline="") as file:  # noqa: PTH123
            csv.writer(file).writerows(
                [("name", "lat", "lon"), *((n, *p) for n, p in sites.items())]
            )
    named = "sites.csv" if isinstance(sites, dict) else sites
    call("extract", source, "--sites", named, "-o", "series.csv", *options)
    return pd.read_csv("series.csv", dtype={"site": str}, parse_dates=["time"])


def check(row, pixels, sky, own):
    """That a row is of the pixels `own`."""
    a1, a2 = pixels["albedo_1"], pixels["albedo_2"]
    pixels, clear = pixels.assign(ndvi=(a2 - a1) / (a2 + a1)), own & (sky == 1)
    assert (row.pixel_count, row.clear_count) == (own.sum(), clear.sum())
    for name in set(QUANTITIES) & set(pixels):
        values = pd.Series(pixels[name].values[clear], dtype=float)
        found = row[f"{name}_mean"], row[f"{name}_std"]
        np.testing.assert_allclose(found, [values.mean(), values.std(ddof=0)], 1e-6, 1e-5)
    km = np.where(own, km_from(pixels, row.latitude, row.longitude), np.inf)
    y, x = np.unravel_index(km.argmin(), km.shape)
    assert row.distance == pytest.approx(km.min(), abs=0.005) and row.cloud_mask == sky[y, x]
    assert row.time.tz_localize(None) == pixels["time"].values[y]
    assert row.sensor_zenith == pytest.approx(pixels["sensor_zenith"].values[y, x])


@pytest.mark.parametrize(("radius", "method"), [(0, "clavr1"), (12, "clavr1"), (12, "bayes")])
def test_the_real_series_equals_the_swath_and_its_mask(samples, radius, method):
    path, tle = samples / "20120130134606_NOAA_18.hmf", samples / "tle/TLE_noaa18.txt"
    pixels = clavr.open_swath(path, settings=clavr.load_settings(reading={"tle": tle}))
    sky, line = clavr.mask(pixels, method)["cloud_mask"].values, pixels.isel(y=14)
    sites = {
        f"s{x}": (line["latitude"][x].item() + 0.003, line["longitude"][x].item() - 0.002)
        for x in range(3, 2048, 60)
    }
    series = extract(sites, "--radius", radius, "--tle", tle, "--method", method, source=path)
    assert sorted(series["site"]) == sorted(sites) and set(series["method"]) == {method}
    assert 3 < (series["clear_count"] == 0).sum() < len(sites) - 3  # cloudy ones keep their row
    for _, row in series.iterrows():
        km = km_from(pixels, *sites[row.site])
        if (abs(km - radius) > 0.003).all():
            check(row, pixels, sky, km <= max(radius, km.min()))


def varied(*place, **values):
    noise = np.random.default_rng(0).normal(0, 0.03, (40, 42))
    noise[4:8, 16:22] -= 30
    return flight(*place, shape=(40, 42), **{"bt_4": 290 + noise, "bt_5": 289 + noise} | values)


@pytest.mark.parametrize("place", [(-17, 180), (-17, -179.9), (90, 0), (-89.9, 100)])
def test_one_row_across_files_midnight_the_date_line_and_the_poles(place, monkeypatch):
    monkeypatch.setattr(sampling, "MOST_PIXELS", 10)
    pixels = varied(place[0] * 0.9999, place[1] + 0.01, start="2002-05-10T23:59:49")
    pixels.isel(y=slice(30)).to_netcdf("orbits/a.nc")
    pixels.isel(y=slice(10, None)).to_netcdf("orbits/b.nc")
    pixels.assign_attrs(platform="NOAA-12").to_netcdf("orbits/other satellite.nc")
    later = pixels.assign_coords(time=pixels["time"] + np.timedelta64(100, "m"))
    later.to_netcdf("orbits/next orbit.nc")
    series = extract({"here": place, "twin": place, "far": (0, 0)}, "--radius", 60)
    assert series["site"].tolist().count("here") == 3 and len(series) == 6
    assert series["satellite"].value_counts().to_dict() == {"NOAA-11": 4, "NOAA-12": 2}
    sky = clavr.mask(pixels)["cloud_mask"].values
    for _, row in series[:4].iterrows():
        check(row, pixels, sky, km_from(pixels, *place) <= 60)


@pytest.mark.parametrize("east", [180.5, -179.5])
def test_a_polygon_with_a_hole_across_the_date_line(tmp_path, east):
    (pixels := varied(-17, 180)).to_netcdf("orbits/a.nc")
    north, onward = pixels["latitude"].values, pixels["longitude"].values % 360
    lagoon = [ring(179.5, -17.5, east, -16.6), ring(179.8, -17.2, east - 0.3, -16.8)]
    y, x = float(north[20, 30]) + 0.004, float(onward[20, 30]) + 0.004
    plot = [ring(x, y, x + 0.001, y + 0.001)]
    series = extract(write_polygons(tmp_path / "sites.json", atoll=lagoon, plot=plot))
    atoll, plot = (row for _, row in series.sort_values("site").iterrows())
    own = (abs(onward - 180) < 0.5) & (north > -17.5) & (north < -16.6)
    own &= ~((abs(onward - 180) < 0.2) & (abs(north + 17) < 0.2))
    sky = clavr.mask(pixels)["cloud_mask"].values
    check(atoll, pixels, sky, own)
    check(plot, pixels, sky, north == north[20, 30])  # smaller than the pixel that it lies in


def test_a_polygon_round_the_pole(tmp_path):
    (pixels := varied(89.9, 0)).to_netcdf("orbits/a.nc")
    cap = [[[east, 89.6] for east in (0, 90, 179, -90, 0)]]
    (row,) = extract(write_polygons(tmp_path / "cap.geojson", cap=cap)).iloc
    check(row, pixels, clavr.mask(pixels)["cloud_mask"].values, pixels["latitude"].values >= 89.6)


def test_oblique_views_and_the_buffer():
    (pixels := varied(-17, -140)).to_netcdf("orbits/a.nc")
    sky = clavr.mask(pixels)["cloud_mask"].values
    for y, x in np.argwhere(sky >= 3):
        near = km_from(pixels, pixels["latitude"][y, x], pixels["longitude"][y, x]) <= 9
        sky[near & (sky == 1)] = 0
    options = "--radius", 80, "--buffer", 9, "--max-sensor-zenith", 20
    (row,) = extract({"here": (-17, -140)}, *options).iloc
    own = (km_from(pixels, -17, -140) <= 80) & (pixels["sensor_zenith"].values <= 20)
    check(row, pixels, sky, own)
    assert (sky[own] == 0).any()


NAMES = ["=1+1", "-5", "@home", "007", "NA", 'a "b", c', "Århus $x_{1$", "<b>"]
NAMES.insert(3, "北京站")


@pytest.mark.filterwarnings("error:Glyph")
@pytest.mark.filterwarnings("ignore::DeprecationWarning")  # the checker's own
def test_names_stay_text_and_netcdf_has_the_same_rows(tmp_path):
    from compliance_checker.runner import CheckSuite, ComplianceChecker

    for day in 1, 2:
        varied(-17, -140, start=f"2002-05-0{day}T12:00").to_netcdf(f"orbits/{day}.nc")
    series = extract({n: (-17, -140 + i / 20) for i, n in enumerate(NAMES)}, "--png", "series.png")
    written = {row[0] for row in csv.reader((tmp_path / "series.csv").read_text().splitlines()[1:])}
    assert written == {"'=1+1", "'-5", "'@home", *NAMES[3:]}
    assert "unchanged" in call("provenance", "--verify", "series.csv")

    call("extract", "orbits", "--sites", "sites.csv", "-o", "series.nc")
    stored = xr.load_dataset("series.nc")
    assert set(stored["site"].values) == set(NAMES) and stored.featureType == "timeSeries"
    np.testing.assert_allclose(stored["longitude"][stored["site_index"]], series["longitude"])
    np.testing.assert_allclose(stored["bt_4_mean"], series["bt_4_mean"], 1e-7)
    assert (stored["time"].values == series["time"].values).all()
    CheckSuite.load_all_available_checkers()  # its check of domains crashes on any ragged array
    passed, _ = ComplianceChecker.run_checker(
        "series.nc", ["cf:1.11"], 0, "normal", output_filename="report"
    )
    assert passed, (tmp_path / "report").read_text()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("-o s.csv", "No sites are named"),
        ("--sites sites.csv -o sites.csv", "is an input"),
        ("--sites sites.csv -o s.xlsx", "ends in .csv"),
        ("--sites sites.csv -o s.csv --radius 101", "less than or equal to 100"),
        ("--sites sites.csv -o s.csv", "not swapped"),
        ("--sites none.csv -o s.csv", "No such file"),
    ],
)
def test_refusals_write_nothing(tmp_path, options, message):
    varied(-17, 40).to_netcdf("orbits/a.nc")
    (tmp_path / "sites.csv").write_text("name,lat,lon\na,40,-17\n")
    with pytest.raises(ClavrError, match=message):
        call("extract", "orbits", *options.split())
    assert sorted(path.name for path in tmp_path.iterdir()) == ["orbits", "sites.csv"]


def over(simulation, days, latitude, longitude):
    """The lines of each overpass near a place."""
    satellite = SATELLITES[simulation.satellite]
    for lines in (lines for day in days for lines in orbits(simulation, day)):
        ties = tie_points(satellite, simulation.seed, true_time(satellite, lines[::10]))
        degrees = np.hypot(ties.latitude - latitude, ties.longitude - longitude).min(axis=1)
        if degrees.min() < 1:
            yield lines[max(10 * degrees.argmin() - 30, 0) :][:60]


def test_on_simulated_days_the_clear_temperature_follows_the_truth(tmp_path, monkeypatch):
    """The truth is what the same pixels would have shown without any cloud."""
    simulation, site, truth = Simulation(), (38.0, -4.0), []
    passes = list(over(simulation, [date(1989, 9, day) for day in range(1, 11)], *site))
    for lines in passes:
        record(simulation, lines, tmp_path / "orbits")
    series = extract({"Andalusia": site}, "--radius", 20)

    def cloudless(*given, real=scene.sky_over):
        sky = real(*given)
        layers = tuple(layer._replace(fraction=0 * layer.fraction) for layer in sky.layers)
        return sky._replace(layers=layers, fraction=0 * sky.fraction, shade=0 * sky.shade)

    monkeypatch.setattr(scene, "sky_over", cloudless)
    for lines in passes:
        pixels = clavr.open_swath(record(simulation, lines, tmp_path / "cloudless"))
        if (own := km_from(pixels, *site) <= 20).any():
            truth.append(pixels["bt_4"].values[own].mean())
    series = series[series["distance"] <= 20]
    assert len(series) == len(truth) and series["simulated"].all()
    error = (series["bt_4_mean"] - truth).dropna()
    assert 8 <= len(error) < len(series) and np.ptp(series["bt_4_mean"].dropna()) > 10
    assert error.abs().median() < 1
    # A few pixels that pass for clear among cloud are mostly thin cloud, which the buffer removes.
    buffered = extract({"Andalusia": site}, "--radius", 20, "--buffer", 10)
    error = (buffered["bt_4_mean"][series.index] - truth).dropna()
    assert len(error) >= 5 and error.abs().max() < 1.5


@pytest.mark.parametrize(("count", "said"), [(1, "1 overpass of 1 site"), (2, "2 overpasses of 2")])
def test_the_summary_counts_overpasses_and_sites(tmp_path, count, said):
    varied(10, 20).to_netcdf("orbits/a.nc")
    rows = ["name,lat,lon", *(f"s{n},10.{n},20" for n in range(count))]
    (tmp_path / "sites.csv").write_text("\n".join(rows))
    assert said in call("extract", "orbits", "--sites", "sites.csv", "-o", "series.csv")
