"""Measuring a command, and printing a figure beside its target."""

import json
import math
import re
import statistics
import subprocess
import sys
import time
from collections import defaultdict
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


def clavr(*arguments: object, environment: dict[str, str] | None = None) -> Cost:
    """Run a command as a user would."""
    command = [sys.executable, "-c", _WAITER, sys.executable, "-m", "clavr", *map(str, arguments)]
    return Cost(*json.loads(subprocess.check_output(command, env=environment)))


def cpu_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The median CPU time, after one call that loads and compiles what is needed."""
    work()
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return sorted(times)[repeats // 2]


def rule_costs(results: Path) -> dict[str, tuple[float, float]]:
    """Each rule's CPU seconds and peak memory, from the last line of its jobs' logs."""
    costs: dict[str, tuple[float, float]] = defaultdict(lambda: (0, 0))
    for log in sorted(results.glob("logs/*/*.log"), key=lambda path: path.stat().st_mtime):
        rule = log.parent.name.rpartition("-")[0] or log.stem  # the second in an experiment's logs
        seconds, megabytes = re.findall(r"([\d.]+) s of CPU and (\d+) MB", log.read_text())[-1]
        costs[rule] = costs[rule][0] + float(seconds), max(costs[rule][1], float(megabytes))
    return costs


def size(folder: Path, pattern: str = "**/*") -> int:
    """The bytes in a folder's files."""
    return sum(path.lstat().st_size for path in folder.glob(pattern) if path.is_file())


def show(name: str, *values: float, least: float | None = None, most: float | None = None) -> None:
    """Print a figure with the spread of its repeats. A target must hold for the worst of them."""
    target = f"at least {least}" if least else f"at most {most:.3g}" if most else ""
    if min(values) < (least or -math.inf) or max(values) > (most or math.inf):
        missed.append(name.strip())
        target += "  MISSED"
    spread = f"({min(values):.2f} to {max(values):.2f})" if values[1:] else ""
    print(f"{name:66}{statistics.median(values):9.2f} {spread:17}{target}", flush=True)


def products(settings: str, files: Path, results: Path, cores: int = 2, *arguments: str) -> Cost:
    """Make the target `products`, with these settings."""
    (config := results.with_suffix(".yaml")).write_text(settings)
    options = ["--config", config, "--input", files, "--output", results, "--cores", cores]
    return clavr("run", *options, "--", "products", *arguments)
