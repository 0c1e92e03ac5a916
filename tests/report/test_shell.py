"""The cache of compiled templates may cost time, but never a page."""

import pytest
from sample_plans import coplanar_tour

from orbtour.report import shell
from orbtour.report.page import render_report


@pytest.fixture
def page_with(monkeypatch):
    """Renders as a new process would, with the cache in a folder."""

    def page(folder):
        monkeypatch.setattr(shell._TEMPLATES.bytecode_cache, "directory", str(folder))
        shell._TEMPLATES.cache.clear()
        return render_report(coplanar_tour(), whole=False)

    return page


@pytest.mark.parametrize("kept_bytes", [0, 20, 200, None])
def test_a_page_is_the_same_from_a_whole_or_a_cut_off_cache(page_with, tmp_path, kept_bytes):
    first = page_with(tmp_path)
    files = list(tmp_path.iterdir())
    assert files
    for file in files:
        file.write_bytes(file.read_bytes()[:kept_bytes])
    assert page_with(tmp_path) == first


def test_changed_text_in_the_cache_does_not_reach_a_page(page_with, tmp_path):
    first = page_with(tmp_path)
    (file,) = (file for file in tmp_path.iterdir() if b"<!doctype html>" in file.read_bytes())
    file.write_bytes(file.read_bytes().replace(b"<!doctype html>", b"<!doctype xxxx>"))
    assert page_with(tmp_path) == first


def test_a_page_needs_no_cache(page_with, tmp_path):
    (tmp_path / "file").touch()
    assert page_with(tmp_path / "file" / "cache") == page_with(tmp_path)
