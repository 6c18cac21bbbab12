"""The mask of another package in the workflow, from its install to after its removal."""

import json
import os
import shutil
import sys
from datetime import date
from pathlib import Path

import pytest

import clavr
from clavr.settings.simulation import Simulation
from clavr.simulation.archive import orbits
from clavr.simulation.recorder import record
from commands import call, carry_out, orders
from plugins.packages import WARM, write_package

RUN = "--config", "run.yaml", "--"


def status():
    (experiment,) = json.loads(call("status", "--json"))["experiments"].values()
    return experiment["series"]["noaa11"]["days"]["1989-09-01"]


def test_it_is_run_gridded_scored_and_compared_and_outlasts_its_package(tmp_path, monkeypatch):
    simulation, site = Simulation(thinning=64), tmp_path / "site"
    orbit = record(simulation, orbits(simulation, date(1989, 9, 1))[5], tmp_path / "orbits")
    swath = clavr.open_swath(orbit)
    reports = swath[["bt_4"]].isel(x=204).to_dataframe()
    reports.assign(station=reports.index, oktas=8 * (reports.pop("bt_4") < 280)).to_csv(
        tmp_path / "stations.csv", index=False
    )
    settings = "input: orbits\nvalidation: {stations: stations.csv, window: 1, resamples: 100}\n"
    (tmp_path / "run.yaml").write_text(f"{settings}methods: [warm]")
    write_package(site, f"{WARM}\nopen({str(tmp_path / 'imported')!r}, 'w').close()")
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(site)
    monkeypatch.setenv("PYTHONPATH", str(site), prepend=os.pathsep)

    targets = (f"default/sections/{name}.json" for name in ("validation", "stations", "month"))
    planned = orders(*RUN, "products", *targets)
    assert not Path("imported").exists()
    carry_out(planned)
    del sys.modules["warm_mask"]
    folder = Path("results/default")
    (grid,) = folder.glob("products/warm_monthly/*01.nc")
    origin = json.loads(clavr.open_product(grid).attrs["provenance"])
    assert origin["libraries"]["warm-mask"] == "1.0"
    rows = json.loads((folder / "validation/stations.json").read_text())["stations"]
    assert [row["Accuracy"][0] for row in rows if row["Mask"] == "warm"] == [1]
    assert "warm" in json.loads((folder / "validation/skill.json").read_text())["methods"]
    assert (folder / "month/warm.png").is_file()
    assert status()["state"] == "done"

    code = (site / "warm_mask/__init__.py").read_text()
    for change in {"code": code, "version": "1.1"}, {"code": code.replace("280", "275")}:
        write_package(site, **change)
        assert status() == {"state": "stale", "why": "the package warm-mask has changed"}
    again = orders(*RUN, "products")
    assert {one["rule"] for one in again} == {"warm", "warm_grid", "warm_monthly", "experiment"}
    write_package(site, code)
    shutil.copytree("results", "changed", symlinks=True)
    with pytest.raises(clavr.ClavrError, match="warm-mask: has changed since the run began"):
        carry_out(again, "changed")

    shutil.rmtree(site)
    (mask,) = folder.glob("products/warm/*01.nc")
    assert ((clavr.open_mask(mask)["cloud_mask"] == 1).values == (swath["bt_4"].values > 280)).all()
    assert status()["state"] == "done"
    assert "warm-mask 1.0" in call("provenance", folder, "--verify")
    call("compare", folder, folder, "-o", "both.html")
    assert "warm gives the same clear-sky grid" in Path("both.html").read_text()
    call("export", folder, "--output", "deposit")
    assert "warm-mask==1.0" in Path("deposit/requirements.txt").read_text()
    place = reports.iloc[len(reports) // 2]
    Path("sites.csv").write_text(f"name,lat,lon\na,{place.latitude},{place.longitude}")
    extract = "extract", folder, "--sites", "sites.csv", "-o", "series.csv", "--method"
    assert "1 overpass of 1 site" in call(*extract, "warm")
    with pytest.raises(clavr.ClavrError, match=r"has no wram mask. Give --method clavr1 or warm"):
        call(*extract, "wram")
    with pytest.raises(clavr.ClavrError, match=r"unknown method 'warm'.*install the package"):
        call("run", *RUN, "products")
    Path("run.yaml").write_text(f"{settings}methods: [clavr1]")
    assert {one["rule"] for one in orders(*RUN, "products")} <= {"experiment", "inventory"}
