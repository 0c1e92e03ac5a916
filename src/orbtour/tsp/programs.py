"""The integer programs. Each has one binary variable for each leg that a tour could have."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from scipy import sparse

from orbtour.errors import InputError
from orbtour.runtime.kernels import Floats, Ints
from orbtour.tsp.grid import CostGrid

Formulation = Literal["subtour", "flow", "three-index", "compact", "four-index"]

MAX_VARIABLES = 1_500_000  # HiGHS needs over a kilobyte for each


class Arcs(NamedTuple):
    """Legs, as columns. The leg to city 0 ends the tour, and is free if the tour is open."""

    origins: Ints
    ends: Ints
    departs: Ints
    arrives: Ints
    costs: Floats

    def only(self, chosen: Ints) -> "Arcs":
        return Arcs._make(column[chosen] for column in self)


class Rows(NamedTuple):
    """The constraints lower <= matrix @ x <= upper."""

    matrix: sparse.csr_array
    lower: Floats
    upper: Floats


@dataclass(frozen=True)
class Program:
    """Choose arcs of least cost that meet the rows."""

    arcs: Arcs
    rows: Rows
    timed: bool = True  # whether the arcs' steps mean anything
    cuts: bool = False  # whether subtour cuts are to be added as they are needed


def choose_formulation(grid: CostGrid, asked: Formulation | None) -> Formulation:
    """The formulation asked for, or else the strongest. Refuses one that does not fit."""
    formulation = asked or ("subtour" if grid.timeless else "flow")
    if formulation == "subtour" and not grid.timeless:
        raise InputError("the formulation 'subtour' is for a plain TSP; use 'flow'")
    if formulation in ("three-index", "compact") and grid.spare_steps:
        raise InputError(
            f"the formulation {formulation!r} needs legs of one step; use 'flow' or 'four-index'"
        )
    n, spare = grid.targets + 1, grid.spare_steps
    # Pairs of a departure and an arrival, for a leg between two targets.
    timings = (n - 2) * (spare + 1) + spare * (spare + 1) // 2
    variables = n * n * (1 if formulation == "subtour" else timings)
    if variables > MAX_VARIABLES:
        raise InputError(
            f"the integer program would have about {variables:,} variables, and the limit is "
            f"{MAX_VARIABLES:,}; use anneal"
        )
    return formulation


def formulate(grid: CostGrid, formulation: Formulation) -> Program:
    """Write a problem as an integer program."""
    n = grid.targets + 1
    if formulation == "subtour":
        return _subtour_program(grid)
    arcs = _timed_arcs(grid)
    in_all = _sums(np.zeros_like(arcs.ends), 1)
    degrees = [(_sums(arcs.origins, n), 1), (_sums(arcs.ends, n), 1)]
    # The paper's flux: a target's departure less its arrival, as one sum over all its arcs.
    flux = (_sums(arcs.origins, n, arcs.departs + 1) - _sums(arcs.ends, n, arcs.arrives))[1:]
    if formulation == "three-index":
        return Program(arcs, _equal(*degrees, (_sums(arcs.departs, n), 1), (flux, 1)))
    if formulation == "compact":
        return Program(arcs, _equal((in_all, n), (flux, 1)))
    if formulation == "four-index":  # the limit on the total time is in the choice of arcs
        return Program(arcs, _equal((in_all, n), *degrees, (flux, 1)))
    # Balancing each step by itself, not their weighted sum, makes a far tighter relaxation.
    width = grid.last_step + 2
    leaving = _sums(arcs.origins * width + arcs.departs, n * width)
    reaching = _sums(arcs.ends * width + arcs.arrives, n * width)
    return Program(arcs, _equal(degrees[1], ((leaving - reaching)[width:], 0)), cuts=True)


def directed_arcs(grid: CostGrid) -> Arcs:
    """The allowed arcs of a plain TSP, without steps."""
    origins, ends = np.nonzero(grid.floor < np.inf)
    none = np.zeros_like(origins)
    return Arcs(origins, ends, none, none, grid.floor[origins, ends])


def ordering_rows(arcs: Arcs, n: int) -> Rows:
    """Rows that forbid every subtour at once, on the arcs and one more variable for each city.

    That variable is the city's place in the tour, as Miller, Tucker and Zemlin have it.
    """
    inner = np.flatnonzero((arcs.origins > 0) & (arcs.ends > 0))
    chosen = sparse.eye_array(len(arcs.ends), format="csr")[inner] * (n - 1)
    places = (_sums(arcs.origins[inner], n) - _sums(arcs.ends[inner], n)).T
    degrees = _equal((_sums(arcs.origins, n), 1), (_sums(arcs.ends, n), 1))
    return Rows(
        sparse.block_array([[degrees.matrix, None], [chosen, places]], format="csr"),
        np.append(degrees.lower, np.full(len(inner), -np.inf)),
        np.append(degrees.upper, np.full(len(inner), n - 2)),
    )


def _subtour_program(grid: CostGrid) -> Program:
    n, arcs = grid.targets + 1, directed_arcs(grid)
    if n > 2 and np.array_equal(grid.floor, grid.floor.T):  # one variable serves both directions
        arcs = arcs.only(np.flatnonzero(arcs.origins < arcs.ends))
        rows = _equal((_sums(arcs.origins, n) + _sums(arcs.ends, n), 2))
    else:
        rows = _equal((_sums(arcs.origins, n), 1), (_sums(arcs.ends, n), 1))
    return Program(arcs, rows, timed=False, cuts=True)


def _timed_arcs(grid: CostGrid) -> Arcs:
    """Every allowed leg at every time that some tour could fly it.

    Only home is left at step 0, home is left at no other, and no leg ends after the last step.
    These are the conditions that the printed compact and four-index programs lack.
    """
    targets, last_step = np.arange(1, grid.targets + 1), grid.last_step
    parts = []
    for depart in range(last_step + 1):
        origins = targets if depart else np.zeros(1, np.int64)
        arrives = np.arange(depart + 1, min(depart + 1 + grid.spare_steps, last_step) + 1)
        origin, end, arrive = (a.ravel() for a in np.meshgrid(origins, targets, arrives))
        departs = np.full_like(end, depart)
        parts.append((origin, end, departs, arrive, grid.legs(origin, end, departs, arrive)))
        if depart >= grid.targets:
            departs = np.full_like(targets, depart)
            costs = grid.finishes(targets, departs)
            parts.append((targets, np.zeros_like(targets), departs, departs + 1, costs))
    arcs = Arcs._make(np.concatenate(column) for column in zip(*parts, strict=True))
    return arcs.only(np.flatnonzero((arcs.origins != arcs.ends) & (arcs.costs < np.inf)))


def _sums(groups: Ints, count: int, weights: Ints | None = None) -> sparse.csr_array:
    """The matrix whose row g adds up the arcs of group g."""
    values = np.ones(len(groups)) if weights is None else weights.astype(float)
    return sparse.csr_array((values, (groups, np.arange(len(groups)))), shape=(count, len(groups)))


def _equal(*blocks: tuple[sparse.csr_array, int]) -> Rows:
    """Stack blocks of rows, each with the value that all its rows must have."""
    values = np.concatenate([np.full(matrix.shape[0], float(value)) for matrix, value in blocks])
    return Rows(sparse.vstack([matrix for matrix, _ in blocks], format="csr"), values, values)
