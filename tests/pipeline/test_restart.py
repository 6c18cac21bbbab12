"""Killed runs, a full disk, and locks."""

import os
import resource
import signal
import subprocess
import time

from clavr.pipeline import lock
from commands import CLAVR, clavr
from same_data import data_of


def command(results):
    return ["run", "--config", "settings.yaml", "--output", results, "--cores", 1, "--", "products"]


def start(tiny_run, results):
    return subprocess.Popen(
        [*CLAVR, *map(str, command(results))],
        cwd=tiny_run,
        start_new_session=True,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )


def wait_for(results, pattern, run):
    while not any(results.glob(pattern)):
        assert run.poll() is None, f"the run ended before {pattern} appeared"
        time.sleep(0.002)


def kill(run, results):
    os.killpg(run.pid, signal.SIGKILL)
    run.wait()
    subprocess.run(["flock", results / ".snakemake/clavr.lock", "true"], check=True, timeout=60)


def small_disk():
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000))


def test_the_same_command_carries_on_and_ends_with_identical_data(tiny_run, tmp_path):
    results = tmp_path / "results"
    run = start(tiny_run, results)
    wait_for(results, "logs/calibrate-*/*.log", run)
    os.killpg(run.pid, signal.SIGSTOP)  # or how far it gets would depend on the rival's speed
    rival = clavr(*command(results), cwd=tiny_run)
    assert rival.returncode == 1
    assert "another run is at work" in rival.stderr
    assert any(results.glob(".snakemake/locks/*"))
    kill(run, results)

    full = clavr(*command(results), cwd=tiny_run, preexec_fn=small_disk)
    assert full.returncode == 1
    assert "cannot be written" in full.stderr
    assert not any(results.glob("store/crds-*/*.nc"))

    for moment in "store/crds-*/.*.partial", "logs/adm-*/*.log", "store/clavr3-*/*.nc":
        run = start(tiny_run, results)
        wait_for(results, moment, run)
        kill(run, results)

    done = clavr(*command(results), cwd=tiny_run)
    assert done.returncode == 0, done.stderr
    assert data_of(results) == data_of(tiny_run / "results")
    assert not any(results.glob("**/.*.partial"))


def test_a_dead_run_is_not_at_work_though_its_process_number_lives(tmp_path):
    claim = lock.take(tmp_path)
    lock.announce(tmp_path)
    (tmp_path / ".snakemake/locks").mkdir()
    (tmp_path / ".snakemake/locks/0.output.lock").touch()
    assert lock.is_at_work(tmp_path)
    os.close(claim)
    assert not lock.is_at_work(tmp_path)


def test_a_lock_from_another_machine_is_left_alone(tiny_run, tmp_path):
    os.close(lock.claim(tmp_path))
    (tmp_path / ".snakemake/locks").mkdir()
    (tmp_path / ".snakemake/locks/0.output.lock").touch()
    (tmp_path / ".snakemake/clavr.host").write_text("elsewhere")
    done = clavr(*command(tmp_path), cwd=tiny_run)
    assert "locked by a run on elsewhere" in done.stderr
    assert (tmp_path / ".snakemake/locks/0.output.lock").exists()
