"""One run of the command: its streams and signals, and how its errors become exit codes."""

import atexit
import gc
import os
import signal
import sys
from collections.abc import Sequence

from orbtour.cli.clock import started_s
from orbtour.cli.interrupt import prompt_interrupt
from orbtour.cli.streams import guarded_streams
from orbtour.errors import InputError, OrbtourError, command_line_text
from orbtour.report.terminal import print_error, print_warnings
from orbtour.runtime.cache_files import unkept_kernels
from orbtour.runtime.cores import OBJECTS_A_COLLECTION, ONE_THREAD_EACH

_BROKEN_PIPE = 141  # A shell reports this for a program that SIGPIPE ended.


def run(argv: Sequence[str] | None, began_s: float) -> int:
    """Run these words, or else those of the process, and return the exit code."""
    started_s.set(began_s)
    for name, value in ONE_THREAD_EACH.items():
        os.environ.setdefault(name, value)
    if argv is None:  # Nobody has called `main` from a program of their own.
        gc.set_threshold(OBJECTS_A_COLLECTION)
        atexit.register(gc.freeze)  # Else Python searches every library for cycles as it ends.
        if hasattr(signal, "SIGHUP"):
            # A run outlives its terminal, as under nohup. Its workers inherit this.
            signal.signal(signal.SIGHUP, signal.SIG_IGN)
    with guarded_streams():
        try:
            return _run_words(sys.argv[1:] if argv is None else argv)
        except BrokenPipeError:
            return _BROKEN_PIPE
        except OrbtourError as error:
            print_error(command_line_text(error))
            return 2 if isinstance(error, InputError) else 1
        except OSError as error:
            cause = error.strerror or str(error)
            print_error(f"{error.filename}: {cause}" if error.filename else cause)
            return 2
        except MemoryError:
            print_error("out of memory; plan for fewer objects, or on a coarser grid")
            return 2


def _run_words(words: Sequence[str]) -> int:
    unkept_kernels.clear()
    with prompt_interrupt():
        from orbtour.cli.app import run_command

        try:
            code = run_command(words)
        finally:
            print_warnings(unkept_kernels[:1])
        sys.stdout.flush()
        return code
