import os
import pickle
import subprocess
import sys

import pytest

from orbtour.runtime import kernels as jit

USER = """
from constants import TABLE
from orbtour.runtime.kernels import kernel

@kernel
def last():
    return TABLE[1]
"""


@pytest.mark.slow
@pytest.mark.parametrize("table", ["(1.0, {})", "np.array([1.0, {}])"])
def test_a_changed_table_of_constants_is_compiled_again(tmp_path, table):
    (tmp_path / "user.py").write_text(USER)
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    for value in (2.0, 30.0):
        (tmp_path / "constants.py").write_text(f"import numpy as np\nTABLE = {table.format(value)}")
        command = [sys.executable, "-c", "import user; print(user.last())"]
        assert float(subprocess.check_output(command, cwd=tmp_path, env=env)) == value


@pytest.mark.parametrize("kind", [jit.kernel, jit.bare_kernel])
def test_a_new_caller_links_to_an_inner_kernel_from_the_cache(tmp_path, monkeypatch, kind):
    monkeypatch.setattr(jit, "CACHE_ROOT", tmp_path)

    def halved(x):
        return x / 2

    inner = kind(halved)
    assert jit.kernel(lambda x: inner(x) + 1)(8.0) == 5.0
    inner = kind(halved)  # as a later process has it
    assert jit.kernel(lambda x: inner(inner(x)))(8.0) == 2.0
    assert inner._twin.stats.cache_hits.total() == 1
    assert inner(8.0) == 4.0


def test_a_kernel_is_sent_to_a_worker_by_name():
    sent = pickle.dumps(jit.random_bits)
    assert len(sent) < 100
    assert pickle.loads(sent) is jit.random_bits


def test_a_kernel_rounds_alike_whichever_caller_compiles_it(tmp_path, monkeypatch):
    monkeypatch.setattr(jit, "CACHE_ROOT", tmp_path)

    @jit.kernel
    def lost(large, small):
        return (large + small) - large

    @jit.kernel(fastmath=True)
    def hasty(large, small):
        return lost(large, small)

    hasty(1e20, 1.0)
    assert lost(1e20, 1.0) == 0.0
