"""A fault in the plain way's cache costs time and nothing else."""

import random
import shutil
from types import SimpleNamespace

import numba
import pytest

from orbtour.runtime import kernels, plain_numba
from orbtour.runtime.cache_files import unkept_kernels


def tripled(x):
    return 3 * x


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(kernels, "COMPILER", plain_numba)
    monkeypatch.setattr(kernels, "CACHE_ROOT", tmp_path / "cache")
    unkept_kernels.clear()
    return tmp_path / "cache"


def is_loaded():
    """Call the kernel as a new process would. Return whether it came from the cache."""
    plain_numba._prepare_cache.cache_clear()
    kernel = kernels.kernel(tripled)
    assert kernel(2.5) == 7.5
    return kernel.stats.cache_hits.total() == 1


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
@pytest.mark.parametrize(
    "damage",
    [
        lambda content: b"",
        lambda content: content[:20],
        lambda content: bytes(len(content)),
        lambda content: random.Random(0).randbytes(len(content)),
    ],
    ids=["empty", "cut", "zeros", "noise"],
)
def test_a_damaged_file_is_compiled_again_once(cache, pattern, damage):
    assert not is_loaded()
    (file,) = cache.rglob(pattern)
    file.write_bytes(damage(file.read_bytes()))
    assert not is_loaded()
    assert is_loaded()


def test_a_file_in_place_of_the_cache_only_costs_time(cache):
    cache.touch()
    assert not is_loaded()
    assert not is_loaded()
    assert len(unkept_kernels) == 2


def test_nothing_is_saved_on_a_full_disk(cache, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=4096))
    assert not is_loaded()
    (warning,) = unkept_kernels
    assert "full" in warning
    assert not any(path.is_file() for path in cache.rglob("*"))


def test_no_code_is_kept_in_a_folder_that_numba_chooses(tmp_path, monkeypatch):
    njit = numba.njit

    def njit_of_another_release(function, **options):
        if options.get("cache"):
            numba.config.CACHE_DIR = str(tmp_path / "elsewhere")
        return njit(function, **options)

    monkeypatch.setattr(numba, "njit", njit_of_another_release)
    assert not is_loaded()
    assert not list(tmp_path.rglob("*.nb?"))
