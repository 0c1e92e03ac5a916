import os

import pytest

from orbtour import InputError
from orbtour.formats.atomic import check_writable, write_file, write_files


def failing(error):
    yield "the first half"
    raise error


def test_text_is_utf8_with_its_own_line_ends(tmp_path):
    write_file(tmp_path / "new" / "folder" / "a", "ΔV\r\n\n")
    assert (tmp_path / "new" / "folder" / "a").read_bytes() == "ΔV\r\n\n".encode()


@pytest.mark.parametrize(
    ("error", "raised"),
    [(OSError(28, "No space left"), InputError), (KeyboardInterrupt(), KeyboardInterrupt)],
)
def test_a_failure_replaces_nothing_and_leaves_nothing(tmp_path, error, raised):
    (tmp_path / "a").write_text("old")
    with pytest.raises(raised):
        write_files({tmp_path / "a": "new", tmp_path / "deep" / "er" / "b": failing(error)})
    assert [path.name for path in tmp_path.iterdir()] == ["a"]
    assert (tmp_path / "a").read_text() == "old"


def test_a_folder_in_the_way_is_found_before_anything_is_replaced(tmp_path):
    (tmp_path / "a").write_text("old")
    (tmp_path / "b").mkdir()
    with pytest.raises(InputError, match="is a folder"):
        write_files({tmp_path / "a": "new", tmp_path / "b": "new"})
    assert (tmp_path / "a").read_text() == "old"


@pytest.mark.skipif(os.name == "nt", reason="Windows has other links and permissions")
def test_links_and_permissions_stay(tmp_path):
    (tmp_path / "real").touch(mode=0o600)
    (tmp_path / "link").symlink_to("real")
    write_file(tmp_path / "link", "new")
    assert (tmp_path / "link").is_symlink()
    assert (tmp_path / "real").read_text() == "new"
    assert (tmp_path / "real").stat().st_mode & 0o777 == 0o600


def test_checking_a_folder_leaves_no_trace(tmp_path):
    check_writable(tmp_path / "a" / "b")
    assert not list(tmp_path.iterdir())
    (tmp_path / "a").touch()
    with pytest.raises(InputError, match="is a file"):
        check_writable(tmp_path / "a" / "b")
