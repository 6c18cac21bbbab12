"""A day's statistics depend on the observations alone."""

import gzip
import shutil
from datetime import date

import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

from clavr.clearsky.crds import daily_statistics
from clavr.masks.common import masked, prepare
from clavr.products.netcdf import write_product
from clavr.products.provenance import Provenance
from clavr.settings.root import Settings
from clavr.settings.simulation import Simulation
from clavr.simulation.archive import orbits
from clavr.simulation.recorder import record
from clavr.swath.day_record import day_record, observations_of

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
