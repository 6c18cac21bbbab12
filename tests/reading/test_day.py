"""A day's statistics depend on the observations alone."""

import gzip
import shutil
from datetime import date

import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

from clavr import load_settings
from clavr.clearsky.crds import daily_statistics
from clavr.masks.common import masked, prepare
from clavr.pipeline.setting_up import experiments_of
from clavr.products.netcdf import write_product
from clavr.products.provenance import Provenance
from clavr.reading.day_record import day_record, observations_of
from clavr.settings.root import Settings
from clavr.settings.simulation import Simulation
from clavr.simulation.archive import orbits
from clavr.simulation.recorder import record
from workflow_files import write_scene

DAY = date(1989, 9, 1)


def statistics(paths, folder):
    product, defaults = folder / "store/calibrate/day.nc", Settings()
    lines, groups = day_record(paths, defaults.reading, DAY)
    write_product(lines, product, Provenance("calibrate"), groups)
    day = observations_of(product)
    codes = [mask[["cloud_code"]] for _, mask in masked(prepare("clavr1", defaults, day), day)]
    return daily_statistics(day.with_pixels(xr.concat(codes, "y")).blocks(), 84.3)


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    """Two files that share 20 lines, what else an archive may add, and the right answer."""
    folder, simulation = tmp_path_factory.mktemp("day"), Simulation()
    lines = orbits(simulation, DAY)[3][2000:]
    first, second, excerpt = (
        record(simulation, lines[part], folder / str(part.start))
        for part in (slice(0, 70), slice(50, 110), slice(11, 41))
    )
    (folder / "packed").write_bytes(gzip.compress(first.read_bytes()))
    (folder / "empty").touch()
    expected = statistics([first, second], folder)
    assert expected["pixel_count"].sum() == 110 * 409
    return [first, second], [first, second, excerpt, folder / "packed", folder / "empty"], expected


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "spoil",
    [
        lambda swath: swath.drop_vars("albedo_1"),
        lambda swath: swath.assign(bt_5=swath["bt_5"].where(False)),
        lambda swath: swath.assign(sensor_zenith=swath["sensor_zenith"].where(False)),
    ],
)
def test_a_poorer_copy_gives_no_line(tmp_path, seed, spoil):
    write_scene(tmp_path / "full.nc", DAY, seed)
    spoil(xr.load_dataset(tmp_path / "full.nc")).to_netcdf(tmp_path / "copy.nc")
    lines, _ = day_record([tmp_path / "copy.nc", tmp_path / "full.nc"], Settings().reading, DAY)
    assert lines["file"].values.tolist() == [1] * 60


@pytest.mark.parametrize("blank", ["bt_4", "solar_zenith"])
def test_a_copy_that_no_mask_can_use_comes_last(tmp_path, blank):
    write_scene(tmp_path / "full.nc", DAY)
    swath, paths = xr.load_dataset(tmp_path / "full.nc"), [tmp_path / "a.nc", tmp_path / "b.nc"]
    swath.assign({blank: swath[blank].where(False)}).to_netcdf(paths[0])
    swath.drop_vars(["albedo_1", "bt_5"]).isel(y=slice(50)).to_netcdf(paths[1])
    lines, _ = day_record(paths, Settings().reading, DAY)
    assert lines["file"].values.tolist() == [1] * 50 + [0] * 10


def test_the_end_of_an_orbit_before_midnight_is_no_day_of_the_window(tmp_path):
    write_scene(tmp_path / "in" / "0.nc", "1989-08-31T23:59:59")
    for day in 2, 3:
        write_scene(tmp_path / "in" / f"{day}.nc", f"1989-09-0{day}T12:00")
    settings = load_settings(input=tmp_path / "in", window={"days": 2})
    experiment = experiments_of({"a": settings}, tmp_path / "out")["a"]
    assert experiment.days_with_window(experiment.series) == [experiment.day] == [date(1989, 9, 3)]


@settings(max_examples=6)
@given(st.data())
def test_names_order_and_duplicates_change_nothing(archive, tmp_path_factory, data):
    needed, extras, expected = archive
    files = data.draw(
        st.permutations(needed + data.draw(st.lists(st.sampled_from(extras), max_size=4)))
    )
    folder = tmp_path_factory.mktemp("copies")
    suffix = data.draw(st.sampled_from(["", ".nc", " é%20.gz"]))
    copies = [shutil.copy(path, folder / f"{number}{suffix}") for number, path in enumerate(files)]
    xr.testing.assert_identical(statistics(copies, folder), expected)
