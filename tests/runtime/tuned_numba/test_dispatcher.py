import pytest

from orbtour.runtime import kernels, tuned_numba


@pytest.mark.parametrize("kind", [kernels.kernel, kernels.bare_kernel])
def test_a_new_caller_links_to_an_inner_kernel_from_the_cache(tmp_path, monkeypatch, kind):
    monkeypatch.setattr(kernels, "COMPILER", tuned_numba)
    monkeypatch.setattr(kernels, "CACHE_ROOT", tmp_path)

    def halved(x):
        return x / 2

    inner = kind(halved)
    assert kernels.kernel(lambda x: inner(x) + 1)(8.0) == 5.0
    inner = kind(halved)  # This is how a later process has it.
    assert kernels.kernel(lambda x: inner(inner(x)))(8.0) == 2.0
    assert inner._twin.stats.cache_hits.total() == 1
    assert inner(8.0) == 4.0
