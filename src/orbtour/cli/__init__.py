"""The `orbtour` command. One module a command: parse, call, print.

A command imports what it needs inside its function, so that `--help` stays quick.
"""

import atexit
import gc
import io
import os
import sys
import time
from collections.abc import Sequence

from orbtour.cli.clock import started_s
from orbtour.cli.interrupt import prompt_interrupt
from orbtour.errors import InputError, OrbtourError
from orbtour.parallel.cores import OBJECTS_A_COLLECTION, ONE_THREAD_EACH
from orbtour.report.terminal import print_error

_BROKEN_PIPE = 141  # what a shell reports for a program that SIGPIPE ended


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit code: 0 done, 1 the rules are not met, 2 bad input."""
    started_s.set(time.monotonic())
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # not every terminal can show every name
    os.environ.update({name: os.environ.get(name, one) for name, one in ONE_THREAD_EACH.items()})
    if argv is None:  # the process is ours
        gc.set_threshold(OBJECTS_A_COLLECTION)
        atexit.register(gc.freeze)  # or Python searches every library for cycles as it ends
    try:
        with prompt_interrupt():
            from orbtour.cli.app import run_command

            code = run_command(sys.argv[1:] if argv is None else argv)
            sys.stdout.flush()
            return code
    except BrokenPipeError:
        # Python flushes once more as it ends, which must not fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _BROKEN_PIPE
    except OrbtourError as error:
        print_error(str(error))
        return 2 if isinstance(error, InputError) else 1
    except OSError as error:
        print_error(": ".join(map(str, filter(None, [error.filename, error.strerror or error]))))
        return 2
    except MemoryError:
        print_error("out of memory; plan for fewer objects, or on a coarser grid")
        return 2
