"""Running the command in a process of its own."""

import subprocess
import sys
import time
from contextlib import contextmanager

ORBTOUR = [sys.executable, "-m", "orbtour"]
QUICK = ["example:coplanar-10", "--only", "1,2,3", "--method", "published", "--refine", "none"]
"""A mission that takes a moment to plan."""

PATIENCE_S = 300  # only so that a broken test ends; compiling may come first


@contextmanager
def running(*argv, **options):
    """Start a program, and kill it if it outlives the block."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
    with subprocess.Popen(list(map(str, argv)), **pipes | options) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_until(condition):
    deadline_s = time.monotonic() + PATIENCE_S
    while not (result := condition()):
        assert time.monotonic() < deadline_s
        time.sleep(0.01)
    return result
