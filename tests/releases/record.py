"""Record what the installed release offers and stores: python tests/releases/record.py FOLDER.

Run it once with each release, and commit what it leaves beside this file. FOLDER is for scratch.
"""

import inspect
import json
import re
import subprocess
import sys
import tarfile
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import get_args

from typer.main import get_command

import clavr
from clavr.cli import app
from clavr.settings.base import Section
from clavr.settings.root import Settings

HERE = Path(__file__).resolve().parent
# The input's path is stored in the products. This one holds wherever they are unpacked,
# as long as commands and jobs all start in that folder.
SETTINGS = """
input: /proc/self/cwd/orbits
output: .
methods: [clavr3, chen, bayes]
window: {days: 1}
composite: {south: -90, north: 90, west: -180, east: 180, resolution: 10}
experiments: [paper, improved]
"""


def offered(folder):
    """Every name that a user's program can depend on, one to a line."""
    names = []
    for name, command in get_command(app).commands.items():
        names += [f"command {name}", *(f"flag {name} {o}" for p in command.params for o in p.opts)]
    names += [f"setting {name}" for name in setting_names(Settings)]
    for name in clavr.__all__:
        thing = getattr(clavr, name)
        inner = inspect.signature(thing).parameters if inspect.isfunction(thing) else []
        inner = getattr(thing, "__members__", inner)
        names += [f"python {name}", *(f"python {name} {part}" for part in inner)]
        if inspect.isclass(thing):
            names += [f"python {name} {part}" for part in methods_of(thing)]
    listed = run("run", "--config", "run.yaml", "--", "--list-rules", cwd=folder)
    return names + [f"rule {name}" for name in re.findall(r"^(\w+)(?: \(|$)", listed, re.M)]


def methods_of(kind):
    """A class's own public properties and methods, and the methods' arguments."""
    for name, member in vars(kind).items():
        if name.startswith(("_", "model_")):
            continue
        if isinstance(member, property | cached_property):
            yield name
        elif inspect.isfunction(member):
            yield name
            yield from (f"{name} {part}" for part in inspect.signature(member).parameters)


def setting_names(model, prefix=""):
    for name, field in model.model_fields.items():
        yield prefix + name
        for kind in [field.annotation, *get_args(field.annotation)]:
            if isinstance(kind, type) and issubclass(kind, Section):
                yield from setting_names(kind, f"{prefix}{name}.")


def run(*arguments, cwd):
    command = [sys.executable, "-m", "clavr", *map(str, arguments)]
    return subprocess.run(command, cwd=cwd, check=True, stdout=subprocess.PIPE, text=True).stdout


def store(folder):
    """A run on a few simulated lines of two days, and the files of the single commands."""
    from clavr.settings.simulation import Simulation
    from clavr.simulation.archive import orbits
    from clavr.simulation.recorder import record

    simulation = Simulation(satellite="NOAA-16", start=date(2002, 7, 1))
    for day in 1, 2:
        lines = orbits(simulation, date(2002, 7, day))[3][2000:2010]
        orbit = record(simulation, lines, folder / "orbits")
    for truth in folder.glob("orbits/*.nc"):
        truth.unlink()
    (folder / "run.yaml").write_text(SETTINGS)
    targets = "products", "paper/tables/table1.csv"
    run("run", "--config", "run.yaml", "--", *targets, cwd=folder)
    run("calibrate", orbit, "-o", "swath.nc", cwd=folder)
    run("mask", orbit, "-o", "mask.nc", cwd=folder)


def without_this_machine(member):
    member.uid = member.gid = 0
    member.uname = member.gname = ""
    return None if Path(member.name).name in (".snakemake", "logs") else member


if __name__ == "__main__":
    scratch = Path(sys.argv[1]).absolute()
    store(scratch)
    (HERE / f"{clavr.__version__}.json").write_text(json.dumps(offered(scratch), indent=0) + "\n")
    with tarfile.open(HERE / f"{clavr.__version__}.tar.xz", "w:xz") as bundle:
        for path in sorted(scratch.iterdir()):
            bundle.add(path, path.name, filter=without_this_machine)
