"""The drafts of a killed run go with the next write. Those of a living run stay."""

import os
import sys
import time

import pytest
from command_line import PATIENCE_S, running

from orbtour.formats.atomic import write_file

WRITER = """if True:
    import time
    from orbtour.formats.atomic import write_file

    def pieces():
        yield "the first half"
        print("writing", flush=True)
        time.sleep(1000)

    write_file("plan.json", pieces())
"""


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def test_a_draft_stays_just_as_long_as_its_writer_lives(tmp_path):
    with running(sys.executable, "-c", WRITER, cwd=tmp_path) as process:
        assert process.stdout.readline() == "writing\n"
        (draft,) = names(tmp_path)
        write_file(tmp_path / "other", "")
        assert names(tmp_path) == [draft, "other"]
        process.kill()
        process.wait(PATIENCE_S)
    write_file(tmp_path / "other", "")
    assert names(tmp_path) == ["other"]


@pytest.mark.parametrize(
    ("name", "age_h", "stays"),
    [
        (".0123abcd-999999999-0123456789ab.orbtour-draft", 1, True),  # of another machine
        (".0123abcd-999999999-0123456789ab.orbtour-draft", 25, False),
        (".0123456789ab.orbtour-draft", 0, False),  # of an earlier release
        ("notes.orbtour-draft", 1000, True),
        (".plan.json.swp", 1000, True),
    ],
)
def test_only_abandoned_drafts_are_removed(tmp_path, name, age_h, stays):
    (tmp_path / name).touch()
    written_s = time.time() - 3600 * age_h
    os.utime(tmp_path / name, (written_s, written_s))
    write_file(tmp_path / "other", "")
    assert (tmp_path / name).exists() == stays
