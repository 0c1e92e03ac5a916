"""`--verbose`: show the planner's log on standard error."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated

from cyclopts import Parameter

from orbtour.options.spelling import for_command_line
from orbtour.printable import safe_text

Verbose = Annotated[
    bool,
    Parameter(show_default=False, help="Show the planner's stages and choices as it works."),
]


class _StandardError(logging.Handler):
    """Writes to whatever `sys.stderr` is at the moment.

    The live progress line replaces that stream with one that prints above the line. A
    `StreamHandler` would keep the stream that it began with, and write into the line.
    """

    def emit(self, record: logging.LogRecord) -> None:
        sys.stderr.write(safe_text(for_command_line(record.getMessage())) + "\n")
        sys.stderr.flush()


@contextmanager
def showing_log(verbose: bool) -> Iterator[None]:
    """Show what the library logs in the block, if the user asked for it."""
    if not verbose:
        yield
        return
    logger = logging.getLogger("orbtour")
    handler = _StandardError()
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
