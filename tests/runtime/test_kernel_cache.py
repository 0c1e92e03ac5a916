"""Whatever happens to the cache of kernels, they give the right result, and the cache heals."""

import errno
import os
import random
import shutil
from pathlib import Path
from types import SimpleNamespace

import numba
import pytest

from orbtour.runtime import kernels, plain_numba, tuned_numba
from orbtour.runtime.cache_files import unkept_kernels


def tripled(x):
    return 3 * x


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(kernels, "CACHE_ROOT", tmp_path / "cache")
    unkept_kernels.clear()
    return tmp_path / "cache"


@pytest.fixture(autouse=True)
def compiler(request, monkeypatch):
    """The tuned way, unless a test asks for another."""
    monkeypatch.setattr(kernels, "COMPILER", getattr(request, "param", tuned_numba))


plain_way = pytest.mark.parametrize("compiler", [plain_numba], ids=["plain"], indirect=True)
both_ways = pytest.mark.parametrize(
    "compiler", [tuned_numba, plain_numba], ids=["tuned", "plain"], indirect=True
)


def is_loaded(argument=2.5):
    """Call the kernel as a new process would. Return whether it came from the cache."""
    plain_numba._prepare_cache.cache_clear()
    kernel = kernels.kernel(tripled)
    assert kernel(argument) == 3 * argument
    return kernel.stats.cache_hits.total() == 1


def with_one_bit_flipped(content):
    changed = bytearray(content)
    changed[len(content) // 2] ^= 1
    return changed


def fill_disk(monkeypatch, spared=b"no file holds this"):
    write_bytes = Path.write_bytes

    def write_half(path, data):
        if spared in data:
            return write_bytes(path, data)
        write_bytes(path, data[: len(data) // 2])
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(Path, "write_bytes", write_half)


@both_ways
@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
@pytest.mark.parametrize(
    "damage",
    [
        lambda content: b"",
        lambda content: content[: len(content) // 2].rstrip(b"."),  # A pickle ends in a dot.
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


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
def test_the_tuned_way_notices_one_wrong_bit(cache, pattern):
    test_a_damaged_file_is_compiled_again_once(cache, pattern, with_one_bit_flipped)


def test_a_full_disk_is_noted_and_leaves_no_part_of_a_file(cache, monkeypatch):
    fill_disk(monkeypatch)
    assert not is_loaded()
    (warning,) = unkept_kernels
    assert os.strerror(errno.ENOSPC) in warning
    assert not any(path.is_file() for path in cache.rglob("*"))


def test_a_cache_that_cannot_be_written_is_still_read(monkeypatch):
    def refuse(*_, **__):
        raise OSError(errno.EROFS, os.strerror(errno.EROFS))

    assert not is_loaded()
    monkeypatch.setattr(os, "open", refuse)
    assert is_loaded()


@both_ways
def test_a_file_in_place_of_the_cache_only_costs_time(cache):
    cache.touch()
    assert not is_loaded()
    assert not is_loaded()
    assert len(unkept_kernels) == 2


def test_a_new_index_never_names_the_code_of_another_signature(cache, monkeypatch):
    assert not is_loaded(2)
    (index,) = cache.rglob("*.nbi")
    index.write_bytes(b"")
    with monkeypatch.context() as patch:
        fill_disk(patch, spared=b".nbc")  # there is room for the index, and none for the code
        assert not is_loaded(2.5)
    assert index.stat().st_size
    assert not is_loaded(2.5)


@plain_way
def test_nothing_is_saved_on_a_full_disk(cache, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=4096))
    assert not is_loaded()
    (warning,) = unkept_kernels
    assert "full" in warning
    assert not any(path.is_file() for path in cache.rglob("*"))


@plain_way
def test_no_code_is_kept_in_a_folder_that_numba_chooses(tmp_path, monkeypatch):
    njit = numba.njit

    def njit_of_another_release(function, **options):
        if options.get("cache"):
            numba.config.CACHE_DIR = str(tmp_path / "elsewhere")
        return njit(function, **options)

    monkeypatch.setattr(numba, "njit", njit_of_another_release)
    assert not is_loaded()
    assert not list(tmp_path.rglob("*.nb?"))
