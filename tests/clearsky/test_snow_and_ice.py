"""CLAVR-1's snow and ice against a field with snow in the west, and ice north of 70° N."""

import numpy as np
import pytest
from matplotlib.text import Text

from clavr.ancillary.snow_ice import snow_ice_fields
from clavr.clearsky import cells
from clavr.clearsky.snow_ice import Verdict, snow_ice_statistics
from clavr.core.observations import Block, Node
from clavr.diagnostics.figures.snow_ice import cautions, findings, snow_ice_maps
from clavr.settings.ancillary import Ancillary
from gridded_files import write
from swaths import DAY, START, swath

GREENLAND, SIBERIA, BEAUFORT = (72.5, -40.5), (62.5, 100.5), (75.5, -150.5)
PACIFIC, SUPERIOR = (50.5, -150.5), (47.6, -87.5)
SNOW, ICE, CLEAR, MIXED, CLOUDY = 28, 29, 12, 17, 1
AXES = {"time": [12], "lat": np.arange(-90, 91, 2), "lon": np.arange(0, 360, 2)}


@pytest.fixture(scope="module")
def fields(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fields")
    write(folder / "ice.nc", "siconc", 0.1 + 0.8 * (AXES["lat"] > 70)[:, None], AXES, "1")
    snow = 0.001 + 0.2 * (AXES["lon"] > 180)
    write(folder / "snow.nc", "sd", snow, AXES, "m of water equivalent")
    return snow_ice_fields(Ancillary(snow_ice=folder), START, START)


def product(fields, pixels, overpass=0):
    """Each pixel is its place, its code, and its albedo 2 and channel 4."""
    *place, code, albedo, kelvin = np.array([(*where, *rest) for where, *rest in pixels]).T
    values = {"latitude": place[0], "longitude": place[1], "albedo_2": albedo, "bt_4": kelvin}
    scene = swath((1, len(pixels)), **DAY, **values)
    scene["cloud_code"] = ("y", "x"), code[None].astype(np.uint8)
    block = Block(scene, slice(None), slice(0, 1), 0, Node.ASCENDING, overpass)
    return snow_ice_statistics([block], fields, np.zeros((2, cells.CELLS), int), 84.3)


def words(found):
    return " ".join(" ".join(t.get_text() for t in snow_ice_maps("", found).findobj(Text)).split())


@pytest.mark.parametrize(
    ("place", "code", "verdict"),
    [
        (GREENLAND, SNOW, Verdict.CONFIRMED),
        (BEAUFORT, ICE, Verdict.CONFIRMED),
        (SIBERIA, SNOW, Verdict.CONTRADICTED),
        (PACIFIC, ICE, Verdict.CONTRADICTED),
        (SUPERIOR, ICE, Verdict.UNCHECKED),
        (GREENLAND, MIXED, Verdict.CLOUD_OVER_FROZEN),
        (BEAUFORT, CLOUDY, Verdict.CLOUD_OVER_FROZEN),
        (GREENLAND, CLEAR, Verdict.CLEAR_OVER_FROZEN),
        (GREENLAND, 0, Verdict.OTHER),
        (SIBERIA, CLOUDY, Verdict.OTHER),
    ],
)
def test_each_verdict(fields, place, code, verdict):
    counts = product(fields, [(place, code, 60, 260)])["pixel_count"]
    cell = cells.cell_of(*np.array([place]).T)[0]
    assert counts.sum() == counts.sel(node=0, verdict=verdict, cell=cell) == 1


def test_only_confirmed_pixels_make_the_means(fields):
    pixels = [(GREENLAND, SNOW, 70, 260), (GREENLAND, SNOW, 80, 264), (GREENLAND, CLOUDY, 50, 230)]
    found = product(fields, [*pixels, (SIBERIA, SNOW, 40, 250), (SIBERIA, SNOW, 40, 250)])
    names = "albedo_2_mean", "bt_4_mean", "bt_4_std", "bt_4_count"
    assert [found[name].sum() for name in names] == [75, 262, 2, 2]
    shown = [set(axes.images[0].get_array().compressed()) for axes in snow_ice_maps("", found).axes]
    assert shown == [{0, 100}, {np.float32(100 / 3)}, {75}, {262}]
    confirmed, hidden = findings(found)
    assert "50.0 % of the 4" in confirmed and "33.3 % of the 3" in hidden
    assert not cautions(found)


def test_ice_alone_cannot_check_snow(fields):
    found = product({"sea_ice": fields["sea_ice"]}, [(GREENLAND, SNOW, 70, 260)])
    assert "unchecked, since the field lacks snow on land" in cautions(found)[0]
    assert "no snow or ice that the field can check" in words(found)


def test_another_overpass_does_not_count(fields):
    found = product(fields, [(GREENLAND, SNOW, 70, 260)], overpass=1)
    assert not found["pixel_count"].any() and not found["bt_4_count"].any()
    assert "has no snow or ice" in findings(found)[0] and "No snow or ice is" in words(found)
