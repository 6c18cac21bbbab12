"""Running clavr as a user does, or in this process to spare the start-up."""

import json
import re
import subprocess
import sys
from contextlib import chdir
from importlib import import_module
from pathlib import Path

from typer.testing import CliRunner

from clavr.cli import app
from clavr.jobs.job import Job

CLAVR = [sys.executable, "-m", "clavr"]


def clavr(*arguments, **options):
    command = [*CLAVR, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False, **options)


def call(*arguments):
    """What a command that succeeds prints."""
    done = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.output


def orders(*arguments, results="results"):
    """The jobs that `clavr run` would do. The arguments must hold a `--`."""
    done = clavr("run", *arguments, "-np")
    assert done.returncode == 0, done.stderr
    paths = re.findall(r"clavr\.jobs (\S+)", done.stdout + done.stderr)
    return [json.loads(Path(results, path).read_text()) for path in paths]


def carry_out(waiting, results="results"):
    """Do jobs in this process, each when its inputs are made."""
    waiting = list(waiting)
    with chdir(results):
        while waiting:
            unmade = {path for order in waiting for path in order["outputs"]}
            order = next(order for order in waiting if unmade.isdisjoint(order["inputs"]))
            waiting.remove(order)
            job = Job(json.loads(json.dumps(order)))
            import_module(order["signature"]["modules"][0]).run(job)
            job.record_sidecars()


def run_in_process(*arguments, results="results"):
    carry_out(orders(*arguments, results=results), results)
