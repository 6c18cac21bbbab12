"""Days of a few lines, and what else a run must not make."""

import json
import re
from datetime import datetime, timedelta
from pathlib import Path

import pytest

from clavr import open_product
from clavr.pipeline.archive import by_day
from clavr.reading.survey import Survey
from clavr.settings.root import Settings
from records import jobs_in, write_field
from workflow_files import write_scene


def slivers(*files):
    """Each file is its day of September, its start, and its minutes."""
    surveys = {}
    for day, time, minutes in files:
        start = datetime.fromisoformat(f"1989-09-{day:02}T{time}")
        span = {"start": start.isoformat(), "end": (start + timedelta(0, 60 * minutes)).isoformat()}
        about = {"verdict": "good", "reason": "", "platform": "NOAA-11", "width": 409}
        surveys[Path(str(start))] = Survey(**about, **span)
    return sorted(day.day for day in by_day(surveys, Settings()).slivers("noaa11"))


ORBITS = [(2, f"{hour:02}:30", 115) for hour in range(1, 24, 2)]
PASSES = [(1, f"{hour:02}:00", 14) for hour in range(0, 24, 3)]


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ([(1, "23:40", 115), *ORBITS], [1, 3]),
        ([*ORBITS, (5, "12:00", 1)], [3, 5]),
        ([*ORBITS, (3, "12:00", 115)], []),
        ([*PASSES, (2, "13:00", 10), (3, "13:00", 10)], []),
        ([(1, "12:00", 0.1)], []),
        ([(1, "12:00", 0), (2, "12:00", 0)], []),
    ],
    ids=["an order's ends", "a scrap", "one orbit", "station", "one scene", "geostationary"],
)
def test_which_days_are_slivers(files, expected):
    assert slivers(*files) == expected


def test_a_sliver_has_its_masks_and_no_grid_or_vote(record):
    write_scene(record.orbits / "midnight.nc", "1989-09-01T23:59:32")  # four lines run over
    record.stage("1989-09-03")
    record.settings = "window: {days: 1, fallback_days: 2}\n"
    record.stage("1989-09-04")
    record.run()

    def read(rule, day):
        record_of = json.loads(open_product(record.product(rule, day)).provenance)
        return sorted({re.search(r"-(\d\d-\d\d)\.", one["path"])[1] for one in record_of["inputs"]})

    assert [open_product(record.product(m, "09-02")).sizes["y"] for m in ("clavr1", "clavr3")] == [
        4,
        4,
    ]
    assert not [name for name in record.grids() if "09-02" in name]
    assert (
        read("clavr1_monthly", "09-01")
        == read("vegetation", "09-01")
        == ["09-01", "09-03", "09-04"]
    )
    assert read("crds8", "09-04") == ["09-03"]
    notes = json.loads((record.results / "default/experiment.json").read_text())["notes"]
    assert "has only a few lines on 1989-09-02" in notes[0]
    assert record.states()["1989-09-02"] == "done"
    assert "only a few lines, and no grid" in record.refusal("report: {day: 1989-09-02}\n")

    record.put_away("1989-08", "midnight", "1989-09-01")
    planned = record.run("frozen_until: 1989-09-02\n", "all", "--dry-run")
    assert jobs_in(planned).keys().isdisjoint(["clavr1_grid", "clavr1_monthly", "crds8"])
    (gain,) = re.findall(r"rule figures_extra:\n *input: (.*)", planned)
    assert "09-03" in gain and "09-02" not in gain


def test_figures_12_to_19_need_clavr3_and_snow_needs_its_field(record):
    def planned(extra):
        said = record.run(extra, "all", "--dry-run")
        return jobs_in(said), set(map(int, re.findall(r"figures/figure(\d\d)", said)))

    jobs, figures = planned("report: {day: 1989-08-30}\n")
    assert figures == set(range(1, 12)) and not [rule for rule in jobs if "snow" in rule]
    write_field(record.folder / "ice/ice.nc", "siconc", 0.5, "1", "1989-08-30")
    jobs, figures = planned("ancillary: {snow_ice: ice}\n")
    assert figures == set(range(1, 20)) and (jobs["snow_ice"], jobs["snow_ice_figure"]) == (3, 1)
