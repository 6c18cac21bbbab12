"""What the figures plot, for a few pixels whose values can be worked out by eye."""

from dataclasses import replace
from datetime import date
from types import SimpleNamespace

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.colors import to_rgba
from matplotlib.text import Text

from clavr.clearsky import cells
from clavr.clearsky.adm import angular_models
from clavr.clearsky.clear_cells import ClearCells
from clavr.clearsky.crds import daily_statistics, day_counts
from clavr.clearsky.grids import equal_area_grid
from clavr.clearsky.quantities import day_coordinate
from clavr.clearsky.vegetation import mean_ndvi, vegetation_map
from clavr.clearsky.window import window_statistics
from clavr.core.observations import Block, Node, Observations
from clavr.core.sky import Sky, classes
from clavr.diagnostics.figures import column, maps, style
from clavr.diagnostics.figures.close_up import chosen_lines, close_up
from clavr.diagnostics.figures.data import add_data, data_of
from clavr.diagnostics.figures.day import Day
from clavr.diagnostics.figures.gain import Tally, clear_gain
from clavr.diagnostics.figures.paper import FIGURES
from clavr.settings.clearsky import Clavr3, Vegetation, Window
from clavr.settings.report import Report
from printed import flaws

DATE = date(1989, 9, 9)
SEA, SEA_2, SEA_3, SAHARA = (-15.5, -120.5), (-15.5, -110.5), (-15.5, -100.5), (25.5, 10.5)
NAMES = ("latitude", "longitude", "cloud_code", "clavr3", "albedo_1", "albedo_2", "bt_4")
CLEAR, GLINT, MIXED, CLOUDY, SNOW = 12, 14, 17, 1, 28
UP = [
    (*SEA, CLEAR, 1, 5, 2, 294),
    (*SEA, CLEAR, 1, 5, 4, 296),
    (*SEA, MIXED, 1, 8, 6, 292),
    (*SEA, GLINT, 3, 20, 18, 295),
    (*SEA_2, MIXED, 1, 7, 5.5, 290.5),
    (*SEA_3, CLEAR, 1, 7, 5, 291),
    (*SEA_3, CLOUDY, 4, 70, 70, 240),
    (*SAHARA, CLEAR, 1, 30, 40, 315),
    (*SAHARA, MIXED, 3, 50, 55, 300),
    (*SAHARA, SNOW, 2, 60, 65, 260),
]
DOWN = [
    (*SEA, CLEAR, 1, np.nan, np.nan, 292),
    (*SEA, MIXED, 1, np.nan, np.nan, 290),
    (*SEA, MIXED, 1, np.nan, np.nan, 288),
    (*SAHARA, CLEAR, 1, np.nan, np.nan, 285),
]


def block(pixels, node):
    columns = dict(zip(NAMES, np.array(pixels, np.float32).T[:, None], strict=True))
    columns["sensor_zenith"] = np.full_like(columns["bt_4"], 25)
    columns["solar_zenith"] = np.where(np.isnan(columns["albedo_2"]), 120, 30)
    columns["cloud_code"] = columns["cloud_code"].astype(np.uint8)
    swath = xr.Dataset({name: (("y", "x"), values) for name, values in columns.items()})
    swath.coords["time"] = "y", np.array([DATE], "datetime64[ms]")
    return Block(swath, slice(None), slice(0, 1), 0, node, int(node))


def products(*blocks):
    crds = daily_statistics(blocks, 85).assign_coords(day_coordinate(DATE))
    clear = ClearCells(crds["overpass"].values, 85)
    for one in blocks:
        clear.add(one, xr.Dataset({"cloud_mask": classes(one.swath["clavr3"], Sky, "")}))
    statistics = clear.dataset("")
    vegetation = vegetation_map(mean_ndvi([crds]), Vegetation())
    types = vegetation["vegetation_type"].values
    models = angular_models(window_statistics([crds], DATE), types, Clavr3(min_samples=1), Window())
    first = equal_area_grid(crds.sel(cloud_class=Sky.CLEAR, drop=True), crds, "")
    third = equal_area_grid(statistics, crds, "")
    return Day("NOAA-11", crds, vegetation, first, third, models), statistics


@pytest.fixture(scope="module")
def worked():
    return products(block(UP, Node.ASCENDING), block(DOWN, Node.DESCENDING))


def drawn(number, day):
    (draw,) = (draw for name, draw in FIGURES.items() if name.startswith(f"figure{number}_"))
    return draw(day)


def shown_at(figure, latitude, longitude):
    """Read the map as a person does, by the axes."""
    (image,) = figure.axes[0].images
    west, east, south, north = image.get_extent()
    values = np.ma.filled(image.get_array(), np.nan)[:: 1 if image.origin == "lower" else -1]
    row = int((latitude - south) / (north - south) * values.shape[0])
    return values[row, int((longitude - west) / (east - west) * values.shape[1])]


def words(figure):
    return " ".join(" ".join(text.get_text() for text in figure.findobj(Text)).split())


def points(axes):
    return [line.get_ydata()[np.isfinite(line.get_ydata())].tolist() for line in axes.lines]


def filled(stairs):
    counts, edges, _ = stairs.get_data()
    return {round(float(edge), 2): n for edge, n in zip(edges, counts, strict=False) if n}


@pytest.mark.parametrize(
    ("number", "sea", "sea_2", "sahara"),
    [
        ("01", 3, np.nan, 30),
        ("02", 295, np.nan, 315),
        ("03", 292, np.nan, 285),
        ("04", 2, np.nan, 1),
        ("05", 1, np.nan, 1),
        ("06", 18, np.nan, 60),
        ("07", 6, 5.5, 50),
        ("09", -2 / 8, np.nan, 10 / 70),
        ("12", 1, 1, 0),
        ("13", 1, np.nan, 0),
        ("15", -1, np.nan, 0),
        ("17", 2, np.nan, 0),
        ("18", -2, np.nan, 0),
    ],
)
def test_maps_show_each_value_at_its_place(worked, number, sea, sea_2, sahara):
    figure = drawn(number, worked[0])
    shown = [shown_at(figure, *place) for place in (SEA, SEA_2, SAHARA, (15.5, -120.5))]
    np.testing.assert_allclose(shown, [sea, sea_2, sahara, np.nan], atol=1e-5)

    data = data_of(figure)
    assert list(data)[:3] == ["cell", "latitude_degrees", "longitude_degrees"]
    assert data.notna().all(axis=None)
    for (north, east), value in (SEA, sea), (SEA_2, sea_2), (SAHARA, sahara):
        near = (data["latitude_degrees"] == north) & (abs(data["longitude_degrees"] - east) < 0.52)
        expected = [] if np.isnan(value) else [value]
        assert data[near].iloc[:, 3].tolist() == pytest.approx(expected, abs=1e-5)


def test_maps_share_their_rows_and_counts_stay_whole(tmp_path):
    figure, values = style.new_figure(), np.full((2, cells.CELLS), np.nan)
    values[0, 0], values[1, [0, 2]] = 1 / 3, 290
    for number, title in enumerate(["Day", "Night"]):
        axes = maps.map_axes(figure, 1, 2, number + 1)
        maps.draw_cells(axes, values[number], maps.Scale("Channel 4 (K)", 0, 1))
        axes.set_title(title)
    assert style.save(figure, tmp_path / "a.png", True, Report())[1].read_text().split() == [
        "cell,latitude_degrees,longitude_degrees,day_channel_4_k,night_channel_4_k,data",
        "0,-89.5,60,0.3333333,290,simulated",
        "2,-89.5,-60,,290,simulated",
    ]
    (figure := style.new_figure()).subplots()
    add_data(figure, pixels=123456789)
    add_data(figure, share=0.5)
    numbers = style.save(figure, tmp_path / "a.png", False, Report())[1].read_text().split()
    assert numbers == ["pixels,share,data", "123456789,,observed", ",0.5,observed"]


@pytest.mark.parametrize(
    ("number", "chosen", "expected"),
    [
        ("08", "group == 'Mixed'", {"latitude_degrees": [-15.5, 25.5], "pixels": [2, 1]}),
        ("10", "cells > 0", {"ndvi_from": [0.14], "ndvi_to": [0.15], "cells": [1]}),
        ("10", "part.str.contains('paper')", {"ndvi_from": [0, 0.1, 0.18, 0.25, 0.34]}),
        ("11a", "vegetation_type == 1", {"albedo_2_mean_percent": [4], "bt_4_threshold_k": [291]}),
        ("11b", "vegetation_type == 1", {"bt_4_mean_k": [292, 293], "daily_cell_means": [1, 2]}),
        ("14", "cells > 1", {"mask": ["CLAVR-3"], "albedo_from_percent": [5], "cells": [2]}),
        ("19", "cells > 0 and surface == 'ocean'", {"bt_4_to_k": [293, 291]}),
    ],
)
def test_the_data_of_curves_and_histograms(worked, number, chosen, expected):
    rows = data_of(drawn(number, worked[0])).query(chosen, engine="python")
    assert {name: pytest.approx(rows[name].tolist()) for name in expected} == expected


@pytest.mark.parametrize("number", ["01", "11b", "14"])
def test_a_figure_fits_one_column(worked, number):
    column.fit(figure := drawn(number, worked[0]), 84 / 25.4)
    assert flaws(figure) == []


@pytest.mark.parametrize("number", ["13", "15", "18"])
def test_no_change_is_white_and_no_data_is_not(worked, number):
    (image,) = drawn(number, worked[0]).axes[0].images
    zero, missing = image.to_rgba(np.ma.masked_invalid([0, np.nan]))
    assert image.norm(0) == 0.5
    assert zero[:3].min() > 0.95
    assert tuple(missing) == to_rgba(style.NO_DATA)


def test_zonal_counts_leave_snow_out(worked):
    lines = drawn("08", worked[0]).axes[0].lines
    counts = {line.get_label(): dict(zip(*line.get_data(), strict=True)) for line in lines}
    assert {name: (count[-15.5], count[25.5]) for name, count in counts.items()} == {
        "Clear": (3, 1),
        "Restored clear, with snow and ice": (1, 1),
        "Mixed": (2, 1),
        "Cloudy": (1, 0),
    }


def test_ndvi_histogram_holds_land_and_both_sets_of_breaks(worked):
    clusters = [-0.2, 0.05, 0.15, 0.3, 0.4]
    vegetation = worked[0].vegetation.assign(cluster_breaks=("boundary", clusters))
    axes = drawn("10", replace(worked[0], vegetation=vegetation)).axes[0]
    assert filled(axes.patches[0]) == {0.14: 1}
    breaks = [[line[0, 0] for line in lines.get_segments()] for lines in axes.collections]
    assert breaks == [[0, 0.10, 0.18, 0.25, 0.34], clusters]


def test_models_put_the_thresholds_on_the_cloudy_side(worked):
    # Two ocean cells: albedos 3 and 5 %, temperatures 295 and 291 K.
    samples, albedo, temperature = drawn("11a", worked[0]).axes[::7]
    assert sum(bar.get_height() for bar in samples.patches) == 2
    assert points(albedo) == [[4], [5]]
    assert points(temperature) == [[293], [291]]
    night = drawn("11b", worked[0])
    assert points(night.axes[14]) == [[292], [292], [293]]
    assert "No daylight" in words(night)
    assert "20°S to 10°S" in words(night)


def test_models_of_a_scene_elsewhere_are_of_its_own_latitudes():
    day, _ = products(block(UP[-3:], Node.ASCENDING))
    assert "20°N to 30°N (interval 12)" in words(drawn("11a", day))
    assert "no descending scan line" in words(drawn("03", day))


@pytest.mark.parametrize(
    ("number", "ocean", "land"),
    [
        ("14", [{3: 1, 5: 1}, {4: 1, 5: 2}], 30),
        ("16", [{291: 1, 295: 1}, {290: 1, 291: 1, 294: 1}], 315),
        ("19", [{292: 1}, {290: 1}], 285),
    ],
)
def test_histograms_count_cells_with_clavr1_dashed(worked, number, ocean, land):
    left, right = drawn(number, worked[0]).axes
    assert [filled(stairs) for stairs in left.patches] == ocean
    assert [filled(stairs) for stairs in right.patches] == [{land: 1}] * 2
    assert [stairs.get_linestyle() == "solid" for stairs in left.patches] == [False, True]


def test_gain_by_day(worked):
    day, statistics = worked
    counts = day_counts(day.crds)
    tallies = {date(1989, 9, 8): Tally.of(counts, None), DATE: Tally.of(counts, statistics)}
    figure = clear_gain("NOAA-11", tallies, "")
    plotted = [[line.get_ydata() for line in axes.lines[::2]] for axes in figure.axes]
    nan = np.nan
    expected = [
        [[400 / 9] * 2, [nan, 600 / 9]],
        [[50, 50], [nan, 100]],
        [[75, 75], [nan, 100]],
        [[100, 100], [nan, 100]],
        [[nan, 50], [nan, 100 / 3]],
        [[nan, 100], [nan, 0]],
    ]
    np.testing.assert_allclose(plotted, expected)
    assert data_of(figure).iloc[1].to_dict() == {
        "day": "1989-09-09",
        "node": "ascending",
        "part_of_a_day": 0,
        "clavr1_clear_pixels_percent": pytest.approx(400 / 9),
        "clavr3_clear_pixels_percent": pytest.approx(600 / 9),
        "gain_in_pixels_percent": 50,
        "clavr1_clear_cells_percent": 75,
        "clavr3_clear_cells_percent": 100,
        "gain_in_cells_percent": pytest.approx(100 / 3),
    }


def test_close_up_marks_what_clavr3_adds_and_turns_north_up():
    fields = {
        "latitude": [[10, 10], [11, 11]],
        "longitude": [[-30, -31], [-30, -31]],
        "bt_4": [[290, 289], [280, 250]],
        "clavr1": [[1, 3], [3, 4]],
        "clavr3": [[1, 1], [3, 4]],
    }
    time = np.array(["1989-09-09T03:00"] * 2, "datetime64[ms]")
    piece = xr.Dataset({n: (("y", "x"), v) for n, v in fields.items()}, {"time": ("y", time)})
    image, first, third = close_up("NOAA-11", piece, "").axes
    assert image.images[0].get_array().tolist() == fields["bt_4"]
    assert third.images[0].get_array().tolist() == [[1, 5], [3, 4]]
    assert (first.get_title(), third.get_title()) == ("CLAVR-1: 25 % clear", "CLAVR-3: 50 % clear")
    assert data_of(image.figure).iloc[1].tolist() == [0, 1, 10, -31, 289, 3, 1]
    assert image.xaxis_inverted()
    assert not image.yaxis_inverted()
    assert "reached no decision" in words(
        close_up("", piece.assign(clavr1=0 * piece["clavr1"]), "")
    )


@pytest.mark.parametrize(("height", "width"), [(0, 1), (1, 1), (2, 50), (300, 409), (3, 2048)])
def test_any_scene_with_a_line_has_a_close_up(height, width):
    mask, rows = (
        xr.DataArray(np.ones((height, width), np.uint8), dims=("y", "x")),
        np.arange(height),
    )
    columns = {"time": rows.astype("datetime64[s]"), "row": rows, "file": 0 * rows}
    lines = xr.Dataset({n: ("y", v) for n, v in (columns | {"ascending": rows >= 0}).items()})
    scene = SimpleNamespace(pixels=lambda rows: xr.Dataset({"bt_4": mask[rows]}))
    piece = chosen_lines(Observations(lines, lambda _: scene), mask, None, 200)
    assert (piece and mask[piece].shape) == (
        (min(height, 200), min(width, 200)) if height else None
    )


def test_every_figure_of_an_empty_day_says_so():
    day, _ = products()
    figures = [draw(day) for draw in FIGURES.values()]
    figures += [
        clear_gain("", {DATE: Tally.of(day_counts(day.crds), None)}, ""),
        close_up("", None, ""),
    ]
    for figure in figures:
        figure.draw_without_rendering()
        assert "No data" in words(figure)
    assert "no usable scan line" in words(figures[0])


def test_night_is_given_as_the_reason():
    day, _ = products(block(DOWN, Node.ASCENDING))
    for number in "01", "06", "07", "13", "14":
        assert "needs daylight" in words(drawn(number, day))
    assert "No data" not in words(drawn("02", day))


def test_a_day_without_clavr3_says_why_and_keeps_clavr1s_histograms(worked):
    day = replace(worked[0], clavr3=None, models=None, why_no_clavr3="No window yet.")
    for number in "11a", "11b", "12", "13", "14", "15", "16", "17", "18", "19":
        assert "No window yet." in words(drawn(number, day))
    assert [filled(stairs) for stairs in drawn("14", day).axes[0].patches] == [{3: 1, 5: 1}]


@given(st.lists(st.integers(0, cells.CELLS - 1), min_size=1, max_size=4))
def test_a_map_never_cuts_off_a_cell(numbers):
    west, east, south, north = maps.extent_of(np.isin(np.arange(cells.CELLS), numbers))
    assert -180 <= west < east <= 180 + 1e-9
    assert -90 <= south < north <= 90 + 1e-9
    for number in numbers:
        assert west <= (cells.LONGITUDE[number] + 180) % 360 - 180 <= east
        assert south <= cells.LATITUDE[number] <= north


@pytest.mark.parametrize("cape", [(20.0, -34.83), (77.55, 8.08), (-9.5, 38.78)])
def test_coastlines_pass_the_capes(cape):
    """Agulhas, Comorin and Roca."""
    assert np.hypot(*(maps.coastlines().vertices - cape).T).min() < 0.3


def test_saving_stamps_simulated_data_and_leaves_no_stale_pdf(tmp_path):
    simulated, real = (style.new_figure("$1 and $^", 1, 2) for _ in range(2))
    simulated.subplots(), real.subplots()
    style.save(simulated, tmp_path / "a.png", True, Report(pdf=True, svg=True))
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")
    style.save(real, tmp_path / "a.png", False, Report())
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.data.csv", "a.png"]
    assert "SIMULATED" in words(simulated)
    assert "SIMULATED" not in words(real)
