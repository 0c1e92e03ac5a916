"""Whatever happens to the cache of kernels, they give the right result, and the cache heals."""

import errno
import os
import random
from pathlib import Path

import pytest

from orbtour.runtime import kernels, tuned_numba
from orbtour.runtime.cache_files import unkept_kernels


def tripled(x):
    return 3 * x


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(kernels, "COMPILER", tuned_numba)
    monkeypatch.setattr(kernels, "CACHE_ROOT", tmp_path / "cache")
    unkept_kernels.clear()
    return tmp_path / "cache"


def is_loaded(argument=2.5):
    """Call the kernel as a new process would. Return whether it came from the cache."""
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


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
@pytest.mark.parametrize(
    "damage",
    [
        lambda content: b"",
        lambda content: content[: len(content) // 2],
        lambda content: bytes(len(content)),
        lambda content: random.Random(0).randbytes(len(content)),
        with_one_bit_flipped,
    ],
    ids=["empty", "cut", "zeros", "noise", "bit"],
)
def test_a_damaged_file_is_compiled_again_once(cache, pattern, damage):
    assert not is_loaded()
    (file,) = cache.rglob(pattern)
    file.write_bytes(damage(file.read_bytes()))
    assert not is_loaded()
    assert is_loaded()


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
