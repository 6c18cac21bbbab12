"""Footprints on grids, against pyresample and against every pixel's distance."""

import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from pyresample import AreaDefinition, SwathDefinition, kd_tree

from clavr.composites.extent import grid_of
from clavr.composites.footprints import Places, on_sphere
from clavr.composites.grid import Grid, system_of
from clavr.composites.gridding import Gridder
from clavr.composites.periods import Period
from clavr.composites.pieces import with_neighbours
from clavr.composites.statistics import Compositor
from clavr.composites.vicinity import Vicinity
from clavr.core.observations import Observations
from clavr.reading.scene import scene_of
from clavr.settings.composite import Composite
from flights import SPHERE, flight, km_from

DAY = Period.named("1989-09-09_1989-09-09")


def composite(*blocks, **given):
    own = Composite(time_of_day="both", **given)
    compositor = Compositor(own, Gridder(grid_of(own, None), own.buffer))
    compositor.add(blocks)
    return compositor.dataset(DAY).isel(time=0)


def cut(pixels, *lines):
    return [pixels.isel(y=slice(a, b)) for a, b in zip((0, *lines), (*lines, None), strict=True)]


def numbered(pixels):
    shape = pixels["bt_4"].shape
    return pixels.assign(bt_4=(("y", "x"), np.arange(np.prod(shape), dtype="f4").reshape(shape)))


PLACES = {
    "Europe": ((50, 10), "EPSG:3035", 2000, (47, 53, 5, 15)),
    "the date line": ((-17, 180), None, 0.02, (-19, -15, 177, 183)),
    "the date line, on the globe": ((-17, 180), None, 0.05, (-19, -15, -180, 180)),
    "the date line, projected": ((-17, 180), "EPSG:3832", 2000, (-19, -15, 177, 183)),
    "the north pole": ((89.8, 30), "EPSG:3413", 2000, (87, 90, -180, 180)),
    "the south pole, in degrees": ((-89.8, 30), None, 0.1, (-90, -87, -180, 180)),
}


@pytest.mark.parametrize(("place", "crs", "side", "edges"), PLACES.values(), ids=PLACES)
def test_each_cell_has_pyresamples_pixel_and_none_is_a_hole(place, crs, side, edges):
    pixels = numbered(flight(*place, cloud_mask=1))
    box = dict(zip(["south", "north", "west", "east"], edges, strict=True))
    found = composite(*cut(pixels, 13, 14), crs=crs, resolution=side, select="nadir", **box)

    y, x = (found[f"{name}_bounds"].values for name in found["bt_4"].dims)
    extent = x[0, 0], y[0, 0], x[-1, 1], y[-1, 1]
    system = crs or "+proj=longlat +datum=WGS84 +lon_wrap=0"
    east, north = AreaDefinition("", "", "", system, len(x), len(y), extent).get_lonlats()
    target = SwathDefinition((east[::-1] + 180) % 360 - 180, north[::-1])
    source = SwathDefinition(
        *(pixels[name].values.astype(float) for name in ("longitude", "latitude"))
    )
    theirs = kd_tree.resample_nearest(source, pixels["bt_4"].values, target, 14e3, fill_value=-1)
    line, column = np.divmod(theirs, 41)
    inner = (line > 0) & (line < 39) & (column > 0) & (column < 40)
    assert inner.sum() > 1000
    assert (found["bt_4"].values[inner] == theirs[inner]).mean() > 0.995
    assert (found["observed_count"].values[inner] > 0).all()
    assert not found["observed_count"].values[theirs < 0].any()


def test_the_footprints_end_half_a_step_beyond_the_outer_pixels():
    pixels = flight(0, 0, cloud_mask=1)
    box = {"south": -2, "north": 2, "west": -2, "east": 2}
    found = composite(pixels, crs="+proj=laea +R=6371000", resolution=500, **box)
    row = pixels.isel(y=20)
    steps = SPHERE.line_lengths(row["longitude"], row["latitude"])
    expected = 40 * 3300 * (sum(steps) + steps[0]) * np.cos(np.radians(3))
    assert int((found["observed_count"] > 0).sum()) * 500**2 == pytest.approx(expected, rel=0.01)


def test_a_gap_between_lines_stays_empty():
    pixels = flight(0, 0, heading=0, cloud_mask=1).drop_isel(y=range(17, 23))
    found = composite(pixels, south=-0.2, north=0.2, west=-0.01, east=0.01, resolution=0.01)
    empty = found["lat"][found["observed_count"].sum("lon") == 0]
    np.testing.assert_allclose(empty[[0, -1]], [-0.085, 0.085])  # three lines of 3.3 km each way


def test_a_large_cell_counts_each_of_its_pixels_once():
    pixels = flight(45, 7, cloud_mask=1)
    found = composite(pixels, south=40, north=50, west=0, east=15, resolution=1)
    places = (pixels[name].values.ravel() for name in ("latitude", "longitude"))
    expected, _, _ = np.histogram2d(*places, [np.arange(40, 51), np.arange(16)])
    np.testing.assert_array_equal(found["observed_count"], expected)


@settings(max_examples=25)
@given(st.floats(-90, 90), st.floats(-180, 180), st.floats(0, 360), st.integers(0, 2**31))
def test_a_place_lies_in_its_nearest_pixel(latitude, longitude, heading, seed):
    pixels, random = flight(latitude, longitude, heading), np.random.default_rng(seed)
    pixels["latitude"].values[random.integers(40, size=9), random.integers(41, size=9)] = np.nan
    away = longitude, latitude, random.uniform(0, 360, 50), random.uniform(0, 200e3, 50)
    east, north, _ = SPHERE.fwd(*np.broadcast_arrays(*away))
    (piece,) = with_neighbours([pixels])
    places, found = piece.footprints.under(Places.of(on_sphere(north, east)))
    assert len(places) > 5
    for place, pixel in zip(places, found, strict=True):
        km = km_from(pixels, north[place], east[place]).ravel()
        assert km[pixel] < np.nanmin(km) + 0.01


@settings(max_examples=10)
@given(st.sets(st.integers(1, 39), max_size=8), st.sampled_from(["nadir", "median", "warmest"]))
def test_blocks_change_nothing(lines, rule):
    sky = np.where(np.random.default_rng(1).random((40, 41)) < 0.01, 4, 1)
    pixels = numbered(flight(45, 7, cloud_mask=sky))
    given = {"south": 44, "north": 46, "west": 5, "east": 9, "resolution": 0.03}
    given |= {"buffer": 15, "select": rule}
    whole = composite(pixels, **given)
    xr.testing.assert_identical(composite(*cut(pixels, *sorted(lines)), **given), whole)


@pytest.mark.parametrize("km", [None, 0, 12])
def test_the_buffer_keeps_away_from_cloud_and_shadow(km):
    sky, shadow = np.ones((40, 41)), np.zeros((40, 41))
    sky[10, 20], sky[30, 5], sky[20, 30], shadow[35, 25] = 4, 3, 0, 1
    pixels = flight(45, 7, cloud_mask=sky, cloud_shadow=shadow)
    expected = sky == 1
    for y, x in [(10, 20), (30, 5), (35, 25)] * (km is not None):
        expected &= km_from(pixels, pixels["latitude"][y, x], pixels["longitude"][y, x]) > km
    found = composite(
        *cut(pixels, 12), south=40, north=50, west=0, east=10, resolution=10, buffer=km
    )
    assert found["clear_count"].item() == expected.sum()
    assert found["cloud_frequency"].item() == pytest.approx(2 / 1639)


def test_the_next_orbits_cloud_is_no_neighbour():
    later = flight(45, 7, cloud_mask=4, start="1989-09-09T13:42")
    box = {"south": 40, "north": 50, "west": 0, "east": 10, "resolution": 10}
    found = composite(flight(45, 7, cloud_mask=1), later, buffer=10, **box)
    assert found["clear_count"].item() == 40 * 41


@pytest.mark.parametrize("thinning", [1, 16])
def test_the_quick_look_misses_no_line(thinning):
    """Thinned, the sampled lines lie 850 km apart."""
    pixels = flight(0, 0, shape=(2000, 5)).isel(y=slice(None, None, thinning))
    lines, line = Observations.of_scene(scene_of(pixels)), 1160 // thinning
    place = on_sphere(*(pixels[name].values[line, 0] for name in ("latitude", "longitude")))
    wanted = Vicinity(place, 0).lines(lines)
    assert wanted[line] and (thinning > 1 or wanted.mean() < 0.1)


def test_cells_beyond_a_world_maps_outline_stay_empty():
    own = Composite(crs="+proj=sinu", resolution=50e3, south=-90, north=90, west=-180, east=180)
    (piece,) = with_neighbours([flight(60, -170)])
    grid = grid_of(own, None)
    x = grid.centres[1][Gridder(grid).central(piece).cells % grid.shape[1]]
    assert x.size and (x < -8e6).all()  # and not once more at 190°E


def test_without_edges_a_system_covers_its_area_of_use():
    grid = grid_of(Composite(crs="epsg:3035", resolution=4000), None)
    assert grid.left % 4000 == grid.top % 4000 == 0
    y, x = grid.edges
    assert x[0] < 2_636_000 < 6_526_000 < x[-1] and y[0] < 1_386_000 < 5_416_000 < y[-1]  # the EU
    assert Grid.over((0, 1, 0, 1), system_of("4326"), None).shape == (10, 10)
