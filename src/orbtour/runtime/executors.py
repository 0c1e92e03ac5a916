"""Local processes, Dask and MPI, each as a `concurrent.futures.Executor`."""

import asyncio
import logging
import multiprocessing
import operator
import pickle
import pkgutil
import queue
import signal
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from multiprocessing import resource_tracker
from typing import Any

from orbtour.errors import InputError
from orbtour.runtime.cores import ONE_THREAD_EACH
from orbtour.runtime.worker import call_each, check_version, follow_parent, run_task
from orbtour.version import __version__

_CONNECT_TIMEOUT_S = 5
# With more than one batch for each, a worker that is done early can take another.
_BATCHES_PER_WORKER = 2

Lane = Callable[..., Any]
"""Runs `function(*arguments)` on one worker and waits for the result."""


class Workers(Executor):
    """An executor whose workers check their version, and take turns to compile on each machine."""

    def __init__(self, executor: Executor, count: Callable[[], int]) -> None:
        self._executor = executor
        self.count = count  # It returns how many tasks can run at once.

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        # The task is sent as bytes, so that a worker checks its version before it unpickles
        # anything, and so that Dask does not search through the arguments.
        return self._executor.submit(run_task, __version__, pickle.dumps((fn, args, kwargs)))

    def map(self, fn: Callable[..., Any], *iterables: Iterable[Any], **_: Any) -> Iterator[Any]:
        """Send the calls in a few batches, since one call can take less time than a message."""
        calls = list(zip(*iterables, strict=False))
        batches = min(len(calls), _BATCHES_PER_WORKER * max(1, self.count()))
        futures = [self.submit(call_each, fn, calls[batch::batches]) for batch in range(batches)]
        results: list[Any] = [None] * len(calls)
        for batch, future in enumerate(futures):
            results[batch::batches] = future.result()
        return iter(results)


class ThreadWorkers(Workers):
    """Threads of this process, whose tasks need not pickle."""

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return self._executor.submit(fn, *args, **kwargs)


class _Lanes(ThreadPoolExecutor):
    """Hands each task to whichever lane is free."""

    def __init__(self, lanes: Sequence[Lane]) -> None:
        super().__init__(len(lanes))
        self._free: queue.SimpleQueue[Lane] = queue.SimpleQueue()
        for lane in lanes:
            self._free.put(lane)

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return super().submit(self._run, fn, *args, **kwargs)

    def _run(self, *task: Any) -> Any:
        lane = self._free.get()
        try:
            return lane(*task)
        finally:
            self._free.put(lane)


class _Process:
    """A lane that is a process, started on first use and again after it dies.

    A pool of several would fail all its tasks when one process dies.
    """

    def __init__(self) -> None:
        self._pool: Any = None
        # The process watches one end of this pipe, and ends when we close the other, or die.
        self._lifeline, self._held_end = multiprocessing.Pipe(duplex=False)
        self._lock = threading.Lock()

    def __call__(self, *task: Any) -> Any:
        # Unlike multiprocessing, loky does not run the user's script again in each process.
        from loky import ProcessPoolExecutor

        try:
            with self._lock:
                if self._held_end.closed:
                    raise BrokenExecutor
                if self._pool is None:
                    self._pool = ProcessPoolExecutor(
                        max_workers=1,
                        initializer=follow_parent,
                        initargs=(self._lifeline,),
                        env=ONE_THREAD_EACH,
                    )
                with _interrupt_blocked():  # The first task starts the process.
                    future = self._pool.submit(*task)
            return future.result()
        except BrokenExecutor:
            self._pool = None
            raise

    def close(self) -> None:
        with self._lock:
            if pool := self._pool:
                pool.shutdown(kill_workers=True)
            self._held_end.close()
            self._lifeline.close()


@contextmanager
def _interrupt_blocked() -> Iterator[None]:
    """A process that starts in this block is deaf to Ctrl-C even while Python is starting up."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    # loky would start this helper later, and that unblocks the signal before the worker starts.
    resource_tracker.ensure_running()
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


@contextmanager
def local_workers(count: int) -> Iterator[Workers]:
    """Processes of one thread each on this machine."""
    with ExitStack() as stack:
        processes = [stack.enter_context(closing(_Process())) for _ in range(count)]
        lanes = _Lanes(processes)
        stack.callback(lanes.shutdown, wait=False, cancel_futures=True)
        yield Workers(lanes, lambda: count)


@contextmanager
def thread_workers(count: int) -> Iterator[Workers]:
    """Threads of this process."""
    threads = ThreadPoolExecutor(count)
    try:
        yield ThreadWorkers(threads, lambda: count)
    finally:
        threads.shutdown(wait=False, cancel_futures=True)


@contextmanager
def dask_workers(address: str, warn: Callable[[str], None] | None = None) -> Iterator[Workers]:
    """The workers of a running Dask scheduler."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise InputError(
            'a scheduler needs the extra orbtour[dask]: pip install ".[dask]" in the checkout'
        ) from None
    # What the client would log is raised below, in our own words.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        # A Client waits for ever if something accepts the connection and then stays silent.
        asyncio.run(asyncio.wait_for(_greet(address), _CONNECT_TIMEOUT_S))
        client: Any = Client(address, timeout=_CONNECT_TIMEOUT_S, set_as_default=False)
    except OSError:
        raise InputError(f"no Dask scheduler answers at {address}") from None
    except Exception as error:  # Dask has no one error for a wrong address or a strange answer.
        raise InputError(f"{address!r} is no address of a Dask scheduler: {error}") from None
    with closing(client):
        # We send a function of the standard library, since a worker may have no orbtour at all.
        versions = client.run(
            pkgutil.resolve_name, "orbtour.version:__version__", on_error="return"
        )
        for worker, version in versions.items():
            check_version(__version__, version, f"the worker at {worker}")
        if not versions and warn:
            warn(f"the scheduler at {address} has no workers yet; waiting for some")
        try:
            yield Workers(client.get_executor(pure=False), lambda: sum(client.nthreads().values()))
        except KilledWorker:
            raise InputError(f"the workers of {address} keep dying; see their logs") from None
        except Exception as error:
            if client.status == "running" and not isinstance(error, CancelledError):
                raise
            raise InputError(f"the Dask scheduler at {address} has gone away") from None


async def _greet(address: str) -> None:
    from distributed.comm import connect
    from distributed.security import Security

    comm = await connect(address, **Security().get_connection_args("client"))
    comm.abort()


@contextmanager
def mpi_workers() -> Iterator[Workers | None]:
    """All ranks of this MPI job. The others serve the first, and get None once it has finished."""
    try:
        from mpi4py import MPI
        from mpi4py.futures import MPICommExecutor
    except (ImportError, RuntimeError):  # mpi4py raises the second when it finds no MPI library.
        raise InputError(
            "MPI needs the extra orbtour[mpi] and an MPI library: "
            'pip install ".[mpi]" mpich in the checkout'
        ) from None
    count = MPI.COMM_WORLD.size
    others: Any
    with MPICommExecutor() as others:
        if others is None:
            yield None
            return

        def elsewhere(*task: Any) -> Any:
            return others.submit(*task).result()

        # The first rank takes tasks too, and runs them by a plain call.
        other_ranks: list[Lane] = [elsewhere] * (count - 1)
        lanes = _Lanes([*other_ranks, operator.call])
        try:
            yield Workers(lanes, lambda: count)
        finally:
            lanes.shutdown(wait=False, cancel_futures=True)
