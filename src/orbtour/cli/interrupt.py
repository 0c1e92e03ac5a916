"""Ctrl-C that works at once, even inside the compiler or a solver."""

import os
import signal
import socket
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import NoReturn

from orbtour.runtime.drafts import abandon_writes

_SIGNALS = (signal.SIGINT, signal.SIGTERM)
_GRACE_S = 0.7
_SHOW_CURSOR = "\x1b[?25h"


@contextmanager
def prompt_interrupt() -> Iterator[None]:
    """End the process within a second of SIGINT or SIGTERM, and leave no part of a file.

    Python sees a signal only between bytecodes. So the block gets a moment to unwind as usual,
    and a thread, which the signal itself wakes, ends the process if it has not.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    caught: list[int] = []

    def interrupt(number: int, _: object) -> NoReturn:
        caught.append(number)
        sys.unraisablehook = lambda _: None  # The compiler's callbacks would print a traceback.
        raise KeyboardInterrupt

    receiver, sender = socket.socketpair()
    sender.setblocking(False)
    threading.Thread(target=_watch, args=(receiver,), daemon=True).start()
    wakeup = signal.set_wakeup_fd(sender.fileno(), warn_on_full_buffer=False)
    handlers = {number: signal.signal(number, interrupt) for number in _SIGNALS}
    try:
        yield
    finally:
        # A library may have turned the interrupt into another error, or swallowed it.
        if caught:
            _end(caught[0])
        for number, handler in handlers.items():
            signal.signal(number, handler)
        signal.set_wakeup_fd(wakeup)
        sender.close()


def _watch(receiver: socket.socket) -> None:
    with receiver:
        while received := receiver.recv(1):
            if received[0] in _SIGNALS:
                time.sleep(_GRACE_S)
                _end(received[0])


def _end(number: int) -> NoReturn:
    """Exit without waiting for threads, which may be deep in compiled code."""
    abandon_writes()
    with suppress(OSError):
        os.write(2, f"{_SHOW_CURSOR if os.isatty(2) else ''}\nInterrupted.\n".encode())
    os._exit(128 + number)
