"""What holds for kernels whichever way they are compiled."""

import os
import pickle
import subprocess
import sys

import numba
import numpy as np
import pytest

from orbtour.runtime import kernels, plain_numba, tuned_numba

USER = """
from constants import TABLE, shifted
from orbtour.runtime.kernels import kernel

@kernel
def last():
    return shifted(TABLE[1])
"""
CONSTANTS = """
import numpy as np
from orbtour.runtime.kernels import kernel

TABLE = {table}

@kernel
def shifted(x):
    return x + {shift}
"""


@pytest.fixture(params=[tuned_numba, plain_numba], ids=["tuned", "plain"])
def compiler(request, tmp_path, monkeypatch):
    monkeypatch.setattr(kernels, "COMPILER", request.param)
    monkeypatch.setattr(kernels, "CACHE_ROOT", tmp_path)
    return request.param


def python(script, folder, **variables):
    """Run a script in a new process, whose cache is in `folder`, and return what it prints."""
    variables |= {"NUMBA_CACHE_DIR": str(folder / "cache"), "PYTHONDONTWRITEBYTECODE": "1"}
    command = [sys.executable, "-c", script]
    return subprocess.check_output(command, cwd=folder, env=os.environ | variables, text=True)


def second(values):
    return values[1]


@pytest.mark.slow
@pytest.mark.parametrize("plain", ["0", "1"], ids=["tuned", "plain"])
def test_a_change_in_another_file_is_compiled_again(tmp_path, plain):
    (tmp_path / "user.py").write_text(USER)
    script = "import user; print(user.last(), user.last.stats.cache_hits.total())"
    for table, shift, result_and_hits in [
        ("(1.0, 2.0)", 0, "2.0 0"),
        ("(1.0, 2.0)", 0, "2.0 1"),
        ("(1.0, 3.0)", 0, "3.0 0"),
        ("(1.0, 3.0)", 1, "4.0 0"),
    ]:
        (tmp_path / "constants.py").write_text(CONSTANTS.format(table=table, shift=shift))
        assert python(script, tmp_path, ORBTOUR_PLAIN_NUMBA=plain).strip() == result_and_hits


def test_the_ways_of_compiling_share_no_code(tmp_path, monkeypatch):
    monkeypatch.setattr(kernels, "CACHE_ROOT", tmp_path)
    for expected_hits in (0, 1):
        for way in (tuned_numba, plain_numba):
            monkeypatch.setattr(kernels, "COMPILER", way)
            compiled = kernels.kernel(second)
            assert compiled(np.arange(2.0)) == 1.0
            assert compiled.stats.cache_hits.total() == expected_hits


def test_a_run_with_bounds_checks_takes_no_code_without_them(compiler, monkeypatch):
    too_short = np.arange(2.0)[:1]  # The memory behind it is ours, so it is safe to read.
    assert kernels.kernel(second)(too_short) == 1.0
    with monkeypatch.context() as patch:
        patch.setattr(numba.config, "BOUNDSCHECK", 1)
        with pytest.raises(IndexError):
            kernels.kernel(second)(too_short)
    assert kernels.kernel(second)(too_short) == 1.0


def test_a_kernel_is_sent_to_a_worker_by_name(compiler):
    compiled = kernels.kernel(second)
    sent = pickle.dumps(compiled)
    assert len(sent) < 150
    assert pickle.loads(sent) is second  # This is what the name stands for in this module.


def test_a_kernel_rounds_alike_whichever_caller_compiles_it(compiler):
    @kernels.kernel
    def lost(large, small):
        return (large + small) - large

    @kernels.kernel(fastmath=True)
    def hasty(large, small):
        return lost(large, small)

    hasty(1e20, 1.0)
    assert lost(1e20, 1.0) == 0.0


def test_flat_reads_and_writes_the_array_itself(compiler):
    flat = compiler.flat

    @numba.njit
    def copy_last_to_second(array):
        flat(array)[1] = flat(array)[5]

    array = np.arange(6).reshape(2, 3)
    copy_last_to_second(array)
    assert array.tolist() == [[0, 5, 2], [3, 4, 5]]


def test_least_sums_agree_with_numpy(compiler):
    lanes = 8
    charge = np.float32(0.25)
    ceiling = np.float32(1.5)
    least_sums = compiler.make_least_sums(lanes)

    @numba.njit
    def into_last_row(values, count, value_step, costs):
        return least_sums(values, 3 * 16, count, 20, value_step, costs, 2, 11, charge, ceiling)

    random = np.random.default_rng(0)
    for count, value_step in [(-1, 1), (0, 1), (1, 1), (7, 1), (7, -1)]:
        values = random.random((4, 16), np.float32)
        upper_halves = (2 * random.random((10, 11), np.float32)).view(np.uint32) >> 16
        costs = (upper_halves << 16).view(np.float32)
        expected = values.copy()
        expected[3, :lanes] = ceiling
        for m in range(count):
            sums = values.ravel()[20 + m * value_step :][:lanes] + costs[m, 2 : 2 + lanes]
            expected[3, :lanes] = np.minimum(expected[3, :lanes], sums + charge)
        least = into_last_row(values, count, value_step, upper_halves.astype(np.uint16))
        np.testing.assert_array_equal(values, expected)
        assert least == expected[3, :lanes].min()
