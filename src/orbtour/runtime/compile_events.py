"""What happens around compiling: listeners are told of it, and processes take turns at it."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext

Turn = Callable[[str], AbstractContextManager[object]]
"""Given the name of what is to be compiled, it waits until no other process is compiling that."""

_turn: Turn = nullcontext


def take_turns(turn: Turn) -> None:
    """From now on, compile and load kernels only inside `turn`."""
    global _turn
    _turn = turn


def turn_to_compile(name: str) -> AbstractContextManager[object]:
    """Wait for this process's turn, if it takes turns."""
    return _turn(name)


def on_compile(notify: Callable[[], None]) -> AbstractContextManager[None]:
    """Within the block, call `notify` whenever a kernel that is not cached starts to compile."""
    return listening("numba:compile", at_start=notify, at_end=lambda: None)


@contextmanager
def listening(
    event_name: str, *, at_start: Callable[[], None], at_end: Callable[[], None]
) -> Iterator[None]:
    """Listen to one of Numba's documented events. Should a release drop those, hear nothing."""
    try:
        from numba.core.event import Listener, install_listener
    except ImportError:
        yield
        return

    class Callbacks(Listener):  # type: ignore[misc]
        def on_start(self, _event: object) -> None:
            at_start()

        def on_end(self, _event: object) -> None:
            at_end()

    with install_listener(event_name, Callbacks()):
        yield
