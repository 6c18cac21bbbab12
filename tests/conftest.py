import os
from pathlib import Path

import pytest
from hypothesis import settings

import network_guard
from commands import clavr
from records import DAYS, Record

network_guard.install()

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def samples():
    """The folder of real observations (docs/development.md)."""
    if not os.environ.get("CLAVR_SAMPLES"):
        pytest.skip("CLAVR_SAMPLES does not name the folder of real observations")
    return Path(os.environ["CLAVR_SAMPLES"]).resolve()


SMALL_RUN = """
simulation: {days: 3, thinning: 64}
window: {days: 2}
experiments: [paper, improved]
"""


@pytest.fixture(scope="session")
def small_run(tmp_path_factory):
    """The results of three simulated days, the last with CLAVR-3. Read them; change nothing."""
    folder = tmp_path_factory.mktemp("small_run")
    (folder / "small.yaml").write_text(SMALL_RUN)
    done = clavr("run", "--config", "small.yaml", cwd=folder)
    assert done.returncode == 0, done.stderr
    return folder / "results"


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """Three tiny days across the end of a month, with their products. Change nothing."""
    record = Record(tmp_path_factory.mktemp("finished"))
    record.stage(*DAYS)
    record.run()
    record.folder = record.folder.rename(f"{record.folder}-moved")  # so that no copy reads these
    return record


@pytest.fixture
def record(finished, tmp_path):
    """A copy of them to work on."""
    return finished.copy(tmp_path / "record")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Send the tests that share a run to one worker, so that it is made once."""
    for item in items:
        for run in {"small_run", "tiny_run"}.intersection(getattr(item, "fixturenames", ())):
            item.add_marker(pytest.mark.xdist_group(run))
