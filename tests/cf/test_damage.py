"""Files that are cut short, and files that abort or hang the libraries."""

import contextlib
import os
import signal
from collections import Counter

import netCDF4
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cf.netcdf_files import add, read, written
from clavr import ClavrError, open_swath
from clavr.cf import library
from clavr.core.errors import Unusable
from clavr.reading.survey import survey
from clavr.settings.reading import Reading
from commands import call, clavr

CLASSIC = ["NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA"]
VARIABLES = st.tuples(st.sampled_from(["i1", "i2", "i4", "f8"]), st.booleans(), st.integers(1, 5))


@given(st.sampled_from(CLASSIC), st.lists(VARIABLES, min_size=1, max_size=3), st.data())
def test_a_classic_file_is_refused_just_if_it_has_lost_a_value(tmp_path_factory, kind, kinds, data):
    """The library itself tells what was lost, since no stored byte is 0."""
    path = tmp_path_factory.mktemp("cut") / "a.nc"
    with netCDF4.Dataset(path, "w", format=kind) as file:
        file.history = "x" * data.draw(st.integers(0, 9))
        file.createDimension("record", None)
        for name, (dtype, has_records, size) in zip("vwx", kinds, strict=False):
            values = np.frombuffer(b"\x11" * 3 * size * int(dtype[1]), dtype).reshape(3, size)
            add(file, name, values, ["record" if has_records else "row", name], units="m")

    def by_the_library():
        with contextlib.suppress(OSError), netCDF4.Dataset(path) as file:
            return [variable[...].tolist() for variable in file.variables.values()]

    whole, content = by_the_library(), path.read_bytes()
    lost = data.draw(st.integers(0, 5) | st.integers(0, len(content) - 4))
    path.write_bytes(content[: len(content) - lost])
    if by_the_library() == whole:
        assert read(path).shape[0] == 3
    else:
        with pytest.raises(ClavrError, match=r"a\.nc: .*cut short"):
            read(path)


def spin(_):
    with library.in_library("a.nc"):
        sum(range(10**15))  # in C, where no handler of Python's would run


@pytest.mark.parametrize(
    ("work", "message"),
    [
        (lambda _: os.abort(), "crashes"),
        (lambda _: os.kill(os.getpid(), signal.SIGSEGV), "crashes"),
        (spin, "hangs"),
    ],
)
def test_a_death_is_a_verdict(tmp_path, monkeypatch, work, message):
    monkeypatch.setattr(library, "HEADER_SECONDS", 0.5)
    with pytest.raises(Unusable, match=f"a.nc: .*its damage {message} the netCDF library"):
        read(written(tmp_path / "a.nc", [1]), work)
    assert read(tmp_path / "a.nc") == 1


def test_a_kill_from_outside_is_no_verdict_on_the_file(tmp_path):
    with pytest.raises(ClavrError, match=r"a\.nc: .*want of memory") as raised:
        read(written(tmp_path / "a.nc", [1]), lambda _: os.kill(os.getpid(), signal.SIGKILL))
    assert not isinstance(raised.value, Unusable)


@pytest.mark.parametrize(("start", "message"), [(b"GRIB\0", "cdo"), (b"\x0e\x03\x13\x01", "HDF4")])
def test_other_formats_are_named(tmp_path, start, message):
    (tmp_path / "a.nc").write_bytes(start + bytes(999))
    with pytest.raises(ClavrError, match=message):
        read(tmp_path / "a.nc")


@pytest.fixture
def fdr(samples):
    return next(samples.glob("AVHRR-GAC_FDR*")).read_bytes()


def changed(content, place, value):
    return content[:place] + bytes([value]) + content[place + 1 :]


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("seed", range(4))
def test_a_thousand_changes_of_one_byte_to_the_real_fdr(fdr, seed, tmp_path, monkeypatch):
    monkeypatch.setattr(library, "HEADER_SECONDS", 1)
    random, outcomes, path = np.random.default_rng(seed), Counter(), tmp_path / "a.nc"
    for place in random.integers(len(fdr), size=250):
        path.unlink(missing_ok=True)
        path.write_bytes(changed(fdr, place, fdr[place] ^ random.integers(1, 256)))
        verdict = survey(path, Reading()).verdict
        try:
            assert open_swath(path)["bt_4"].count() and verdict == "good"
            outcomes["read"] += 1
        except ClavrError as error:
            assert str(error).startswith(str(path))
            outcomes["refused"] += 1
    assert min(outcomes["read"], outcomes["refused"]) > 10


@pytest.mark.parametrize(
    "command",
    [
        "inspect bad.nc",
        "mask bad.nc -o out.nc",
        "mask good.nc -o out.nc --method ccrs --config skin.yaml",
        "validate mask.nc --reference bad.nc",
        "validate bad.nc --reference good.nc",
        "provenance bad.nc",
    ],
)
@pytest.mark.parametrize("damage", [(3600, 255), (4193, 81)], ids=["aborts", "hangs"])
def test_no_command_dies_with_the_library(fdr, damage, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "good.nc").write_bytes(fdr)
    (tmp_path / "bad.nc").write_bytes(changed(fdr, *damage))
    (tmp_path / "skin.yaml").write_text("ancillary.skin_temperature: bad.nc")
    call("mask", "good.nc", "-o", "mask.nc")
    done = clavr(*command.split(), timeout=300)
    assert (done.returncode, "Traceback" in done.stderr) == (1, False)
    assert "bad.nc" in done.stdout + done.stderr


def test_a_run_goes_on(fdr, tmp_path):
    (tmp_path / "in").mkdir()
    contents = changed(fdr, 3600, 255), changed(fdr, 4193, 81), fdr, fdr
    for name, content in zip("abcd", contents, strict=True):
        (tmp_path / "in" / f"{name}.nc").write_bytes(content)
    done = clavr("run", "--input", "in", "--", "products", cwd=tmp_path, timeout=600)
    assert done.returncode == 0, done.stderr
    assert "2 refused, 1 good, 1 unused" in done.stderr
    assert "hangs the netCDF library" in done.stderr
