"""Surveying a folder on several cores."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from clavr.cli import surveying as module
from clavr.core.errors import ClavrError
from clavr.settings.reading import Reading
from reading.level1b_files import generated, saved

STUCK = """
import os, pathlib, time
from clavr.cli import surveying as module

def stuck(path, reading):
    os.write(1, b"working\\n")
    time.sleep(120)

module.survey = stuck
module.survey_in_parallel([pathlib.Path()] * 32, None, cores=2)
"""


def die(path, reading):
    os._exit(9)


def test_each_file_gets_its_own_verdict_on_any_number_of_cores(tmp_path):
    kinds = [generated(lines=8), b"", b"A note on this order.\n"]
    paths = [saved(tmp_path, kinds[number % 3], str(number)) for number in range(39)]
    one, two = (module.survey_in_parallel(paths, Reading(), cores) for cores in (1, 2))
    assert [found.verdict for found in two] == ["good", "refused", "stray"] * 13
    assert one == two


def test_a_worker_that_dies_gives_a_message(monkeypatch):
    monkeypatch.setattr(module, "survey", die)
    with pytest.raises(ClavrError, match="/orbits: a process died"):
        module.survey_in_parallel(
            [Path("/orbits", str(number)) for number in range(32)], Reading(), 2
        )


def test_workers_do_not_outlive_a_killed_run():
    with subprocess.Popen([sys.executable, "-c", STUCK], stdout=subprocess.PIPE) as run:
        assert run.stdout.readline() == b"working\n"
        run.kill()
        run.communicate(timeout=30)  # the pipe closes only when every worker has gone
