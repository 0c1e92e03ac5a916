"""Where commands write, and how `plan` and `leg` end: files in a folder, and a summary."""

import shlex
from collections.abc import Sequence
from contextvars import ContextVar
from dataclasses import replace
from pathlib import Path

from orbtour.analysis.plan import Plan
from orbtour.cli.streams import print_summary
from orbtour.errors import InputError
from orbtour.formats.atomic import PathLike, check_writable, write_files
from orbtour.formats.plan_file import PLAN_NAME, plan_text
from orbtour.formats.text import user_path
from orbtour.printable import safe_text
from orbtour.report.terminal import print_warnings

typed_words: ContextVar[Sequence[str]] = ContextVar("typed_words")
"""The command line, which a plan records."""

REPORT_NAME = "report.html"


def check_folder(out: Path | None) -> None:
    """Refuse a folder that cannot take the files now, not after minutes of planning."""
    from orbtour.study.folders import plan_folder

    if out is None:
        check_writable(Path())
        return
    with plan_folder(out, [PLAN_NAME, REPORT_NAME]):
        pass


def refuse_to_replace(source: PathLike, out: Path) -> None:
    path = user_path(source)
    if source != "-" and path.is_file() and out.is_file() and out.samefile(path):
        raise InputError("is the input, which would be lost; write to another file", str(out))


def clear_leftovers(folder: Path, paths: Sequence[Path]) -> None:
    """Remove what an earlier, larger result left in a folder, and say what went and what stays."""
    from orbtour.formats.export.leftovers import remove_leftovers

    removed = remove_leftovers(folder, paths)
    if removed:
        names = _span(folder, removed)
        print_warnings([f"removed {names} from {folder}, left from an earlier result"])
    warn_of_strangers(folder, [path for path in paths if path not in removed])


def warn_of_strangers(folder: Path, paths: Sequence[Path]) -> None:
    if paths:
        print_warnings([f"{folder} also holds {_span(folder, paths)}, no part of this result"])


def _span(folder: Path, paths: Sequence[Path]) -> str:
    first = paths[0].relative_to(folder)
    last = paths[-1].relative_to(folder)
    return str(first) if first == last else f"{first} to {last}"


def deliver(plan: Plan, out: Path | None) -> None:
    """Print a plan, and store it in `out` or else in a new numbered folder."""
    from orbtour.report.page import render_report
    from orbtour.report.summary import plan_summary

    plan = replace(plan, command=shlex.join(["orbtour", *typed_words.get()]))
    folder = _store({PLAN_NAME: plan_text(plan), REPORT_NAME: render_report(plan)}, out)
    print_warnings(plan.warnings)
    print_summary(plan_summary(plan))
    print_summary(safe_text(f"Wrote {folder / PLAN_NAME} and {folder / REPORT_NAME}"))


def _store(texts: dict[str, str], out: Path | None) -> Path:
    """Return the folder. If another run took `out` during the planning, both results are kept."""
    from orbtour.study.folders import FolderTakenError, plan_folder

    if out is not None:
        try:
            with plan_folder(out, texts):
                write_files({out / name: text for name, text in texts.items()})
            return out
        except FolderTakenError:
            print_warnings([f"another run has taken {out}, so this plan goes into a new folder"])
    folder = _new_folder()
    write_files({folder / name: text for name, text in texts.items()})
    return folder


def _new_folder() -> Path:
    """Making a folder is the only test of its name that two runs cannot both pass."""
    number = 1
    while True:
        folder = Path(f"tour-{number}")
        try:
            folder.mkdir()
        except FileExistsError:
            number += 1
        else:
            return folder
