"""One generation of jDE (Brest and others, 2006), and the epidemic.

Arrays run over islands, then members. A member's genes are its variables, then its own F and CR.
A cost of NaN marks a newcomer, which is its own trial in the next generation.
"""

import math

import numpy as np
from numpy.typing import NDArray

from orbtour.runtime.kernels import Floats, Ints, kernel
from orbtour.runtime.random_streams import split_mix

_REDRAW = 0.1  # the chance that a trial takes a new F, and likewise a new CR
_FAR_SHARE = 0.1  # an island is narrow when no more of its pairs than this are far apart


@kernel
def _uniform(state: np.uint64) -> tuple[np.uint64, float]:
    """Each island has its own state, so it evolves alike on any worker."""
    state, bits = split_mix(state)
    return state, float(np.int64(bits >> np.uint64(11))) * 2.0**-53


@kernel
def _other(state: np.uint64, size: int, taken: tuple[int, int, int, int]) -> tuple[np.uint64, int]:
    while True:
        state, draw = _uniform(state)
        member = int(draw * size)
        if member != taken[0] and member != taken[1] and member != taken[2] and member != taken[3]:
            return state, member


@kernel
def _leader(costs: Floats, island: int) -> int:
    leader, least = 0, math.inf
    for member in range(costs.shape[1]):
        if costs[island, member] < least:
            leader, least = member, costs[island, member]
    return leader


@kernel
def breed(
    genes: Floats,
    costs: Floats,
    strategies: Ints,
    states: NDArray[np.uint64],
    bounds: Floats,
    adapt: bool,
    trials: Floats,
) -> None:
    """Give every member a trial, by mutation and crossover."""
    size, variables = costs.shape[1], len(bounds)
    for n in range(len(costs)):
        state, strategy, best = states[n], strategies[n], _leader(costs, n)
        for i in range(size):
            for k in range(variables + 2):
                trials[n, i, k] = genes[n, i, k]
            if math.isnan(costs[n, i]):
                continue
            state, draw = _uniform(state)
            if adapt and draw < _REDRAW:
                trials[n, i, variables] = 0.1 + 0.9 * draw / _REDRAW
            state, draw = _uniform(state)
            if adapt and draw < _REDRAW:
                trials[n, i, variables + 1] = draw / _REDRAW
            scale, crossover = trials[n, i, variables], trials[n, i, variables + 1]

            # Every strategy is base + F (a - b + c - d), where c = d leaves one difference.
            state, a = _other(state, size, (i, i, i, i))
            state, b = _other(state, size, (i, a, a, a))
            base, c, d = best, i, i
            if strategy == 0:
                state, base = _other(state, size, (i, a, b, b))
            elif strategy == 2:
                base, c = i, best
            elif strategy == 3:
                state, c = _other(state, size, (i, a, b, b))
                state, d = _other(state, size, (i, a, b, c))

            state, draw = _uniform(state)
            certain = int(draw * variables)
            for k in range(variables):
                state, draw = _uniform(state)
                spread = genes[n, a, k] - genes[n, b, k] + (genes[n, c, k] - genes[n, d, k])
                own, value = genes[n, i, k], genes[n, base, k] + scale * spread
                if value < bounds[k, 0]:
                    value = 0.5 * (own + bounds[k, 0])
                elif value > bounds[k, 1]:
                    value = 0.5 * (own + bounds[k, 1])
                trials[n, i, k] = value if (draw < crossover) | (k == certain) else own
        states[n] = state


@kernel
def select(genes: Floats, costs: Floats, trials: Floats, trial_costs: Floats) -> None:
    """Replace each member by its trial unless that is worse. A trial of NaN counts as infinite."""
    for n in range(len(costs)):
        for i in range(costs.shape[1]):
            cost = trial_costs[n * costs.shape[1] + i]
            cost = math.inf if math.isnan(cost) else cost
            if not cost > costs[n, i]:
                costs[n, i] = cost
                for k in range(genes.shape[2]):
                    genes[n, i, k] = trials[n, i, k]


@kernel
def _is_narrow(genes: Floats, n: int, bounds: Floats, width: float) -> bool:
    size = genes.shape[1]
    far_left = _FAR_SHARE * size * (size - 1) / 2
    for i in range(size):
        for j in range(i):
            square_left = width * width * len(bounds)
            for k in range(len(bounds)):
                if bounds[k, 1] > bounds[k, 0]:
                    gap = (genes[n, i, k] - genes[n, j, k]) / (bounds[k, 1] - bounds[k, 0])
                    square_left -= gap * gap
                if square_left < 0.0:
                    far_left -= 1.0
                    break
            if far_left < 0.0:
                return False
    return True


@kernel
def infect(
    genes: Floats,
    costs: Floats,
    states: NDArray[np.uint64],
    bounds: Floats,
    width: float,
    spared: int,
) -> int:
    """Scatter all but the best few of each island that has grown narrow. Count those islands."""
    outbreaks, size = 0, costs.shape[1]
    for n in range(len(costs)):
        if not _is_narrow(genes, n, bounds, width):
            continue
        outbreaks += 1
        for _ in range(size - spared):
            worst, most = 0, -math.inf
            for i in range(size):
                if costs[n, i] >= most:
                    worst, most = i, costs[n, i]
            costs[n, worst] = math.nan
            for k in range(len(bounds)):
                states[n], draw = _uniform(states[n])
                genes[n, worst, k] = bounds[k, 0] + draw * (bounds[k, 1] - bounds[k, 0])
    return outbreaks
