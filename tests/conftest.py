import os
from pathlib import Path

import pytest
from hypothesis import settings

# Seeded, and never timed: the first example of a test may compile a kernel.
settings.register_profile("orbtour", derandomize=True, deadline=None, database=None)
settings.load_profile("orbtour")


@pytest.fixture(scope="session")
def reference_data():
    folder = os.environ.get("ORBTOUR_REFERENCE_DATA")
    if not folder:
        pytest.skip("ORBTOUR_REFERENCE_DATA does not name the folder of reference data")
    return Path(folder)
