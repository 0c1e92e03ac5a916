"""Helpers that tests of several layers share."""

import csv
import pickle
from concurrent.futures import Executor, Future
from pathlib import Path

DATA = Path(__file__).parent / "data"


def rows(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


class PicklingExecutor(Executor):
    """Runs each task at once, and passes it and its result through pickle, as a cluster does."""

    def submit(self, task, /, *arguments):
        task, arguments = pickle.loads(pickle.dumps((task, arguments)))
        future = Future()
        future.set_result(pickle.loads(pickle.dumps(task(*arguments))))
        return future
