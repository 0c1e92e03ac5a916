"""The cone program of bounded thrust, solved through its dual by Newton's method.

It asks for the least sum of ΔV with a given linear effect, where each window has a cap and each
block of windows a budget. Its dual has one price for each row. A window is used where the primer
vector is longer than 1. That switch is smoothed: the log-odds of a window's fill are what they
were, plus the primer's excess over a `softness`. So one solution is a step of mirror descent,
and the softness is the trust region of the steps.
"""

import math
from typing import NamedTuple

import numpy as np

from orbtour.runtime.kernels import Floats, kernel

_MOST_STEPS = 60
_ROUNDING = 1e-4  # added to the square of the primer's length, which is then smooth at zero


class Program(NamedTuple):
    """One step's data."""

    effects: Floats  # [row, window, axis]
    wanted: Floats  # [row]
    equalities: int  # later rows may be exceeded
    caps_km_s: Floats  # [window]
    odds: Floats  # [window]: the logarithm of the odds of being used, at a primer of 1
    budgets_km_s: Floats  # [block], for equal shares of the windows
    give: Floats  # [row, row]: a miss of give · prices is allowed, at a quadratic cost
    softness: float


class Answer(NamedTuple):
    """The solution at some prices."""

    prices: Floats  # [row]
    primers: Floats  # [window, axis]
    odds: Floats  # [window]
    dv_km_s: Floats  # [window, axis]


def solved(program: Program, prices: Floats, tolerance_km_s: float) -> Answer:
    """Solve a program, from a guess of its prices."""
    count = len(program.odds)
    answer = Answer(prices.copy(), np.empty((count, 3)), np.empty(count), np.empty((count, 3)))
    _descend(program, answer, tolerance_km_s)
    return answer


@kernel
def _descend(program: Program, answer: Answer, tolerance_km_s: float) -> None:
    rows, prices = len(answer.prices), answer.prices
    slope, curvature = np.empty(rows), np.empty((rows, rows))
    levies, step, before = np.zeros(len(program.budgets_km_s)), np.empty(rows), np.empty(rows)
    value, share = _dual(program, answer, levies, slope, curvature), 1.0
    for _ in range(_MOST_STEPS):
        for row in range(rows):
            before[row], step[row] = prices[row], -slope[row]
            if row >= program.equalities and prices[row] <= 0.0 and slope[row] > 0.0:
                curvature[row, row] = 1e100  # it is held at its bound
        _solve(curvature, step)
        gain = 0.0
        for row in range(rows):
            gain -= step[row] * slope[row]
        if not gain > tolerance_km_s:
            return
        share, last = min(4.0 * share, 1.0), value
        while share > 1e-12:
            for row in range(rows):
                prices[row] = before[row] + share * step[row]
                if row >= program.equalities:
                    prices[row] = max(prices[row], 0.0)
            value = _dual(program, answer, levies, slope, curvature)
            if value <= last - 1e-3 * share * gain:
                break
            share *= min(max(0.5 * share * gain / (value - last + share * gain), 0.15), 0.5)
        else:
            return


@kernel
def _solve(matrix: Floats, vector: Floats) -> None:
    """Solve in place a positive definite system, of which the lower triangle is given."""
    size = len(vector)
    for pivot in range(size):
        for row in range(size - 1, pivot, -1):
            ratio = matrix[row, pivot] / matrix[pivot, pivot]
            for column in range(pivot + 1, row + 1):
                matrix[row, column] -= ratio * matrix[column, pivot]
            vector[row] -= ratio * vector[pivot]
    for pivot in range(size - 1, -1, -1):
        for row in range(pivot + 1, size):
            vector[pivot] -= matrix[row, pivot] * vector[row]
        vector[pivot] /= matrix[pivot, pivot]


@kernel(fastmath={"contract", "reassoc", "arcp"})
def _dual(
    program: Program, answer: Answer, levies: Floats, slope: Floats, curvature: Floats
) -> float:
    """The function to minimise, with its derivatives and the answer at `answer.prices`."""
    effects, wanted, _, caps, prior, budgets, give, softness = program
    prices, primers, odds, dv = answer
    rows, each, value = len(prices), len(caps) // len(budgets), 0.0
    along, shared = np.empty(rows), np.empty(rows)
    for row in range(rows):
        slope[row] = -wanted[row]
        for other in range(rows):
            curvature[row, other] = give[row, other]
            slope[row] += give[row, other] * prices[other]
        value += 0.5 * (slope[row] - wanted[row]) * prices[row]
    for block in range(len(budgets)):
        first, last = block * each, (block + 1) * each
        for n in range(first, last):
            x = y = z = 0.0
            for row in range(rows):
                x += prices[row] * effects[row, n, 0]
                y += prices[row] * effects[row, n, 1]
                z += prices[row] * effects[row, n, 2]
            primers[n, 0], primers[n, 1], primers[n, 2] = x, y, z
            odds[n] = prior[n] + (math.sqrt(x * x + y * y + z * z + _ROUNDING) - 1.0) / softness
        levy = levies[block] = _levy(odds, caps, first, last, budgets[block], levies[block])
        value += softness * levy * budgets[block] if levy else 0.0
        firmness = 1e-300
        for row in range(rows):
            shared[row] = 0.0
        for n in range(first, last):
            odds[n] -= levy
            dv[n, 0] = dv[n, 1] = dv[n, 2] = 0.0
            if odds[n] < -45.0 or caps[n] == 0.0:
                continue
            small = math.exp(-abs(odds[n]))
            value += softness * caps[n] * (max(odds[n], 0.0) + math.log1p(small))
            x, y, z = primers[n, 0], primers[n, 1], primers[n, 2]
            per_length = 1.0 / math.sqrt(x * x + y * y + z * z + _ROUNDING)
            used = caps[n] * (1.0 if odds[n] > 0.0 else small) / (1.0 + small) * per_length
            stiff = caps[n] * small / (softness * (1.0 + small) ** 2)
            dv[n, 0], dv[n, 1], dv[n, 2] = used * x, used * y, used * z
            firmness += stiff
            for row in range(rows):
                ex, ey, ez = effects[row, n, 0], effects[row, n, 1], effects[row, n, 2]
                along[row] = (ex * x + ey * y + ez * z) * per_length
                slope[row] += used * along[row] / per_length
                shared[row] += stiff * along[row]
                for other in range(row + 1):
                    both = ex * effects[other, n, 0] + ey * effects[other, n, 1]
                    both += ez * effects[other, n, 2]
                    curvature[row, other] += (
                        used * both + (stiff - used) * along[row] * along[other]
                    )
        for row in range(
            rows if levy else 0
        ):  # in a full block, one window's gain is another's loss
            for other in range(row + 1):
                curvature[row, other] -= shared[row] / firmness * shared[other]
    return value


@kernel(fastmath={"contract", "reassoc", "arcp"})
def _levy(odds: Floats, caps: Floats, first: int, last: int, budget: float, guess: float) -> float:
    """What must be taken off a block's odds for it to keep within its budget."""
    low, high, most = -1.0, 0.0, 0.0
    for n in range(first, last):
        high, most = max(high, odds[n] + 40.0), most + caps[n]
    if most <= budget:
        return 0.0
    levy = min(guess, high)
    for _ in range(80):
        excess, rate = -budget, 1e-300
        for n in range(first, last):
            fill = 1.0 / (1.0 + math.exp(min(levy - odds[n], 200.0)))
            excess, rate = excess + caps[n] * fill, rate + caps[n] * fill * (1.0 - fill)
        if abs(excess) < 1e-9 * budget or (excess < 0.0 and levy == 0.0):
            break
        low, high = (levy, high) if excess > 0.0 else (low, levy)
        levy = max(levy + excess / rate, 0.0)
        if not low < levy < high:
            levy = 0.5 * (max(low, 0.0) + high)
    return levy
