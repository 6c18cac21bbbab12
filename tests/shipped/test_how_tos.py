"""Every command and setting of the how-to guides, among simulated files of the names they use."""

import gzip
import re
import shutil
import subprocess
import sys
import tarfile
from datetime import date
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

from clavr import open_swath
from clavr.download import scenes
from clavr.settings.experiments import load_experiments
from clavr.settings.simulation import Simulation
from clavr.simulation.archive import orbits
from clavr.simulation.recorder import record
from clavr.simulation.satellites import SATELLITES, true_time
from clavr.simulation.scan import tie_points
from shipped.pages import CHECKOUT, blocks_of, commands_of

# test_installs.py has the page on installing.
PAGES = sorted({page.name for page in CHECKOUT.glob("docs/how-to/*.md")} - {"install.md"})
WITH_SETTINGS = [
    str(page.relative_to(CHECKOUT / "docs"))
    for folder in ("methods", "reference")
    for page in sorted(CHECKOUT.glob(f"docs/{folder}/*.md"))
    if "```yaml" in page.read_text()
]
OVER_TEXAS = slice(11, 13)  # of a day's orbits, in the afternoon


def write_orbits(folder, simulation, days):
    return [
        record(simulation, lines, Path(folder))
        for day in days
        for lines in orbits(simulation, day)[OVER_TEXAS]
    ]


def for_the_archive(archives, files, fields):
    for item, orbit in zip(scenes.day(), files * 4, strict=False):
        path = item.address.removeprefix(f"{archives.address}/")
        archives.files[path] = gzip.compress(orbit.read_bytes())
    write_orbits("data/noaa11-1989-09", Simulation(thinning=32), [date(1989, 9, 9)])
    shutil.copytree(CHECKOUT / "config", "config")


def for_the_fields(archives, files, fields):
    for folder in "data/ncep", "data/oisst":
        Path(folder).symlink_to(fields)
    Path("data/model").mkdir()
    for sst in sorted(fields.glob("oisst*"))[:3]:
        xr.load_dataset(sst).rename(sst="thetao").to_netcdf(Path("data/model", sst.name))


def for_composites(archives, files, fields):
    day = date(2002, 7, 1)
    simulation = Simulation(satellite="NOAA-16", start=day, thinning=16)
    shutil.copy(write_orbits("data/noaa16", simulation, [day])[0], "scene.l1b")
    for lines in orbits(simulation, day)[4:6]:  # by night
        record(simulation, lines, Path("data/noaa16"))


def for_series(archives, files, fields):
    """Thinned lines would miss the sites."""
    shutil.rmtree("orbits")
    simulation, satellite = Simulation(), SATELLITES["NOAA-11"]
    for lines in (
        lines for day in (1, 2) for lines in orbits(simulation, date(1989, 9, day))[OVER_TEXAS]
    ):
        nadir = tie_points(satellite, simulation.seed, true_time(satellite, lines))
        is_near = (abs(nadir.latitude[:, 25] - 33) < 7) & (abs(nadir.longitude[:, 25] + 97) < 40)
        if is_near.any():
            record(simulation, lines[is_near], Path("orbits"))


def for_running(archives, files, fields):
    Path("maps").mkdir()
    with tarfile.open(CHECKOUT / "tests/releases/0.2.0.tar.xz") as release:
        stored = next(m for m in release if m.isfile() and m.name.startswith("store/vegetation"))
        content = release.extractfile(stored).read()
    Path("maps/vegetation_noaa11_1989-09-01.nc").write_bytes(content)


def for_scoring(archives, files, fields):
    """The simulator's truth plays the other product, and the stations."""
    simulation = Simulation()
    orbit = record(simulation, orbits(simulation, date(1989, 9, 1))[5][:400], Path("full"))
    scene, truth = open_swath(orbit), xr.load_dataset(f"{orbit}.truth.nc")["cloud_fraction"].values
    scene.to_netcdf("scene.nc")
    cloud = xr.Dataset({"cma": (("y", "x"), np.int8(truth > 0.5))}, scene.coords)
    cloud.to_netcdf("other.nc")
    reports = cloud.isel(y=slice(10, None, 20), x=204).to_dataframe()
    Path("data/stations").mkdir()
    reports.assign(station=reports.index, oktas=8 * reports.pop("cma")).to_csv(
        "data/stations/reports.csv", index=False
    )


def for_an_own_mask(archives, files, fields):
    """The page installs a package, so these commands lay an environment over the shared one."""
    download = [sys.executable, "-m", "pip", "download", "--quiet", "--dest=wheels"]
    subprocess.run([*download, "setuptools", "wheel"], check=True)
    return """
python -m venv own
python -c 'import site; print(site.getsitepackages()[0])' > $(echo own/lib/*/site-packages)/a.pth
printf '#!/bin/sh\\nexec python -P -m clavr "$@"' > own/bin/clavr
chmod +x own/bin/clavr
export PATH=$PWD/own/bin:$PATH PIP_NO_INDEX=1 PIP_FIND_LINKS=$PWD/wheels
"""


# What a page takes for granted beside `orbits`, and a file that it must then make.
GIVEN = {
    "ancillary.md": (for_the_fields, "results/default/products/bayes/*.nc"),
    "archive.md": (for_the_archive, "results/september-1989/paper/report.html"),
    "composites.md": (for_composites, "level2b/profile.csv"),
    "series.md": (for_series, "results/default/sites/series.csv"),
    "deposit.md": (None, "again/results/default/products/clavr1_monthly/*.nc"),
    "long-record.md": (None, "september/default/products/clavr3/*09-01.nc"),
    "experiments.md": (None, "comparison.html"),
    "reproduce.md": (None, "results/clavr3/paper/tables/verdict.csv"),
    "own-mask.md": (for_an_own_mask, "results/default/products/cold_monthly/*.nc"),
    "printing.md": (None, "paper.pdf"),
    "running.md": (for_running, "results/default/products/clavr3/*.nc"),
    "scoring.md": (for_scoring, "mask.nc"),
}


@pytest.mark.parametrize("page", PAGES)
def test_a_how_to(page, archives, september, shell):
    files = write_orbits("orbits", Simulation(thinning=32), [date(1989, 9, 1), date(1989, 9, 2)])
    prepare, made = GIVEN.get(page, (None, None))  # a new page need only succeed
    Path("data").mkdir()
    first = prepare and prepare(archives, files, september / "ancillary")

    shell((first or "") + commands_of(f"how-to/{page}"))

    assert not made or any(Path().glob(made))


def test_the_example_of_the_python_page(shell):
    example = blocks_of("reference/python.md")[0][1]
    orbit = write_orbits(".", Simulation(thinning=32), [date(1989, 9, 9)])[0]
    orbit.rename(re.search(r'"(NSS.*)"', example)[1])
    assert (
        270 < float(shell(f"python - <<'END'\n{example}print(float(clear_t4.median()))\nEND")) < 320
    )


@pytest.mark.parametrize("page", WITH_SETTINGS)
def test_the_settings_on_the_other_pages_are_valid(page):
    for language, text in blocks_of(page):
        if language == "yaml":
            Path("page.yaml").write_text(text)
            assert load_experiments([Path("page.yaml")], {})
