"""Where a study's tasks run if its penalty function cannot go to the workers."""

import pickle
from concurrent.futures import Executor, ThreadPoolExecutor

from orbtour.planner.penalty import Penalty


def reaches_workers(penalty: Penalty, executor: Executor) -> bool:
    """A worker is asked, since a script's or a notebook's function pickles but is unknown there."""
    if isinstance(executor, ThreadPoolExecutor):
        return True
    try:
        pickled = pickle.dumps(penalty.cost)
    except Exception:  # Pickle has no one error for what it cannot take.
        return False
    return executor.submit(_unpickles, pickled).result()


def local_warning(penalty: Penalty) -> str:
    return (
        f"the penalty function {penalty.name!r} does not pickle, or the workers cannot import it, "
        "so all was planned in this process; to use them, define it in a module that they have"
    )


def _unpickles(pickled: bytes) -> bool:
    try:
        pickle.loads(pickled)
    except Exception:
        return False
    return True
