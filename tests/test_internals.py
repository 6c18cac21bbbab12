"""Snakemake and numba still have what we use of their insides, and only two files use it."""

import re
import subprocess
import sys
import tomllib
from importlib.metadata import version
from pathlib import Path

import numba
import pytest
from packaging.requirements import Requirement
from packaging.version import Version

from clavr.core.numba_internals import WITHOUT_C_WRAPPER, cache_in, compile_as, load_cached

CHECKOUT = Path(__file__).parents[1]
SNAKEFILE = """
from clavr.pipeline.snakemake_internals import Workflow, noted

wildcard_constraints: name="[a-z]+"
rule all:
    input: "stale.txt", "fresh.txt"
rule step:
    input: "never", named="there"
    output: noted("{name}.txt", days=8)
    params: changed=config["value"]
    shell: "echo {params.order} {input} {log} > {output}"

ours = Workflow(workflow)
step = ours.rules()[1]
assert (step.name, step.file, step.outputs) == ("step", "Snakefile", ["{name}.txt"])
assert (step.inputs, step.flags[0]["days"]) == ([("", "never"), ("named", "there")], 8)
assert step.has_command and step.params == [("changed", ours.config["value"])]
assert ours.is_main_process and not (ours.has_directory or ours.config_files)

def inputs(wildcards):
    assert not ours.is_forced
    if wildcards == {"name": "stale"}:
        ours.force("stale.txt")
    return [ancient(ours.checkout / "Snakefile")]

ours.take_over("step", inputs, lambda wildcards: config["value"], "{name}.log")
onstart:
    assert ours.is_local and not ours.only_touches
    assert ("step", {"name": "stale"}) in ours.jobs_to_run()
    assert workflow.scheduler.job_rate_limiter
    ours.lift_rate_limit()
    assert not workflow.scheduler.job_rate_limiter
"""


def test_snakemake_runs_the_jobs_that_we_force_and_no_other(tmp_path):
    (tmp_path / "Snakefile").write_text(SNAKEFILE)
    for value in "first", "second":
        command = [sys.executable, "-m", "snakemake", "--cores=1", "--scheduler=greedy"]
        command += ["--config", f"value={value}"]
        subprocess.run(command, cwd=tmp_path, check=True)
    assert (tmp_path / "stale.txt").read_text() == f"second {tmp_path}/Snakefile stale.log\n"
    assert (tmp_path / "fresh.txt").read_text().startswith("first")


def twice(value):
    return 2 * value


def test_numba_keeps_a_kernel_in_our_folder_and_loads_it_ahead_of_a_call(tmp_path):
    first, second = (numba.njit(**WITHOUT_C_WRAPPER)(twice) for _ in range(2))
    assert cache_in(first, tmp_path) and cache_in(second, tmp_path)
    assert first(2.0) == 4 and any(tmp_path.rglob("*.nbc")) and any(tmp_path.rglob("lock"))
    load_cached(second)
    assert sum(second.stats.cache_hits.values()) == 1 and second.signatures == first.signatures
    assert second(3.0) == 6


def test_a_kernel_runs_the_other_body_of_a_function_and_python_its_own():
    def change(value):
        return value + 1

    def kernel(value):
        return change(value)

    compile_as(change, lambda value: value - 1)
    assert (numba.njit(kernel)(5), kernel(5)) == (4, 6)


@pytest.mark.parametrize("library", ["snakemake", "numba"])
def test_the_ceiling_admits_no_later_minor_version_than_the_one_tested(library):
    declared = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())["project"]["dependencies"]
    (allowed,) = (one.specifier for one in map(Requirement, declared) if one.name == library)
    tested = Version(version(library))
    assert tested in allowed and f"{tested.major}.{tested.minor + 1}" not in allowed


def test_no_other_file_reaches_inside():
    documented = (
        r"(from snakemake.(io import ancient|utils import min_version)|.*register_jitable)$"
    )
    inside = re.compile(
        r"from (numba|snakemake)\.|\bworkflow\.(?!rst|[a-z_]+\()\w|numba\.(?!njit)\w"
    )
    patterns = "Snakefile", "workflow/rules/*.smk", "workflow/clavr/**/*.py"
    found = {
        path.name
        for pattern in patterns
        for path in CHECKOUT.glob(pattern)
        for line in path.read_text().splitlines()
        if inside.search(line)
        and not re.match(documented, line)
        and not re.search(r"workflow\.(is_forced|is_local|only_touches)", line)
    }
    assert found == {"numba_internals.py", "snakemake_internals.py"}
