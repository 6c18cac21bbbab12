import json
import shutil
from contextlib import chdir
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from commands import carry_out, orders

SETTINGS = """
input: scene.nc
methods: acspo
ancillary: {sst: [1989-09-09.nc, 1989-09-06.nc], water_vapour: water.nc}
"""


def test_the_workflow_gives_the_tables_of_a_scene_that_can_be_counted(sea, monkeypatch):
    """A third of the scene is thick cloud, and three days earlier the reference was 4 K warmer."""
    cloud = np.indices((40, 60))[1] >= 40
    sea.scene(night=True, cooling=30 * cloud).to_netcdf(sea.folder / "scene.nc")
    sea.reference("1989-09-06", sst=298.2)
    (sea.folder / "settings.yaml").write_text(SETTINGS)
    targets = "default/tables/sst_anomaly.csv", "default/tables/sst_acspo_tests.csv"
    monkeypatch.chdir(sea.folder)
    jobs = orders("--config", "settings.yaml", "--", *targets)
    monkeypatch.chdir("results")
    carry_out(jobs, ".")

    def table(name, *index):
        path = f"default/tables/sst_{name}.csv"
        return pd.read_csv(path).set_index(["period", *index]).sort_index()

    masks = table("anomaly", "mask", "sample")
    acspo, anomaly = masks.loc["night", "ACSPO", "clear"], 294.83 - 294.2
    assert acspo["pixels"] == 1600
    assert acspo["percent_of_sea"] == pytest.approx(200 / 3, abs=0.01)
    assert acspo["bias_k"] == pytest.approx(anomaly, abs=0.02)
    first, added = masks.loc["night", "CLAVR-1", "clear"], masks.loc["night", "ACSPO", "added"]
    assert first["pixels"] + added["pixels"] == 1600
    assert not masks.loc["day", "pixels"].any()
    assert (table("acspo_tests", "tests").loc["night", "pixels"] == 1600).all()
    biases = table("acspo_biases", "quantity").loc["night"]
    np.testing.assert_allclose(biases["histogram_peak_k"], biases["retrieved_bias_k"], atol=0.02)
    delays = table("acspo_delays", "delay_days", "reference").loc["night", "pixels"]
    assert delays.to_dict() == {(3, "delayed"): 0, (3, "exact date"): 1600}

    # The same day without channel 5 stops no job.
    shutil.rmtree("store")
    sea.scene(night=True, bt_5=None).to_netcdf(sea.folder / "new.nc")
    (sea.folder / "new.nc").replace(sea.folder / "scene.nc")
    with chdir(sea.folder):
        jobs = orders("--config", "settings.yaml", "--", *targets)
    carry_out([job for job in jobs if job["rule"] not in ("sst_anomaly", "sst_acspo")], ".")
    mask = xr.load_dataset(next(Path("store").glob("acspo-*/*09.nc")))
    assert not mask["cloud_mask"].any()
    assert "has no channel 5" in "".join(json.loads(mask.provenance)["departures"])
