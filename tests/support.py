"""Helpers that tests of several layers share."""

import csv
from pathlib import Path

DATA = Path(__file__).parent / "data"


def rows(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))
