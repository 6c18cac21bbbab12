"""Fields that are compressed, in bundles or behind links."""

import bz2
import gzip

import pytest

from clavr.ancillary import sources
from clavr.core.errors import ClavrError
from clavr.files import source as file_bytes
from clavr.process import machine
from gridded_files import SKIN, at, series
from wrapped import BUNDLES, zipped


@pytest.fixture
def steps(tmp_path, monkeypatch):
    """Two files, between which the field is 253 K at 03:00."""
    monkeypatch.setattr(machine, "kernel_cache", lambda: tmp_path)
    (tmp_path / "in").mkdir()
    return [series(tmp_path / f"{hour}.nc", [hour]).read_bytes() for hour in (0, 6)]


def at_three(path):
    return at([path], SKIN, time="1989-09-09T03")


@pytest.mark.parametrize("kind", BUNDLES)
def test_a_bundle_under_a_netcdf_name(steps, tmp_path, kind):
    members = {"a.nc": steps[0], "b/b.nc.gz": gzip.compress(steps[1]), "._a.nc": b"", "c.txt": b""}
    (path := tmp_path / "in/era5.nc").write_bytes(BUNDLES[kind](members))
    assert at_three(path) == at_three(path.parent) == 253


def test_links_and_compressed_files_in_a_folder(steps, tmp_path):
    (tmp_path / "other").mkdir()
    (tmp_path / "other/a.nc.bz2").write_bytes(bz2.compress(steps[0]))
    for link, target in {"a": "other", "b.nc": "6.nc", "loop": "in", "gone.nc": "no"}.items():
        (tmp_path / "in" / link).symlink_to(tmp_path / target)
    assert at_three(tmp_path / "in") == 253


def test_headers_are_remembered_until_the_member_changes(steps, tmp_path, monkeypatch):
    (path := tmp_path / "in/a.zip").write_bytes(zipped({"a.nc": steps[0]}))
    assert at([path], SKIN) == 250
    sources._known.cache_clear()
    with monkeypatch.context() as patch:
        patch.delattr(sources, "_contents")
        assert at([path], SKIN) == 250
    path.write_bytes(zipped({"a.nc": steps[1]}))
    assert at([path], SKIN, time="1989-09-09T06") == 256


def test_damage_and_the_limit(steps, tmp_path, monkeypatch):
    for content, message in [
        (gzip.compress(steps[0])[:-20], "Not readable as netCDF"),
        (zipped({"a.nc": steps[0]})[:-30], "zip file that is damaged"),
    ]:
        (tmp_path / "in/a.nc").write_bytes(content)
        with pytest.raises(ClavrError, match=message):
            at_three(tmp_path / "in")
    monkeypatch.setattr(file_bytes, "LIMIT_BYTES", 999)
    (tmp_path / "in/a.nc").write_bytes(gzip.compress(steps[0]))
    with pytest.raises(ClavrError, match="Larger than the limit"):
        at_three(tmp_path / "in")
