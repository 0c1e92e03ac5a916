import os
from pathlib import Path

import pytest
from hypothesis import settings

from orbtour.runtime.cores import ONE_THREAD_EACH

# Seeded, and never timed: the first example of a test may compile a kernel.
settings.register_profile("orbtour", derandomize=True, deadline=None, database=None)
settings.load_profile("orbtour")

# The workers fill the cores, so linear algebra must not. NumPy reads this when it is imported.
os.environ.update(ONE_THREAD_EACH | os.environ)

# No test may reach CelesTrak. A test of downloads names its own mock; any other fails on this.
os.environ["ORBTOUR_CELESTRAK_URL"] = "no-downloads-in-tests"

pytest.register_assert_rewrite("networks", "salesman", "sample_legs")


@pytest.fixture(scope="session", autouse=True)
def one_worker_compiles_each_kernel():
    from orbtour.runtime.locks import take_turns_to_compile

    take_turns_to_compile()


@pytest.fixture(scope="session")
def reference_data():
    folder = os.environ.get("ORBTOUR_REFERENCE_DATA")
    if not folder:
        pytest.skip("ORBTOUR_REFERENCE_DATA does not name the folder of reference data")
    return Path(folder)
