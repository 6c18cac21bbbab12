"""A run that is limited to a region, and its maps and series."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
import rasterio
import xarray as xr

import clavr
from clavr.composites.extent import grid_of
from clavr.composites.region import touching
from clavr.core.errors import ClavrError
from clavr.core.observations import Observations
from clavr.reading.scene import open_scene, scene_of
from clavr.settings.region import Region
from clavr.settings.simulation import Simulation
from clavr.simulation.archive import orbits
from clavr.simulation.recorder import record
from commands import call
from flights import flight, km_from, ring, write_polygons
from records import AUGUST, DAYS, Record


@pytest.fixture(scope="module")
def orbit(tmp_path_factory):
    simulation = Simulation()
    lines = orbits(simulation, date(1989, 9, 1))[0]
    scene = open_scene(
        record(simulation, lines, tmp_path_factory.mktemp("orbit")), clavr.Settings().reading
    )
    places = scene.pixels()
    return Observations.of_scene(scene), places["latitude"].values, places["longitude"].values


def check(kept, has_a_pixel):
    """Along a meridian, the outer footprints graze the region a dozen lines before a centre."""
    assert 50 < has_a_pixel.sum() < 4000 and kept[has_a_pixel].all()
    assert not (kept & ~np.convolve(has_a_pixel, np.ones(31, bool), "same")).any()


@pytest.mark.parametrize(
    "edges",
    [
        (35, 72, -25, 45),
        (-60, 60, 170, 190),
        (-60, 60, 170, -170),
        (88, 90, -180, 180),
        (-90, -85, 0, 360),
    ],
)
def test_the_lines_that_touch_a_box(orbit, edges):
    observations, latitude, longitude = orbit
    south, north, west, east = edges
    kept = touching(Region(south=south, north=north, west=west, east=east), observations)
    inside = (latitude >= south) & (latitude <= north)
    inside &= (longitude - west) % 360 <= ((east - west) % 360 or 360)
    check(kept, inside.any(axis=1))


def test_a_hole_is_no_part_of_a_region_and_a_speck_between_lines_is(tmp_path):
    pixels = flight(0, 180, heading=0, shape=(400, 41))
    observations, latitude = Observations.of_scene(scene_of(pixels)), pixels["latitude"].values
    atoll = write_polygons(tmp_path / "a.json", a=[ring(170, -4, -170, 4), ring(175, -2, -175, 2)])
    check(touching(Region(file=atoll), observations), ((abs(abs(latitude) - 3)) < 1).any(axis=1))
    y = float(latitude[123, 20]) + 0.01
    speck = Region(south=y, north=y + 0.001, west=180, east=180.001)
    assert np.flatnonzero(touching(speck, observations)).tolist() == [123]


@pytest.mark.parametrize(
    ("region", "message"),
    [
        ({"south": 1}, "no north, west, east"),
        ({"south": 35, "north": 72, "west": 40, "east": -10}, "less than east"),
        ({"south": 35, "north": 72, "west": 0, "east": 9, "file": "a.json"}, "give either"),
    ],
)
def test_a_wrong_region_is_refused(region, message):
    with pytest.raises(ClavrError, match=message):
        clavr.load_settings(region=region)


def test_a_map_takes_the_extent_of_the_region(tmp_path):
    fiji = write_polygons(tmp_path / "fiji.json", fiji=[ring(176.83, -19.22, -178.17, -15.7)])
    settings = clavr.load_settings(region=str(fiji), composite={})
    y, x = grid_of(settings.composite, settings.region).edges
    assert (y[0], y[-1], x[0], x[-1]) == (-19.3, -15.7, 176.8, 181.9)


def test_days_that_miss_the_region_stop_no_report(tmp_path):
    settings = "region: {south: 12, north: 15, west: -139, east: -137}\ncomposite: {period: day}\n"
    run = Record(tmp_path, f"{settings}window: {{days: 1}}\nreport: {{day: {DAYS[1]}}}\n")
    run.stage(DAYS[0], DAYS[2])
    flight(50, 0, shape=(60, 20), start=f"{DAYS[1]}T12:00").to_netcdf(run.orbits / "far.nc")
    run.run("", "all")
    assert f"{DAYS[1]} has no usable line" in (run.results / "default/report.html").read_text()
    first, empty, _ = map(xr.load_dataset, sorted(run.results.glob("default/composites/*.nc")))
    assert first["observed_count"].all() and not empty["observed_count"].any()

    call("composite", run.results, "-o", tmp_path / "maps", "--period", "day")
    again = xr.load_dataset(min(tmp_path.glob("maps/*.nc")))
    xr.testing.assert_equal(again, first)
    assert again.departures == first.departures and "touch 12 to 15°N" in again.departures


SETTINGS = """window: {days: 1}
region: region.json
sites: {file: sites.csv, radius: 30, method: clavr3}
composite: {crs: 'EPSG:3832', resolution: 20000, period: month, select: warmest, format: geotiff}
"""


@pytest.fixture(scope="module")
def limited(tmp_path_factory):
    """Each scene runs from 11 to 17°N. The last is another satellite's, and misses the region."""
    run = Record(tmp_path_factory.mktemp("limited"), SETTINGS)
    run.stage(*DAYS)
    flight(50, 0, start=f"{DAYS[0]}T10:00", platform="NOAA-10").to_netcdf(run.orbits / "far.nc")
    write_polygons(run.folder / "region.json", sea=[ring(-141, 12, -135, 15)])
    (run.folder / "sites.csv").write_text("name,lat,lon\n=buoy,13.5,-138\nnever,16.5,-138\n")
    run.run("", "all")
    return run


@pytest.mark.xdist_group("limited")
def test_the_run_keeps_those_lines_and_says_so(limited):
    with clavr.open_mask(limited.product("clavr1", f"noaa11*{DAYS[2]}")) as mask:
        latitude = mask["latitude"].values
        assert len(latitude) == 30 and abs(latitude - 13.5).max() < 1.55
        whole = clavr.mask(next(limited.orbits.glob(f"{DAYS[2]}*")))["cloud_mask"]
        np.testing.assert_array_equal(mask["cloud_mask"], whole[10:40])
    page = (limited.results / "default/report.html").read_text()
    assert "touch the polygons of region.json" in page and "They are 90 of the files" in page
    assert "misses the region" in (limited.results / "default/inventory.csv").read_text()
    assert (
        "The series has 2 overpasses of 1 site" in page and "used has seen &#39;never&#39;." in page
    )
    assert "leaves out pixels or whole overpasses of &#39;never&#39;." in page


@pytest.mark.xdist_group("limited")
def test_the_commands_take_an_experiment_and_its_masks(limited, tmp_path):
    own, sites = limited.results / "default", limited.folder / "sites.csv"
    options = "--sites", sites, "--radius", 30, "-o", tmp_path / "s.csv"
    assert "left out for lack of CLAVR-3: 2" in call("extract", own, *options, "--method", "clavr3")
    assert (tmp_path / "s.csv").read_text() == (own / "sites/series.csv").read_text()
    for swath, (_, row) in zip(
        clavr.open_run(own).overpasses(start=DAYS[1]),
        pd.read_csv(tmp_path / "s.csv").iterrows(),
        strict=True,
    ):
        clear = (km_from(swath, 13.5, -138) <= 30) & (swath["cloud_mask_clavr3"].values == 1)
        assert row.clear_count == clear.sum()
    with pytest.raises(ClavrError, match="Give --method clavr1 or clavr3"):
        call("extract", own, *options, "--method", "bayes")

    tif = own / "composites/composite_1989-08-01_1989-08-31.tif"
    call("composite", limited.results, "-o", tmp_path, "--like", tif, "--period", "month")
    made = xr.load_dataset(tmp_path / tif.with_suffix(".nc").name)
    with rasterio.open(tif) as raster:
        band = raster.read(raster.descriptions.index("observed_count") + 1)
    assert band.any() and (made["observed_count"].values[0, ::-1] == band).all()


@pytest.mark.xdist_group("limited")
def test_the_commands_tell_the_runs_region_from_any_other(limited, tmp_path):
    def extent(name, *more):
        call("composite", limited.results, "-o", tmp_path / name, *more)
        latitude = xr.load_dataset(next(tmp_path.glob(f"{name}/*.nc")))["lat"].values
        return latitude[0] - 0.05, latitude[-1] + 0.05

    (box := tmp_path / "box.yaml").write_text(
        "Region: {south: 14, north: 17, west: -139, east: -137}"
    )
    assert extent("own") == pytest.approx((12, 15))
    assert extent("box", "--config", box) == pytest.approx((14, 17))
    sites, output = limited.folder / "sites.csv", tmp_path / "s.csv"
    extract = "extract", limited.results, "--sites", sites, "-o", output, "--config", box
    assert "whole overpasses of 'never'." in call(*extract)

    original = (file := limited.folder / "region.json").rename(tmp_path / "original.json")
    try:
        assert "region.json is gone or has changed" in call(*extract)
        write_polygons(file, sea=[ring(-141, 10, -135, 18)])
        with pytest.raises(ClavrError, match="Give all four edges"):
            extent("edited")
    finally:
        original.replace(file)


@pytest.mark.xdist_group("limited")
def test_an_export_holds_the_maps_and_the_series(limited, tmp_path):
    call("export", limited.results / "default", "-o", deposit := tmp_path / "deposit")
    assert "are unchanged" in call("provenance", "--verify", deposit)
    assert xr.load_dataset(deposit / "sites/series.nc")["site"].values.tolist() == ["=buoy"]
    assert len(list(deposit.glob("composites/*.tif"))) == 2


@pytest.mark.xdist_group("limited")
def test_what_runs_again_when_a_file_changes(limited, tmp_path):
    run = limited.copy(tmp_path / "copy")
    assert run.jobs().keys() <= {"experiment", "inventory"}
    assert "does not have" not in run.run("", "products", "--dry-run")
    (run.folder / "sites.csv").write_text("name,lat,lon\nmoved,13,-138\n")
    assert run.jobs().keys() - {"experiment", "inventory"} == {"site_samples", "series"}
    write_polygons(run.folder / "region.json", sea=[ring(-141, 12, -135, 14)])
    assert run.jobs()["calibrate"] == 4
    (run.folder / "sites.csv").write_text("name,lat,lon\nmoved,130,-13\n")
    assert "line 2: the latitude" in run.refusal()


@pytest.mark.xdist_group("limited")
def test_a_series_goes_on_past_frozen_days_and_their_region_is_fixed(limited, tmp_path):
    run = limited.copy(tmp_path / "copy")
    run.put_away(*DAYS[:2], "far")
    run.stage("1989-09-02")
    run.run(AUGUST)
    series = pd.read_csv(run.results / "default/sites/series.csv")
    assert series["time"].str[5:10].tolist() == ["08-31", "09-01", "09-02"]
    assert len(list(run.results.glob("default/composites/*.tif"))) == 2
    (run.folder / "sites.csv").write_text("name,lat,lon\n=buoy,13,-138\n")
    assert "'=buoy' lay elsewhere on the frozen days" in run.refusal(AUGUST)
    write_polygons(run.folder / "region.json", sea=[ring(-141, 12, -135, 14)])
    assert "region.json: would change the days that are frozen" in run.refusal(AUGUST)
    run.settings = SETTINGS.replace("region: region.json\n", "")
    assert "region.file: would change the days that are frozen" in run.refusal(AUGUST)


def test_a_polygon_cannot_grow_past_frozen_days(tmp_path):
    run = Record(tmp_path, "window: {days: 1}\nsites: field.json\n")
    run.stage(*DAYS[1:])
    write_polygons(tmp_path / "field.json", field=[ring(-138.5, 13, -137.5, 14)])
    run.run()
    write_polygons(tmp_path / "field.json", field=[ring(-139, 12.5, -137, 14.5)])
    assert "'field' lay elsewhere on the frozen days, or had another size" in run.refusal(AUGUST)


def test_the_masks_still_learn(small_run, tmp_path):
    """On the lines of Africa alone, CLAVR-3 wins back most of what it does in the global run."""
    run = Record(
        tmp_path, "window: {days: 2}\nregion: {south: -35, north: 37, west: -18, east: 52}\n"
    )
    for orbit in small_run.glob("store/simulate-*/*/SIM.*.GC"):
        run.orbits.mkdir(exist_ok=True)
        (run.orbits / orbit.name).symlink_to(orbit)
    run.run("end: 1989-09-03\n")
    whole, part = (
        {
            m: xr.load_dataset(next(folder.glob(f"products/{m}/*03.nc")))
            for m in ("clavr1", "clavr3")
        }
        for folder in (small_run / "paper", run.results / "default")
    )
    own = np.isin(whole["clavr1"]["time"], part["clavr1"]["time"])
    assert 0.05 < own.mean() < 0.3
    first = part["clavr1"]["cloud_mask"].values
    np.testing.assert_array_equal(first, whole["clavr1"]["cloud_mask"][own])
    won, there = (
        (sky.values == 1) & (first != 1)
        for sky in (part["clavr3"]["cloud_mask"], whole["clavr3"]["cloud_mask"][own])
    )
    assert 0.7 < won.sum() / there.sum() < 1.3 and (won & there).sum() > 0.8 * won.sum()
