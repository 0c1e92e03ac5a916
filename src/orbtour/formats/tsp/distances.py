"""The distance types and matrix layouts of the TSPLIB specification."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from orbtour.runtime.kernels import Floats, Ints


def _nearest(values: Floats) -> Floats:
    """Halves round up, where NumPy would round them to even."""
    return np.floor(values + 0.5)


class Metric(NamedTuple):
    """An EDGE_WEIGHT_TYPE that is a formula."""

    axes: int
    distances: Callable[[Floats, Floats], Floats]  # from one point to all, not rounded
    rounded: Callable[[Floats], Floats] = _nearest


def _squares(point: Floats, points: Floats) -> Floats:
    return np.asarray(np.square(points - point).sum(axis=1))


def _euclidean(point: Floats, points: Floats) -> Floats:
    return np.sqrt(_squares(point, points))


def _pseudo_euclidean(point: Floats, points: Floats) -> Floats:
    return np.sqrt(_squares(point, points) / 10)


def _manhattan(point: Floats, points: Floats) -> Floats:
    return np.asarray(np.abs(points - point).sum(axis=1))


def _maximum(point: Floats, points: Floats) -> Floats:
    return np.asarray(np.abs(points - point).max(axis=1))


def _radians(degrees_minutes: Floats) -> Floats:
    """Read DDD.MM. The published optima need the degrees truncated, and this short pi."""
    degrees = np.trunc(degrees_minutes)
    return 3.141592 * (degrees + 5 * (degrees_minutes - degrees) / 3) / 180


def _geographical(point: Floats, points: Floats) -> Floats:
    (latitude, longitude), (latitudes, longitudes) = _radians(point), _radians(points).T
    across = np.cos(longitude - longitudes)
    cosine = (1 + across) * np.cos(latitude - latitudes)
    cosine -= (1 - across) * np.cos(latitude + latitudes)
    return np.asarray(6378.388 * np.arccos(np.clip(cosine / 2, -1, 1)))


def _diffractometer(*speeds: float) -> Metric:
    """The time of the slowest of three motors, of which the first turns full circle."""

    def distances(point: Floats, points: Floats) -> Floats:
        turns = np.abs(points - point)
        turns[:, 0] = np.minimum(turns[:, 0], np.abs(turns[:, 0] - 360))
        return np.asarray(100 * (turns / speeds).max(axis=1))

    return Metric(3, distances)


METRICS = {
    "EUC_2D": Metric(2, _euclidean),
    "EUC_3D": Metric(3, _euclidean),
    "MAX_2D": Metric(2, _maximum),
    "MAX_3D": Metric(3, _maximum),
    "MAN_2D": Metric(2, _manhattan),
    "MAN_3D": Metric(3, _manhattan),
    "CEIL_2D": Metric(2, _euclidean, np.ceil),
    "GEO": Metric(2, _geographical, lambda values: np.floor(values + 1)),
    "ATT": Metric(2, _pseudo_euclidean, np.ceil),
    "XRAY1": _diffractometer(1.0, 1.0, 1.0),
    "XRAY2": _diffractometer(1.25, 1.5, 1.15),
}
UNROUNDED = {"EXACT_2D": "EUC_2D", "EXACT_3D": "EUC_3D", "FLOAT_2D": "EUC_2D", "FLOAT_3D": "EUC_3D"}
"""Types that other solvers have added, with the type whose formula each takes without rounding."""


class MatrixTriangle(NamedTuple):
    """An EDGE_WEIGHT_FORMAT that lists half of a symmetric matrix, read as if by rows."""

    upper: bool
    diagonal: bool

    def size(self, n: int) -> int:
        return n * (n + 1 if self.diagonal else n - 1) // 2

    def indices(self, n: int) -> tuple[Ints, Ints]:
        offset = 0 if self.diagonal else 1
        return np.triu_indices(n, offset) if self.upper else np.tril_indices(n, -offset)


# One triangle by columns is the other by rows.
TRIANGLES = {
    "UPPER_ROW": MatrixTriangle(upper=True, diagonal=False),
    "LOWER_ROW": MatrixTriangle(upper=False, diagonal=False),
    "UPPER_DIAG_ROW": MatrixTriangle(upper=True, diagonal=True),
    "LOWER_DIAG_ROW": MatrixTriangle(upper=False, diagonal=True),
    "UPPER_COL": MatrixTriangle(upper=False, diagonal=False),
    "LOWER_COL": MatrixTriangle(upper=True, diagonal=False),
    "UPPER_DIAG_COL": MatrixTriangle(upper=False, diagonal=True),
    "LOWER_DIAG_COL": MatrixTriangle(upper=True, diagonal=True),
}
