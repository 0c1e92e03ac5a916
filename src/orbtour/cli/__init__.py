"""The `orbtour` command. One module a command: parse, call, print.

A command imports what it needs inside its function, so that `--help` stays quick.
This module imports next to nothing, since until `main` runs, Ctrl-C gives a traceback.
"""

import os
import time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

_INTERRUPTED = 130


def main(argv: "Sequence[str] | None" = None) -> int:
    """Run the command and return its exit code: 0 done, 1 the rules are not met, 2 bad input."""
    began_s = time.monotonic()
    try:
        import signal

        if argv is None:  # The process is the command's own.
            # Before the command begins and after it ends, Ctrl-C has nothing to tidy up.
            signal.signal(signal.SIGINT, lambda *_: os._exit(_INTERRUPTED))
    except KeyboardInterrupt:
        return _INTERRUPTED
    from orbtour.cli.process import run

    return run(argv, began_s)
