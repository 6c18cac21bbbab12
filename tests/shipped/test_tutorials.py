"""Every command of the tutorials, word for word, from an installed wheel.

The archives are on loopback. To save time, their simulated month has orbits for nine days only.
"""

import csv
import shutil
from datetime import date, datetime, timedelta
from pathlib import Path

import numpy as np
import xarray as xr
from matplotlib.image import imread

from clavr import open_swath
from clavr.reading.survey import survey
from clavr.settings.reading import Reading
from shipped.pages import CHECKOUT, blocks_of, commands_of


def as_fdr(orbit):
    """Our swath layout stands in for the FDR's: clavr tells formats by content, not by name."""
    open_swath(orbit).to_netcdf(file := orbit.parent.parent / "orbit.nc")
    return file.read_bytes()


def serve_orbits(archives, orbits):
    for orbit in orbits:
        found = survey(orbit, Reading())
        start, end = map(datetime.fromisoformat, (found.start, found.end))
        archives.add_orbit("N11", start, end, as_fdr(orbit))


def serve_fields(archives, folder):
    for file in sorted(folder.glob("oisst*.nc")):
        archives.add_oisst(day := date.fromisoformat(file.name.split(".")[1]), file.read_bytes())
    sst = xr.load_dataset(file)
    while (day := day + timedelta(1)).month == 9:  # the days without orbits repeat the last field
        sst["time"] = sst["time"] + np.timedelta64(1, "D")
        sst.to_netcdf(later := folder.parent / "later.nc")
        archives.add_oisst(day, later.read_bytes())
    years = []
    for field in "skt", "pr_wtr":
        days = [xr.load_dataset(file) for file in sorted(folder.glob(f"{field}.*.nc"))]
        xr.concat(days, "time").to_netcdf(year := folder.parent / f"{field}.nc")
        years.append(year.read_bytes())
    archives.add_ncep(1989, *years)


def serve_stations(archives, orbits):
    """Stations along the ground track, each with one report of the true cloud above it."""
    for number, orbit in enumerate(orbits):
        swath, truth = open_swath(orbit), xr.load_dataset(f"{orbit}.truth.nc")
        assert truth["cloud_fraction"].shape == swath["latitude"].shape
        for line in range(20, swath.sizes["y"], 30):
            pixel, name = swath.isel(y=line, x=204), f"9{number:02}{line:03}99999"
            latitude, longitude = (f"{float(pixel[n]):.3f}" for n in ("latitude", "longitude"))
            oktas = round(8 * float(truth["cloud_fraction"][line, 202:207].mean()))
            report = {
                "STATION": name,
                "DATE": f"{np.datetime_as_string(pixel['time'].values, 'm')}:00",
                "SOURCE": "4",
                "LATITUDE": latitude,
                "LONGITUDE": longitude,
                "ELEVATION": "10.0",
                "NAME": "SIMULATED, XX",
                "REPORT_TYPE": "FM-12",
                "CALL_SIGN": "99999",
                "QUALITY_CONTROL": "V020",
                "GF1": f"{oktas:02},99,1,99,9,99,9,99999,9,99,9,99,9",
            }
            rows = (",".join(f'"{cell}"' for cell in row) for row in (report, report.values()))
            archives.add_station(name, latitude, longitude, {1989: "\n".join(rows).encode()})


def test_no_tutorial_is_left_out():
    pages = sorted(path.stem for path in CHECKOUT.glob("docs/tutorials/*.md"))
    assert pages == ["experiment", "first-scene", "papers-month"]


def test_a_first_real_scene(archives, samples, shell):
    archives.add_samples(samples)

    assert "1 good" in shell(commands_of("tutorials/first-scene.md"))

    assert Path("mask.png").is_file() and Path("line.png").is_file()
    probability = xr.load_dataset("mask.nc")["cloud_probability"]
    assert probability.shape == (30, 2048)
    assert probability.min() < 0.1 and probability.max() > 0.9


def test_the_readme_makes_the_picture_of_the_first_tutorial(archives, samples, shell):
    archives.add_samples(samples)
    _install, commands = blocks_of("../README.md")[0][1].split("\n", 1)

    shell(commands)

    picture = imread("mask.png")
    shell("rm mask.png\n" + commands_of("tutorials/first-scene.md"))
    assert np.array_equal(imread("mask.png"), picture)


def test_an_experiment_of_your_own(shell):
    printed = shell(commands_of("tutorials/experiment.md"))

    assert "Data: simulated" in printed and "files are unchanged" in printed
    assert "sigma_multiplier" in Path("wide.html").read_text()
    clear = [
        (xr.load_dataset(mask)["cloud_mask"] == 1).sum()
        for name in ("narrow", "paper", "wide")
        for mask in Path("results", name).glob("products/clavr3/*-04.nc")
    ]
    assert clear[0] < clear[1] < clear[2]


def test_the_papers_month(archives, shell, september, tmp_path):
    world = shutil.copytree(september, tmp_path / "simulated")
    orbits = sorted(world.glob("*.GC"))
    serve_orbits(archives, orbits)
    serve_fields(archives, world / "ancillary")
    serve_stations(archives, [orbit for orbit in orbits if ".D89252." in orbit.name])

    assert not any(Path().iterdir())
    shell(commands_of("tutorials/papers-month.md"))

    assert Path("september.png").is_file()
    results = Path("results/paper")
    page = (results / "report.html").read_text()
    assert "simulated" in page.lower()
    for number in range(1, 7):
        assert f"Table {number}" in page
        assert len((results / f"tables/table{number}.csv").read_text().splitlines()) > 1
    with (results / "inventory.csv").open() as file:
        lines = [int(row["lines"]) for row in csv.DictReader(file)]
    assert len(lines) == len(orbits) and min(lines) > 0
    lineage = shell("clavr provenance results/paper/tables/table4.csv")
    assert f"from {archives.address}/api.eumetsat.int/" in lineage

    # Thinned lines come in pairs, which cannot fill half of the usual square around a station.
    shell("echo 'validation.window: 3' >> settings.yaml; clavr run --config settings.yaml")
    with (results / "validation/stations.csv").open() as file:
        scores = list(csv.DictReader(file))
    assert max(int(row["Reports"]) for row in scores) > 30
    assert "Scores against the stations" in (results / "report.html").read_text()
