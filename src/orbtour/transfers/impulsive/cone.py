"""The cone program of impulsive transfer: the least sum of burns that has a given linear effect.

It is solved by the simplex method, with columns made on demand: a column is a unit burn at one
place, and the best new one points along the primer vector where that is longest. Unlike an
interior-point method it ends on few burns, at most one a row, and takes tens of microseconds.
"""

import math
from typing import NamedTuple

import numpy as np

from orbtour.runtime.kernels import Floats, Ints, kernel

UNMET_PRICE = 1e5
"""The charge for each unit by which a row is not met."""

_TOLERANCE = 1e-5  # of the primer's length, and so of the cost
_MOST_PIVOTS = 600
_SLACK, _NOTHING = -1, -2  # stand in for a place


class Basis(NamedTuple):
    """The columns in use, one for each row that has been solved for."""

    places: Ints
    directions: Floats  # [column, axis]
    amounts: Floats
    costs: Floats
    inverse: Floats  # [column, row]


@kernel
def empty_basis(rows: int) -> Basis:
    return Basis(
        np.full(rows, _NOTHING), np.zeros((rows, 3)), np.zeros(rows), np.zeros(rows),
        np.zeros((rows, rows)),
    )  # fmt: skip


@kernel(fastmath=True)
def primers(effects: Floats, prices: Floats, vectors: Floats) -> None:
    """Write the primer vector at each place into `vectors[axis, place]`."""
    for axis in range(3):
        for place in range(effects.shape[2]):
            vectors[axis, place] = 0.0
        for row in range(len(prices)):
            for place in range(effects.shape[2]):
                vectors[axis, place] += prices[row] * effects[row, axis, place]


@kernel
def cheapest_burns(
    effects: Floats, wanted: Floats, equalities: int, basis: Basis
) -> tuple[float, Floats, Floats]:
    """Minimise Σ|x[place]| such that Σ effects[row, :, place]·x[place] = wanted[row].

    From row `equalities` on, the sum may also be greater. Returns the cost, x[place, axis], and
    the price of each row, which is the dual solution. `basis` is empty, or was left by the same
    program with fewer rows, which saves most of the work.
    """
    rows, places = len(wanted), effects.shape[2]
    at, directions, amounts, costs, inverse = basis
    for row in range(rows):
        if at[row] == _NOTHING:
            _add_row(basis, effects, row, wanted[row], row >= equalities)
    prices, column, rates = np.empty(rows), np.empty(rows), np.empty(rows)
    vectors = np.empty((3, places))
    for _ in range(_MOST_PIVOTS):
        for row in range(rows):
            prices[row] = 0.0
            for basic in range(rows):
                prices[row] += costs[basic] * inverse[basic, row]
        place, x, y, z = _entering(effects, prices, equalities, vectors, column)
        if place == _NOTHING:
            break
        leaving, step = -1, math.inf
        for basic in range(rows):
            rates[basic] = 0.0
            for row in range(rows):
                rates[basic] += inverse[basic, row] * column[row]
            # The small addend breaks ties in favour of the steadiest pivot.
            if rates[basic] > 1e-9 and (amounts[basic] + 1e-15) / rates[basic] < step:
                leaving, step = basic, (amounts[basic] + 1e-15) / rates[basic]
        if leaving < 0:
            break
        _pivot(inverse, amounts, rates, leaving)
        at[leaving], costs[leaving] = place, 1.0 if place >= 0 else 0.0
        directions[leaving, 0], directions[leaving, 1], directions[leaving, 2] = x, y, z
    cost, burns = 0.0, np.zeros((places, 3))
    for basic in range(rows):
        cost += costs[basic] * amounts[basic]
        for axis in range(3 if at[basic] >= 0 else 0):
            burns[at[basic], axis] += amounts[basic] * directions[basic, axis]
    return cost, burns, prices


@kernel
def _add_row(basis: Basis, effects: Floats, row: int, wanted: float, may_exceed: bool) -> None:
    """Give the next row a slack, which makes up what the columns in use leave wanting."""
    for basic in range(row):
        for axis in range(3 if basis.places[basic] >= 0 else 0):
            effect = effects[row, axis, basis.places[basic]] * basis.directions[basic, axis]
            wanted -= effect * basis.amounts[basic]
            for other in range(row):
                basis.inverse[row, other] -= effect * basis.inverse[basic, other]
    sign, basis.inverse[row, row] = math.copysign(1.0, wanted), 1.0
    for other in range(row + 1):
        basis.inverse[row, other] *= sign
    basis.places[row], basis.amounts[row] = _SLACK, abs(wanted)
    basis.costs[row] = 0.0 if may_exceed and sign < 0 else UNMET_PRICE


@kernel
def _entering(
    effects: Floats, prices: Floats, equalities: int, vectors: Floats, column: Floats
) -> tuple[int, float, float, float]:
    """Fill in the column that lowers the cost, and return its place and direction.

    The place may be the _SLACK of an inequality, or _NOTHING.
    """
    for slack in range(equalities, len(prices)):
        if prices[slack] < -_TOLERANCE:
            for row in range(len(prices)):
                column[row] = -1.0 if row == slack else 0.0
            return _SLACK, 0.0, 0.0, 0.0
    primers(effects, prices, vectors)
    best, longest2 = _NOTHING, (1.0 + _TOLERANCE) ** 2
    for place in range(vectors.shape[1]):
        length2 = vectors[0, place] ** 2 + vectors[1, place] ** 2 + vectors[2, place] ** 2
        if length2 > longest2:
            best, longest2 = place, length2
    if best < 0:
        return best, 0.0, 0.0, 0.0
    scale = 1.0 / math.sqrt(longest2)
    x, y, z = scale * vectors[0, best], scale * vectors[1, best], scale * vectors[2, best]
    for row in range(len(prices)):
        column[row] = (
            effects[row, 0, best] * x + effects[row, 1, best] * y + effects[row, 2, best] * z
        )
    return best, x, y, z


@kernel
def _pivot(inverse: Floats, amounts: Floats, rates: Floats, leaving: int) -> None:
    amounts[leaving] /= rates[leaving]
    for row in range(len(rates)):
        inverse[leaving, row] /= rates[leaving]
    for basic in range(len(rates)):
        if basic != leaving:
            amounts[basic] = max(amounts[basic] - rates[basic] * amounts[leaving], 0.0)
            for row in range(len(rates)):
                inverse[basic, row] -= rates[basic] * inverse[leaving, row]
