"""The benchmarks stay outside CI, so a module that they need could move unnoticed."""

import os
import subprocess
import sys
from pathlib import Path

TESTS = Path(__file__).parent


def test_every_benchmark_loads():
    command = [sys.executable, TESTS.with_name("benchmarks") / "run.py", "--help"]
    environment = os.environ | {"PYTHONPATH": str(TESTS)}
    assert "--only" in subprocess.check_output(command, env=environment, text=True)
