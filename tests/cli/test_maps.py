"""Maps as other programs see them: `clavr mask -o mask.tif`, and projected composites."""

import json
import shutil
import subprocess

import numpy as np
import pytest
import rasterio
import xarray as xr
from pyresample import AreaDefinition, SwathDefinition, kd_tree

import clavr
from clavr.ancillary.surface import is_land
from clavr.core.errors import ClavrError
from commands import call
from flights import flight

needs_gdal = pytest.mark.skipif(not shutil.which("gdalinfo"), reason="needs GDAL's programs")
PACIFIC = ["--south", "-19", "--north", "-15", "--west", "177", "--east", "183"]
PROJECTED = [*PACIFIC, "--crs", "EPSG:3832", "--resolution", "3000", "--select", "nadir"]


@pytest.fixture
def archive(tmp_path, monkeypatch):
    """Two satellites over the date line, a file that another overlaps, and a dekad with no view."""
    monkeypatch.chdir(tmp_path)
    (folder := tmp_path / "orbits").mkdir()
    first = flight(-17, 180, start="2002-05-10T23:59:50", platform="NOAA-16", shape=(40, 42))
    first.isel(y=slice(30)).to_netcdf(folder / "a.nc")
    first.isel(y=slice(10, None)).to_netcdf(folder / "b.nc")
    second = flight(
        -17, -179, start="2002-05-12T01:00", platform="MetOp-A", bt_4=291, shape=(40, 42)
    )
    second.to_netcdf(folder / "c.nc")
    flight(40, 0, start="2002-05-25T12:00", shape=(40, 42)).to_netcdf(folder / "d.nc")
    return folder


def test_two_satellites_overlapping_files_and_an_empty_period(archive, tmp_path):
    box = "--south -30 --north 0 --west 165 --east 195 --resolution 30"
    said = call("composite", archive, "-o", "maps", *box.split(), "--period", "dekad")
    assert "2002-05-21 to 2002-05-31: no pixel" in said
    first, second = map(xr.load_dataset, sorted(tmp_path.glob("maps/*.nc")))
    assert (first["observed_count"].item(), second["observed_count"].item()) == (20 * 42, 60 * 42)
    assert second.platform == "MetOp-A, NOAA-16"


def test_geotiff_holds_what_netcdf_does(archive, tmp_path):
    call("composite", archive, "-o", "nc", *PROJECTED)
    call("composite", archive, "-o", "tif", *PROJECTED, "--format", "GeoTIFF")
    (path,), maps = tmp_path.glob("tif/*.tif"), xr.load_dataset(next(tmp_path.glob("nc/*.nc")))
    assert "unchanged" in call("provenance", "--verify", path)
    with rasterio.open(path) as raster:
        assert raster.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG" and raster.crs.to_epsg() == 3832
        assert np.isnan(raster.nodata) and raster.tags()["format_version"] == "2"
        assert raster.xy(0, 0) == (maps["x"][0], maps["y"][-1])
        bands = dict(zip(raster.descriptions, raster.read()[:, ::-1], strict=True))
        units = dict(zip(raster.descriptions, raster.units, strict=True))
    assert (units["bt_4"], units["observation_time"]) == ("K", "hours since 2002-05-10 00:00:00")
    for name in "bt_4", "ndvi_max", "clear_count", "sensor_zenith":
        np.testing.assert_array_equal(bands[name], maps[name][0])
    assert set(bands["satellite"][~np.isnan(bands["satellite"])]) == {16, 21}
    np.testing.assert_allclose(bands["observation_time"][bands["bt_4"] == 291], 49, atol=0.01)
    assert (maps["observation_time"].isnull() == maps["bt_4"].isnull()).all()


@pytest.mark.filterwarnings("ignore::DeprecationWarning")  # the checker's own
@pytest.mark.parametrize(
    "grid", ["EPSG:3035", "EPSG:3413 --south 35 --north 45 --west -5 --east 5"]
)
def test_a_projected_composite_follows_cf(archive, tmp_path, grid):
    from compliance_checker.runner import CheckSuite, ComplianceChecker

    grid = f"--crs {grid} --resolution 40000 --select median"
    call("composite", archive, "-o", ".", *grid.split())
    CheckSuite.load_all_available_checkers()
    path, report = str(next(tmp_path.glob("*.nc"))), tmp_path / "report"
    passed, crashed = ComplianceChecker.run_checker(
        path, ["cf:1.11"], 0, "normal", output_filename=str(report)
    )
    assert passed and not crashed, report.read_text()


@pytest.mark.parametrize("kind", ["tif", "nc"])
@pytest.mark.parametrize("grid", [PROJECTED, PACIFIC])
def test_like_takes_the_grid_of_our_own_maps(archive, tmp_path, kind, grid):
    call("composite", archive, "-o", "one", *grid, "--format", "geotiff")
    call("composite", archive, "-o", "one", *grid)
    call("composite", archive, "-o", "two", "--like", next(tmp_path.glob(f"one/*.{kind}")))
    one, two = (xr.load_dataset(next(tmp_path.glob(f"{name}/*.nc"))) for name in ("one", "two"))
    xr.testing.assert_allclose(one["bt_4_mean"], two["bt_4_mean"])


def test_like_takes_netcdf_only_as_it_is(archive, tmp_path):
    def make(y, x, units):
        places = {"latitude": (("y", "x"), 0 * y[:, None] * x, {"units": "degrees_north"})}
        places["longitude"] = ("y", "x"), 0 * y[:, None] * x, {"units": "degrees_east"}
        axes = {"y": ("y", y, {"axis": "Y"}), "x": ("x", x, {"axis": "X"})}
        if units:
            axes["y"][2]["units"], axes["x"][2]["units"], places = "degrees_north", units, {}
        values = ("y", "x"), np.ones((len(y), len(x)))
        xr.Dataset({"a": values}, axes | places).to_netcdf("like.nc")
        call("composite", archive, "-o", "maps", "--like", "like.nc")

    north, east = np.arange(-19, -15, 0.25), np.arange(180.5, 183, 0.25)
    for y, units in (north, None), (np.append(north, -15 + 0.3 * np.arange(9)), "degrees_east"):
        with pytest.raises(ClavrError, match="evenly spaced coordinates that are in degrees"):
            make(y, east, units)
    make(north, east, "degrees_east")
    np.testing.assert_array_equal(xr.load_dataset(next(tmp_path.glob("maps/*.nc")))["lon"], east)


def test_an_orbit_in_a_polar_projection_covers_that_pole(tmp_path):
    flight(0, 0, heading=2, shape=(6000, 5)).to_netcdf(tmp_path / "orbit.nc")
    said = call("mask", tmp_path / "orbit.nc", "-o", tmp_path / "m.tif", "--crs", "EPSG:3413")
    assert "of the scene's pixels lie beyond the map" in said
    assert "lie beyond the map" in call("provenance", tmp_path / "m.tif")
    assert "beyond" not in call("mask", tmp_path / "orbit.nc", "-o", tmp_path / "whole.tif")
    with rasterio.open(tmp_path / "m.tif") as raster:
        assert raster.res == (4000, 4000) and max(raster.shape) < 1000


def write_raster(path, transform, shape=(30, 50), crs="EPSG:32760"):
    layout = {"height": shape[0], "width": shape[1], "count": 1, "dtype": "uint8"}
    rasterio.open(
        path, "w", "GTiff", crs=crs, transform=transform, sparse_ok=True, **layout
    ).close()


def test_like_takes_oblong_cells_and_refuses_what_it_cannot_take(archive):
    write_raster("like.tif", oblong := rasterio.Affine(5000.5, 0, 700_000.25, 0, -3000, 8_160_000))
    call("mask", archive / "a.nc", "-o", "mask.tif", "--like", "like.tif")
    with rasterio.open("mask.tif") as raster:
        assert (raster.transform, raster.shape, raster.crs.to_epsg()) == (oblong, (30, 50), 32760)
        assert raster.read().any()
    write_raster("turned.tif", oblong * rasterio.Affine.rotation(10))
    write_raster("huge.tif", oblong, (40_000, 40_000))
    write_raster("nowhere.tif", oblong, crs=None)
    write_raster("far.tif", oblong, crs="EPSG:32632")
    for name, cause in {
        "turned": "turned",
        "huge": "limit of 10,000,000",
        "nowhere": "reference system",
        "far": "Give a grid that covers it",
        "mask": "is an input",
    }.items():
        with pytest.raises(ClavrError, match=cause):
            call("mask", archive / "a.nc", "-o", "mask.tif", "--like", f"{name}.tif")
    with pytest.raises(ClavrError, match="are for a map"):
        call("mask", archive / "a.nc", "-o", "mask.nc", "--crs", "EPSG:3035")


@pytest.mark.parametrize(("place", "width"), [((-17, 180), 4), ((89.8, 30), 360)])
def test_a_scenes_map_is_no_wider_than_it_must_be(tmp_path, place, width):
    flight(*place).to_netcdf(tmp_path / "scene.nc")
    call("mask", tmp_path / "scene.nc", "-o", tmp_path / "m.tif", "--png", tmp_path / "m.png")
    with rasterio.open(tmp_path / "m.tif") as raster:
        assert raster.bounds.right - raster.bounds.left == pytest.approx(width, abs=0.5)
        sky = raster.read(1)
        assert not sky[-1].any() and sky[raster.index(place[1], place[0])]


@pytest.fixture(scope="module")
def real(samples):
    return samples / "20120130134606_NOAA_18.hmf", "--tle", samples / "tle/TLE_noaa18.txt"


@pytest.mark.parametrize("grid", [[], ["--crs", "EPSG:3035", "--resolution", "2000"]])
def test_the_real_mask_agrees_with_pyresample(real, tmp_path, grid):
    call("mask", *real, "-o", tmp_path / "mask.tif", *grid)
    mask = clavr.mask(
        clavr.open_swath(real[0], settings=clavr.load_settings(reading={"tle": real[2]}))
    )
    with rasterio.open(tmp_path / "mask.tif") as raster:
        area = AreaDefinition("", "", "", raster.crs, raster.width, raster.height, raster.bounds)
        ours = raster.read(1)
    source = SwathDefinition(
        *(mask[name].values.astype(float) for name in ("longitude", "latitude"))
    )
    inner = np.pad(np.ones((28, 2046), np.uint8), 1)
    both = np.dstack([mask["cloud_mask"].values, inner])
    theirs = kd_tree.resample_nearest(source, both, area, 3000, reduce_data=False)
    compared = (ours > 0) | (theirs[..., 1] > 0)
    assert compared.sum() > 20_000 and (ours == theirs[..., 0])[compared].mean() > 0.99


@needs_gdal
@pytest.mark.parametrize("kind", ["netcdf", "geotiff"])
def test_gdal_finds_the_real_coast_in_its_place(real, tmp_path, kind):
    grid = "--crs EPSG:3035 --resolution 2000 --south 30 --north 35 --west -10 --east 23"
    call("composite", *real, "-o", tmp_path, *grid.split(), "--select=nadir", "--format", kind)
    name, band = f"NETCDF:{next(tmp_path.glob('*.nc'), '')}:ndvi", "1"
    if kind == "geotiff":
        name = next(tmp_path.glob("*.tif"))
        about = json.loads(subprocess.check_output(["gdalinfo", "-json", name]))
        band = next(str(b["band"]) for b in about["bands"] if b["description"] == "ndvi")
    subprocess.run(["gdal_translate", "-q", "-b", band, name, tmp_path / "one.tif"], check=True)
    warp = [
        "gdalwarp",
        "-q",
        "-t_srs",
        "EPSG:4326",
        "-tr",
        "0.02",
        "0.02",
        "one.tif",
        "degrees.tif",
    ]
    subprocess.run(warp, cwd=tmp_path, check=True)
    with rasterio.open(tmp_path / "degrees.tif") as raster:
        ndvi = raster.read(1, masked=True)
        rows, columns = np.nonzero(~ndvi.mask)
        east, north = map(np.array, raster.xy(rows, columns))

    def wrong(northward, eastward):
        return int((is_land(north + northward, east + eastward) != (ndvi.compressed() > 0)).sum())

    assert (ndvi.compressed() < 0).mean() > 0.04  # the sea
    assert wrong(0, 0) < 0.02 * ndvi.count()
    # The pass's own navigation is some 0.07° off, and the land map has steps of 0.05°.
    assert wrong(0, 0) < min(wrong(*shift) for shift in [(0.2, 0), (0, 0.2), (0, -0.2)])
