"""What each release offered still works, and what it stored still opens. See record.py."""

import json
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
import yaml

import clavr
from clavr.products.netcdf import data_digest
from commands import call
from commands import clavr as command
from releases.record import HERE, offered

RELEASES = sorted(path.stem for path in HERE.glob("*.json"))


@pytest.fixture(params=RELEASES)
def release(request, tmp_path, monkeypatch):
    subprocess.run(["tar", "-xf", HERE / f"{request.param}.tar.xz", "-C", tmp_path], check=True)
    monkeypatch.chdir(tmp_path)
    return request.param


def test_every_command_flag_setting_rule_and_name_is_still_there(release):
    promised = json.loads((HERE / f"{release}.json").read_text())
    assert {"rule crds8", "flag mask --png", "setting window.days"} < set(promised)
    assert set(promised) - set(offered(Path.cwd())) == set()


def test_every_product_opens_whole(release):
    products = [*Path().glob("*.nc"), *Path().glob("*/*/*.nc")]
    assert len(products) > 25
    for path in products:
        with clavr.open_product(path) as product:
            assert product.load().product_version == release
            assert data_digest(path) == product.data_sha256


def test_a_stored_mask_gets_its_locations_from_the_stored_record(release):
    mask = clavr.open_mask(max(Path().glob("paper/products/clavr1/*.nc")))
    swath = clavr.open_swath("swath.nc")
    np.testing.assert_allclose(mask["latitude"], swath["latitude"], atol=1e-4)
    assert (mask["cloud_mask"] == clavr.open_mask("mask.nc")["cloud_mask"]).all()


def test_a_stored_swath_tells_its_calibration(release):
    assert "v2023" in clavr.open_swath("swath.nc").calibration_coefficients


def test_results_can_be_verified_and_exported_whole(release):
    assert "are unchanged" in call("provenance", "--verify", ".")
    states = "done|stale" if release == clavr.__version__ else "stale"  # stale once code changes
    assert re.search(rf"Days: 2 ({states})\.", call("status", "."))
    before = set(Path().glob("store/*/*"))
    call("clean", ".", "--intermediates", "--yes")
    assert set(Path().glob("store/*/*")) == before

    deposits = [Path("first"), Path("second")]
    for name, deposit in zip(["paper", "improved"], deposits, strict=True):
        call("export", name, "--masks", "-o", deposit)
        assert "are unchanged" in call("provenance", "--verify", deposit)
    assert "local_thresholds" in call("compare", *deposits)
    files = filter(Path.is_file, deposits[0].rglob("*"))
    assert [path for path in files if re.search(b"/proc/self|/tmp/", path.read_bytes())] == []


def test_running_again_destroys_nothing(release):
    files = filter(Path.is_file, [*Path().glob("store/*/*"), *Path("paper").rglob("*")])
    contents = {path: path.read_bytes() for path in files}
    done = command("run", "--config", "paper/settings.yaml", "--output", ".", "--", "products")
    assert done.returncode == 0, done.stderr
    if release == clavr.__version__:  # it has no products to keep from an upgrade
        assert "are unchanged" in call("provenance", "--verify", "paper/experiment.json")
        assert all(path.is_file() for path in contents if path.suffix == ".nc")
        return

    (kept,) = Path().glob("store/replaced/*")
    for path, content in contents.items():
        assert (kept / path if (kept / path).exists() else path).read_bytes() == content, path
    assert "are unchanged" in call("provenance", "--verify", kept / "paper")
    assert "Table 1" in call("compare", kept / "improved", "paper")
    if release == "0.2.0":  # the products that the two share have gained variables
        assert "has changed since" in command("compare", "improved", "paper").stderr
        again = "--config", "improved/settings.yaml", "--output", ".", "--", "products"
        assert command("run", *again).returncode == 0
    assert "Table 1" in call("compare", "improved", "paper")


def test_a_record_goes_on_from_a_releases_frozen_days(release):
    first, second = sorted(Path().glob("paper/products/clavr1_grid/*[0-9].nc"))
    content, data = first.read_bytes(), xr.load_dataset(second)
    min(Path("orbits").iterdir()).unlink()
    settings = yaml.safe_load(Path("paper/settings.yaml").read_text())
    del settings["experiments"]["paper"]["composite"]  # its period goes on past the frozen day
    Path("on.yaml").write_text(yaml.safe_dump(settings | {"frozen_until": "2002-07-01"}))
    done = command("run", "--config", "on.yaml", "--output", ".", "--", "paper/experiment.json")
    if release == "0.1.0":
        assert done.returncode == 1 and "products of clavr 0.1.0" in done.stderr
        return
    assert done.returncode == 0, done.stderr
    assert first.read_bytes() == content
    xr.testing.assert_equal(xr.load_dataset(second)[list(data)], data)
    month = clavr.open_product(next(Path().glob("paper/products/clavr1_monthly/*01.nc")))
    clear = [xr.load_dataset(day)["bt_4"].notnull().any("node").values for day in (first, second)]
    assert ("no local time" in month.summary) == (release == "0.2.0") and clear[0].any()
    np.testing.assert_array_equal(month["bt_4_days"][0], np.sum(clear, axis=0))
    assert Path("paper/inventory.csv").read_text().count(",good,") == 2


def test_results_can_be_verified_and_compared(release):
    assert "are unchanged" in call("provenance", "--verify", "paper/tables/table1.csv")
    assert "local_thresholds" in call("compare", "paper", "improved")
