"""Coast cells of the Western Sahara, whose clear pixels need not lie on their larger part."""

from datetime import date

import numpy as np
import pytest
import xarray as xr

from clavr.clearsky import cells
from clavr.clearsky.clear_cells import ClearCells
from clavr.clearsky.crds import daily_statistics
from clavr.clearsky.grids import equal_area_grid
from clavr.clearsky.quantities import day_coordinate
from clavr.core.observations import Block, Node
from clavr.core.sky import Sky, classes
from clavr.diagnostics.figures.day import Day
from clavr.diagnostics.figures.paper import FIGURES
from clavr.diagnostics.tables.paper import all_tables
from clavr.settings.clearsky import Plausible
from swaths import DAY, swath

SAND, SEA = (35, 42, 320), (5, 3, 292)  # albedos 1 and 2, and channel 4
# One cell is a quarter land, and the other four fifths.
BEACH, BAY = (22.5, -16.3, *SAND), (22.5, -17.1, *SEA)
DESERT, LAGOON = (21.5, -16.3, *SAND), (21.5, -17.12, *SEA)


def products(clear, added=(), guard=None):
    """CLAVR-1 has the `clear` pixels, and CLAVR-3 the `added` ones too."""
    names = "latitude", "longitude", "albedo_1", "albedo_2", "bt_4"
    pixels = np.array([*clear, *added])
    scene = swath((1, len(pixels)), **DAY, **dict(zip(names, pixels.T, strict=True)))
    scene["cloud_code"] = ("y", "x"), np.uint8([[12] * len(clear) + [17] * len(added)])
    block = Block(scene, slice(None), slice(0, 1), 0, Node.ASCENDING, 0)
    crds = daily_statistics([block], 84.3, guard).assign_coords(day_coordinate(date(1989, 9, 9)))
    third = ClearCells(crds["overpass"].values, 84.3)
    third.add(block, xr.Dataset({"cloud_mask": classes(np.ones((1, len(pixels))), Sky, "")}))
    return crds, third.dataset("")


def counted(table):
    counts = table.set_index(list(table.columns[:2]))["count"]
    return {key: n for key, n in counts.items() if n and "total" not in key}


@pytest.mark.parametrize(
    ("clear", "expected"),
    [
        ([BEACH], ("30 to 40", "land")),
        ([BEACH, BEACH, BAY], ("0 to 10", "water")),
        ([LAGOON], ("0 to 10", "water")),
        ([LAGOON, LAGOON, DESERT], ("30 to 40", "land")),
    ],
)
def test_table_2_has_no_bright_water_and_no_dark_desert(clear, expected):
    tables = all_tables(*products(clear))
    assert counted(tables[2]) == {expected: 1}
    assert counted(tables[5]) == {(expected[1], "CLAVR-1"): 1, (expected[1], "CLAVR-3"): 1}
    assert not tables[2]["note"].str.contains("majority").any()


def test_a_pixel_too_cold_to_learn_from_keeps_its_surface():
    crds, _ = products([(*DESERT[:4], 200)], guard=Plausible())
    assert not crds["sample_bt_4_count"].any()
    assert counted(all_tables(crds, None)[2]) == {("30 to 40", "land"): 1}


def test_both_masks_show_a_cell_on_the_same_surface():
    crds, third = products([BEACH], [BAY, LAGOON])
    assert counted(all_tables(crds, third)[5]) == {
        ("land", "CLAVR-1"): 1,
        ("land", "CLAVR-3"): 1,
        ("water", "CLAVR-3"): 1,
        ("water", "increase"): 1,
    }
    grids = [equal_area_grid(one, crds, "") for one in (crds.sel(cloud_class=1, drop=True), third)]
    cell = cells.cell_of(*np.array([BEACH[:2]]).T)[0]
    assert [grid["albedo"].values[0, cell] for grid in grids] == [42, 22.5]  # as released

    def drawn(number):
        (draw,) = (draw for name, draw in FIGURES.items() if name.startswith(f"figure{number}"))
        return draw(Day("", crds, xr.Dataset(), *grids))

    for number, value in ("01", 35), ("13", 0), ("15", 0):
        assert set(drawn(number).axes[0].images[0].get_array().compressed()) == {value}
    for number, water, land in ("14", 3, 35), ("16", 292, 320):
        filled = [
            [stairs.get_data().edges[:-1][stairs.get_data().values > 0].tolist() for stairs in one]
            for one in (axes.patches for axes in drawn(number).axes)
        ]
        assert filled == [[[], [water]], [[land], [land]]]


def test_a_day_of_an_earlier_release_says_that_its_water_may_be_land():
    crds, _ = products([BEACH])
    table = all_tables(crds.drop_vars([n for n in crds if n.startswith("clear_")]), None)[2]
    assert counted(table) == {("40 to 50", "water"): 1}
    assert "bright water may be land" in table["note"][0]
