import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def samples():
    """The folder of real observations (docs/development.md)."""
    if not os.environ.get("CLAVR_SAMPLES"):
        pytest.skip("CLAVR_SAMPLES does not name the folder of real observations")
    return Path(os.environ["CLAVR_SAMPLES"]).resolve()
