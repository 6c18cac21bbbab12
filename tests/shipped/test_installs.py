"""Each way to install clavr gives one that works, down to the lowest versions that it declares."""

import os
import re
import shutil
import subprocess
import tomllib
from pathlib import Path

import pytest
import xarray as xr
import yaml

import clavr
from shipped.installing import PINS, bash, described, install, shell_of
from shipped.pages import CHECKOUT, blocks_of

NEWEST_PYTHON = "3.14"
NO_BYTECODE = {"PIP_COMPILE": "0"}  # pip would compile far more than one run imports
WITH_PIP, WITH_CONDA = (text for _, text in blocks_of("how-to/install.md"))
needs_micromamba = pytest.mark.skipif(not shutil.which("micromamba"), reason="needs micromamba")


@pytest.fixture
def try_out(tmp_path):
    """Mask an orbit as this checkout does, and run a small workflow. Gives the provenance."""
    subprocess.run(["tar", "-xf", CHECKOUT / "tests/releases/0.1.0.tar.xz", "orbits"], check=True)
    orbit = max(Path("orbits").iterdir())

    def try_out(programs):
        shell = shell_of(programs, tmp_path / "guard")
        shell(f"python -m pip check; clavr mask {orbit} -o mask.nc --png mask.png")
        shell(f"clavr mask {orbit} -o mask.tif --crs EPSG:6933")
        shell("clavr run --input orbits -- products --quiet all")
        expected = clavr.mask(clavr.open_swath(orbit))["cloud_mask"].values
        assert expected.any() and (xr.load_dataset("mask.nc")["cloud_mask"] == expected).all()
        return shell("clavr provenance --verify mask.nc")

    return try_out


@pytest.fixture(scope="module")
def lowest(wheel, tmp_path_factory):
    """The programs of an environment in which each dependency is at its lower bound."""
    project = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    declared = project["dependencies"] + extras["eumdac"] + extras["satpy"]
    bounds = ["==".join(re.match(r"([\w-]+)>=([\d.]+)", one).groups()) for one in declared]
    return install(tmp_path_factory.mktemp("lowest"), f"{wheel}[eumdac,satpy]", *bounds)


@pytest.mark.xdist_group("lowest")
def test_the_lowest_declared_versions(lowest, tmp_path, try_out):
    try_out(lowest)

    settings = yaml.safe_load((CHECKOUT / "config/all-methods.yaml").read_text())
    settings["simulation"] |= {"days": 2, "thinning": 64}
    Path("all.yaml").write_text(yaml.safe_dump(settings | {"window": {"days": 1}}))
    shell = shell_of(lowest, tmp_path / "guard")
    assert Path(shell("clavr run --config all.yaml --output all").strip()).name == "report.html"
    shell("clavr --help; clavr fetch oisst --start 1989-09-01 --end 1989-09-02 --dry-run")


@pytest.mark.xdist_group("lowest")
def test_the_real_scenes_at_the_lowest_versions(samples, lowest, tmp_path):
    shell_of(lowest, tmp_path / "guard")(f"""
        clavr mask {samples}/AVHRR-GAC_FDR* -o fdr.nc
        clavr mask {samples}/seviri_2013*.nc -o seviri.nc
        clavr validate seviri.nc --stations {samples}/stations_2013*.csv
        clavr validate seviri.nc --reference seviri.nc
        echo '{{"type": "Point", "coordinates": [10, 50]}}' > site.json
        clavr extract {samples}/seviri_2013*.nc --sites site.json --radius 9 -o s.nc --png s.png
        clavr composite {samples}/seviri_2013*.nc -o maps --crs EPSG:3035 --resolution 20000 \
            --select median --buffer 5 --format geotiff
        clavr calibrate {samples}/*.hmf --tle {samples}/tle/TLE_noaa18.txt -o hrpt.nc
    """)


def test_the_manuals_way_with_pip(tmp_path, try_out):
    """Nothing is pinned there, so these are the newest versions."""
    bash(f"cd {CHECKOUT}\n{WITH_PIP.replace('~', str(tmp_path))}", **NO_BYTECODE)
    assert f"commit {described()}" in try_out(tmp_path / "clavr-env/bin")


@needs_micromamba
def test_the_manuals_way_with_conda(tmp_path, try_out):
    as_conda = 'set +u; eval "$(micromamba shell hook --shell bash)"; conda() { micromamba "$@"; }'
    options = {"MAMBA_ROOT_PREFIX": str(tmp_path), "MAMBA_ALWAYS_YES": "true"}
    bash(f"{as_conda}\ncd {CHECKOUT}\n{WITH_CONDA}", **options, **NO_BYTECODE)
    try_out(tmp_path / "envs/clavr/bin")


@needs_micromamba
def test_a_git_address_under_the_newest_python(tmp_path, try_out):
    prefix = tmp_path / "newest"
    bash(
        f"micromamba create -qy --prefix {prefix} --channel conda-forge python={NEWEST_PYTHON} pip"
    )
    address = f"git+file://{CHECKOUT}"
    bash(
        f"{prefix}/bin/pip install -q --constraint {PINS} {address}", PATH=os.defpath, **NO_BYTECODE
    )
    assert f"commit {described().removesuffix('-dirty')}" in try_out(prefix / "bin")
