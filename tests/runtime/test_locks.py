"""One run holds a folder, and no killed run keeps it."""

import errno
import sys

import pytest
from command_line import PATIENCE_S, running

from orbtour.runtime.locks import folder_lock

HOLDER = """if True:
    import fcntl, os, socket, sys, time
    from pathlib import Path

    def refuse(*_):
        raise OSError(int(sys.argv[1]), "no locks")

    if sys.argv[1:]:
        fcntl.flock = refuse
        socket.gethostname = lambda: "another-node"
    from orbtour.runtime.locks import folder_lock

    with folder_lock(Path()) as is_free:
        print(is_free, flush=True)
        time.sleep(1000)
"""


@pytest.mark.slow
def test_a_folder_is_held_until_its_holder_is_killed(tmp_path):
    with running(sys.executable, "-c", HOLDER, cwd=tmp_path) as process:
        assert process.stdout.readline() == "True\n"
        for _ in range(2):  # a run that is refused must not free the folder for the next
            with folder_lock(tmp_path) as is_free:
                assert not is_free
        process.kill()
        process.wait(PATIENCE_S)
    with folder_lock(tmp_path) as is_free:
        assert is_free
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("code", [errno.ENOSYS, errno.EACCES])
def test_without_flock_a_run_killed_on_another_node_blocks_nobody(tmp_path, monkeypatch, code):
    def refuse(*_):
        raise OSError(code, "no locks")

    with running(sys.executable, "-c", HOLDER, code, cwd=tmp_path) as process:
        assert process.stdout.readline() == "True\n"
    assert not list(tmp_path.iterdir())
    monkeypatch.setattr("fcntl.flock", refuse)
    (tmp_path / ".lock").write_text("1\nanother-node\n")  # the marker of an earlier release
    with folder_lock(tmp_path) as is_free:
        assert is_free


def test_a_lock_file_that_is_not_ours_stays(tmp_path):
    (tmp_path / ".lock").write_text("mine")
    with folder_lock(tmp_path) as is_free:
        assert is_free
    assert (tmp_path / ".lock").read_text() == "mine"
