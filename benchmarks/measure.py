"""Measuring a command, and printing a figure beside its target."""

import json
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

# A small process in between: a child's peak memory starts from its parent's.
_WAITER = """
import json, resource, subprocess, sys, time
start = time.perf_counter()
done = subprocess.run(sys.argv[1:], capture_output=True, text=True)
if done.returncode:
    sys.exit(done.stderr[-2000:])
use = resource.getrusage(resource.RUSAGE_CHILDREN)
print(json.dumps([use.ru_utime + use.ru_stime, time.perf_counter() - start, use.ru_maxrss / 1024]))
"""
missed: list[str] = []


class Cost(NamedTuple):
    """Of a process and all its descendants."""

    cpu: float
    wall: float
    megabytes: float  # the peak of the largest


def clavr(*arguments: object) -> Cost:
    """Run a command as a user would."""
    command = [sys.executable, "-c", _WAITER, sys.executable, "-m", "clavr", *map(str, arguments)]
    return Cost(*json.loads(subprocess.check_output(command)))


def cpu_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The median CPU time, after one call that loads and compiles what is needed."""
    work()
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return sorted(times)[repeats // 2]


def size(folder: Path, pattern: str = "**/*") -> int:
    """The bytes in a folder's files."""
    return sum(path.lstat().st_size for path in folder.glob(pattern) if path.is_file())


def show(name: str, value: float, least: float | None = None, most: float | None = None) -> None:
    """Print a figure, and remember a missed target."""
    target = f"at least {least}" if least else f"under {most}" if most else ""
    if value < (least or 0) or (most and value >= most):
        missed.append(name)
        target += "  MISSED"
    print(f"{name:68}{value:9.2f}  {target}", flush=True)
