"""Every file in config/ runs to its reports, on whole days of thinned lines."""

import json
from pathlib import Path

import pytest
import xarray as xr
import yaml

from clavr.settings.experiments import load_experiments
from shipped.installing import described
from shipped.latex import compiled
from shipped.pages import CHECKOUT

THINNING = 64
FILES = sorted(path for path in CHECKOUT.glob("config/*") if path.suffix == ".yaml")


def command_for(file, request):
    """The demo runs as it is. Other files are thinned further, or given simulated input."""
    if file.name == "config.yaml":
        return "clavr demo --output 'my results'"
    settings = yaml.safe_load(file.read_text())
    if "input" in settings:
        Path(settings["input"]).parent.mkdir(parents=True, exist_ok=True)
        Path(settings["input"]).symlink_to(request.getfixturevalue("september"))
    else:
        settings["simulation"]["thinning"] = THINNING
    Path(file.name).write_text(yaml.safe_dump(settings, sort_keys=False))
    return f"clavr run --config {file.name}"


@pytest.mark.parametrize("file", FILES, ids=lambda file: file.name)
def test_a_settings_file_gives_every_mask_and_report(file, shell, request):
    reports = shell(command_for(file, request)).splitlines()

    assert f"commit {described()}" in shell(f"clavr provenance --verify '{reports[0]}'")
    compiled(Path(reports[0]).parents[1])
    experiments = load_experiments([file], {})
    assert [Path(report).parent.name for report in reports] == list(experiments)
    for report, experiment in zip(map(Path, reports), experiments.values(), strict=True):
        assert all(f"Table {number}" in report.read_text() for number in range(1, 7))
        manifest = json.loads(report.with_name("experiment.json").read_text())
        assert manifest["simulated"]
        for method in experiment.methods:
            (path,) = report.parent.glob(f"products/{method}/*{manifest['day']}.nc")
            mask = xr.load_dataset(path)
            assert mask["cloud_mask"].any(), f"{method} decided nothing"
            assert len(set(mask["time"].dt.hour.values)) == 24
