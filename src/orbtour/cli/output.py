"""Where commands write, and how `plan` and `leg` end: files in a folder, and a summary."""

import itertools
import shlex
from collections.abc import Sequence
from contextlib import suppress
from contextvars import ContextVar
from dataclasses import replace
from pathlib import Path

from orbtour.errors import InputError
from orbtour.formats.atomic import PathLike, check_writable, write_files
from orbtour.formats.plan_file import PLAN_NAME, plan_text
from orbtour.formats.text import user_path
from orbtour.mission.plan import Plan
from orbtour.report.terminal import print_warnings, safe_text

typed_words: ContextVar[Sequence[str]] = ContextVar("typed_words")
"""The command line, which a plan records."""

REPORT_NAME = "report.html"


def check_folder(out: Path | None) -> None:
    """Refuse a folder that cannot take the files now, not after minutes of planning."""
    if out is None:
        check_writable(Path())
    else:
        check_writable(out, [PLAN_NAME, REPORT_NAME])


def refuse_to_replace(source: PathLike, out: Path) -> None:
    path = user_path(source)
    if source != "-" and path.is_file() and out.is_file() and out.samefile(path):
        raise InputError("is the input, which would be lost; write to another file", str(out))


def deliver(plan: Plan, out: Path | None) -> None:
    """Print a plan, and store it in `out` or else in a new numbered folder."""
    from orbtour.report.page import render_report
    from orbtour.report.summary import plan_summary

    plan = replace(plan, command=shlex.join(["orbtour", *typed_words.get()]))
    text, page = plan_text(plan), render_report(plan)
    folder = out or _new_folder()
    write_files({folder / PLAN_NAME: text, folder / REPORT_NAME: page})
    print_warnings(plan.warnings)
    print(plan_summary(plan))
    print(safe_text(f"Wrote {folder / PLAN_NAME} and {folder / REPORT_NAME}"))


def _new_folder() -> Path:
    for number in itertools.count(1):
        with suppress(FileExistsError):  # making it is the only test that two runs cannot both pass
            (folder := Path(f"tour-{number}")).mkdir()
            break
    return folder
