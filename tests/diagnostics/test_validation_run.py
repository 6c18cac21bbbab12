"""The workflow's validation, against the products and the truth files read in another way."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from clavr.diagnostics.section import Section
from clavr.products.names import TRUTH_SUFFIX

DAY = "1989-09-03"


def product(run, stage):
    return xr.load_dataset(run / "paper" / "products" / stage / f"{stage}_noaa11_{DAY}.nc")


def numbers(run, name):
    return json.loads((run / "paper" / "validation" / f"{name}.json").read_text())


def test_counts_equal_those_of_the_whole_files(small_run):
    files = sorted(small_run.glob(f"store/simulate-*/*/*{TRUTH_SUFFIX}"))
    truth = xr.concat([xr.load_dataset(path)["cloud_fraction"] for path in files], "y")
    truth = truth.swap_dims(y="time").drop_duplicates("time").sortby("time")
    first, third = (product(small_run, name)["cloud_mask"] for name in ("clavr1", "clavr3"))
    cloud = np.rint(100 * truth.sel(time=first["time"].values, method="nearest").values) > 10
    clear, added = third.values == 1, (third.values == 1) & (first.values != 1)

    skill = numbers(small_run, "skill")
    assert skill["days"] == [DAY] and list(skill["methods"]) == ["clavr1", "clavr3"]
    found, decided = skill["methods"]["clavr3"], third.values > 0
    expected = {
        "pixels": cloud.size,
        "truly_clear": np.sum(~cloud),
        "clear_correct": np.sum(clear & ~cloud),
        "clear_wrong": np.sum(clear & cloud),
        "added_correct": np.sum(added & ~cloud),
        "added_wrong": np.sum(added & cloud),
    }
    for name, count in expected.items():
        assert found["all"][name] == found["day"][name] + found["night"][name] == count > 0
    assert found["all"]["accuracy"] == pytest.approx(((third.values > 2) == cloud)[decided].mean())
    section = Section.read(small_run / "paper" / "sections" / "validation.json")
    assert f"Of the {added.sum():,} simulated pixels" in section.findings[1]
    assert f"{100 * cloud[added].mean():.1f} %" in section.findings[1]
    assert "thinned" in section.cautions[0]
    both = decided & (first.values > 0) & ~cloud
    gain = 100 * (clear[both].mean() - (first.values == 1)[both].mean())
    assert f"clear sky is higher, by {gain:.1f} points (" in section.findings[0]
    assert all(path.is_file() for path in section.paths(small_run / "paper"))


@pytest.mark.parametrize(("name", "label"), [("bt_4", "temperature (K)"), ("albedo", "albedo (%)")])
def test_shifts_and_distributions_equal_those_of_the_grids(small_run, name, label):
    first, third = (product(small_run, f"clavr{n}_grid")[name] for n in (1, 3))
    rows = [row for row in numbers(small_run, "validation")["shifts"] if row["Quantity"] == label]
    cells = [row["Cell means"] for row in rows]
    mean = np.average([row["Shift"][0] for row in rows], weights=cells)
    # A cell on the terminator can have an albedo and count as night, where none is tabled.
    share = 0.01 if name == "albedo" else 0
    assert sum(cells) == pytest.approx(int((third - first).count()), rel=share)
    assert mean == pytest.approx(float((third - first).mean()), abs=share + 1e-4)
    rows = numbers(small_run, "distributions")["distributions"]
    sizes = [row["CLAVR-3 cell means"] for row in rows if row["Quantity"] == label]
    assert sum(sizes) == pytest.approx(int(third.count()), rel=share)


def test_the_finding_on_cell_means_is_of_the_cells_that_both_masks_have(small_run):
    first, third = (product(small_run, f"clavr{n}_grid")["bt_4"] for n in (1, 3))
    paired, unpaired = float((third - first).mean()), float(third.mean() - first.mean())
    assert unpaired < 3 * paired < 0
    section = Section.read(small_run / "paper" / "sections" / "distributions.json")
    assert f"temperature is colder, by {-paired:.2f} K (" in section.findings[0]


@pytest.mark.parametrize(
    ("table", "measures"),
    [
        ("shifts", ["Shift", "RMS shift", "Shift by added cloud", "Bias", "CLAVR-1's bias"]),
        ("paired_biases", ["Bias", "CLAVR-1's bias", "Bias minus CLAVR-1's"]),
        ("paired_means", ["CLAVR-1's mean", "CLAVR-3's mean", "Difference"]),
        ("distributions", ["Difference of means"]),
    ],
)
def test_each_row_of_a_tidy_table_has_its_own_unit(small_run, table, measures):
    tidy = pd.read_csv(small_run / f"paper/validation/{table}.tidy.csv", dtype=str)
    units = tidy["quantity"].map({"temperature (K)": "K", "albedo (%)": "%"})
    assert set(tidy["unit"]) == {"K", "%", "1"}
    assert tidy["unit"].equals(units.where(tidy["measure"].isin(measures), "1"))
