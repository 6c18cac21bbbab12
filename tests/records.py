"""A record of a few tiny days, and the ways in which its user runs it."""

import json
import os
import re
import shutil
import signal
import subprocess
from collections import Counter
from pathlib import Path

import numpy as np
import xarray as xr

from clavr.products.netcdf import data_digest, stored_digest
from commands import CLAVR, call, clavr
from workflow_files import write_scene

WINDOW = "window: {days: 1}\n"
DAYS = "1989-08-30", "1989-08-31", "1989-09-01"
AUGUST = "frozen_until: 1989-08-31\n"


class Record:
    """A folder with `orbits` and `results` in it."""

    def __init__(self, folder, settings=WINDOW):
        self.folder, self.settings = Path(folder), settings
        self.folder.mkdir(exist_ok=True)

    @property
    def orbits(self):
        return self.folder / "orbits"

    @property
    def results(self):
        return self.folder / "results"

    def copy(self, folder):
        return Record(shutil.copytree(self.folder, folder, symlinks=True), self.settings)

    def stage(self, *days, time="12:00:00"):
        for day in days:
            name = f"{day}T{time[:2]}.nc"
            write_scene(self.orbits / name, f"{day}T{time}", int(re.sub(r"\D", "", name)))

    def put_away(self, *days):
        for path in [path for day in days for path in self.orbits.glob(f"{day}*")]:
            path.unlink()

    def command(self, extra="", *snakemake):
        (self.folder / "run.yaml").write_text(f"input: orbits\n{self.settings}{extra}")
        return ["run", "--config", "run.yaml", "--cores", "1", "--", *(snakemake or ["products"])]

    def attempt(self, extra="", *snakemake, **options):
        done = clavr(*self.command(extra, *snakemake), cwd=self.folder, **options)
        done.said = done.stdout + done.stderr
        assert "Traceback" not in done.said, done.said
        return done

    def run(self, extra="", *snakemake, **options):
        done = self.attempt(extra, *snakemake, **options)
        assert done.returncode == 0, done.said
        return done.said

    def refusal(self, extra="", *snakemake):
        done = self.attempt(extra, *snakemake)
        assert done.returncode == 1, done.said
        return done.said

    def kill(self, extra="", at=r"\w+", count=1, env=None):
        """Start a run, and kill it as that many jobs of these rules have begun."""
        command = [*CLAVR, *self.command(extra)]
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True, "env": env}
        with subprocess.Popen(command, cwd=self.folder, start_new_session=True, **options) as run:
            started = (line for line in run.stdout if re.match(f"(local)?rule {at}:", line))
            for _ in zip(range(count), started, strict=False):
                pass
            os.killpg(run.pid, signal.SIGKILL)
        lock = self.results / ".snakemake/clavr.lock"
        subprocess.run(["flock", lock, "true"], check=True, timeout=60)

    def kill_before(self, rule):
        """Kill a run while this rule's job waits to start, and its old output is deleted."""
        hold = self.folder / "hold.sh"  # bash reads it before each job's command
        wait = "echo rule held: >&2; sleep 600; exit 1"
        hold.write_text(f'case "$BASH_EXECUTION_STRING" in */{rule}-*) {wait};; esac\n')
        self.kill(at="held", env=os.environ | {"BASH_ENV": str(hold)})

    def jobs(self, extra="", *snakemake, **options):
        """How many of each rule a run would do."""
        return jobs_in(self.run(extra, "products", "--dry-run", *snakemake, **options))

    def product(self, rule, day):
        (link,) = self.results.glob(f"default/products/{rule}/*{day}.nc")
        return link

    def grids(self, digest=stored_digest):
        return {
            p.name: digest(p) for p in self.results.glob("default/products/*_*/*") if is_grid(p)
        }

    def checked_grids(self):
        return self.grids(data_digest)

    def status(self):
        return json.loads(call("status", self.results, "--json"))

    def calendar(self):
        (series,) = self.status()["experiments"]["default"]["series"].values()
        return {k: (v["state"], v["why"]) for k, v in (series["days"] | series["months"]).items()}

    def states(self):
        return {when: state for when, (state, _) in self.calendar().items()}


def choose_the_kept(refusal):
    subprocess.run(re.search("touch .*", refusal)[0], shell=True, check=True)


def write_field(path, name, value, units, day="1989-09-01"):
    """One that covers the scenes."""
    axes = {"time": [np.datetime64(f"{day}T12", "ns")], "lat": np.arange(5.0, 25)}
    axes["lon"] = np.arange(-145.0, -130)
    values = list(axes), np.full((1, 20, 15), value, "f4"), {"units": units}
    path.parent.mkdir(exist_ok=True)
    xr.Dataset({name: values}, axes).to_netcdf(path)


def is_grid(path):
    return path.parent.name.endswith(("_grid", "_monthly"))


def jobs_in(output):
    rules = Counter(re.findall(r"^(?:local)?rule (\w+):", output, re.M))
    return {rule: count for rule, count in rules.items() if rule not in ("products", "all")}
