"""`clavr demo` against the demo of release 0.2.0, which is taken from the git history."""

import compileall
import io
import os
import shutil
import subprocess
import tarfile
from pathlib import Path

from measure import Cost, clavr, rule_costs, show

CHECKOUT = Path(__file__).parents[1]
RELEASE = "5cfcc03"  # the commit of 0.2.0
SHARE = 0.6  # of the release's time
REPEATS = 2  # after the first run


def demo(scratch: Path) -> None:
    """The two take turns, so that a change in the machine's speed meets both."""
    if not (release := _release(scratch / "release")):
        print(f"The demo is left out: it needs git, and a history that has the commit {RELEASE}.")
        return
    trees = {"demo-0.2.0": release, "demo": CHECKOUT}
    for tree in trees.values():
        compileall.compile_dir(tree / "workflow" / "clavr", quiet=1)  # as an install does
    first, *later = (
        [_run(tree, scratch / name) for name, tree in trees.items()] for _ in range(1 + REPEATS)
    )
    for title, runs in ("first run, with no kernel compiled", [first]), ("later runs", later):
        show(f"The demo, {title} (s)", *(new.wall for _, new in runs))
        show("  that of 0.2.0 (s)", *(old.wall for old, _ in runs))
        show(
            f"  against 0.2.0, {title}: time",
            *(new.wall / old.wall for old, new in runs),
            most=SHARE,
        )
        show(f"  against 0.2.0, {title}: CPU", *(new.cpu / old.cpu for old, new in runs))

    show("The demo's peak memory, of any process (MB)", *(new.megabytes for _, new in later))
    before, now = (rule_costs(scratch / name / "results") for name in trees)
    print("The last run of each, by rule:")
    for rule, (seconds, megabytes) in sorted(now.items(), key=lambda item: -item[1][0]):
        earlier = f"{before[rule][0]:.1f} in 0.2.0" if rule in before else "new"
        show(f"  {rule}, at most {megabytes:.0f} MB (CPU s; {earlier})", seconds)
    old, new = (
        run.cpu - sum(seconds for seconds, _ in rules.values())
        for run, rules in zip(later[-1], (before, now), strict=True)
    )
    show(f"  Snakemake, the server and subprocesses (CPU s; {old:.1f} in 0.2.0)", new)


def _release(folder: Path) -> Path | None:
    try:
        archive = subprocess.run(
            ["git", "archive", RELEASE], cwd=CHECKOUT, capture_output=True, check=True
        )
    except (OSError, subprocess.CalledProcessError):
        return None
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    return folder


def _run(tree: Path, folder: Path) -> Cost:
    """A tree's demo from nothing, but for the kernels that its earlier runs left in `folder`."""
    shutil.rmtree(folder / "results", ignore_errors=True)
    own = {"PYTHONPATH": str(tree / "workflow"), "NUMBA_CACHE_DIR": str(folder / "kernels")}
    return clavr("demo", "--output", folder / "results", environment=os.environ | own)
