"""A run's shortcuts change no result: the server of its jobs, and the sums that clavr1 leaves."""

import json
import os
import shutil
import struct
import subprocess
import sys
import time
from pathlib import Path

import pytest

from clavr.jobs.clearsky.sums import crds_of_sums
from clavr.process.fingerprint import fingerprint
from clavr.process.job_socket import NAME, listening
from commands import carry_out
from same_data import data_of


@pytest.fixture
def results(tiny_run, tmp_path):
    return shutil.copytree(tiny_run / "results", tmp_path / "results", symlinks=True)


def order_of(results, rule, day="1989-12-31"):
    paths = results.glob(f"logs/orders/{rule}-*.json")
    return next(path for path in paths if json.loads(path.read_text())["day"] == day)


def do(results, rule, day="1989-12-31"):
    carry_out([json.loads(order_of(results, rule, day).read_text())], results)


def test_crds_is_the_same_with_no_sums_with_another_masks_and_with_damaged_ones(results):
    expected = data_of(results)
    assert not any(results.glob("store/*/*.sums"))
    do(results, "crds")
    assert data_of(results) == expected

    do(results, "clavr1"), do(results, "clavr1", "1990-01-01")
    sums, others = sorted(results.glob("store/*/*.sums"))
    (mask,), sound = results.glob("store/clavr1-*/*12-31.nc"), sums.read_bytes()
    assert crds_of_sums(sums, mask) is not None
    count = sound.index(struct.pack("f", 1.0))
    for wrong in others.read_bytes(), sound[:3000], sound[:count] + b"\1" + sound[count + 1 :]:
        sums.write_bytes(wrong)
        assert crds_of_sums(sums, mask) is None
    do(results, "crds")
    assert data_of(results) == expected


def test_a_pasted_command_works_without_the_server(results):
    expected, order = data_of(results), order_of(results, "clavr1_grid")
    (results / json.loads(order.read_text())["outputs"][0]).unlink()
    command = [sys.executable, "-m", "clavr.jobs", order]
    subprocess.run(command, check=True, env=os.environ | {NAME: "clavr-of-a-run-that-has-ended"})
    assert data_of(results) == expected


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has the server")
def test_a_served_job_ends_with_its_command_and_the_server_with_the_run(tmp_path, monkeypatch):
    (tmp_path / "waiting.py").write_text(
        "import os, pathlib, time\n"
        "def run(job):\n"
        "    pathlib.Path('pid.new').write_text(str(os.getpid()))\n"
        "    os.rename('pid.new', 'pid')\n"
        "    time.sleep(600)\n"
    )
    order = dict.fromkeys(["wildcards", "params", "files", "states", "settings"], {})  # noqa: RUF024
    order |= dict.fromkeys(["inputs", "outputs", "frozen", "uses"], ())
    order |= dict.fromkeys(["rule", "series", "strict", "needs_satpy"], "")
    order |= {"signature": {"modules": ["waiting"], "code": fingerprint("waiting")}}
    order |= {"log": "log", "day": "1989-09-01"}
    (path := tmp_path / "logs/orders/order.json").parent.mkdir(parents=True)
    path.write_text(json.dumps(order))
    monkeypatch.setenv(NAME, "")
    with listening() as socket:
        command = [sys.executable, "-m", "clavr.jobs.server", str(socket.fileno())]
        options = {"stdin": subprocess.PIPE, "pass_fds": [socket.fileno()], "cwd": tmp_path}
        server = subprocess.Popen(command, **options)
    with server, subprocess.Popen([sys.executable, "-m", "clavr.jobs", path]) as job:
        while not (tmp_path / "pid").exists():
            assert job.poll() is None
            time.sleep(0.01)
        worker = Path("/proc", (tmp_path / "pid").read_text())
        assert f"PPid:\t{server.pid}\n" in (worker / "status").read_text()
        job.kill()
        server.communicate(timeout=60)
    assert not worker.exists()
