"""Machines without a home or locks, and names that are not UTF-8."""

import errno
import fcntl
import os
import subprocess
import tempfile
from pathlib import Path

import pytest
import xarray as xr

from clavr.core.errors import ClavrError
from clavr.pipeline import lock
from clavr.process import machine
from clavr.products.lineage import change_in, lineage
from clavr.products.netcdf import read_product, write_product
from clavr.products.provenance import Provenance

VARIABLES = "XDG_CACHE_HOME XDG_CONFIG_HOME MPLCONFIGDIR NUMBA_CACHE_DIR HDF5_USE_FILE_LOCKING"


@pytest.fixture
def spare(tmp_path, monkeypatch):
    """A fresh home and temporary folder. Gives clavr's own folder in the second."""
    for name in "home", "tmp":
        (tmp_path / name).mkdir()
    environment = {k: v for k, v in os.environ.items() if k not in VARIABLES.split()}
    monkeypatch.setattr(os, "environ", environment | {"HOME": str(tmp_path / "home")})
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "tmp"))
    return tmp_path / "tmp" / f"clavr-{os.getuid()}"


def test_a_sound_home_is_used(spare):
    machine.prepare_environment()
    assert set(VARIABLES.split()) & set(os.environ) == {"HDF5_USE_FILE_LOCKING"}
    assert machine.kernel_cache.__wrapped__() == Path(os.environ["HOME"], ".cache/clavr")


def test_without_a_home_the_caches_are_in_the_temporary_folder(spare):
    os.environ["HOME"] = os.devnull
    assert machine.kernel_cache.__wrapped__() == spare
    machine.prepare_environment()
    assert Path(os.environ["XDG_CACHE_HOME"]) == Path(os.environ["MPLCONFIGDIR"]).parent == spare
    assert spare.stat().st_mode & 0o077 == 0


def test_kernels_are_cached_where_locks_work(spare, monkeypatch):
    def flock(file, _):
        if file.name.startswith(os.environ["HOME"]):
            raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(fcntl, "flock", flock)
    assert machine.kernel_cache.__wrapped__() == spare


@pytest.mark.parametrize("name", [b"M\xe4rz/a.nc", b"a/\xff.nc", b"\xfe/b/\xff", b"a\\b/c.nc"])
def test_a_product_under_any_name_and_about_any_name(spare, tmp_path, name):
    path, source = tmp_path / os.fsdecode(name), tmp_path / os.fsdecode(b"\xe4")
    source.write_text("input")
    texts = {"title": "A", "summary": f"From {source.name}"}
    dataset = xr.Dataset({"reason": ("input", [f"Also in {source.name}", "März"])}, attrs=texts)
    write_product(dataset, path, Provenance("test", inputs=[source], departures=[source.name]))
    product = read_product(path)
    assert product["reason"].values.tolist() == [r"Also in \udce4", "März"]
    assert (product.summary, product.departures) == (r"From \udce4", r"\udce4")
    assert [(file.path, change_in(file)) for file in lineage(path)] == [
        (path, None),
        (source, None),
    ]
    assert list(path.parent.iterdir()) == [path]


def test_without_locks_a_run_is_known_by_its_process(tmp_path, monkeypatch):
    def flock(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(fcntl, "flock", flock)
    assert lock.claim(tmp_path) is None
    lock.announce(tmp_path)
    (locks := tmp_path / ".snakemake/locks").mkdir()
    (locks / "0.output.lock").touch()
    with pytest.raises(ClavrError, match="another run is at work"):
        lock.clear_remains(tmp_path, is_claimed=False)
    assert locks.exists()
    with subprocess.Popen(["true"]) as ended:
        (tmp_path / ".snakemake/clavr.pid").write_text(str(ended.pid))
    lock.clear_remains(tmp_path, is_claimed=False)
    assert not locks.exists()
